//! A song as a Reaper project, whose items and fades can still be edited.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use ferrotone_audio::{AtomicFile, AudioInfo, Writer};

use crate::error::require;
use crate::naming::file_name;
use crate::run::items::{Fade, Item, Source};
use crate::run::length;
use crate::tracks::amplitude;
use crate::{CLUSTER_FRAMES, Curve, Error, Marker, Project, Result, Song, Track};

/// The straight pieces that stand for a curved part of a fade.
const CURVE_PIECES: u32 = 32;

impl Project {
    /// Writes `song` as a Reaper project at `path`, and each take that it plays, whole, as a WAV
    /// file in a folder beside it. Returns that folder. No file appears until all are whole.
    pub fn export_reaper(&self, song: &Song, path: impl AsRef<Path>) -> Result<PathBuf> {
        let path = path.as_ref();
        let refused = |path: &Path, cause| Error::Io { path: path.into(), cause };
        require!(song.frames() > 0, "the song is empty; import some audio first");
        let mut output = AtomicFile::create(path).map_err(|cause| refused(path, cause))?;
        let media = file_name(&path.file_stem().unwrap_or_default().to_string_lossy()) + "-media";
        let mut text =
            Text { project: self, song, media: &media, lines: Vec::new(), files: BTreeMap::new() };
        self.store.read(|| text.song())?;
        output
            .write_all((text.lines.join("\n") + "\n").as_bytes())
            .map_err(|cause| refused(path, cause))?;

        let folder = path.with_file_name(&media);
        let is_new = !folder.exists();
        std::fs::create_dir_all(&folder).map_err(|cause| refused(&folder, cause))?;
        let write = |(&source, name)| self.write_source(source, song.rate, &folder.join(name));
        let writers = text.files.iter().map(write).collect::<Result<_>>();
        let written = writers.and_then(|writers| Ok(Writer::finish_all(writers)?));
        written.inspect_err(|_| _ = is_new.then(|| std::fs::remove_dir(&folder)))?;
        output.commit().map_err(|cause| refused(path, cause))?;
        if song.tracks.iter().any(|it| it.virtual_frames().iter().sum::<u64>() > it.frames()) {
            log::warn!("the virtual tracks that do not play are left out");
        }
        Ok(folder)
    }

    fn write_source(&self, source: Source, rate: u32, path: &Path) -> Result<Writer> {
        let shape = self.store.shape(source.take)?;
        let info = AudioInfo::new(rate, shape.channels, shape.format).with_frames(shape.frames);
        let mut writer = Writer::create(path, &info)?;
        let clusters = shape.frames.div_ceil(CLUSTER_FRAMES);
        for done in 0..clusters {
            self.store.progress(done, clusters)?;
            let number = if source.reversed { clusters - 1 - done } else { done };
            let mut samples = self.store.samples(source.take, number)?;
            if source.reversed {
                samples.reverse();
                samples.chunks_exact_mut(shape.channels).for_each(<[f64]>::reverse);
            }
            writer.write(&samples)?;
        }
        Ok(writer)
    }
}

/// The project file in the making, and the files that it names.
struct Text<'a> {
    project: &'a Project,
    song: &'a Song,
    media: &'a str,
    lines: Vec<String>,
    files: BTreeMap<Source, String>,
}

impl Text<'_> {
    /// Adds a line, indented by the blocks that are open.
    fn put(&mut self, line: impl AsRef<str>) {
        let line = line.as_ref();
        let last = self.lines.last().map_or("", String::as_str);
        let text = last.trim_start();
        let indent = last.len() - text.len() + 2 * usize::from(text.starts_with('<'));
        self.lines.push(" ".repeat(indent - 2 * usize::from(line == ">")) + line);
    }

    fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.song.rate)
    }

    fn song(&mut self) -> Result<()> {
        let song = self.song;
        self.put("<REAPER_PROJECT 0.1 \"6.0\" 0");
        self.put(format!("SAMPLERATE {} 1 0", song.rate));
        // Items that overlap are added up, and positions are times, not beats.
        self.put("ITEMMIX 1");
        self.put("TIMELOCKMODE 0");
        self.put(format!("MASTER_VOLUME {} 0 -1 -1 1", amplitude(song.master_gain.into())));
        for (Marker { name, span, .. }, number) in song.markers.iter().zip(1..) {
            let is_region = u8::from(!span.is_empty());
            self.put(format!(
                "MARKER {number} {} {} {is_region}",
                self.seconds(span.start),
                quoted(name)
            ));
            if !span.is_empty() {
                self.put(format!("MARKER {number} {} \"\" 1", self.seconds(span.end)));
            }
        }
        // Empty tracks in between are kept, so that the numbers stay.
        let count = song.used_tracks().last().map_or(0, |last| last + 1);
        song.tracks[..count].iter().try_for_each(|track| self.track(track))?;
        self.put(">");
        Ok(())
    }

    fn track(&mut self, track: &Track) -> Result<()> {
        self.put("<TRACK");
        self.put(format!("NAME {}", quoted(&track.name)));
        self.put(format!("VOLPAN {} {} -1 -1 1", amplitude(track.gain.into()), track.pan));
        self.put(format!("MUTESOLO {} {} 0", u8::from(track.mute), u8::from(track.solo)));
        self.put(format!("NCHAN {}", track.channels().next_multiple_of(2)));
        // Reaper's envelope of pan counts towards the left.
        let signs = [("VOLENV2", 1.0), ("PANENV2", -1.0), ("VOLENV", 1.0)];
        for (envelope, (name, sign)) in track.automation.envelopes().into_iter().zip(signs) {
            let points = envelope.points().iter();
            let points =
                points.map(|it| (self.seconds(it.frame), sign * f64::from(it.value) + 0.0));
            self.envelope(name, points.collect());
        }
        for item in self.project.store.items(track.lane().run)? {
            self.item(&item)?;
        }
        self.put(">");
        Ok(())
    }

    fn envelope(&mut self, name: &str, points: Vec<(f64, f64)>) {
        if points.is_empty() {
            return;
        }
        self.put(format!("<{name}"));
        self.put("ACT 1");
        self.put("VIS 1 1 1");
        for (seconds, value) in points {
            self.put(format!("PT {seconds} {value} 0"));
        }
        self.put(">");
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        let Item { time, source, offset, gain, fade_in, fade_out, slopes } = item;
        let name = self.project.store.take(source.take)?.name;
        self.put("<ITEM");
        self.put(format!("POSITION {}", self.seconds(time.start)));
        self.put(format!("LENGTH {}", self.seconds(length(time))));
        self.put("LOOP 0");
        for (word, fade) in [("FADEIN", fade_in), ("FADEOUT", fade_out)] {
            let Fade { curve, frames } = fade.unwrap_or(Fade { curve: Curve::Linear, frames: 0 });
            let shape = u8::from(curve == Curve::EqualPower);
            self.put(format!("{word} {shape} {} 0 {shape} 0 0", self.seconds(frames)));
        }
        self.put(format!("NAME {}", quoted(&name)));
        self.put(format!("VOLPAN {gain} 0 1 -1"));
        self.put(format!("SOFFS {}", self.seconds(*offset)));

        let stem = file_name(&Path::new(&name).file_stem().unwrap_or_default().to_string_lossy());
        let file =
            format!("{}-{stem}{}.wav", source.take, if source.reversed { "-reversed" } else { "" });
        self.put("<SOURCE WAVE");
        self.put(format!("FILE {}", quoted(&format!("{}/{file}", self.media))));
        self.put(">");
        self.files.insert(*source, file);

        if !slopes.is_empty() {
            let is_straight = matches!(slopes[..], [only] if only.fade.curve == Curve::Linear);
            let pieces = if is_straight { 1 } else { CURVE_PIECES };
            let point = |index: u32| {
                let frames = length(time) as f64 * f64::from(index) / f64::from(pieces);
                (frames * self.seconds(1), slopes.iter().map(|slope| slope.gain(frames)).product())
            };
            self.envelope("VOLENV", (0..=pieces).map(point).collect());
        }
        self.put(">");
        Ok(())
    }
}

/// Reaper has no escapes. It takes any of three quotes, and itself gives up the last for a text
/// that has them all.
fn quoted(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    match ['"', '\'', '`'].into_iter().find(|&quote| !text.contains(quote)) {
        Some(quote) => format!("{quote}{text}{quote}"),
        None => format!("`{}`", text.replace('`', "'")),
    }
}
