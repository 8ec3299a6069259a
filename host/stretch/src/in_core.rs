//! A change of speed that the core makes by itself, from waveform memory to waveform memory.

use std::ops::ControlFlow;

use ferrotone_contract::splicer::{self as reg, Rules, Speed};
use ferrotone_device::{Device, check_memory_range, set_search};

use crate::correlator::plan;
use crate::settings::{SPLICE_PITCHES, check_speed};
use crate::{Error, Result, stretched_frames};

/// Audio in a device's memory, one channel after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoredWaveform {
    /// The first sample.
    pub address: u32,
    /// The length of each channel.
    pub frames: u32,
    /// The number of channels.
    pub channels: usize,
    /// Frames a second.
    pub rate: u32,
}

/// Has the core's splicer write `source` at `speed` from `target` on, which must not overlap it.
/// The samples are those of a [`Stretcher<i16>`](crate::Stretcher). `waiting` is called while the
/// core works, and may break off.
pub fn stretch_in_core(
    device: &mut dyn Device,
    source: StoredWaveform,
    target: u32,
    speed: f64,
    waiting: &mut dyn FnMut() -> ControlFlow<()>,
) -> Result<StoredWaveform> {
    check_speed(speed)?;
    if !device.spec().splicer {
        return Err(Error::NoSplicer);
    }
    let frames = stretched_frames(source.frames.into(), speed) as usize;
    check_memory_range(device.spec(), source.address, source.frames as usize * source.channels)?;
    check_memory_range(device.spec(), target, frames * source.channels)?;
    let search = plan(device.spec(), SPLICE_PITCHES, source.rate, source.channels)?;
    let rules = Rules::new(&search, source.rate).within(source.frames.into());
    let Speed { step, fade_ratio } = Speed::new(speed);

    set_search(device, &search, source.channels, source.frames)?;
    for (register, value) in [
        (reg::SOURCE, source.address),
        (reg::SOURCE_FRAMES, source.frames),
        (reg::TARGET, target),
        (reg::TARGET_FRAMES, frames as u32),
        (reg::SPEED, step),
        (reg::FADE_RATIO, fade_ratio),
        (reg::SLACK, rules.slack),
        (reg::LOOKAHEAD, rules.lookahead),
        (reg::FIRST_PERIOD, rules.first_period),
        (reg::RUN, 1),
    ] {
        device.set(register, value)?;
    }
    // The work can outlast the link's patience with a held command, so ask instead.
    while device.get(reg::RUN)? != 0 {
        if waiting().is_break() {
            device.set(reg::RUN, 0)?;
            device.flush()?;
            return Err(Error::Interrupted);
        }
    }
    Ok(StoredWaveform { address: target, frames: frames as u32, ..source })
}
