//! The narrowest point between the programmer and a board.

use std::time::Duration;

/// USB transfers to the first interface of an FTDI chip.
pub trait Transfers {
    /// A vendor request with no data.
    fn control(&mut self, request: u8, value: u16, index: u16) -> rusb::Result<()>;

    /// Sends all of `bytes` to a bulk endpoint.
    fn bulk_out(&mut self, endpoint: u8, bytes: &[u8]) -> rusb::Result<()>;

    /// Receives packets from a bulk endpoint until one is short or `buffer` is full.
    fn bulk_in(&mut self, endpoint: u8, buffer: &mut [u8]) -> rusb::Result<usize>;

    /// The size of a full bulk packet.
    fn packet_size(&self) -> usize;

    /// Lets time pass at the board.
    fn pause(&mut self, time: Duration);
}
