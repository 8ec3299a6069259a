//! The board tops at their pins, driven through the host's own driver.

mod link;
mod pins;
mod programs;
mod rig;
