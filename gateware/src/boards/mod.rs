//! One top a board.

mod icebreaker;
mod ulx3s;

use ferrotone_contract::{AudioPort, Board, Bus, CoreSpec, MemoryBus, protocol};
use ferrotone_hdl::{I2S_SLOTS as SLOTS, Plan};
use rust_hdl_core::prelude::Block;

use crate::{Error, Top};

/// The outermost circuit of a board, whose ports are the FPGA's pins.
trait BoardTop: Block + Sized {
    /// The file that places the ports.
    const CONSTRAINTS: &str;
    /// The same for a module, which has more of them.
    const MODULE_CONSTRAINTS: &str;
    /// The core's port that its memory takes.
    const MEMORY: MemoryBus;

    /// Whether the PLL, the memory and the converters allow the spec's clock and audio rate.
    fn can_clock(spec: &CoreSpec) -> bool;

    /// The circuit for a spec that can be clocked.
    fn new(spec: &CoreSpec) -> Result<Self, Error>;
}

pub(crate) fn top(spec: &CoreSpec) -> Result<Top, Error> {
    match spec.hardware() {
        &Board::ICEBREAKER => generate::<icebreaker::IceBreaker>(spec),
        &Board::ULX3S => generate::<ulx3s::Ulx3s>(spec),
        board => Err(Error::Spec(format!(
            "a {} has no top or pins; put the core from `gateware generate` into your design, or \
             simulate it with `--device sim`",
            board.title
        ))),
    }
}

pub(crate) fn check_clock(spec: &CoreSpec) -> Result<(), Error> {
    match *spec.hardware() {
        Board::ICEBREAKER => check::<icebreaker::IceBreaker>(spec),
        Board::ULX3S => check::<ulx3s::Ulx3s>(spec),
        _ => Ok(()),
    }
}

pub(crate) fn queue_frames(spec: &CoreSpec) -> Result<usize, Error> {
    let mut inside = spec.clone();
    inside.memory = match *spec.hardware() {
        Board::ICEBREAKER => icebreaker::IceBreaker::MEMORY,
        Board::ULX3S => ulx3s::Ulx3s::MEMORY,
        _ => spec.memory,
    };
    Ok(Plan::new(&inside).map_err(|error| Error::Spec(error.to_string()))?.cycles().queue)
}

fn generate<T: BoardTop>(spec: &CoreSpec) -> Result<Top, Error> {
    spec.validate().map_err(|error| Error::Spec(error.to_string()))?;
    let has_the_memory = [MemoryBus::Board, MemoryBus::Fixed, T::MEMORY].contains(&spec.memory)
        && spec.memory_latency == spec.hardware().memory.read_latency;
    if !has_the_memory || spec.bus != [Bus::Uart] || spec.audio != AudioPort::Held {
        return Err(Error::Spec(format!(
            "the {}'s top has its own link, memory and I2S; drop the spec's bus, memory and audio \
             keys, or put the core from `gateware generate` into your design",
            spec.hardware().title
        )));
    }
    check::<T>(spec)?;
    let mut inside = spec.clone();
    inside.memory = T::MEMORY;
    let verilog = ferrotone_hdl::verilog(Top::MODULE, &mut T::new(&inside)?);
    let constraints = if spec.module { T::MODULE_CONSTRAINTS } else { T::CONSTRAINTS };
    Ok(Top { spec: spec.clone(), verilog, constraints, queue_frames: queue_frames(spec)? })
}

/// The remedy keeps the sample rate: on the board if it can, and else in another design.
fn check<T: BoardTop>(spec: &CoreSpec) -> Result<(), Error> {
    if can_clock::<T>(spec) {
        return Ok(());
    }
    let CoreSpec { clock_hz, sample_rate, .. } = nearest_clocking::<T>(spec);
    let mut generic = CoreSpec::for_board(&Board::GENERIC);
    (generic.clock_hz, generic.sample_rate) = (spec.clock_hz, spec.sample_rate);
    let remedy = match generic.nearest_clock(0) {
        Some(suiting) if sample_rate != spec.sample_rate => format!(
            "no clock that it can make gives that rate. With an audio clock of your own, use \
             board = \"generic\" and clock_hz = {suiting}; the board itself comes nearest with \
             clock_hz = {clock_hz} and sample_rate = {sample_rate}"
        ),
        _ => format!("try clock_hz = {clock_hz}"),
    };
    Err(Error::Spec(format!(
        "the {} cannot run its PLL, memory and I2S at clock_hz = {} and sample_rate = {}; {remedy}",
        spec.hardware().title,
        spec.clock_hz,
        spec.sample_rate
    )))
}

fn can_clock<T: BoardTop>(spec: &CoreSpec) -> bool {
    let cycles = spec.frame_cycles();
    cycles.is_multiple_of(SLOTS) && cycles >= 4 * SLOTS && T::can_clock(spec)
}

/// Of the clocks that suit the link and are no faster than the standard core's or the one asked
/// for, the one with the nearest audio rate.
fn nearest_clocking<T: BoardTop>(spec: &CoreSpec) -> CoreSpec {
    let standard = CoreSpec::for_board(spec.hardware());
    let fastest = spec.clock_hz.max(standard.clock_hz);
    let clocked = |clock_hz, bit_cycles| {
        let mut candidate = standard.clone();
        (candidate.clock_hz, candidate.sample_rate) = (clock_hz, clock_hz / SLOTS / bit_cycles);
        (candidate.validate().is_ok() && can_clock::<T>(&candidate)).then_some(candidate)
    };
    let clocks = (protocol::BAUD..=fastest).step_by(protocol::BAUD as usize);
    let candidates = clocks.flat_map(|hertz| (4..=64).filter_map(move |bit| clocked(hertz, bit)));
    let nearest = candidates.min_by_key(|other| {
        (other.sample_rate.abs_diff(spec.sample_rate), other.clock_hz.abs_diff(spec.clock_hz))
    });
    nearest.unwrap_or(standard)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_that_the_board_cannot_make_is_refused_with_one_that_keeps_the_rate() {
        for (board, clock_hz, sample_rate, remedy) in [
            (&Board::ICEBREAKER, 24_000_000, 48_000, "\"generic\" and clock_hz = 24576000; the"),
            (&Board::ICEBREAKER, 24_000_000, 30_000, "24000000 and sample_rate = 31250"),
            (&Board::ULX3S, 45_000_000, 45_000, "45000000 and sample_rate = 46875"),
            (&Board::ULX3S, 75_000_000, 46_875, "try clock_hz = 60000000"),
        ] {
            let mut spec = CoreSpec::for_board(board);
            (spec.clock_hz, spec.sample_rate) = (clock_hz, sample_rate);
            let error = top(&spec).unwrap_err().to_string();
            assert!(error.contains(remedy), "{error}");
        }
    }
}
