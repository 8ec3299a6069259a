//! The command stream: what to send next, within the core's credit.

use std::collections::VecDeque;

use ferrotone_contract::protocol::{CRC_WORDS, Command, OFFSET_BITS, Opcode, QUEUE_BITS};

use super::distance;

/// The core parks a packet's CRC in its queue until it has checked it.
const CREDIT_WORDS: u64 = (1 << QUEUE_BITS) - CRC_WORDS as u64;
const PACKET_WORDS: std::ops::RangeInclusive<usize> = 32..=256;
/// Packets in flight. At the largest size they last 27 ms and span half of all offsets.
const WINDOW_PACKETS: usize = (1 << (OFFSET_BITS - 1)) / *PACKET_WORDS.end();
/// With fewer words than this between losses, loose packets carry more than the stream does.
const WORDS_PER_LOSS: u64 = 1 << 12;

/// Positions count words from the start of the stream: `executed <= received <= sent`.
pub struct Outbox {
    /// The stream from `received` on.
    words: VecDeque<u16>,
    executed: u64,
    received: u64,
    sent: u64,
    /// Where the commands that may hold up the queue end.
    slow_commands: VecDeque<u64>,
    /// The core may still be stepping or waiting when every reply is in.
    may_be_busy: bool,
    packet_words: usize,
    /// Each loss adds [`WORDS_PER_LOSS`], and each word that arrives takes one away.
    noise: u64,
}

impl Default for Outbox {
    fn default() -> Self {
        Self {
            words: VecDeque::new(),
            executed: 0,
            received: 0,
            sent: 0,
            slow_commands: VecDeque::new(),
            may_be_busy: false,
            packet_words: *PACKET_WORDS.end(),
            noise: 0,
        }
    }
}

impl Outbox {
    pub fn push(&mut self, command: Command, data: &[u16]) {
        self.words.extend(command.words());
        self.words.extend(data);
        if !matches!(command.opcode, Opcode::WriteMemory | Opcode::WriteRegisters) {
            self.slow_commands.push_back(self.end());
            self.may_be_busy =
                !matches!(command.opcode, Opcode::ReadMemory | Opcode::ReadRegisters);
        }
    }

    /// Whether losses have been frequent of late, and nothing will hold up the core's queue.
    pub fn suits_scatter(&self) -> bool {
        self.noise > WORDS_PER_LOSS && !self.may_be_busy
    }

    /// Moves an empty stream past words that reached the core in loose packets.
    pub fn skip_to(&mut self, received: u16, executed: u16) {
        // A whole lap more, as the offsets may have wrapped any number of times.
        self.received += (1 << OFFSET_BITS) + distance(self.received as u16, received);
        (self.sent, self.executed) = (self.received, self.received - distance(executed, received));
        self.slow_commands.clear();
    }

    pub fn executed(&self) -> u64 {
        self.executed
    }

    pub fn sent(&self) -> u64 {
        self.sent
    }

    pub fn unsent(&self) -> usize {
        (self.end() - self.sent) as usize
    }

    /// Whether words are yet to be sent behind a command that may have a reply.
    pub fn waits_behind_slow_command(&self) -> bool {
        self.unsent() > 0 && self.slow_commands.front().is_some_and(|&end| end <= self.sent)
    }

    pub fn is_delivered(&self) -> bool {
        self.words.is_empty()
    }

    pub fn packet_words(&self) -> usize {
        self.packet_words
    }

    /// The next payload and its offset, if the core has room for it.
    pub fn next_packet(&mut self) -> Option<(u64, Vec<u16>)> {
        let length = self.unsent().min(self.packet_words);
        let window = self.received + (WINDOW_PACKETS * self.packet_words) as u64;
        if length == 0 || self.sent + length as u64 > self.credit().min(window) {
            return None;
        }
        let (offset, first) = (self.sent, (self.sent - self.received) as usize);
        self.sent += length as u64;
        Some((offset, self.words.range(first..first + length).copied().collect()))
    }

    /// The core carries out writes faster than the line brings them, so its queue can only fill
    /// behind another kind of command. Counting credit from there keeps the line busy through
    /// USB's latency. Were this ever wrong, the core would drop the packet and get it again.
    fn credit(&self) -> u64 {
        match self.slow_commands.front() {
            Some(&slow_end) => slow_end.max(self.executed) + CREDIT_WORDS,
            None => u64::MAX,
        }
    }

    /// Takes the core's word for how far it is. False if that is further than it can be.
    pub fn acknowledge(&mut self, received: u16, executed: u16) -> bool {
        let newly = distance(self.received as u16, received);
        if newly > self.words.len() as u64 {
            return false;
        }
        self.words.drain(..newly as usize);
        self.received += newly;
        self.sent = self.sent.max(self.received);
        // The core reads the two counts one after the other, so this one can be ahead.
        self.executed = self.received.min(self.executed + distance(self.executed as u16, executed));
        // A command is over once the core has taken a word of the next.
        while self.slow_commands.pop_front_if(|end| *end < self.executed).is_some() {}
        self.note_arrival(newly);
        true
    }

    /// Goes back to the first lost word if the core should have had everything up to `position`.
    pub fn resend_if_short_of(&mut self, position: u64) -> bool {
        let lost = self.received < position;
        if lost {
            self.sent = self.received;
            self.note_loss();
        }
        lost
    }

    /// On a noisy line a short packet is likelier to arrive, and cheaper to repeat.
    pub fn note_loss(&mut self) {
        self.packet_words = (self.packet_words / 2).max(*PACKET_WORDS.start());
        self.noise = (self.noise + WORDS_PER_LOSS).min(4 * WORDS_PER_LOSS);
    }

    pub fn note_arrival(&mut self, words: u64) {
        self.noise = self.noise.saturating_sub(words);
        if words > 0 {
            self.packet_words = (self.packet_words + 4).min(*PACKET_WORDS.end());
        }
    }

    fn end(&self) -> u64 {
        self.received + self.words.len() as u64
    }
}
