//! One overdub: play, capture, line the two up, and commit.

use ferrotone_song::{Destination, Layer, MAX_FRAMES, Project, Recording, Song, Traffic};

use super::backing::Backing;
use super::{Duplex, Extent, Overdub, OverdubOptions, Status};
use crate::{Action, Ending, Error, Level, Meter, Result};

/// A crash loses at most this much of a second, with what is on its way from the input.
const COMMITS_A_SECOND: u32 = 2;
pub const BACKING_BLOCK: usize = 4096;

/// Records into `project`'s selected song, as one undo step. `watch` is called many times a second.
///
/// If the input fails, what came before is placed, with an [`Ending::Fault`]. If the disk does,
/// the next [`Project::open`] places what was committed.
pub fn record(
    project: &Project,
    duplex: &mut dyn Duplex,
    settings: &OverdubOptions,
    watch: impl FnMut(Status) -> Action,
) -> Result<Overdub> {
    let (info, mut song) = (duplex.info().clone(), project.song()?);
    song.rate = info.rate;
    let timeline = Timeline::new(settings, &song, duplex.room().is_some())?;
    let destinations = destinations(settings, timeline, info.channels)?;
    let latency = settings.latency.frames(info.rate);
    let has_end = !matches!(settings.extent, Extent::From { length: None, .. });
    duplex.prepare(has_end.then(|| timeline.frames().saturating_add(latency)))?;
    if duplex.room().is_some() {
        // Bridges only spare the disk some seeks, so the song plays without them too.
        let _ = project.build_bridges();
    }
    let mut session = Session {
        recording: project.record(&destinations, info.rate, info.format, &settings.edit)?,
        backing: Backing::new(project, song, &settings.tracks, timeline),
        duplex,
        timeline,
        tracks: settings.tracks.len(),
        captured: Vec::new(),
        early: None,
        position: 0,
        committed: 0,
        passes: Vec::new(),
        peak: Level::default(),
    };
    let ending = match session.run(latency, watch) {
        Err(error) if session.passes.is_empty() || matches!(error, Error::Uncommitted(_)) => {
            return Err(error);
        }
        ending => ending.unwrap_or_else(Ending::Fault),
    };
    let Session { recording, duplex, passes, peak, .. } = session;
    let verb = if matches!(settings.extent, Extent::Punch(_)) { "Punch" } else { "Record" };
    let outcome = recording.finish(verb).map_err(Error::Uncommitted)?.ok_or(Error::Empty)?;
    Ok(Overdub { outcome, passes, peak, dropped: duplex.dropped(), ending })
}

/// Each pass's tracks, in order.
fn destinations(
    settings: &OverdubOptions,
    timeline: Timeline,
    channels: usize,
) -> Result<Vec<Destination>> {
    let tracks = &settings.tracks;
    if let Some(again) = (0..tracks.len()).find(|&index| tracks[..index].contains(&tracks[index])) {
        return Err(Error::RepeatedTrack(tracks[again] + 1));
    } else if !channels.is_multiple_of(tracks.len()) {
        return Err(Error::UnevenTracks { channels, tracks: tracks.len() });
    }
    let (at, channels) = (timeline.at, channels / tracks.len());
    let layers = [settings.layer].into_iter().chain(std::iter::repeat(Layer::NextFree));
    let pass = |layer| tracks.iter().map(move |&track| Destination { track, layer, at, channels });
    Ok(layers.take(timeline.passes).flat_map(pass).collect())
}

/// Time as the performer knows it: for each pass a run-up, then the take.
#[derive(Clone, Copy)]
pub struct Timeline {
    pub at: u64,
    pub run_up: u64,
    pub length: u64,
    passes: usize,
}

impl Timeline {
    fn new(settings: &OverdubOptions, song: &Song, is_heard: bool) -> Result<Self> {
        let range = match settings.extent {
            Extent::From { at, length } => {
                let at = at.frames(song.rate);
                at..at + length.map_or(MAX_FRAMES, |length| length.frames(song.rate))
            }
            Extent::Punch(range) => {
                let range = range.frames(song.rate, song.frames());
                song.check_area(&range)?;
                range
            }
        };
        if range.is_empty() {
            return Err(Error::NoLength);
        }
        let run_up = if is_heard { settings.run_up.frames(song.rate).min(range.start) } else { 0 };
        // The song refuses one pass too many, so more need not be counted out.
        let passes = settings.passes.clamp(1, ferrotone_song::MAX_VIRTUAL_TRACKS + 1);
        Ok(Self { at: range.start, run_up, length: range.end - range.start, passes })
    }

    fn frames(self) -> u64 {
        (self.run_up + self.length).saturating_mul(self.passes as u64)
    }

    /// The pass that a frame belongs to and its place there, or `None` after the last.
    pub fn locate(self, frame: u64) -> Option<(usize, u64)> {
        let cycle = self.run_up + self.length;
        (frame / cycle < self.passes as u64).then_some(((frame / cycle) as usize, frame % cycle))
    }
}

struct Session<'a> {
    recording: Recording<'a>,
    backing: Backing<'a>,
    duplex: &'a mut dyn Duplex,
    timeline: Timeline,
    tracks: usize,
    /// Input that has no place yet, as the duplex stream's lead is still unknown.
    captured: Vec<f64>,
    /// Frames still to be passed over, which came before the backing was heard.
    early: Option<u64>,
    /// The next input frame's place on the timeline.
    position: u64,
    committed: u64,
    passes: Vec<u64>,
    peak: Level,
}

impl Session<'_> {
    fn run(&mut self, latency: u64, mut watch: impl FnMut(Status) -> Action) -> Result<Ending> {
        let rate = self.duplex.info().rate;
        loop {
            let mut traffic = self.play()?;
            let before = self.captured.len();
            if !self.duplex.capture(&mut self.captured)? {
                return Ok(Ending::InputEnded);
            }
            let level = Level::highest(&self.captured[before..]);
            self.early = self.early.or_else(|| Some(self.duplex.lead()? + latency));
            self.distribute();
            let Some((_, offset)) = self.timeline.locate(self.position) else {
                return Ok(Ending::Length);
            };
            if self.position - self.committed >= u64::from(rate / COMMITS_A_SECOND) {
                traffic += self.recording.commit().map_err(Error::Uncommitted)?;
                self.committed = self.position;
            }
            let frames = offset.checked_sub(self.timeline.run_up).filter(|_| self.early == Some(0));
            let recorded = frames.map(|frames| frames as f64 / f64::from(rate));
            if watch(Status { meter: Meter { level, recorded }, traffic }) == Action::Stop {
                self.duplex.stop(&mut self.captured)?;
                self.distribute();
                return Ok(Ending::Stopped);
            }
        }
    }

    /// Tops up the output.
    fn play(&mut self) -> Result<Traffic> {
        let mut traffic = Traffic::default();
        for _ in 0..self.duplex.room().unwrap_or(0) / BACKING_BLOCK {
            let (block, reading) = self.backing.read(BACKING_BLOCK)?;
            self.duplex.play(&block)?;
            traffic += reading;
        }
        Ok(traffic)
    }

    /// Hands the captured frames to the takes that they belong to.
    fn distribute(&mut self) {
        let Some(early) = self.early else { return };
        let (channels, captured) =
            (self.duplex.info().channels, std::mem::take(&mut self.captured));
        let passed_over = early.min((captured.len() / channels) as u64);
        self.early = Some(early - passed_over);
        let mut rest = &captured[passed_over as usize * channels..];
        while let Some((pass, offset)) =
            self.timeline.locate(self.position).filter(|_| !rest.is_empty())
        {
            let Timeline { run_up, length, .. } = self.timeline;
            let until = if offset < run_up { run_up } else { run_up + length };
            let frames = (until - offset).min((rest.len() / channels) as u64);
            let piece;
            (piece, rest) = rest.split_at(frames as usize * channels);
            self.position += frames;
            if offset >= run_up {
                self.keep(pass, piece);
            }
        }
    }

    fn keep(&mut self, pass: usize, samples: &[f64]) {
        let channels = self.duplex.info().channels;
        let width = channels / self.tracks;
        for track in 0..self.tracks {
            let own = samples.chunks(channels).flat_map(|frame| &frame[track * width..][..width]);
            self.recording.write(pass * self.tracks + track, &own.copied().collect::<Vec<_>>());
        }
        self.passes.resize(pass + 1, 0);
        self.passes[pass] += (samples.len() / channels) as u64;
        self.peak = self.peak.max(Level::highest(samples));
    }
}
