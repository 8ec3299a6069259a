//! What an FTDI chip and USB do to the timing of bytes.

use std::collections::VecDeque;
use std::time::Duration;

use ferrotone_contract::Bridge;

use crate::time::Clock;

/// Bytes, each with the cycle at which it arrives.
#[derive(Default)]
struct InFlight(VecDeque<(u64, u8)>);

impl InFlight {
    fn arrived(&mut self, now: u64) -> Option<u8> {
        self.0.pop_front_if(|(due, _)| *due <= now).map(|(_, byte)| byte)
    }
}

/// Each transfer takes one USB frame, and the chip holds a short packet until its latency timer
/// runs out. Without a latency timer, there is no delay at all.
#[derive(Default)]
pub struct UsbBridge {
    transfer_cycles: u64,
    latency_cycles: u64,
    packet_bytes: usize,
    to_board: InFlight,
    gathered: Vec<u8>,
    last_packet: u64,
    to_host: InFlight,
}

impl UsbBridge {
    pub fn new(chip: Bridge, latency_timer: Duration, clock: Clock) -> Self {
        // Two bytes of each packet are status.
        let (packet_bytes, frame) = match chip {
            Bridge::Ft2232hSpi => (510, Duration::from_micros(125)),
            Bridge::Ft231xJtag => (62, Duration::from_millis(1)),
        };
        Self {
            transfer_cycles: clock.cycles(frame),
            latency_cycles: clock.cycles(latency_timer),
            packet_bytes,
            ..Self::default()
        }
    }

    pub fn host_writes(&mut self, now: u64, bytes: impl Iterator<Item = u8>) {
        self.to_board.0.extend(bytes.map(|byte| (now + self.transfer_cycles, byte)));
    }

    pub fn next_for_board(&mut self, now: u64) -> Option<u8> {
        self.to_board.arrived(now)
    }

    pub fn bytes_for_board(&self) -> usize {
        self.to_board.0.len()
    }

    pub fn board_writes(&mut self, now: u64, byte: u8) {
        self.run_timer(now);
        self.gathered.push(byte);
        if self.gathered.len() >= self.packet_bytes {
            self.send_packet(now);
        }
    }

    pub fn host_reads(&mut self, now: u64, bytes: &mut Vec<u8>) {
        self.run_timer(now);
        bytes.extend(std::iter::from_fn(|| self.to_host.arrived(now)));
    }

    /// The timer restarts with every packet, also with those that hold only status.
    fn run_timer(&mut self, now: u64) {
        if now - self.last_packet >= self.latency_cycles {
            self.send_packet(self.last_packet + self.latency_cycles);
            self.last_packet = now - (now - self.last_packet) % self.latency_cycles.max(1);
        }
    }

    fn send_packet(&mut self, now: u64) {
        let due = now + self.transfer_cycles;
        self.to_host.0.extend(self.gathered.drain(..).map(|byte| (due, byte)));
        self.last_packet = now;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_packet_goes_at_once_and_the_rest_waits_for_the_timer() {
        let microseconds = Clock { hertz: 1_000_000 };
        let mut bridge =
            UsbBridge::new(Bridge::Ft231xJtag, Duration::from_millis(16), microseconds);
        (0..70).for_each(|byte| bridge.board_writes(500, byte));
        let mut bytes = Vec::new();
        for (now, arrived) in [(1499, 0), (1500, 62), (17_499, 62), (17_500, 70)] {
            bridge.host_reads(now, &mut bytes);
            assert_eq!(bytes.len(), arrived, "at {now}");
        }
    }
}
