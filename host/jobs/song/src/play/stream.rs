//! Reading tracks and mixing them.

use std::ops::Range;

use ferrotone_audio::{AudioInfo, Sample};

use super::strip::{Fader, Strip};
use crate::bridge::Links;
use crate::error::require;
use crate::run::{Renderer, length};
use crate::song::{Lane, check_track, name_tracks};
use crate::store::{Store, format};
use crate::{Cluster, Error, Project, Result, Song, Track, Traffic};

/// What to hear. Start from the default, which is the whole mix, and set fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The tracks, which then play even if muted. If empty, those that mute and solo allow.
    pub tracks: Vec<usize>,
    /// The frames. By default, from the start to the end of the song or of the chosen tracks.
    pub range: Option<Range<u64>>,
    /// Whether a single chosen track is panned too. By default it keeps its own channels.
    pub as_in_mix: bool,
    /// Whether to use the bridges that have been built, as by default. The audio is the same.
    pub bridges: bool,
    /// Whether damaged clusters read as silence instead of failing.
    pub salvage: bool,
    /// Whether to read the tracks as they are stored, with no gain, pan or automation.
    pub before_faders: bool,
}

impl Default for Selection {
    fn default() -> Self {
        Self {
            tracks: Vec::new(),
            range: None,
            as_in_mix: false,
            bridges: true,
            salvage: false,
            before_faders: false,
        }
    }
}

impl Selection {
    /// All of one track.
    pub fn track(index: usize) -> Self {
        Self { tracks: vec![index], ..Self::default() }
    }

    /// The tracks that have audio and are heard.
    pub fn heard(&self, song: &Song) -> Result<Vec<usize>> {
        self.tracks.iter().try_for_each(|&track| check_track(track))?;
        let mut tracks = song.used_tracks();
        require!(!tracks.is_empty(), "the song is empty; import some audio first");
        if self.tracks.is_empty() {
            tracks.retain(|&index| song.is_audible(&song.tracks[index]));
        } else {
            tracks.retain(|index| self.tracks.contains(index));
            require!(!tracks.is_empty(), "there is no audio on {}", name_tracks(&self.tracks));
        }
        Ok(tracks)
    }
}

/// Some tracks of a song, mixed and read in order in constant memory.
pub struct Stream<'a> {
    pub(super) store: &'a Store,
    info: AudioInfo,
    strips: Vec<Strip<'a>>,
    /// The frames still to come.
    rest: Range<u64>,
    mixed: Vec<f64>,
    single: Vec<f64>,
    /// The song and the history entry that is read, unless a transaction holds them.
    entry: Option<[u64; 2]>,
}

impl Project {
    /// Starts reading `song`. The stream has the most channels and the widest depth of its tracks.
    pub fn stream(&self, song: &Song, selection: &Selection) -> Result<Stream<'_>> {
        let heard: Vec<_> =
            selection.heard(song)?.iter().map(|&index| &song.tracks[index]).collect();
        // Muting a track does not change the shape of the mix.
        let mut shaping = heard.clone();
        let mut frames = heard.iter().map(|track| track.frames()).max().unwrap_or(0);
        if selection.tracks.is_empty() {
            shaping = song.tracks.iter().filter(|track| track.frames() > 0).collect();
            frames = song.frames();
        }
        let rest = selection.range.clone().unwrap_or(0..frames);
        song.check_area(&rest)?;
        let pans = selection.as_in_mix || selection.tracks.len() != 1;
        let master = if selection.tracks.is_empty() { song.master_gain } else { 0.0 };
        let fader = |track: &Track| match selection.before_faders {
            true => Fader::default(),
            false => Fader::of(track, master, pans),
        };
        let width = |track: &&Track| track.channels().max(1 + usize::from(fader(track).pans()));
        let channels = shaping.iter().map(width).max().unwrap_or(1);
        let format = shaping.iter().map(|track| track.format()).reduce(format::widest);
        let info = AudioInfo::new(song.rate, channels, format.unwrap_or(Lane::EMPTY.format));

        let mut strips = Vec::new();
        for track in heard {
            let mut strip = Strip::new(&self.store, track.lane(), fader(track), channels);
            strip.renderer.salvaged = selection.salvage.then(Vec::new);
            if selection.bridges {
                strip.bridges = Links::load(&self.store, strip.run, &rest)?;
            }
            strips.push(strip);
        }
        Ok(Stream {
            entry: Some([self.song, song.entry]),
            ..Stream::new(&self.store, info, strips, rest)
        })
    }
}

impl<'a> Stream<'a> {
    fn new(store: &'a Store, info: AudioInfo, strips: Vec<Strip<'a>>, rest: Range<u64>) -> Self {
        let info = info.with_frames(length(&rest));
        Self { store, info, strips, rest, mixed: Vec::new(), single: Vec::new(), entry: None }
    }

    pub(crate) fn of_lane(store: &'a Store, lane: Lane, range: Range<u64>, rate: u32) -> Self {
        let strip = Strip::new(store, lane, Fader::default(), lane.channels);
        Self::new(store, AudioInfo::new(rate, lane.channels, lane.format), vec![strip], range)
    }

    /// The rate, channels, depth and whole length.
    pub fn info(&self) -> &AudioInfo {
        &self.info
    }

    /// How many frames are still to come.
    pub fn remaining(&self) -> u64 {
        length(&self.rest)
    }

    /// Fills `block` with whole interleaved frames and returns how many **frames** it read, which
    /// is fewer than fit only at the end.
    pub fn read<S: Sample>(&mut self, block: &mut [S]) -> Result<usize> {
        let channels = self.info.channels;
        let frames = self.remaining().min((block.len() / channels) as u64) as usize;
        for part in
            block[..frames * channels].chunks_mut(Renderer::BLOCK_FRAMES as usize * channels)
        {
            let mixed = self.mix(part.len() / channels)?;
            part.iter_mut().zip(mixed).for_each(|(sample, &mixed)| *sample = S::from_f64(mixed));
        }
        Ok(frames)
    }

    /// Reads all that is left.
    pub fn read_to_end<S: Sample>(&mut self) -> Result<Vec<S>> {
        let mut samples = Vec::new();
        self.each_block(|block| {
            samples.extend(block.iter().map(|&sample| S::from_f64(sample)));
            Ok(())
        })?;
        Ok(samples)
    }

    /// What has been read from the file so far.
    pub fn traffic(&self) -> Traffic {
        let mut total = Traffic::default();
        self.strips.iter().for_each(|strip| total += strip.renderer.traffic);
        total
    }

    /// The damaged clusters that were read as silence so far.
    pub fn salvaged(&self) -> Vec<Cluster> {
        let all = self.strips.iter().filter_map(|strip| strip.renderer.salvaged.clone());
        let mut clusters: Vec<_> = all.flatten().collect();
        clusters.sort_by_key(|cluster| (cluster.take, cluster.number));
        clusters.dedup();
        clusters
    }

    pub(crate) fn each_block(
        &mut self,
        mut consume: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<()> {
        self.strips.iter_mut().for_each(|strip| strip.renderer.save_bytes());
        while let frames @ 1.. = self.remaining().min(Renderer::BLOCK_FRAMES) {
            consume(self.mix(frames as usize)?)?;
        }
        Ok(())
    }

    fn mix(&mut self, frames: usize) -> Result<&[f64]> {
        let total = self.info.frames.unwrap_or(0);
        self.store.progress(total - self.remaining(), total)?;
        let block = self.rest.start..self.rest.start + frames as u64;
        self.mixed.clear();
        // Negative zero is what adds nothing: it lets a float file's own come through.
        self.mixed
            .resize(frames * self.info.channels, if self.strips.is_empty() { 0.0 } else { -0.0 });
        // One transaction, so that the file is locked once and not for each read.
        let store = self.store;
        store.read(|| {
            let salvaged = self.salvaged_count();
            let rendered = self.render(&block);
            let is_damage = matches!(rendered, Err(Error::Damaged(_) | Error::DamagedCluster(_)));
            if (is_damage || self.salvaged_count() > salvaged) && self.was_collected()? {
                return Err(Error::Collected);
            }
            rendered
        })?;
        self.rest.start = block.end;
        Ok(&self.mixed)
    }

    fn render(&mut self, block: &Range<u64>) -> Result<()> {
        for strip in &mut self.strips {
            self.single.resize(length(block) as usize * strip.channels, 0.0);
            strip.bridges.cross(self.store, block.end, &mut strip.renderer)?;
            strip.renderer.render(strip.run, block.start, &mut self.single)?;
            strip.add(block, &self.single, &mut self.mixed);
        }
        Ok(())
    }

    fn salvaged_count(&self) -> usize {
        self.strips.iter().flat_map(|strip| &strip.renderer.salvaged).map(Vec::len).sum()
    }

    /// Whether the entry has been forgotten since the stream began, so that its audio may be gone.
    fn was_collected(&self) -> Result<bool> {
        let Some(entry) = self.entry else { return Ok(false) };
        let sql = "SELECT entry FROM history WHERE song = ? AND entry = ?";
        Ok(self.store.find::<(u64,)>(sql, entry)?.is_none())
    }
}
