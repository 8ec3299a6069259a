//! Names that release 0.1 used.

/// The earlier name of [`CheckResult`](crate::CheckResult).
pub use crate::CheckResult as Outcome;
