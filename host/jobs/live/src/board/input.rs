//! The recorder, going round the input's rings.

use std::ops::Range;

use ferrotone_contract::recorder::{self, Filter, table};
use ferrotone_device::{Device, Result};

use super::ring::Rings;

/// Frames that the recorder may take to store a sample.
const SETTLING: u64 = 16;

/// The board's input, from the first frame that the core runs after [`arm`](Self::arm).
pub struct Capture {
    pub(super) rings: Rings,
    /// Whether it goes on at the rings' end, over what it recorded first.
    wraps: bool,
    /// Frames that have been handed on.
    pub(super) read: u64,
    pub(super) lost: u64,
}

impl Capture {
    /// A word before the rings must be free too, and one after them.
    pub(super) fn arm(device: &mut dyn Device, rings: Rings, wraps: bool) -> Result<Self> {
        let rate = device.spec().sample_rate;
        let filter = Filter::design(device.spec(), rings.channels, rate, rate)
            .expect("the recorder reaches its input's own rate");
        let taps = Vec::from_iter(filter.coefficients.iter().map(|tap| tap.cast_unsigned()));
        device.write_registers(table::COEFFICIENTS.address, &taps)?;
        let control = recorder::STEREO.with((rings.channels > 1).into())
            | recorder::STREAM.with(wraps.into());
        for (register, value) in [
            (recorder::RING, rings.start - 1),
            (recorder::TAKE, rings.start),
            (recorder::END, rings.of(0).end),
            (recorder::RIGHT_OFFSET, rings.frames),
            (recorder::PITCH, filter.pitch),
            (recorder::CONTROL, control | filter.shape()),
            (recorder::COMMAND, recorder::ARM.mask() | recorder::TRIGGER.mask()),
        ] {
            device.set(register, value)?;
        }
        Ok(Self { rings, wraps, read: 0, lost: 0 })
    }

    /// Frames that wait in the rings once the core has run `frames`.
    pub(super) fn waiting(&self, frames: u64) -> u64 {
        let most = if self.wraps { u64::MAX } else { self.rings.frames.into() };
        frames.saturating_sub(SETTLING).min(most).saturating_sub(self.read)
    }

    /// Whether it will soon overwrite what has not been read.
    pub(super) fn is_urgent(&self, frames: u64) -> bool {
        self.wraps && self.waiting(frames) > u64::from(self.rings.frames / 2)
    }

    /// Appends `planes`, which were read by the time `now`. Silence stands in for what the recorder
    /// had overwritten by then, and for as much more as gives the next read a chance.
    pub(super) fn hand_on(&mut self, planes: &[Vec<i16>], now: Range<u64>, samples: &mut Vec<i16>) {
        let (frames, size) = (planes[0].len() as u64, u64::from(self.rings.frames));
        if self.wraps && now.end > self.read + size {
            let lost = now.start - size / 2 - self.read;
            samples.resize(samples.len() + lost as usize * planes.len(), 0);
            (self.read, self.lost) = (self.read + lost, self.lost + lost);
            return;
        }
        samples
            .extend((0..frames as usize).flat_map(|at| planes.iter().map(move |plane| plane[at])));
        self.read += frames;
    }
}
