//! Writes to memory in loose packets, so that a loss costs one packet and not all those behind it.

use std::collections::VecDeque;

use ferrotone_contract::protocol::{Command, Opcode};

/// With 17 bytes of framing, this carries the most when one byte in 1,000 is damaged.
const PACKET_WORDS: usize = 64;
/// Packets in flight. They last longer than an FTDI chip's default latency timer.
const WINDOW_PACKETS: usize = 48;

/// Each payload is a whole command, which may be carried out in any order, and twice.
#[derive(Default)]
pub struct Scatter {
    waiting: VecDeque<Vec<u16>>,
    /// Requests by their tags. One without a payload only asks for news.
    flying: VecDeque<(u8, Vec<u16>)>,
    /// Until a reply to an empty request shows where the last payload has left the stream.
    is_open: bool,
}

/// What a reply has shown.
pub struct News {
    /// Words.
    pub landed: u64,
    /// Packets.
    pub lost: u64,
}

impl Scatter {
    pub fn push(&mut self, start: u32, samples: &[i16]) {
        for (argument, piece) in (start..).step_by(PACKET_WORDS).zip(samples.chunks(PACKET_WORDS)) {
            let command = Command { opcode: Opcode::WriteMemory, count: piece.len(), argument };
            let data = piece.iter().map(|sample| sample.cast_unsigned());
            self.waiting.push_back(command.words().chain(data).collect());
            self.is_open = true;
        }
    }

    pub fn is_done(&self) -> bool {
        !self.is_open
    }

    /// The payload of the request `tag`, if one is to go now. An empty one follows the last, to show
    /// its loss at once, or goes when news is `overdue`.
    pub fn next_packet(&mut self, tag: u8, overdue: bool) -> Option<Vec<u16>> {
        let has_room = self.flying.len() < WINDOW_PACKETS;
        let ends_in_payload = self.flying.back().is_some_and(|(_, payload)| !payload.is_empty());
        let asks = overdue || self.waiting.is_empty() && ends_in_payload;
        let payload = self.waiting.pop_front_if(|_| has_room).or(asks.then(Vec::new))?;
        self.flying.push_back((tag, payload.clone()));
        Some(payload)
    }

    /// Takes a reply's tag. Payloads that were sent before it, and never named, go again.
    pub fn answer(&mut self, tag: u8) -> Option<News> {
        let place = self.flying.iter().position(|(sent, _)| *sent == tag)?;
        let mut answered = self.flying.drain(..=place).map(|(_, payload)| payload);
        let landed = answered.next_back()?.len() as u64;
        let mut lost = 0;
        for payload in answered.filter(|payload| !payload.is_empty()) {
            self.waiting.push_front(payload);
            lost += 1;
        }
        self.is_open = landed > 0
            || !self.waiting.is_empty()
            || self.flying.iter().any(|(_, payload)| !payload.is_empty());
        Some(News { landed, lost })
    }
}
