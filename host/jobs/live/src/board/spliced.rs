//! A live run of the core's splicer, with the voices that play its rings.

use ferrotone_contract::splicer::{self, RING_BITS};
use ferrotone_contract::{Interpolator, control, voice};
use ferrotone_device::{Device, Splice};
use ferrotone_handle::Handle;

use super::ring::Rings;
use super::sounding_voice;
use crate::Error;

pub const RING: u32 = 1 << RING_BITS;
/// Ring frames beyond a voice's place that it may read.
const REACH: f64 = 16.0;

/// What a core has played through its splicer, or straight from its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spliced {
    /// How many frames.
    pub frames: u64,
    /// Whether the splicer fell behind, so that old sound may have been heard again.
    pub late: bool,
    /// Whether a bus saturated.
    pub clipped: bool,
}

/// Reserves `words` at a multiple of that.
pub fn reserve_aligned(device: &mut Handle, words: u32) -> Result<u32, Error> {
    let (needed, free) = (2 * u64::from(words), device.directory().free_words().into());
    let span = device.parts().1.reserve(needed).or(Err(Error::NoRoomForRings { needed, free }))?;
    Ok(span.start.next_multiple_of(words))
}

pub struct Run {
    pub splice: Splice,
    pub from_ring: bool,
    pub block: u32,
    pub bus: usize,
    /// The voices' pitch register, and the highest that it will be.
    pub pitch: u32,
    pub highest_pitch: u32,
}

impl Run {
    /// Starts it on the first voices of a core that is stepped. Returns the frames of silence before
    /// the result.
    pub fn start(&self, device: &mut dyn Device) -> Result<u32, Error> {
        let Splice { target, channels, .. } = self.splice;
        self.splice.set_up_live(device)?;
        let reach = REACH * f64::from(voice::pitch(1.0));
        let lead = 2.0 * f64::from(self.block) * f64::from(self.highest_pitch) + reach;
        let delay = (lead / f64::from(self.pitch)).ceil() as u32;
        // A sinc sounds ahead of its address.
        let is_sinc = device.spec().interpolator() == Interpolator::Sinc;
        let start = RING - if is_sinc { voice::sinc::LEAD as u32 } else { 0 };
        let first =
            (u64::from(start) << voice::FRACTION_BITS) - u64::from(delay) * u64::from(self.pitch);
        let first_frame = (first >> voice::FRACTION_BITS) as u32;
        device.set(splicer::VOICE, 0)?;
        let rings = Rings { start: target, frames: RING, channels };
        for channel in 0..channels {
            let silent = first_frame - REACH as u32..RING;
            device.write_memory(
                rings.address(channel, silent.start.into()),
                &vec![0; silent.len()],
            )?;
            let mut image = sounding_voice(rings, channel, self.pitch, self.bus);
            image.set(voice::ADDRESS, rings.address(channel, first_frame.into()));
            image.set(voice::FRACTION, first as u32 % (1 << voice::FRACTION_BITS));
            device.write_voice(channel, &image)?;
        }
        for (register, value) in [
            (control::VOICE_LIMIT, channels as u32),
            (splicer::BLOCK, self.block),
            (splicer::OPEN_ENDED, 0),
            (splicer::PLAY, splicer::FROM_RING.with(self.from_ring.into())),
        ] {
            device.set(register, value)?;
        }
        Ok(delay)
    }
}
