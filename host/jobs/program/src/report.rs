//! What was done, and where to listen.

use std::fmt;

use serde::Serialize;

use crate::finder::{Jump, JumpKind};

const TIMES_IN_LINE: usize = 7;

/// The jumps of a programme.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Input frames for each output frame.
    pub speed: f64,
    /// The length before.
    pub input_frames: u64,
    /// The length after.
    pub frames: u64,
    /// Frames in a ring.
    pub ring: usize,
    /// Frames in a cross-fade.
    pub fade: usize,
    /// Each group's jumps.
    pub groups: Vec<GroupReport>,
}

/// The jumps of one group. Times are seconds into the output.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GroupReport {
    /// The group's channels, or in a song its tracks, counting from 1.
    pub members: Vec<usize>,
    /// Jumps at which every channel was flagged, which have no fade.
    pub clean: u64,
    /// Jumps at which a share of the channels was flagged, with a fade on the others.
    pub faded: u64,
    /// Jumps of last resort.
    pub forced: u64,
    /// When each of those was.
    pub forced_at: Vec<f64>,
    /// When the faded jump was that makes the group end on its last frame, if it needed one.
    pub closing_at: Option<f64>,
    /// The furthest that the group strayed from its ideal time, in seconds.
    pub greatest_drift: f64,
}

impl GroupReport {
    pub(crate) fn new(channels: &[usize]) -> Self {
        Self { members: channels.iter().map(|channel| channel + 1).collect(), ..Self::default() }
    }

    pub(crate) fn count(&mut self, jump: Jump, time: f64, drift: f64) {
        self.greatest_drift = self.greatest_drift.max(drift);
        match jump.kind {
            JumpKind::Flagged if jump.faded == 0 => self.clean += 1,
            JumpKind::Flagged => self.faded += 1,
            JumpKind::Closing => self.closing_at = Some(time),
            JumpKind::Forced => {
                self.forced += 1;
                self.forced_at.push(time);
            }
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.groups.iter().try_for_each(|group| group.fmt(formatter))
    }
}

impl fmt::Display for GroupReport {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { clean, faded, forced, .. } = self;
        writeln!(
            formatter,
            "group {}: {clean} clean, {faded} faded and {forced} forced jumps; \
             drift up to {:.1} ms",
            spell(&self.members),
            self.greatest_drift * 1000.0
        )?;
        for times in self.forced_at.chunks(TIMES_IN_LINE) {
            let times = Vec::from_iter(times.iter().copied().map(clock));
            writeln!(formatter, "  forced at {}", times.join(" "))?;
        }
        self.closing_at.map_or(Ok(()), |time| writeln!(formatter, "  closing at {}", clock(time)))
    }
}

/// Numbers as `--group` takes them.
fn spell(numbers: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    Vec::from_iter(numbers.chunk_by(|one, next| one + 1 == *next).map(run)).join(",")
}

pub(crate) fn clock(seconds: f64) -> String {
    ferrotone_audio::clock(seconds, 3)
}
