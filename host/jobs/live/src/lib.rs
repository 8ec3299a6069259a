//! Real-time playing: [`Listening`] plays a song through the computer, and a [`Performance`] plays
//! a core, from a score or a keyboard.

mod error;
mod listening;
mod module;
mod perform;
mod released;

pub use error::Error;
pub use listening::Listening;
pub use module::ModulePerformance;
pub use perform::Performance;
pub use released::*;
