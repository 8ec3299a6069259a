//! The core's side of the link, written from docs/protocol.md.

use std::collections::{HashMap, VecDeque};

use ferrotone_contract::Identity;

const OFFSETS: usize = 8192;
const QUEUE_WORDS: usize = 1024;
const REPLY_WORDS: usize = 512;

/// A command's opcode, count and argument.
pub type Command = (u16, usize, u32);

#[derive(Default)]
pub struct StandIn {
    pub registers: HashMap<u32, u16>,
    pub memory: HashMap<u32, u16>,
    /// Every command that was begun.
    pub commands: Vec<Command>,
    /// Whether what the wait commands wait for is still to come.
    pub busy: bool,
    /// Payloads that came in their turn and did not fit the queue.
    pub overflows: usize,
    pub attached: bool,
    /// Unlike a core of the first release.
    pub knows_loose: bool,
    takes_loose: bool,
    queue: VecDeque<u16>,
    received: usize,
    /// The command in hand, and how many of its words are done.
    running: Option<(Command, usize)>,
    replies: VecDeque<u16>,
    acknowledged: usize,
    /// Every output sample is the next number.
    samples: u16,
}

impl StandIn {
    pub fn new(identity: &Identity) -> Self {
        Self { registers: (0..).zip(identity.to_words()).collect(), ..Self::default() }
    }

    /// Empties both streams.
    pub fn restart(&mut self, attached: bool) {
        (self.queue, self.replies, self.running) = Default::default();
        (self.attached, self.received, self.acknowledged) = (attached, 0, 0);
    }

    pub fn answer(&mut self, request: &[u16]) -> Option<Vec<u16>> {
        let (&[first, offset, acknowledged], payload) = request.split_first_chunk().unwrap();
        let (flagged, offset) = (offset >> 15 == 1, usize::from(offset) % OFFSETS);
        if first >> 15 == 1 {
            self.restart(true);
            self.takes_loose = flagged && self.knows_loose;
        } else if self.attached {
            let newly = (usize::from(acknowledged) + OFFSETS - self.acknowledged) % OFFSETS;
            assert!(newly <= self.replies.len(), "the host has words that were never sent");
            self.replies.drain(..newly);
            self.acknowledged = acknowledged.into();
            while self.advance().is_some() {}
            let loose = flagged && self.takes_loose;
            let is_queued = (loose || offset == self.received % OFFSETS) && self.enqueue(payload);
            if loose && !is_queued {
                return None;
            }
            while self.advance().is_some() {}
        }
        let counts = [self.received, self.received - self.queue.len(), self.acknowledged];
        let mut reply = vec![first & 0xff | 1 << 8 | u16::from(self.attached) << 15];
        reply.extend(counts.map(|count| (count % OFFSETS) as u16));
        reply[1] |= u16::from(self.takes_loose) << 15;
        reply.extend(self.replies.iter().take(8 * usize::from(first >> 8 & 0x7f)));
        Some(reply)
    }

    fn enqueue(&mut self, payload: &[u16]) -> bool {
        let fits = self.queue.len() + payload.len() + 2 <= QUEUE_WORDS;
        if fits {
            self.queue.extend(payload);
            self.received += payload.len();
        }
        self.overflows += usize::from(!fits);
        fits
    }

    /// Does a word's worth of work, if there is any that can be done.
    fn advance(&mut self) -> Option<()> {
        let Some((command @ (opcode, count, argument), done)) = self.running else {
            return self.begin();
        };
        if done == if opcode == 4 { count * argument as usize } else { count } {
            self.running = None;
            return Some(());
        }
        let address = argument + done as u32;
        let words = if opcode < 2 { &mut self.registers } else { &mut self.memory };
        match opcode {
            0 | 2 => drop(words.insert(address, self.queue.pop_front()?)),
            1 | 3 | 4 if self.replies.len() == REPLY_WORDS => return None,
            1 | 3 => self.replies.push_back(words.get(&address).copied().unwrap_or(0)),
            4 => {
                self.replies.push_back(self.samples);
                self.samples = self.samples.wrapping_add(1);
            }
            5 | 6 if self.busy => return None,
            5 | 6 => assert_eq!(count, 1),
            _ => panic!("there is no opcode {opcode}"),
        }
        self.running = Some((command, done + 1));
        Some(())
    }

    fn begin(&mut self) -> Option<()> {
        let (first, low) = (*self.queue.front()?, *self.queue.get(1)?);
        let is_long = matches!(first >> 13, 2 | 3);
        let high = if is_long { *self.queue.get(2)? } else { 0 };
        self.queue.drain(..2 + usize::from(is_long));
        let argument = u32::from(high) << 16 | u32::from(low);
        let command = (first >> 13, usize::from(first & 0x1fff), argument);
        self.commands.push(command);
        self.running = Some((command, 0));
        Some(())
    }
}
