//! One top a board.

mod icebreaker;
mod ulx3s;

use ferrotone_contract::{Board, CoreSpec, protocol};
use rust_hdl_core::prelude::Block;

use crate::blocks::i2s::SLOTS;
use crate::{Error, Top};

/// The outermost circuit of a board, whose ports are the FPGA's pins.
trait BoardTop: Block + Sized {
    /// The file that places the ports.
    const CONSTRAINTS: &str;

    /// Whether the PLL, the memory and the converters allow the spec's clock and audio rate.
    fn can_clock(spec: &CoreSpec) -> bool;

    /// The circuit for a spec that can be clocked.
    fn new(spec: &CoreSpec) -> Result<Self, Error>;
}

pub(crate) fn top(spec: &CoreSpec) -> Result<Top, Error> {
    match spec.hardware() {
        &Board::ICEBREAKER => generate::<icebreaker::IceBreaker>(spec),
        &Board::ULX3S => generate::<ulx3s::Ulx3s>(spec),
        board => Err(Error::Spec(format!("the {} has no top", board.title))),
    }
}

fn generate<T: BoardTop>(spec: &CoreSpec) -> Result<Top, Error> {
    spec.validate().map_err(|error| Error::Spec(error.to_string()))?;
    if !can_clock::<T>(spec) {
        let CoreSpec { clock_hz, sample_rate, .. } = nearest_clocking::<T>(spec);
        return Err(Error::Spec(format!(
            "the {} cannot run its PLL, memory and I2S at clock_hz = {} and sample_rate = {}; \
             try clock_hz = {clock_hz} and sample_rate = {sample_rate}",
            spec.hardware().title,
            spec.clock_hz,
            spec.sample_rate
        )));
    }
    let verilog = ferrotone_hdl::verilog(Top::MODULE, &mut T::new(spec)?);
    Ok(Top { spec: spec.clone(), verilog, constraints: T::CONSTRAINTS })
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
    fn a_rate_that_i2s_cannot_carry_is_refused_with_the_nearest_that_it_can() {
        for (board, sample_rate, remedy) in [
            (&Board::ICEBREAKER, 48_000, "try clock_hz = 24000000 and sample_rate = 46875"),
            (&Board::ICEBREAKER, 30_000, "try clock_hz = 24000000 and sample_rate = 31250"),
            (&Board::ULX3S, 45_000, "try clock_hz = 45000000 and sample_rate = 46875"),
        ] {
            let mut spec = CoreSpec::for_board(board);
            spec.sample_rate = sample_rate;
            let error = top(&spec).unwrap_err().to_string();
            assert!(error.ends_with(remedy), "{error}");
        }
    }
}
