//! Recording a board's input while its voices play a backing.

use std::path::Path;

use ferrotone_audio::{AudioInfo, Sample, SampleFormat, Writer};
use ferrotone_contract::{Flag, recorder};
use ferrotone_handle::Handle;
use ferrotone_live::board::HeldTake;
use ferrotone_player::Sequencer;
use ferrotone_progress::Progress;

use crate::sampling::Take;
use crate::{Ending, Error, Level, Result};

/// Frames that the I2S port takes to send a sample, and to receive it.
const PORT_FRAMES: u64 = 2;
/// `play_live` steps one silent frame before the core runs free.
const SILENT_FRAMES: u64 = 1;
const BLOCK_FRAMES: u64 = 1 << 14;

/// Frames from a voice to the recorder, by a wire between the board's I2S pins.
pub(crate) fn loop_delay(queue: usize) -> u64 {
    PORT_FRAMES + queue as u64
}

/// What to record while a backing plays.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Accompanied<'a> {
    /// The file to save.
    pub path: &'a Path,
    /// Both inputs, and not the left alone.
    pub stereo: bool,
    /// Bus 0 too, added by the recorder. The input then keeps the core's delay.
    pub with_mix: bool,
}

impl<'a> Accompanied<'a> {
    /// The left input alone.
    pub fn new(path: &'a Path) -> Self {
        Self { path, stereo: false, with_mix: false }
    }
}

/// Plays `backing` on a board's outputs, and saves its input. The take
/// starts with the backing's first frame and ends with its last, or where `progress` breaks off.
///
/// The take waits in the board's free memory, as reading it sooner would make notes late. `queue`
/// is the frames in the core's output queue, as its plan counts them.
pub fn accompany(
    device: &mut Handle,
    queue: usize,
    backing: Sequencer,
    Accompanied { path, stereo, with_mix }: Accompanied,
    progress: &mut dyn Progress,
) -> Result<(Take, Option<ferrotone_player::PlayReport>)> {
    let (rate, channels) = (device.spec().sample_rate, 1 + usize::from(stereo));
    let first =
        SILENT_FRAMES + Sequencer::LIVE_DELAY + if with_mix { 0 } else { loop_delay(queue) };
    let (room, needed) = (HeldTake::room(device, channels), first + backing.frames(rate));
    if !device.spec().recorder {
        return Err(Error::NoRecorder);
    } else if with_mix && !device.spec().live {
        return Err(ferrotone_device::Error::NotLive.into());
    } else if needed > room {
        let [seconds, needed] = [room, needed].map(|frames| frames as f64 / f64::from(rate));
        return Err(Error::NoRoom { seconds, needed });
    }
    let mut file = Writer::create(path, &AudioInfo::new(rate, channels, SampleFormat::I16))?;
    device.silence()?;
    let held = HeldTake::arm(device, channels)?;
    if with_mix {
        let command = [recorder::ARM, recorder::TRIGGER, recorder::WITH_MIX].map(Flag::mask);
        device.set(recorder::COMMAND, command.into_iter().sum())?;
    }
    let report = match backing.play_live(&mut **device, progress) {
        Err(ferrotone_player::Error::Interrupted) => None,
        played => Some(played?),
    };

    let recorded = held.stop(&mut **device)?;
    let (end, ending) = match report.map(|report| first + report.frames) {
        Some(end) if end > room => (recorded, Ending::MemoryFull),
        Some(end) => (end.min(recorded), Ending::Length),
        None => (recorded, Ending::Stopped),
    };
    if end <= first {
        return Err(Error::Empty);
    }
    let mut peak = Level::default();
    for frame in (first..end).step_by(BLOCK_FRAMES as usize) {
        // A take is kept, whatever the answer.
        let _ = progress.advance(frame - first, end - first);
        let block = held.read(&mut **device, frame, BLOCK_FRAMES.min(end - frame) as usize)?;
        peak = peak.max(Level::highest(&Vec::from_iter(block.iter().map(|it| it.to_f64()))));
        file.write(&block).map_err(Error::Saving)?;
    }
    let (frames, clipped) = (file.finish()?, peak.is_full_scale());
    Ok((Take { rate, channels, frames, pre_roll: 0, peak, clipped, dropped: 0, ending }, report))
}
