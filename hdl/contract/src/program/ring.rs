//! The distances that scale with a ring.

/// A size of ring. The figures in brackets are for [`Ring::STANDARD`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ring {
    scale: u32,
}

impl Ring {
    /// 256 slots.
    pub const SMALLEST: Self = Self { scale: 0 };
    /// 2048 slots, for 44.1 and 48 kHz.
    pub const STANDARD: Self = Self { scale: 3 };
    /// 16384 slots.
    pub const LARGEST: Self = Self { scale: 6 };

    /// The ring that a value of [`RING_SCALE`](super::RING_SCALE) selects.
    pub fn from_scale(scale: u32) -> Self {
        Self { scale }.min(Self::LARGEST)
    }

    /// The ring whose size is nearest to `slots`, by ratio.
    pub fn nearest(slots: u64) -> Self {
        let octaves = (slots as f64 / Self::SMALLEST.slots() as f64).log2();
        Self::from_scale(octaves.round() as u32)
    }

    /// The value for [`RING_SCALE`](super::RING_SCALE).
    pub const fn scale(self) -> u32 {
        self.scale
    }

    /// The size (2048).
    pub const fn slots(self) -> usize {
        256 << self.scale
    }

    /// The delay that a read pointer aims at (1024). Every jump is shorter.
    pub const fn centre(self) -> usize {
        self.slots() / 2
    }

    /// The least drift for a jump, and the most by which one may overshoot the centre (100).
    pub const fn leeway(self) -> usize {
        self.slots() * 100 / Self::STANDARD.slots()
    }

    /// The drift past which a share of flagged tracks will do (768, or 256 from a collision).
    pub const fn urgent_drift(self) -> usize {
        self.centre() - self.slots() / 8
    }

    /// The drift that forces a jump (960, or 64 from a collision).
    pub const fn forced_drift(self) -> usize {
        self.centre() - self.slots() / 32
    }

    /// The drift over which the mismatch that a jump may have doubles (128).
    pub const fn patience(self) -> usize {
        self.slots() / 16
    }

    /// Slots from one tap of a match to the next (8).
    pub const fn tap_stride(self) -> usize {
        self.slots() / 256
    }

    /// Frames that a group sits out after a search whose best match was too poor (256).
    pub const fn rest_after_refusal(self) -> usize {
        self.slots() / 8
    }

    /// Frames that a group sits out after a jump (1024).
    pub const fn rest_after_jump(self) -> usize {
        self.centre()
    }

    /// The longest cross-fade (512): it ends before the next jump, and before the write pointer
    /// reaches the audio that fades out.
    pub const fn longest_fade(self) -> usize {
        self.slots() / 4
    }
}
