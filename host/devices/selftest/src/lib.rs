//! Checks a core, whatever runs it, against the model.
//!
//! Each check silences the core and puts back the memory that it used, so uploads survive.
//!
//! ```
//! use ferrotone_contract::{Board, CoreSpec};
//! use ferrotone_selftest::Depth;
//!
//! let mut device = ferrotone_model::Model::new(&CoreSpec::for_board(&Board::ICEBREAKER));
//! for outcome in ferrotone_selftest::run(&mut device, Depth::Short) {
//!     let outcome = outcome?;
//!     assert!(outcome.passed, "{}: {}", outcome.check, outcome.detail);
//! }
//! # Ok::<(), ferrotone_device::Error>(())
//! ```

mod bench;
mod link;
mod memory;
mod released;
mod speed;
mod voices;

use ferrotone_contract::CoreSpec;
use ferrotone_device::{Device, Result};

use bench::{Bench, Failure, Verdict};
pub use released::*;

/// How much to check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// A little of everything, for a core as slow as a simulated netlist.
    Short,
    /// Every voice, and memory throughout its range.
    Full,
}

/// What one check found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckResult {
    /// The part of the core that was checked.
    pub check: &'static str,
    /// Whether it behaved as the model does.
    pub passed: bool,
    /// What was covered, or the first difference.
    pub detail: String,
}

struct Check {
    name: &'static str,
    applies: fn(&CoreSpec) -> bool,
    run: fn(&mut Bench) -> Verdict,
}

/// Each relies on the parts before it, so the first failure is the one to follow up.
static CHECKS: &[Check] = &[
    Check { name: "link", applies: |spec| spec.voices > 0, run: link::check },
    Check { name: "memory", applies: |_| true, run: memory::check },
    Check { name: "voices", applies: |spec| spec.voices > 0, run: voices::check },
    Check { name: "correlator", applies: |spec| spec.lanes > 0, run: speed::check_correlator },
    Check { name: "splicer", applies: |spec| spec.splicer, run: speed::check_splicer },
];

/// Runs one check for each item taken. An error means that the core could not be reached.
pub fn run(device: &mut dyn Device, depth: Depth) -> impl Iterator<Item = Result<CheckResult>> {
    let spec = device.spec().clone();
    CHECKS.iter().filter(move |check| (check.applies)(&spec)).map(move |check| {
        let mut bench = Bench::new(device, depth)?;
        let (passed, detail) = match (check.run)(&mut bench) {
            Ok(covered) => (true, covered),
            Err(Failure::Differs(difference)) => (false, difference),
            Err(Failure::Device(error)) => return Err(error),
        };
        bench.restore()?;
        Ok(CheckResult { check: check.name, passed, detail })
    })
}
