//! Runs a core that makes its sound with no audio from the host.

use std::ops::Range;

use ferrotone_contract::{CoreSpec, control};
use ferrotone_device::Device;

use super::Spliced;
use crate::Error;

/// Frames between two looks at a core that runs free.
const POLL: u16 = 512;

/// Refuses a sound of `channels` that cannot have a voice for each, on `bus`.
pub fn check_bus(spec: &CoreSpec, bus: usize, channels: usize) -> Result<(), Error> {
    if bus >= spec.buses {
        Err(Error::NoSuchBus { last: spec.buses - 1 })
    } else if channels > 2 {
        Err(Error::NotStereo(channels))
    } else if channels > spec.voices {
        Err(Error::TooFewVoices { needed: channels, has: spec.voices })
    } else {
        Ok(())
    }
}

/// Steps the core, and returns the frames of some buses.
pub fn step_on(
    device: &mut dyn Device,
    frames: usize,
    buses: Range<usize>,
) -> Result<Vec<i16>, Error> {
    let mut audio = Vec::new();
    device.step(frames, buses.end)?;
    device.take_audio(&mut audio)?;
    Ok(audio.chunks(2 * buses.end).flat_map(|frame| &frame[2 * buses.start..]).copied().collect())
}

/// Lets the core run free while `goes_on`, which is told the frames so far, and then silences it.
pub fn run_free(
    device: &mut dyn Device,
    mut goes_on: impl FnMut(&mut dyn Device, u64) -> Result<bool, Error>,
) -> Result<Spliced, Error> {
    let (mut frames, mut now) = (0, device.get(control::FRAME)? as u16);
    device.set(control::MODE, control::FREE_RUNNING.mask())?;
    while goes_on(device, frames)? {
        device.wait_for_frame(now.wrapping_add(POLL))?;
        let then = std::mem::replace(&mut now, device.get(control::FRAME)? as u16);
        frames += u64::from(now.wrapping_sub(then));
    }
    finish(device, frames)
}

/// Silences a core that has played `frames`.
pub fn finish(device: &mut dyn Device, frames: u64) -> Result<Spliced, Error> {
    let clipped = control::CLIPPED.is_set(device.get(control::EVENTS)?);
    device.silence()?;
    device.flush()?;
    Ok(Spliced { frames, late: false, clipped })
}
