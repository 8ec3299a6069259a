//! Items of version 0.1 that have successors.

use std::ops::ControlFlow;

use ferrotone_audio::{Reader, Writer};
use ferrotone_device::Device;

pub use crate::StretchSettings as Settings;
use crate::{Correlator, Result, StoredWaveform, Work};

/// Is told how much of how much is done, and may break off.
pub type Progress<'a> = &'a mut dyn FnMut(u64, u64) -> ControlFlow<()>;

/// As [`stretch_into`](crate::stretch_into), for a closure that is told the frames read so far.
pub fn stretch_file(
    reader: &mut Reader,
    writer: &mut Writer,
    settings: &Settings,
    correlator: Correlator,
    progress: &mut dyn FnMut(u64) -> ControlFlow<()>,
) -> Result<Work> {
    crate::stretch_into(reader, writer, settings, correlator, &mut |done, _| progress(done))
}

/// As [`splice_listed`](crate::splice_listed), between addresses that must not overlap.
pub fn stretch_in_core(
    device: &mut dyn Device,
    source: StoredWaveform,
    target: u32,
    speed: f64,
    mut progress: Progress,
) -> Result<StoredWaveform> {
    crate::in_core::splice(device, source, target, speed, &mut progress)
}
