//! The arithmetic of changing speed and pitch, on slices. It knows no file and no device.
//!
//! [`Kernels`] finds periods and splices them, and [`Planner`] decides where. Both give the same
//! bits as the gateware, so the model and the host's stretcher share them.

mod kernel;
mod planner;

pub use kernel::Kernels;
pub use planner::{Planner, Step};
