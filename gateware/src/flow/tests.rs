//! The flow's refusals, on designs small enough to route in a moment.

use ferrotone_contract::{Board, CoreSpec};

use super::*;

/// Builds an iCEBreaker design whose register `state` takes `next` at each edge of the oscillator.
fn build(next: &str, megahertz: u32) -> Result<Bitstream, Error> {
    let verilog = format!(
        "module {}(input oscillator, input data, output led);
             reg [79:0] state;
             always @(posedge oscillator) state <= ({next}) ^ data;
             assign led = ^state;
         endmodule",
        Top::MODULE
    );
    let mut spec = CoreSpec::for_board(&Board::ICEBREAKER);
    spec.clock_hz = megahertz * 1_000_000;
    let constraints =
        "set_io oscillator 35\nset_frequency oscillator 100\nset_io data 6\nset_io led 9";
    Top { spec, verilog, constraints, queue_frames: 0 }
        .build(Chip::default_for(&Board::ICEBREAKER), |_| ())
}

#[test]
fn missed_timing_is_an_error() {
    let error = build("state + (state >> 3)", 100).unwrap_err();
    assert!(matches!(error, Error::Timing { reached_mhz: 1.0..50.0, .. }), "{error}");
}

#[test]
fn a_clock_other_than_the_spec_says_is_an_error() {
    let error = build("state << 1", 24).unwrap_err().to_string();
    assert!(error.contains("a clock of 100 MHz"), "{error}");
}

#[test]
fn a_design_too_large_names_what_ran_out() {
    let error = build("state * (state >> 3)", 100).unwrap_err().to_string();
    assert!(error.contains("DSPs and the up5k has 8"), "{error}");
}

#[test]
fn a_failing_tool_is_quoted() {
    let error = build("state +", 100).unwrap_err().to_string();
    assert!(error.contains("syntax error") && error.contains("yosys.log"), "{error}");
}
