//! One interface to a ferrotone core, whatever runs it.
//!
//! [`Device`] is that interface. [`Driver`] implements it by speaking the wire protocol over a
//! [`Transport`]: a [`SerialPort`], or a simulator.

mod device;
mod driver;
mod error;
mod link;
mod pieces;
mod search;
mod serial;
mod splice;
mod transport;

pub use device::{Device, check_memory_range};
pub use driver::Driver;
pub use error::{Error, Result};
pub use pieces::{read_in_pieces, write_in_pieces};
pub use search::{Planes, Query, check_search, search_at, set_search};
pub use serial::SerialPort;
pub use splice::{Splice, stop_deck, stop_splicer};
pub use transport::Transport;
