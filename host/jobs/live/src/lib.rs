//! Real-time playing: [`Listening`] plays a song through the computer, a [`Reel`] does so with a
//! loop, a speed or a [`board`], and a [`Performance`] plays a core, from a score or a keyboard.

pub mod board;
mod error;
mod listening;
mod module;
mod perform;
mod reel;
mod released;

pub use error::Error;
pub use listening::Listening;
pub use module::ModulePerformance;
pub use perform::Performance;
pub use reel::{Played, Reel};
pub use released::*;
