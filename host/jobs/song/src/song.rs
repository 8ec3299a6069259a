//! A song at one entry of its history.

use std::ops::Range;

use ferrotone_audio::SampleFormat;
use serde::{Deserialize, Serialize};

use crate::automation::Automation;
use crate::error::require;
use crate::run::Run;
use crate::store::format;
use crate::tracks::check_decibels;
use crate::{
    EditOutcome, MAX_CHANNELS, MAX_FRAMES, MAX_TRACKS, MAX_VIRTUAL_TRACKS, Marker, Result,
};

/// The tracks of a new song. Using a later one adds it.
pub(crate) const FIRST_TRACKS: usize = 16;
const RATE_UNTIL_SET: u32 = 44_100;

/// A snapshot of a song. Later edits do not change it, and it stays readable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Song {
    /// Its name.
    pub name: String,
    /// Frames a second. Until a project's rate is set, this is 44,100.
    pub rate: u32,
    /// The history entry that this is.
    pub entry: u64,
    /// Sixteen or more, of which any may be empty.
    pub tracks: Vec<Track>,
    /// Its markers and named ranges, in the order of their starts.
    pub markers: Vec<Marker>,
    /// The gain of the whole mix, in decibels. Tracks that are read by themselves do not get it.
    pub master_gain: f32,
    /// The tracks that stay locked together when the song is fitted to a length.
    pub groups: Vec<Vec<usize>>,
    /// The entry that this one undid on some tracks.
    pub(crate) takes_back: Option<u64>,
}

impl Song {
    pub(crate) fn empty() -> Self {
        Self {
            name: String::new(),
            rate: RATE_UNTIL_SET,
            entry: 0,
            tracks: vec![Track::default(); FIRST_TRACKS],
            markers: Vec::new(),
            master_gain: 0.0,
            groups: Vec::new(),
            takes_back: None,
        }
    }

    /// The length of the longest track.
    pub fn frames(&self) -> u64 {
        self.tracks.iter().map(Track::frames).max().unwrap_or(0)
    }

    /// The indices of the tracks that have audio.
    pub fn used_tracks(&self) -> Vec<usize> {
        (0..self.tracks.len()).filter(|&index| self.tracks[index].frames() > 0).collect()
    }

    /// `tracks`, or if that is empty, all that have audio.
    pub(crate) fn tracks_or_used(&self, tracks: &[usize]) -> Result<Vec<usize>> {
        tracks.iter().try_for_each(|&track| check_track(track))?;
        let mut tracks = if tracks.is_empty() { self.used_tracks() } else { tracks.to_vec() };
        tracks.sort_unstable();
        tracks.dedup();
        Ok(tracks)
    }

    /// Whether mute and solo let `track` into the mix.
    pub fn is_audible(&self, track: &Track) -> bool {
        !track.mute && (track.solo || !self.tracks.iter().any(|other| other.solo))
    }

    /// A frame as minutes and seconds, such as `1:02.500`.
    pub fn clock(&self, frame: u64) -> String {
        let rate = u128::from(self.rate);
        let millis = (u128::from(frame) * 1000 + rate / 2) / rate;
        ferrotone_audio::clock(millis as f64 / 1000.0, 3)
    }

    pub(crate) fn clock_range(&self, range: &Range<u64>) -> String {
        format!("{}..{}", self.clock(range.start), self.clock(range.end))
    }

    pub(crate) fn check_caret(&self, at: u64) -> Result<()> {
        let frames = self.frames();
        require!(
            at <= frames,
            "{} is outside the song, which ends at {} ({frames}smp)",
            self.clock(at),
            self.clock(frames)
        );
        Ok(())
    }

    /// Refuses a range that is empty or reaches outside the song.
    pub fn check_area(&self, area: &Range<u64>) -> Result<()> {
        let (shown, frames) = (self.clock_range(area), self.frames());
        require!(frames > 0, "the song is empty; import some audio first");
        require!(
            area.start.max(area.end) <= frames,
            "the range {shown} is outside the song, which ends at {} ({frames}smp)",
            self.clock(frames)
        );
        require!(area.start <= area.end, "the range {shown} is backwards; put its start first");
        require!(!area.is_empty(), "the range {shown} is empty; end it after its start");
        Ok(())
    }

    /// The audio that a track plays. A track that is not there yet is empty.
    pub(crate) fn lane(&self, index: usize) -> Lane {
        self.tracks.get(index).map_or(Lane::EMPTY, Track::lane)
    }

    pub(crate) fn track_mut(&mut self, index: usize) -> Result<&mut Track> {
        check_track(index)?;
        if index >= self.tracks.len() {
            self.tracks.resize(index + 1, Track::default());
        }
        Ok(&mut self.tracks[index])
    }

    /// Runs `edit`, and keeps the markers and the automation on their audio.
    pub(crate) fn undergo<E>(
        &mut self,
        edit: impl FnOnce(&mut Self) -> Result<EditOutcome, E>,
    ) -> Result<EditOutcome, E> {
        let lengths = Vec::from_iter(self.tracks.iter().map(Track::frames));
        let outcome = edit(self)?;
        self.follow_with_markers(&outcome, &lengths);
        self.follow_with_automation(&outcome);
        Ok(outcome)
    }

    /// The first of `count` tracks in a row that hold nothing.
    pub(crate) fn free_tracks(&self, count: usize) -> usize {
        let free = |index| self.tracks.get(index).is_none_or(Track::is_unused);
        (0..).find(|&first| (first..first + count).all(free)).expect("later tracks are free")
    }
}

pub(crate) fn check_track(index: usize) -> Result<()> {
    require!(index < MAX_TRACKS, "there is no such track; they count from 1 to {MAX_TRACKS}");
    Ok(())
}

pub(crate) fn check_length(frames: u64) -> Result<()> {
    require!(frames <= MAX_FRAMES, "a song cannot be longer than {MAX_FRAMES} frames");
    Ok(())
}

/// Words for some tracks, such as `tracks 1, 3`.
pub(crate) fn name_tracks(tracks: &[usize]) -> String {
    let in_a_row = tracks.windows(2).all(|pair| pair[0] + 1 == pair[1]);
    match tracks {
        [only] => format!("track {}", only + 1),
        [first, _, .., last] if in_a_row => format!("tracks {}-{}", first + 1, last + 1),
        _ => {
            let numbers: Vec<_> = tracks.iter().map(|index| (index + 1).to_string()).collect();
            format!("tracks {}", numbers.join(", "))
        }
    }
}

/// A channel of the mixer, and the virtual tracks of which it plays one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Track {
    /// Its name, which may be empty.
    pub name: String,
    /// Its gain in decibels.
    pub gain: f32,
    /// Its place from -1 (left) to 1 (right). The far side is turned down, the near one stays.
    pub pan: f32,
    /// Whether it is left out of the mix.
    pub mute: bool,
    /// Whether it silences the tracks that are not soloed.
    pub solo: bool,
    playing: usize,
    pub(crate) lanes: Vec<Lane>,
    /// It is stored after all the tracks, which so keep the encoding of format 1.
    #[serde(skip)]
    pub(crate) automation: Automation,
}

impl Track {
    /// The length of the virtual track that plays.
    pub fn frames(&self) -> u64 {
        self.lane().run.frames
    }

    /// Its channels: the most that any audio placed on it had.
    pub fn channels(&self) -> usize {
        self.lane().channels
    }

    /// Its depth: the widest that any audio placed on it had.
    pub fn format(&self) -> SampleFormat {
        self.lane().format
    }

    /// The index of the virtual track that plays.
    pub fn virtual_track(&self) -> usize {
        self.playing
    }

    /// The length of each virtual track, as far as the last that was used.
    pub fn virtual_frames(&self) -> Vec<u64> {
        self.lanes.iter().map(|lane| lane.run.frames).collect()
    }

    /// Whether every virtual track is empty.
    pub fn is_unused(&self) -> bool {
        self.lanes.iter().all(|lane| lane.run.frames == 0)
    }

    pub(crate) fn lane(&self) -> Lane {
        self.lanes.get(self.playing).copied().unwrap_or(Lane::EMPTY)
    }

    pub(crate) fn set_lane(&mut self, lane: Lane) {
        if self.playing >= self.lanes.len() {
            self.lanes.resize(self.playing + 1, Lane::EMPTY);
        }
        self.lanes[self.playing] = lane;
    }

    pub(crate) fn play(&mut self, virtual_track: usize) -> Result<()> {
        require!(
            virtual_track < MAX_VIRTUAL_TRACKS,
            "there is no such virtual track; they count from 1 to {MAX_VIRTUAL_TRACKS}"
        );
        self.playing = virtual_track;
        Ok(())
    }

    pub(crate) fn free_virtual_track(&self) -> usize {
        self.lanes.iter().take_while(|lane| lane.run.frames > 0).count()
    }

    /// Whether a track read from a file keeps the limits that the code relies on.
    pub(crate) fn is_sound(&self) -> bool {
        self.playing < MAX_VIRTUAL_TRACKS
            && check_decibels(self.gain.into()).is_ok()
            && self.pan.abs() <= 1.0
            && self.lanes.iter().all(Lane::is_sound)
            && self.automation.is_sound()
    }
}

/// A run with the channels and depth that it is heard in: a virtual track, or a clip.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lane {
    pub run: Run,
    pub channels: usize,
    #[serde(with = "format")]
    pub format: SampleFormat,
}

impl Lane {
    pub const EMPTY: Self = Self { run: Run::EMPTY, channels: 1, format: SampleFormat::I16 };

    /// The same audio, in a lane that can also hold `other` without loss.
    pub fn widened_for(self, other: Self) -> Self {
        match (self.run.is_silent(), other.run.is_silent()) {
            (_, true) if self.run.frames > 0 => self,
            (true, _) => Self { run: self.run, ..other },
            _ => Self {
                run: self.run,
                channels: self.channels.max(other.channels),
                format: format::widest(self.format, other.format),
            },
        }
    }

    pub fn is_sound(&self) -> bool {
        (1..=MAX_CHANNELS).contains(&self.channels)
            && self.run.frames <= MAX_FRAMES
            && !self.run.is_draft()
    }
}
