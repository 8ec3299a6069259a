//! Ferrotone's board tops, and the flow from their Verilog to a bitstream.
//!
//! ```no_run
//! use ferrotone_contract::{Board, CoreSpec};
//! use ferrotone_gateware::{Chip, Top};
//! use ferrotone_progress::Unwatched;
//!
//! let top = Top::new(&CoreSpec::for_board(&Board::ULX3S))?;
//! let chip = Chip::named(&Board::ULX3S, "85f")?;
//! let bitstream = top.build_with(chip, &mut Unwatched)?;
//! println!("{} reaches {} MHz", bitstream.path.display(), bitstream.fmax_mhz);
//! # Ok::<(), ferrotone_gateware::Error>(())
//! ```

mod blocks;
mod boards;
mod chip;
mod error;
mod flow;
mod released;
mod top;
mod vendor;

pub use chip::{CHIPS, Chip};
pub use error::Error;
pub use flow::{Bitstream, Step, Tool, Usage};
pub use top::Top;
