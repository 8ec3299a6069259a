//! The board table.

/// An FPGA family, which decides the tools and the delay estimates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Lattice iCE40 UltraPlus.
    Ice40,
    /// Lattice ECP5.
    Ecp5,
}

/// What the FPGA offers the generator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fabric {
    /// The chip's family.
    pub family: Family,
    /// Hard multipliers.
    pub multipliers: usize,
    /// Width of a hard multiplier's signed operands.
    pub multiplier_bits: usize,
    /// Block RAMs.
    pub block_rams: usize,
    /// 16-bit words in a block RAM.
    pub block_ram_words: usize,
}

/// The memory that holds waveforms, as the core's memory port sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SampleMemory {
    /// Size in 16-bit words.
    pub words: u32,
    /// Cycles from one access to the next, whatever the addresses.
    pub access_cycles: usize,
    /// Cycles from a read request to its data.
    pub read_latency: usize,
    /// Cycles of each audio frame that refresh takes.
    pub refresh_cycles: usize,
}

/// The USB chip that carries the serial link, and how it is wired to configure the FPGA.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bridge {
    /// An FT2232H whose port A drives an iCE40's reset and SPI flash; port B is the link.
    Ft2232hSpi,
    /// An FT231X whose modem pins are an ECP5's JTAG.
    Ft231xJtag,
}

/// A supported board.
#[derive(Debug, PartialEq, Eq)]
pub struct Board {
    /// The name that `--board` takes.
    pub name: &'static str,
    /// The maker's spelling.
    pub title: &'static str,
    /// The number by which a core names its board. Never reused.
    pub id: u16,
    /// How the board is reached over USB.
    pub bridge: Bridge,
    /// The FPGA; of several sizes, the one that is built by default.
    pub fabric: Fabric,
    /// The core's clock, from the board's PLL.
    pub clock_hz: u32,
    /// Clock cycles in an audio frame.
    pub frame_cycles: u32,
    /// Waveform memory.
    pub memory: SampleMemory,
    /// Voices of the standard core.
    pub voices: usize,
    /// Stereo output buses of the standard core.
    pub buses: usize,
}

/// Every supported board.
pub static BOARDS: [&Board; 2] = [&Board::ICEBREAKER, &Board::ULX3S];

/// A board name that is not in [`BOARDS`].
#[derive(Debug, thiserror::Error)]
#[error(
    "there is no board `{0}`; choose {names}, or generic for a design of your own",
    names = BOARDS.map(|board| board.name).join(" or ")
)]
pub struct UnknownBoard(String);

impl Board {
    /// The iCEBreaker: an iCE40 UP5K, with waveforms in its SPRAM.
    pub const ICEBREAKER: Self = Self {
        name: "icebreaker",
        title: "iCEBreaker",
        id: 1,
        bridge: Bridge::Ft2232hSpi,
        fabric: Fabric {
            family: Family::Ice40,
            multipliers: 8,
            multiplier_bits: 16,
            block_rams: 30,
            block_ram_words: 256,
        },
        clock_hz: 24_000_000,
        frame_cycles: 512,
        memory: SampleMemory {
            words: 1 << 16,
            access_cycles: 1,
            read_latency: 1,
            refresh_cycles: 0,
        },
        voices: 128,
        buses: 1,
    };

    /// The ULX3S: an ECP5, with waveforms in SDRAM.
    ///
    /// On the board the SDRAM bursts into the voices' sample lines. The timing in `memory` is that
    /// of the fixed port, which a generated core offers to other designs.
    pub const ULX3S: Self = Self {
        name: "ulx3s",
        title: "ULX3S",
        id: 2,
        bridge: Bridge::Ft231xJtag,
        fabric: Fabric {
            family: Family::Ecp5,
            multipliers: 28,
            multiplier_bits: 18,
            block_rams: 56,
            block_ram_words: 1024,
        },
        clock_hz: 60_000_000,
        frame_cycles: 1280,
        memory: SampleMemory {
            words: 1 << 24,
            access_cycles: 3,
            read_latency: 5,
            refresh_cycles: 12,
        },
        voices: 256,
        buses: 4,
    };

    /// No board, but any FPGA in a design of the user's. Its spec states the fabric, the memory
    /// and the clock; these are the defaults. It is not among [`BOARDS`], and has no bridge.
    pub const GENERIC: Self = Self {
        name: "generic",
        title: "generic FPGA",
        id: 3,
        clock_hz: 48_000 * 1024,
        frame_cycles: 1024,
        memory: SampleMemory {
            words: 1 << 24,
            access_cycles: 1,
            read_latency: 1,
            refresh_cycles: 0,
        },
        voices: 64,
        buses: 1,
        ..Self::ULX3S
    };

    /// [`BOARDS`], and [`GENERIC`](Self::GENERIC).
    pub(crate) fn targets() -> impl Iterator<Item = &'static Self> {
        BOARDS.into_iter().chain([&Self::GENERIC])
    }

    /// Finds a board by name, in any letter case.
    pub fn named(name: &str) -> Result<&'static Self, UnknownBoard> {
        let found = Self::targets().find(|board| board.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| UnknownBoard(name.to_owned()))
    }

    /// Audio frames a second.
    pub const fn sample_rate(&self) -> u32 {
        self.clock_hz / self.frame_cycles
    }
}
