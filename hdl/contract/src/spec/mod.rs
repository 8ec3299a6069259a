//! What a core is generated from.

mod file;

use std::fmt;
use std::str::FromStr;

use crate::{Board, Family, program, protocol, voice};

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
    /// Voices that can sound at once.
    pub voices: usize,
    /// Stereo output buses.
    pub buses: usize,
    /// The core's clock.
    pub clock_hz: u32,
    /// Frames a second when running free.
    pub sample_rate: u32,
    /// Size of the waveform memory in 16-bit words; a power of two.
    pub memory_words: u32,
    /// How voices read between samples.
    pub interpolation: Interpolation,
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
}

impl CoreSpec {
    /// The standard core of a board.
    pub fn for_board(board: &'static Board) -> Self {
        let roomy = board.fabric.family == Family::Ecp5;
        Self {
            board: Some(board),
            voices: board.voices,
            buses: board.buses,
            clock_hz: board.clock_hz,
            sample_rate: board.sample_rate(),
            memory_words: board.memory.words,
            interpolation: Interpolation::Linear,
            filter: roomy,
            // With a second lane the UP5K is too full to route.
            lanes: if roomy { 2 } else { 1 },
            decimation: 4,
            min_pitch: 50,
            max_pitch: 1000,
            splicer: roomy,
            program_tracks: if roomy { 12 } else { 0 },
            program_ring: program::Ring::STANDARD.slots() as u32,
            recorder: true,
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
            program_tracks: program::MAX_TRACKS,
            program_ring: program::Ring::LARGEST.slots() as u32,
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

    /// Clock cycles in a frame.
    pub fn frame_cycles(&self) -> u32 {
        self.clock_hz / self.sample_rate
    }

    /// Clock cycles in a bit on the serial line.
    pub fn cycles_per_bit(&self) -> u32 {
        (self.clock_hz + protocol::BAUD / 2) / protocol::BAUD
    }

    /// Checks each value's own range. Whether they fit together is the generator's question.
    pub fn validate(&self) -> Result<(), SpecError> {
        let most_words = self.board.map_or(1 << 30, |board| board.memory.words);
        within("voices", self.voices as u64, 1, voice::MAX_VOICES as u64)?;
        within("buses", self.buses as u64, 1, voice::MAX_BUSES as u64)?;
        within("clock_hz", self.clock_hz.into(), 12_000_000, 200_000_000)?;
        within("sample_rate", self.sample_rate.into(), 8_000, 192_000)?;
        within("memory_words", self.memory_words.into(), 1024, most_words.into())?;
        if !self.memory_words.is_power_of_two() {
            let (words, nearest) = (self.memory_words, self.memory_words.next_power_of_two());
            return Err(SpecError::new(format!(
                "memory_words = {words} is not a power of two; try memory_words = {nearest}"
            )));
        }
        program::validate(self)?;
        crate::correlator::validate(self)?;
        self.validate_clock()
    }

    fn validate_clock(&self) -> Result<(), SpecError> {
        let Self { clock_hz, sample_rate, .. } = *self;
        let serial_clock = self.cycles_per_bit() * protocol::BAUD;
        if self.board.is_some() && serial_clock.abs_diff(clock_hz) > clock_hz / 50 {
            return Err(SpecError::new(format!(
                "clock_hz = {clock_hz} misses the link's {} baud by over 2 %; \
                 try clock_hz = {serial_clock}",
                protocol::BAUD
            )));
        }
        if clock_hz.is_multiple_of(sample_rate) {
            return Ok(());
        }
        let exact = (8_000..=192_000).filter(|rate| clock_hz.is_multiple_of(*rate));
        let remedy = match exact.min_by_key(|rate| rate.abs_diff(sample_rate)) {
            Some(rate) => format!("sample_rate = {rate}"),
            None => format!("clock_hz = {}", clock_hz.next_multiple_of(sample_rate)),
        };
        Err(SpecError::new(format!(
            "sample_rate = {sample_rate} does not divide the {clock_hz} Hz clock; try {remedy}"
        )))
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
