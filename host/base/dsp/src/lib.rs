//! The arithmetic of changing speed and pitch, on slices. It knows no file and no device.
//!
//! [`Kernels`] finds periods and splices them, and [`Planner`] decides where. Both give the same
//! bits as the gateware, so the model and the host's stretcher share them.
//!
//! The rest runs on the host alone: a [`Vocoder`] stretches music, and a [`Classifier`] tells that
//! from speech and single notes.

mod classifier;
pub mod fourier;
mod kernel;
mod planner;
mod vocoder;

pub use classifier::{Classifier, Vote};
pub use kernel::Kernels;
pub use planner::{Finding, Planner, Step};
pub use vocoder::{Resolution, Vocoder};
