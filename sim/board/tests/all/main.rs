//! The board tops at their pins, and bare cores on their buses, driven through the host's own driver.

mod buses;
mod contention;
mod full_load;
mod icarus;
mod link;
mod live;
mod module;
mod pins;
mod register_sequences;
mod reset;
mod rig;
mod units;

use rig::assert_same;
