//! Rings that a unit of the core fills, at the pace of the voices that play them.

use ferrotone_contract::splicer::{self, RING_BITS};
use ferrotone_contract::{Interpolator, control, voice};
use ferrotone_device::{Device, Splice};
use ferrotone_handle::Handle;

use super::Route;
use super::ring::Rings;
use super::voices::sounding_voice;
use crate::Error;

pub const RING: u32 = 1 << RING_BITS;
/// Ring frames beyond a voice's place that it may read, or fetch into its line.
const REACH: u32 = 32;

/// What a core has played with no audio from the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spliced {
    /// How many frames.
    pub frames: u64,
    /// Whether it fell behind, so that old sound may have been heard again.
    pub late: bool,
    /// Whether a bus saturated.
    pub clipped: bool,
}

/// Reserves `words` at a multiple of `alignment`.
pub fn reserve_aligned(device: &mut Handle, words: u32, alignment: u32) -> Result<u32, Error> {
    let (needed, free) = (u64::from(words + alignment), device.directory().free_words().into());
    let span = device.parts().1.reserve(needed).or(Err(Error::NoRoomForRings { needed, free }))?;
    Ok(span.start.next_multiple_of(alignment))
}

pub struct Pace {
    pub block: u32,
    /// That of the first two channels. Each further pair has the next.
    pub bus: usize,
    /// The voices' pitch register, and the highest that it will be.
    pub pitch: u32,
    pub highest_pitch: u32,
}

impl Pace {
    /// Has the first voices of a stepped core play the rings from `start`, whose first `lead_in`
    /// frames will be silent. Returns the core's frames until the sound.
    pub fn cue(
        &self,
        device: &mut dyn Device,
        start: u32,
        channels: usize,
        lead_in: u32,
    ) -> Result<u32, Error> {
        let exactly = |frames: u32| u64::from(frames) << voice::FRACTION_BITS;
        let lead = 2 * u64::from(self.block) * u64::from(self.highest_pitch);
        let delay = (lead + exactly(REACH + lead_in)).div_ceil(self.pitch.into());
        // A sinc sounds ahead of its address.
        let is_sinc = device.spec().interpolator() == Interpolator::Sinc;
        let ahead = if is_sinc { voice::sinc::LEAD as u32 } else { 0 };
        let first = exactly(RING + lead_in - ahead) - delay * u64::from(self.pitch);
        let first_frame = first >> voice::FRACTION_BITS;

        let rings = Rings { start, frames: RING, channels };
        let silent = first_frame - u64::from(REACH);
        let silence = vec![0; rings.until_wrap(silent) as usize];
        for (channel, mut route) in Route::of_strips(&[channels], self.bus).into_iter().enumerate()
        {
            device.write_memory(rings.address(channel, silent), &silence)?;
            route.bus %= device.spec().buses;
            let mut image = sounding_voice(rings.of(channel), self.pitch, route);
            image.set(voice::ADDRESS, rings.address(channel, first_frame));
            image.set(voice::FRACTION, (first % exactly(1)) as u32);
            device.write_voice(channel, &image)?;
        }
        device.set(control::VOICE_LIMIT, channels as u32)?;
        Ok(delay as u32)
    }

    /// As [`cue`](Self::cue), and starts a live run of the splicer.
    pub fn splice(
        &self,
        device: &mut dyn Device,
        splice: &Splice,
        from_ring: bool,
    ) -> Result<u32, Error> {
        splice.set_up_live(device)?;
        device.set(splicer::VOICE, 0)?;
        let delay = self.cue(device, splice.target, splice.channels, 0)?;
        device.set(splicer::BLOCK, self.block)?;
        device.set(splicer::OPEN_ENDED, 0)?;
        device.set(splicer::PLAY, splicer::FROM_RING.with(from_ring.into()))?;
        Ok(delay)
    }
}
