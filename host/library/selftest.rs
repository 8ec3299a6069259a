//! Checks of a device against the model.

pub use ferrotone_selftest::{CheckResult, Depth, run};
