//! A change of speed that the core makes by itself, from waveform memory to waveform memory.

use std::ops::RangeInclusive;

use ferrotone_audio::{Audio, AudioInfo};
use ferrotone_contract::CoreSpec;
use ferrotone_contract::splicer::{RUN, Rules, Speed};
use ferrotone_device::{Device, Splice, stop_splicer};
use ferrotone_handle::{Entry, Handle};
use ferrotone_progress::Progress;

use crate::correlator::plan;
use crate::settings::{SPLICE_PITCHES, check_speed};
use crate::{Error, Result, StoredWaveform, StretchSettings, stretched_frames};

/// Refuses a core that cannot [`splice_sound`], before any memory or time goes into the job.
pub fn check_splicer(spec: &CoreSpec) -> Result<()> {
    spec.splicer.then_some(()).ok_or(ferrotone_device::Error::NoSplicer.into())
}

/// Uploads a sound, has the core's splicer play it `speed` times as fast, and downloads the result.
/// The samples are those of a [`Stretcher<i16>`](crate::Stretcher).
pub fn splice_sound(
    device: &mut Handle,
    sound: &Audio<i16>,
    speed: f64,
    progress: &mut dyn Progress,
) -> Result<Audio<i16>> {
    check_speed(speed)?;
    check_splicer(device.spec())?;
    let info = sound.info.clone().with_frames(sound.frames() as u64);
    let span = device.parts().1.reserve(sound.samples.len() as u64)?;
    let source = StoredWaveform::new(span.start, &info);
    source
        .write(&mut **device, &sound.samples, &mut |done, total| progress.advance(done, total))?;
    let (result, info) = splice_beside(device, source, &info, speed, progress)?;
    let samples = result.read(&mut **device, &mut |done, total| progress.advance(done, total))?;
    Ok(Audio { info, samples })
}

/// Has the core's splicer play the waveform listed as `from` at `speed`, and lists the result as
/// `to`. No audio crosses the link.
pub fn splice_listed<'a>(
    device: &'a mut Handle,
    from: &str,
    to: &str,
    speed: f64,
    progress: &mut dyn Progress,
) -> Result<&'a Entry> {
    check_speed(speed)?;
    check_splicer(device.spec())?;
    device.directory().check_name(to)?;
    let entry = device.directory().find(from)?;
    let info = entry.info().ok_or_else(|| ferrotone_handle::Error::NotAWaveform(from.into()))?;
    let source = StoredWaveform::new(entry.span().start, &info);
    let (result, info) = splice_beside(device, source, &info, speed, progress)?;
    let (device, directory) = device.parts();
    Ok(directory.publish(device, to, result.span(), &info)?)
}

/// Splices `source` into memory that is reserved for the result.
fn splice_beside(
    device: &mut Handle,
    source: StoredWaveform,
    info: &AudioInfo,
    speed: f64,
    progress: &mut dyn Progress,
) -> Result<(StoredWaveform, AudioInfo)> {
    let info = StretchSettings::new(info.rate, info.channels).speed(speed).result_info(info);
    let (device, directory) = device.parts();
    let target = directory.reserve(info.frames.unwrap_or(0) * info.channels as u64)?;
    Ok((splice(device, source, target.start, speed, progress)?, info))
}

/// The splicer's registers for a change of speed. Its periods are those of `pitches`, in hertz, if
/// not the usual ones.
pub fn plan_splice(
    spec: &CoreSpec,
    source: StoredWaveform,
    target: u32,
    speed: f64,
    pitches: Option<RangeInclusive<u32>>,
) -> Result<Splice> {
    check_speed(speed)?;
    check_splicer(spec)?;
    let search = plan(spec, pitches.unwrap_or(SPLICE_PITCHES), source.rate, source.channels)?;
    Ok(Splice {
        source: source.address,
        source_frames: source.frames,
        target,
        target_frames: stretched_frames(source.frames.into(), speed).try_into().unwrap_or(u32::MAX),
        channels: source.channels,
        search,
        rules: Rules::new(&search, source.rate),
        speed: Speed::new(speed),
    })
}

/// Has the splicer write `source` at `speed` from `target` on, which must not overlap it.
pub(crate) fn splice(
    device: &mut dyn Device,
    source: StoredWaveform,
    target: u32,
    speed: f64,
    progress: &mut dyn Progress,
) -> Result<StoredWaveform> {
    let splice = plan_splice(device.spec(), source, target, speed, None)?;
    let frames = splice.target_frames;
    splice.start(device)?;
    // The work can outlast the link's patience with a held command, so ask instead.
    while device.get(RUN)? != 0 {
        if progress.advance(0, frames.into()).is_break() {
            stop_splicer(device)?;
            device.flush()?;
            return Err(Error::Interrupted);
        }
    }
    Ok(StoredWaveform { address: target, frames, ..source })
}
