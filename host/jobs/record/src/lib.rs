//! Recording: [`sampling`] through a core's pre-trigger recorder, and [`overdub`]s into songs.

mod accompany;
mod error;
mod feed;
mod level;
pub mod overdub;
mod progress;
mod released;
pub mod sampling;

pub use accompany::{Accompanied, accompany};
pub use error::{Error, Result};
pub use level::Level;
pub use progress::{Action, Ending, Meter};
