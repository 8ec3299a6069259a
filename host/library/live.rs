//! Playing a song or a core in real time, through the [sound card](crate::soundcard) or a board.

pub use ferrotone_live::board::{Inlet, Losses, Outlet, Spliced, Thru, Varispeed};
pub use ferrotone_live::{Error, Listening, ModulePerformance, Performance, Played, Reel};
