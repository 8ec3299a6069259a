//! Exports that are ready to hand over: at a rate, a depth and a loudness, with tags and chapters.

mod chain;
mod levelling;
mod reaper;

use std::path::{Path, PathBuf};

use ferrotone_audio::{
    AudioInfo, Broadcast, Container, Dither, LossyCodec, LossyFile, LossyWriter, Loudness,
    LoudnessMeter, Metadata, SampleFormat, Time, Writer,
};

use self::chain::{Chain, Level};
use self::levelling::Target;
use crate::error::require;
use crate::{Exported, Project, Result, Selection, Song};

/// What an export is made into. Start from the default, which changes nothing, and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Delivery {
    /// The depth of a lossless file. By default, the widest of the tracks.
    pub format: Option<SampleFormat>,
    /// The rate. By default the song's, or the nearest that a lossy codec has.
    pub rate: Option<u32>,
    /// Whether to mix the channels to one, which is their mean.
    pub mono: bool,
    /// Whether to dither before rounding to integers.
    pub dither: bool,
    /// The integrated loudness to reach, in LUFS.
    pub loudness: Option<f64>,
    /// The true peak to stay under, in dBTP. With a loudness it is -1 by default.
    pub true_peak: Option<f64>,
    /// The bit rate of a lossy file, in kilobits a second.
    pub kilobits: Option<u32>,
    /// Tags and pictures. The song's markers join its cue points, and become chapters.
    pub metadata: Metadata,
    /// For a broadcast WAV, the time of day at which the song starts.
    pub broadcast: Option<Time>,
}

/// A file that was delivered.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Delivered {
    /// Its length, and any damage.
    pub exported: Exported,
    /// Its rate.
    pub rate: u32,
    /// Its levels as a listener gets them, if they were set or are stated in it.
    pub loudness: Option<Loudness>,
    /// The gain that it was given, in decibels.
    pub gain: f64,
    /// The most that the limiter took off that, in decibels.
    pub limited: f64,
}

/// A file that is whole, and waits for its name.
enum Staged {
    Lossless(Box<Writer>),
    Lossy(LossyFile),
}

impl Project {
    /// Measures what [`stream`](Self::stream) gives.
    pub fn loudness(&self, song: &Song, selection: &Selection) -> Result<Loudness> {
        let mut stream = self.stream(song, selection)?;
        let mut meter = LoudnessMeter::new(stream.info());
        stream.each_block(|block| {
            meter.add(block);
            Ok(())
        })?;
        Ok(meter.finish())
    }

    /// Writes each selection to its file, of the kind that its extension names: WAV, AIFF, FLAC,
    /// MP3 or Opus. No file appears until all are whole.
    pub fn deliver(
        &self,
        song: &Song,
        files: &[(Selection, PathBuf)],
        delivery: &Delivery,
    ) -> Result<Vec<Delivered>> {
        let (mut lossless, mut lossy) = (Vec::new(), Vec::new());
        let mut reports = Vec::new();
        for (selection, path) in files {
            let (staged, report) = self.stage(song, selection, path, delivery)?;
            reports.push(report);
            match staged {
                Staged::Lossless(writer) => lossless.push(*writer),
                Staged::Lossy(file) => lossy.push(file),
            }
        }
        Writer::finish_all(lossless)?;
        lossy.into_iter().try_for_each(LossyFile::commit)?;
        Ok(reports)
    }

    fn stage(
        &self,
        song: &Song,
        selection: &Selection,
        path: &Path,
        delivery: &Delivery,
    ) -> Result<(Staged, Delivered)> {
        let codec = LossyCodec::from_extension(path);
        let target = Target::of(delivery, codec.is_some())?;
        let source = self.stream(song, selection)?.info().clone();
        let start = selection.range.as_ref().map_or(0, |range| range.start);
        let mut info = describe(song, start, &source, codec, delivery);
        let is_flac = Container::from_extension(path) == Some(Container::Flac);
        if is_flac && delivery.dither && delivery.format.is_none() && info.format.is_float() {
            // It is what FLAC would round the floats to.
            info.format = SampleFormat::I24;
        }
        check(path, codec, &info, delivery)?;
        let chain =
            Chain { project: self, song, selection, info: info.clone(), dither: delivery.dither };

        let Some(codec) = codec else {
            let mut heard = None;
            let mut level = Level::UNITY;
            if let Some(target) = target {
                let found = target.reach(&chain, |level| Ok((chain.measure(level)?, ())))?;
                (level, heard) = (found.level, Some(found.loudness));
            }
            if let Some(broadcast) = &mut info.metadata.broadcast {
                let loudness = heard.map_or_else(|| chain.measure(level), Ok)?;
                broadcast.set_loudness(&loudness);
                heard = Some(loudness);
            }
            let mut writer = Writer::create(path, &info)?;
            let mut report = chain.run(level, |block| Ok(writer.write(block)?))?;
            report.exported.clipped = writer.clipped();
            return Ok((Staged::Lossless(writer.into()), Delivered { loudness: heard, ..report }));
        };
        let encode = |level| -> Result<_> {
            let mut writer = LossyWriter::create(path, codec, &info, delivery.kilobits)?;
            let mut report = chain.run(level, |block| Ok(writer.write(block)?))?;
            let file = writer.finish()?;
            report.exported.clipped = file.clipped();
            Ok((file, report))
        };
        let Some(target) = target else {
            return encode(Level::UNITY).map(|(file, report)| (Staged::Lossy(file), report));
        };
        // What would be refused is refused before the song is measured.
        drop(LossyWriter::create(path, codec, &info, delivery.kilobits)?);
        // A codec changes both the loudness and the peaks, so it is the decoded file that counts.
        let found = target.reach(&chain, |level| {
            let (file, report) = encode(level)?;
            Ok((chain.measure_file(file.read()?)?, (file, report)))
        })?;
        let (file, report) = found.made;
        Ok((Staged::Lossy(file), Delivered { loudness: Some(found.loudness), ..report }))
    }
}

/// The file that `source`, which starts at the frame `start` of `song`, is to become.
fn describe(
    song: &Song,
    start: u64,
    source: &AudioInfo,
    codec: Option<LossyCodec>,
    delivery: &Delivery,
) -> AudioInfo {
    let rate = delivery.rate.unwrap_or(codec.map_or(song.rate, |codec| codec.rate_for(song.rate)));
    let scale = |frame: u64| crate::transfer::rescale(frame, song.rate, rate);
    // Coarser samples could not hold a level to a tenth of a decibel.
    let is_levelled = delivery.loudness.or(delivery.true_peak).is_some();
    let own =
        if is_levelled && source.format.bytes() == 1 { SampleFormat::I16 } else { source.format };
    let channels = if delivery.mono { 1 } else { source.channels };
    let frames = source.frames.unwrap_or(0);
    let mut info =
        AudioInfo::new(rate, channels, delivery.format.unwrap_or(own)).with_frames(scale(frames));
    info.metadata = delivery.metadata.clone();
    for mut cue in song.cues(&(start..start + frames)) {
        cue.span = scale(cue.span.start)..scale(cue.span.end);
        info.metadata.cues.push(cue);
    }
    if let Some(origin) = delivery.broadcast {
        let mut broadcast = Broadcast::new(info.metadata.tag("TITLE").unwrap_or(&song.name));
        broadcast.set_time_reference(scale(origin.frames(song.rate) + start));
        info.metadata.broadcast = Some(broadcast);
    }
    info
}

/// Refuses each setting that the file could not heed.
fn check(
    path: &Path,
    codec: Option<LossyCodec>,
    info: &AudioInfo,
    delivery: &Delivery,
) -> Result<()> {
    let name = path.display();
    let container = if codec.is_none() { Some(Container::for_output(path)?) } else { None };
    require!(
        delivery.broadcast.is_none() || container == Some(Container::Wav),
        "{name}: only WAV has a broadcast form; name the output .wav"
    );
    if let Some(codec) = codec {
        require!(
            delivery.format.is_none() && !delivery.dither,
            "{name}: {codec} has no depth to set or dither to; leave out --depth and --dither"
        );
        return Ok(());
    }
    require!(
        delivery.kilobits.is_none(),
        "{name}: only MP3 and Opus have a bit rate; name the output .mp3 or .opus"
    );
    require!(
        !delivery.dither || Dither::new(info.format).is_some(),
        "{name}: {} samples take no dither; add --depth 16 or --depth 24",
        info.format
    );
    Ok(())
}
