//! Recording: [`sampling`] through a core's pre-trigger recorder.

mod error;
mod level;
pub mod sampling;

pub use error::{Error, Result};
pub use level::Level;
