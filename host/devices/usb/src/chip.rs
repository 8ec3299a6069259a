//! The FPGAs that the programmer can tell apart.

use std::fmt;

/// An FPGA, as far as a bitstream depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Chip {
    series: &'static str,
    size: &'static str,
}

const fn chip(series: &'static str, size: &'static str) -> Chip {
    Chip { series, size }
}

/// Width and height of the first configuration bank, which is all that names an iCE40.
static ICE40: [((usize, usize), Chip); 6] = [
    ((182, 80), chip("iCE40", "LP384")),
    ((332, 144), chip("iCE40", "HX1K")),
    ((872, 272), chip("iCE40", "HX8K")),
    ((692, 336), Chip::UP5K),
    ((692, 176), chip("iCE5", "LP4K")),
    ((656, 176), chip("iCE40", "LM4K")),
];

/// An ECP5's JTAG ID, and the bytes in one of its configuration frames.
static ECP5: [(u32, usize, Chip); 4] = [
    (0x2111_1043, 74, chip("LFE5U-", "12F")),
    (0x4111_1043, 74, chip("LFE5U-", "25F")),
    (0x4111_2043, 106, chip("LFE5U-", "45F")),
    (0x4111_3043, 142, chip("LFE5U-", "85F")),
];

impl Chip {
    pub(crate) const UP5K: Self = chip("iCE40", "UP5K");

    /// The end of the part number, such as `25F`, which tells it from the others of its series.
    pub fn size(self) -> &'static str {
        self.size
    }

    pub(crate) fn ice40(bank: (usize, usize)) -> Option<Self> {
        ICE40.iter().find(|(size, _)| *size == bank).map(|&(_, chip)| chip)
    }

    /// The chip with a JTAG ID, and the size of its frames.
    pub(crate) fn ecp5(id: u32) -> Option<(Self, usize)> {
        ECP5.iter().find(|entry| entry.0 == id).map(|&(_, frame_bytes, chip)| (chip, frame_bytes))
    }
}

impl fmt::Display for Chip {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}{}", self.series, self.size)
    }
}
