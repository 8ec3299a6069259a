//! The byte pipe under the driver.

use std::io;
use std::time::Duration;

/// Carries bytes to and from a core. It may lose, repeat or damage them, but keeps their order.
///
/// Times are on the transport's own clock, which for a simulator is simulated time.
pub trait Transport: Send {
    /// What to call it in messages.
    fn name(&self) -> &str;

    /// Whether the core outlives this process.
    fn is_persistent(&self) -> bool;

    /// Queues bytes for the core.
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Appends bytes from the core, waiting up to `timeout` for the first.
    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()>;

    /// Queues samples for the core's audio input, if it is simulated, and says whether it is.
    fn feed_input(&mut self, _frames: &[[i16; 2]]) -> bool {
        false
    }

    /// Time since the transport was opened.
    fn elapsed(&self) -> Duration;
}
