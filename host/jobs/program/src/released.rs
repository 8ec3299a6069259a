//! Items of version 0.1 that have successors.

use std::ops::{ControlFlow, Range};

use ferrotone_audio::Time;
use ferrotone_device::Device;
use ferrotone_song::{self as song, AreaStretch, EditOptions, EditOutcome, Project};
use ferrotone_stretch::{Correlator, StretchSettings, Work};

pub use crate::JumpSettings as Settings;
use crate::{Error, Groups, Report, Stems};

/// Told the frames read so far. It may break off.
type Progress<'a> = &'a mut dyn FnMut(u64) -> ControlFlow<()>;

/// How much [`stretch_area`] stretches.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// It plays this many times as fast.
    Speed(f64),
    /// It becomes this long.
    Length(Time),
}

/// As [`Project::stretch`], by PICOLA on the host.
pub fn stretch_area(
    project: &Project,
    area: Range<u64>,
    amount: Amount,
    options: &EditOptions,
) -> Result<EditOutcome, Error> {
    let mut stretch = AreaStretch::default();
    match amount {
        Amount::Speed(speed) => stretch.speed = speed,
        Amount::Length(length) => stretch.length = Some(length),
    }
    project.stretch(area, &stretch, &Correlator::software(), options).map_err(as_released)
}

/// As [`Project::find_loop`], on the host.
pub fn find_track_loop(
    project: &Project,
    track: usize,
    area: Range<u64>,
) -> Result<Range<u64>, Error> {
    project.find_loop(track, area, &mut Correlator::software()).map_err(as_released)
}

fn as_released(error: song::Error) -> Error {
    match error {
        song::Error::Stretch(error) => Error::Stretch(error),
        song::Error::LoopSearchTooLong => Error::LoopSearchTooLong,
        song::Error::NoLoop => Error::NoLoop,
        other => Error::Song(other),
    }
}

impl Stems {
    /// As [`jump`](Self::jump).
    pub fn zero_cross(
        self,
        device: &mut dyn Device,
        groups: &Groups,
        speed: f64,
        settings: &Settings,
        progress: Progress,
    ) -> Result<Report, Error> {
        self.jump(device, groups, speed, settings, &mut |done, _| progress(done))
    }

    /// As [`stretch`](Self::stretch).
    pub fn picola(
        self,
        correlator: &Correlator,
        groups: &Groups,
        settings: &StretchSettings,
        progress: Progress,
    ) -> Result<Work, Error> {
        self.stretch(correlator, groups, settings, &mut |done, _| progress(done))
    }
}
