//! The Verilated link against the protocol's rules, on requests that no driver would send.

use std::collections::VecDeque;

use fastrand::Rng;
use ferrotone_contract::protocol::*;
use ferrotone_verilator::Simulation;

const QUEUE_WORDS: usize = 1 << QUEUE_BITS;
const REPLY_WORDS: usize = 1 << REPLY_BITS;

/// The circuit, and what the rules say that it holds.
struct Bench {
    link: Simulation,
    random: Rng,
    attached: bool,
    takes_loose: bool,
    commands: VecDeque<u16>,
    received: usize,
    /// Every reply word since the last restart, of which the host has acknowledged some.
    replies: Vec<u16>,
    acknowledged: usize,
    damaged: u64,
    line: Vec<u8>,
}

fn offset(words: usize) -> u16 {
    (words % (1 << OFFSET_BITS)) as u16
}

impl Bench {
    fn new(seed: u64) -> Self {
        let verilog = crate::verilog("link", &mut super::Link::default());
        Self {
            link: Simulation::new(&verilog, "link").unwrap(),
            random: Rng::with_seed(seed),
            attached: false,
            takes_loose: false,
            commands: VecDeque::new(),
            received: 0,
            replies: Vec::new(),
            acknowledged: 0,
            damaged: 0,
            line: Vec::new(),
        }
    }

    /// One cycle, with a transmitter that is often busy.
    fn tick(&mut self) {
        let ready = self.random.bool();
        self.link.set("tx_ready", ready.into());
        if ready && self.link.is_high("tx_valid") {
            self.line.push(self.link.get("tx_data") as u8);
        }
        self.link.tick();
        self.damaged += self.link.get("damaged");
    }

    /// Sends the bytes, and returns the packet that answers them.
    fn exchange(&mut self, bytes: &[u8]) -> Option<Vec<u16>> {
        for &byte in bytes {
            assert!(self.link.is_high("rx_ready"));
            self.link.set("rx_data", byte.into());
            for valid in [1, 0] {
                self.link.set("rx_valid", valid);
                self.tick();
            }
        }
        (0..20).for_each(|_| self.tick());
        while self.line.last().is_some_and(|&last| last != FLAG) {
            assert!(self.line.len() < 8 * REPLY_WORDS, "the reply has no end");
            self.tick();
        }
        let mut deframer = Deframer::default();
        let mut packets: Vec<_> =
            self.line.drain(..).filter_map(|byte| deframer.push(byte)).collect();
        assert!(deframer.damaged() == 0 && packets.len() <= 1);
        packets.pop()
    }

    fn restart(&mut self, attached: bool) {
        (self.attached, self.received, self.acknowledged) = (attached, 0, 0);
        self.commands.clear();
        self.replies.clear();
    }

    fn reset(&mut self) {
        for level in [1, 0, 0, 0] {
            self.link.set("reset", level);
            self.tick();
        }
        self.restart(false);
        self.takes_loose = false;
    }

    /// Words that often need escaping.
    fn words(&mut self, count: usize) -> Vec<u16> {
        let mut byte = || [FLAG, ESCAPE, self.random.u8(..)][self.random.usize(..8).min(2)];
        (0..count).map(|_| u16::from_le_bytes([byte(), byte()])).collect()
    }

    /// An undamaged request, which may be loose, out of order, too long for the queue, or unattached.
    fn request(&mut self) {
        let attach = self.random.u8(..) < if self.attached { 4 } else { 100 };
        let room = QUEUE_WORDS - CRC_WORDS - self.commands.len();
        let lengths = [0, room, room + 1, self.random.usize(..60), self.random.usize(..60)];
        let length = lengths[self.random.usize(..lengths.len())];
        let payload = self.words(if attach { 0 } else { length });
        let flagged = self.random.bool();
        if attach {
            self.restart(true);
            self.takes_loose = flagged;
        }
        let (loose, fits) = (flagged && self.takes_loose, payload.len() <= room);
        let acknowledged = self.random.usize(self.acknowledged..=self.replies.len());
        let slip = if self.random.u8(..4) == 0 { 1 << self.random.usize(..OFFSET_BITS) } else { 0 };
        let request = Request {
            tag: self.random.u8(..),
            fetch: self.random.usize(..1 << DETAIL_BITS) >> self.random.u8(..8) << FETCH_UNIT_BITS,
            attach,
            offset: offset(self.received + slip),
            acknowledged: offset(acknowledged),
        };
        if self.attached && (slip == 0 || loose) && fits {
            self.received += payload.len();
            self.commands.extend(&payload);
        }
        let (mut words, mut bytes) = (request.words(), Vec::new());
        words[1] |= LOOSE * u16::from(flagged);
        frame(words.into_iter().chain(payload), &mut bytes);
        if loose && !fits {
            return assert_eq!(self.exchange(&bytes), None);
        }
        self.acknowledged = acknowledged;

        let packet = self.exchange(&bytes).expect("a request gets a reply");
        let header = Reply {
            tag: request.tag,
            version: VERSION,
            attached: self.attached,
            received: offset(self.received) | (LOOSE * u16::from(self.takes_loose)),
            executed: offset(self.received - self.commands.len()),
            offset: request.acknowledged,
        };
        let waiting = &self.replies[self.acknowledged..];
        assert_eq!(
            Reply::parse(&packet),
            Some((header, &waiting[..request.fetch.min(waiting.len())]))
        );
    }

    /// Noise, a request with a wrong bit or a byte too many, or a packet too short for a header.
    fn nonsense(&mut self) {
        let (mut bytes, length) = (Vec::new(), self.random.usize(..8));
        let mut words = self.words(length);
        if let Some(place) = words.get_mut(1) {
            *place = offset(self.received);
        }
        frame(words, &mut bytes);
        let at = self.random.usize(..bytes.len() - 1);
        match self.random.u8(..4) {
            0 if length < Request::WORDS => {}
            1 => bytes.insert(bytes.len() - 1, 0x55),
            2 => bytes[..=at].fill_with(|| self.random.u8(0x80..) ^ 1),
            _ => bytes[at] ^= 1 << self.random.u8(..8),
        }
        let mut host = Deframer::default();
        let mut whole = bytes.iter().filter_map(|&byte| host.push(byte)).collect::<Vec<_>>();
        if whole.pop().is_none_or(|packet| packet.len() < Request::WORDS) {
            self.damaged = 0;
            assert_eq!(self.exchange(&bytes), None);
            assert_eq!(self.damaged, host.damaged(), "{bytes:x?}");
        }
    }

    fn take_commands(&mut self) {
        let wanted = self.commands.len() >> self.random.u8(..3);
        for expected in self.commands.drain(..wanted) {
            self.link.run(1);
            assert!(self.link.is_high("commands_valid"));
            assert_eq!(self.link.get("commands_data"), u64::from(expected));
            self.link.set("commands_ready", 1);
            self.link.tick();
            self.link.set("commands_ready", 0);
        }
        self.tick();
        assert_eq!(self.link.is_high("commands_valid"), !self.commands.is_empty());
    }

    fn offer_replies(&mut self) {
        let count = self.random.usize(..400);
        for word in self.words(count) {
            let has_room = self.replies.len() - self.acknowledged < REPLY_WORDS;
            assert_eq!(self.link.is_high("replies_ready"), has_room);
            self.replies.extend(has_room.then_some(word));
            self.link.set("replies_data", word.into());
            self.link.set("replies_valid", 1);
            self.tick();
            self.link.set("replies_valid", 0);
        }
    }
}

#[test]
fn fuzz_packets_to_the_core() {
    let cases = std::env::var("FERROTONE_FUZZ_CASES").map_or(600, |cases| cases.parse().unwrap());
    let mut bench = Bench::new(1);
    for _ in 0..cases {
        match bench.random.u8(..100) {
            0 => bench.reset(),
            1..45 => bench.request(),
            45..70 => bench.nonsense(),
            70..85 => bench.take_commands(),
            _ if bench.attached => bench.offer_replies(),
            _ => {}
        }
        assert_eq!(bench.link.is_high("attached"), bench.attached);
    }
}
