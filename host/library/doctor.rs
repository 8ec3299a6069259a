//! Checks of this computer's tools, permissions and ports.

pub use ferrotone_doctor::{Finding, Purpose, Status, examine};
