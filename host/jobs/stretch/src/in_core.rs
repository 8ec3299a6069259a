//! A change of speed that the core makes by itself, from waveform memory to waveform memory.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::splicer::{RUN, Rules, Speed};
use ferrotone_device::{Device, Splice, stop_splicer};

use crate::correlator::plan;
use crate::settings::{SPLICE_PITCHES, check_speed};
use crate::{Error, Progress, Result, StoredWaveform, stretched_frames};

/// Refuses a core that cannot [`stretch_in_core`], before any memory or time goes into the job.
pub fn check_splicer(spec: &CoreSpec) -> Result<()> {
    spec.splicer.then_some(()).ok_or(ferrotone_device::Error::NoSplicer.into())
}

/// Has the core's splicer write `source` at `speed` from `target` on, which must not overlap it.
/// The samples are those of a [`Stretcher<i16>`](crate::Stretcher).
pub fn stretch_in_core(
    device: &mut dyn Device,
    source: StoredWaveform,
    target: u32,
    speed: f64,
    progress: Progress,
) -> Result<StoredWaveform> {
    check_speed(speed)?;
    check_splicer(device.spec())?;
    let frames = stretched_frames(source.frames.into(), speed).try_into().unwrap_or(u32::MAX);
    let search = plan(device.spec(), SPLICE_PITCHES, source.rate, source.channels)?;
    let splice = Splice {
        source: source.address,
        source_frames: source.frames,
        target,
        target_frames: frames,
        channels: source.channels,
        search,
        rules: Rules::new(&search, source.rate),
        speed: Speed::new(speed),
    };
    splice.start(device)?;
    // The work can outlast the link's patience with a held command, so ask instead.
    while device.get(RUN)? != 0 {
        if progress(0, frames.into()).is_break() {
            stop_splicer(device)?;
            device.flush()?;
            return Err(Error::Interrupted);
        }
    }
    Ok(StoredWaveform { address: target, frames, ..source })
}
