//! What a core is generated from.

mod clock;
mod file;
mod interpolator;
mod ports;

use std::fmt;
use std::str::FromStr;

pub use self::interpolator::Interpolator;
pub use self::ports::{AudioPort, Bus, MemoryBus};
use crate::{Board, Fabric, Family, SampleMemory, effects, module, program, voice};

/// How a voice reads between two samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Interpolation {
    /// A straight line through two samples.
    Linear,
    /// A Catmull-Rom curve through four.
    Cubic,
}

impl fmt::Display for Interpolation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Linear => "linear",
            Self::Cubic => "cubic",
        })
    }
}

impl FromStr for Interpolation {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let known = [Self::Linear, Self::Cubic];
        known.into_iter().find(|kind| kind.to_string().eq_ignore_ascii_case(text)).ok_or_else(
            || {
                SpecError::new(format!(
                    "there is no `{text}` interpolation; choose linear or cubic"
                ))
            },
        )
    }
}

/// A spec that makes no sense. The message gives the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SpecError(String);

impl SpecError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

/// The sizes and options of a core.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CoreSpec {
    /// The board whose limits apply; `None` for a core that only the model runs.
    pub board: Option<&'static Board>,
    /// Voices that can sound at once; zero leaves them out.
    pub voices: usize,
    /// Stereo output buses.
    pub buses: usize,
    /// The core's clock.
    pub clock_hz: u32,
    /// Frames a second when running free.
    pub sample_rate: u32,
    /// Size of the waveform memory in 16-bit words; a power of two.
    pub memory_words: u32,
    /// How voices read between samples, unless [`interpolator`](Self::interpolator) says otherwise.
    pub interpolation: Interpolation,
    pub(crate) sinc: bool,
    /// Bits in the mix: 16, or 24 for a core that has [`DEEP`](crate::control::DEEP).
    pub depth: u32,
    /// Whether the core has the [reverb and the chorus](crate::effects).
    pub effects: bool,
    /// Whether each voice has a resonant low-pass filter.
    pub filter: bool,
    /// Lags that the correlator compares at once; zero leaves it out.
    pub lanes: usize,
    /// The correlator's decimation of audio at `sample_rate`; a power of two.
    pub decimation: usize,
    /// The lowest pitch, in hertz, of the range that the correlator can search at once.
    pub min_pitch: u32,
    /// The highest pitch of that range.
    pub max_pitch: u32,
    /// Whether the core can change the speed of a stored waveform by itself.
    pub splicer: bool,
    /// Tracks that program play's finder serves; zero leaves it out.
    pub program_tracks: usize,
    /// Slots in each track's ring; a power of two. Fewer tracks can have longer rings.
    pub program_ring: u32,
    /// Whether the core has the pre-trigger recorder.
    pub recorder: bool,
    /// Whether its [splicer](crate::splicer) and its [program play](crate::program::deck) can run
    /// live, and its recorder can add the mix to the input.
    pub live: bool,
    /// Whether it can [play by itself](crate::module), from MIDI and a bank in flash.
    pub module: bool,
    /// The masters of its registers.
    pub bus: Vec<Bus>,
    /// Its port to waveform memory.
    pub memory: MemoryBus,
    /// With the fixed port: cycles from a read to its data.
    pub memory_latency: usize,
    /// With a Wishbone or AXI memory: the byte address of word zero.
    pub memory_base: u32,
    /// How audio leaves and enters.
    pub audio: AudioPort,
    /// The name of its outermost module, with which the names of all the others start.
    pub prefix: String,
    /// Four-input LUTs that it may take; on an iCE40, logic cells.
    pub luts: usize,
    /// Hard multipliers that it may take.
    pub multipliers: usize,
    /// Width of their signed operands.
    pub multiplier_bits: usize,
    /// Block RAMs that it may take.
    pub block_rams: usize,
    /// 16-bit words in each; a power of two.
    pub block_ram_words: usize,
}

impl CoreSpec {
    /// The standard core of a board.
    pub fn for_board(board: &'static Board) -> Self {
        let generic = board == &Board::GENERIC;
        let roomy = board.fabric.family == Family::Ecp5;
        let complete = roomy && !generic;
        Self {
            board: Some(board),
            voices: board.voices,
            buses: board.buses,
            clock_hz: board.clock_hz,
            sample_rate: board.sample_rate(),
            memory_words: board.memory.words,
            interpolation: if roomy { Interpolation::Cubic } else { Interpolation::Linear },
            sinc: false,
            depth: if complete { 24 } else { 16 },
            effects: complete,
            filter: roomy,
            // With a second lane the UP5K is too full to route.
            lanes: if roomy { 2 } else { 1 },
            decimation: 4,
            min_pitch: 50,
            max_pitch: 1000,
            splicer: complete,
            program_tracks: if complete { 12 } else { 0 },
            program_ring: program::Ring::STANDARD.slots() as u32,
            recorder: true,
            live: complete,
            module: false,
            bus: vec![if generic { Bus::Stream } else { Bus::Uart }],
            memory: if generic { MemoryBus::Burst } else { MemoryBus::Board },
            memory_latency: board.memory.read_latency,
            memory_base: 0,
            audio: AudioPort::Held,
            prefix: "ferrotone".to_owned(),
            luts: if roomy { 24_288 } else { 5_280 },
            multipliers: board.fabric.multipliers,
            multiplier_bits: board.fabric.multiplier_bits,
            block_rams: board.fabric.block_rams,
            block_ram_words: board.fabric.block_ram_words,
        }
    }

    /// A board's other standard core, which plays by itself and has none of the optional units.
    pub fn module_for(board: &'static Board) -> Self {
        Self {
            voices: if board == &Board::ULX3S { 144 } else { 72 },
            buses: 1,
            depth: 16,
            lanes: 0,
            splicer: false,
            program_tracks: 0,
            recorder: false,
            live: false,
            module: true,
            ..Self::for_board(board)
        }
    }

    /// The largest core, which no board's limits bind and only the model runs.
    pub fn software() -> Self {
        Self {
            board: None,
            voices: voice::MAX_VOICES,
            buses: voice::MAX_BUSES,
            clock_hz: 48_000 * 1024,
            sample_rate: 48_000,
            memory_words: 1 << 30,
            interpolation: Interpolation::Linear,
            program_tracks: program::MAX_TRACKS,
            program_ring: program::Ring::LARGEST.slots() as u32,
            bus: vec![Bus::Stream],
            ..Self::for_board(&Board::ULX3S)
        }
    }

    /// The board to generate circuits for: the ULX3S if the spec names none.
    pub fn hardware(&self) -> &'static Board {
        self.board.unwrap_or(&Board::ULX3S)
    }

    /// Bits in a waveform address.
    pub fn address_bits(&self) -> u32 {
        self.memory_words.ilog2()
    }

    /// What the FPGA offers this core.
    pub fn fabric(&self) -> Fabric {
        let Self { multipliers, multiplier_bits, block_rams, block_ram_words, .. } = *self;
        let family = self.hardware().fabric.family;
        Fabric { family, multipliers, multiplier_bits, block_rams, block_ram_words }
    }

    /// The timing of the fixed memory port.
    pub fn fixed_memory(&self) -> SampleMemory {
        SampleMemory { read_latency: self.memory_latency, ..self.hardware().memory }
    }

    /// Checks each value's own range. Whether they fit together is the generator's question.
    pub fn validate(&self) -> Result<(), SpecError> {
        let most_words = self.board.map_or(1 << 30, |board| board.memory.words);
        within("voices", self.voices as u64, 0, voice::MAX_VOICES as u64)?;
        within("buses", self.buses as u64, 1, voice::MAX_BUSES as u64)?;
        self.validate_clock()?;
        power_of_two("memory_words", self.memory_words.into(), 1024, most_words.into())?;
        within("multiplier_bits", self.multiplier_bits as u64, 16, 27)?;
        power_of_two("block_ram_words", self.block_ram_words as u64, 256, 4096)?;
        program::validate(self)?;
        crate::correlator::validate(self)?;
        self.validate_studio()?;
        self.module.then(|| module::validate(self)).transpose()?;
        self.validate_ports()
    }

    /// Whether the mix can have 24 bits.
    pub fn is_deep(&self) -> bool {
        self.depth == 24
    }

    fn validate_studio(&self) -> Result<(), SpecError> {
        let refuse = |message: String| Err(SpecError::new(message));
        if ![16, 24].contains(&self.depth) {
            return refuse(format!("depth = {} is neither 16 nor 24; try depth = 24", self.depth));
        }
        let options = [
            (self.sinc, "interpolation = \"sinc\""),
            (self.is_deep(), "depth = 24"),
            (self.effects, "effects = true"),
        ];
        match options.into_iter().find(|&(wanted, _)| wanted) {
            Some((_, option)) if self.voices == 0 => {
                refuse(format!("{option} needs voices; set voices above 0, or leave it out"))
            }
            Some((_, option)) if !self.has_lines() => refuse(format!(
                "{option} needs voices with sample lines; use the ULX3S's own memory, or set \
                 memory to burst, wishbone or axi"
            )),
            _ if self.effects && self.memory_words < effects::WORDS => refuse(format!(
                "the effects take {} words of memory; try memory_words = {}",
                effects::WORDS,
                2 * effects::WORDS.next_power_of_two()
            )),
            _ => Ok(()),
        }
    }
}

/// As [`within`], for a setting that must also be a power of two.
pub(crate) fn power_of_two(key: &str, value: u64, least: u64, most: u64) -> Result<(), SpecError> {
    within(key, value, least, most)?;
    match value.next_power_of_two() {
        nearest if nearest == value => Ok(()),
        nearest => Err(SpecError::new(format!(
            "{key} = {value} is not a power of two; try {key} = {nearest}"
        ))),
    }
}

/// Refuses a setting outside `least..=most`, naming the nearest value inside.
pub(crate) fn within(key: &str, value: u64, least: u64, most: u64) -> Result<(), SpecError> {
    match value.clamp(least, most) {
        nearest if nearest == value => Ok(()),
        nearest => Err(SpecError::new(format!(
            "{key} = {value} is outside {least} to {most}; try {key} = {nearest}"
        ))),
    }
}
