//! Two reliable streams over a transport that damages bytes.
//!
//! Every reply names the last request that the core saw, so a loss shows as soon as any later
//! request gets through. A timeout therefore only sends an empty request to ask, and a slow
//! core is never mistaken for a lossy one.

mod outbox;
mod scatter;

use std::collections::VecDeque;
use std::mem::take;
use std::time::Duration;

use ferrotone_contract::protocol::{
    Command, Deframer, FLAG, LOOSE, OFFSET_BITS, REPLY_BITS, Reply, Request, VERSION, frame,
};

use crate::{Error, Result, Transport};
use outbox::Outbox;
use scatter::Scatter;

/// Silence after which the host asks again; longer than an FTDI chip's default latency timer.
const FIRST_POLL: Duration = Duration::from_millis(25);
const SLOWEST_POLL: Duration = Duration::from_millis(200);
/// Silence after which a port is taken to have no core.
const FIRST_SILENCE_LIMIT: Duration = Duration::from_secs(3);
/// A core that has answered is there, but a simulated one on a busy machine can be this slow.
const SILENCE_LIMIT: Duration = Duration::from_secs(20);
/// A simulated board on a real port waits for a frame far more slowly than a real one.
const STALL_LIMIT: Duration = Duration::from_secs(60);
/// Few enough that a tag names one request.
const MAX_UNANSWERED: usize = 128;

/// When [`Link::run`] returns.
#[derive(Clone, Copy)]
pub enum Goal {
    /// At most this many words wait to be sent.
    Backlog(usize),
    /// The core has every command.
    Delivered,
    /// The core has every command, and the host every reply.
    Done,
}

/// A request that the core has not answered.
struct Unanswered {
    tag: u8,
    /// What the core has received if nothing was lost; zero if a loss was already seen.
    stream_end: u64,
    fetches: bool,
}

pub struct Link {
    transport: Box<dyn Transport>,
    deframer: Deframer,
    outbox: Outbox,
    /// While it has work, the outbox waits.
    scatter: Scatter,
    takes_loose: bool,
    /// Words that have arrived in loose packets.
    landed: u64,
    unanswered: VecDeque<Unanswered>,
    next_tag: u8,
    attached: bool,
    silence_limit: Duration,
    replies: Vec<u16>,
    replies_received: u64,
    replies_expected: u64,
    losses: u64,
}

impl Link {
    pub fn attach(transport: Box<dyn Transport>) -> Result<Self> {
        let mut link = Self {
            transport,
            deframer: Deframer::default(),
            outbox: Outbox::default(),
            scatter: Scatter::default(),
            takes_loose: false,
            landed: 0,
            unanswered: VecDeque::new(),
            next_tag: 0,
            attached: false,
            silence_limit: FIRST_SILENCE_LIMIT,
            replies: Vec::new(),
            replies_received: 0,
            replies_expected: 0,
            losses: 0,
        };
        link.reattach()?;
        Ok(link)
    }

    /// Empties both streams, at both ends.
    pub fn reattach(&mut self) -> Result<()> {
        (self.outbox, self.scatter) = Default::default();
        self.unanswered.clear();
        self.replies.clear();
        (self.attached, self.replies_received, self.replies_expected) = (false, 0, 0);
        self.run(Goal::Done)
    }

    pub fn queue(&mut self, command: Command, data: &[u16], reply_words: usize) {
        self.outbox.push(command, data);
        self.replies_expected += reply_words as u64;
    }

    /// Whether [`scatter`](Self::scatter) is possible, and faster than the stream.
    pub fn should_scatter(&self) -> bool {
        self.takes_loose && self.outbox.suits_scatter()
    }

    /// Writes spans of memory that do not overlap, behind all earlier commands.
    pub fn scatter(&mut self, spans: &[(u32, &[i16])]) -> Result<()> {
        // A loose payload must not land in the middle of a command.
        self.run(Goal::Done)?;
        self.unanswered.clear();
        self.scatter = Scatter::default();
        spans.iter().for_each(|&(start, samples)| self.scatter.push(start, samples));
        self.run(Goal::Done)
    }

    /// Reply words that nobody has taken yet.
    pub fn replies(&mut self) -> &mut Vec<u16> {
        &mut self.replies
    }

    pub fn is_persistent(&self) -> bool {
        self.transport.is_persistent()
    }

    pub fn feed_input(&mut self, frames: &[[i16; 2]]) -> Result<()> {
        match self.transport.feed_input(frames) {
            true => Ok(()),
            false => Err(Error::CannotFeed { port: self.port() }),
        }
    }

    pub fn faults(&self) -> u64 {
        self.losses + self.deframer.damaged()
    }

    pub fn nonsense(&self, what: String) -> Error {
        Error::Nonsense { port: self.port(), what }
    }

    /// Exchanges packets until `goal` is reached.
    pub fn run(&mut self, goal: Goal) -> Result<()> {
        if self.reached(goal) {
            return Ok(());
        }
        let start = self.transport.elapsed();
        let (mut heard, mut asked, mut advanced) = (start, start, start);
        let mut patience = FIRST_POLL;
        while !self.reached(goal) {
            let now = self.transport.elapsed();
            let overdue = now - heard.max(asked) >= patience;
            if overdue {
                (asked, patience) = (now, (patience * 2).min(SLOWEST_POLL));
            }
            self.transmit(overdue)?;
            let before = self.progress();
            let mut bytes = Vec::new();
            self.transport.receive(&mut bytes, FIRST_POLL).map_err(|cause| self.lost(cause))?;
            let answered = self.take_in(&bytes)?;
            let now = self.transport.elapsed();
            // While a long reply trickles in, asking again would only have it sent twice.
            if self.attached && !bytes.is_empty() {
                asked = now;
            }
            if answered {
                (heard, patience, self.silence_limit) = (now, FIRST_POLL, SILENCE_LIMIT);
            }
            if self.progress() != before {
                advanced = now;
            }
            if now - heard > self.silence_limit {
                return Err(Error::Silent { port: self.port() });
            }
            if now - advanced > STALL_LIMIT {
                return Err(Error::Stalled { port: self.port() });
            }
        }
        Ok(())
    }

    fn reached(&self, goal: Goal) -> bool {
        self.attached
            && self.scatter.is_done()
            && match goal {
                Goal::Backlog(words) => self.outbox.unsent() <= words,
                Goal::Delivered => self.outbox.is_delivered(),
                Goal::Done => self.outbox.is_delivered() && self.replies_due() == 0,
            }
    }

    fn replies_due(&self) -> u64 {
        self.replies_expected - self.replies_received
    }

    fn progress(&self) -> u64 {
        self.outbox.executed() + self.replies_received + self.landed
    }

    fn transmit(&mut self, overdue: bool) -> Result<()> {
        // The leading flag ends whatever noise or half packet the core has gathered.
        let mut line = vec![FLAG];
        match self.scatter.is_done() {
            true => self.send_stream(overdue, &mut line),
            false => self.send_loose(overdue, &mut line),
        }
        match line.len() {
            1 => Ok(()),
            _ => self.transport.send(&line).map_err(|cause| self.lost(cause)),
        }
    }

    fn send_loose(&mut self, mut overdue: bool, line: &mut Vec<u8>) {
        while let Some(payload) = self.scatter.next_packet(self.next_tag, take(&mut overdue)) {
            self.frame(None, &payload, 0, line);
        }
    }

    /// Sends what credit allows, and an empty request if nothing else would bring news.
    fn send_stream(&mut self, overdue: bool, line: &mut Vec<u8>) {
        self.send_packets(1, line);
        // Here a fetch finds what that packet's acknowledgement has made room for, and does not wait
        // behind the rest. So both directions are busy at once.
        let fetch = self.next_fetch();
        if fetch > 0 && line.len() > 1 && self.outbox.waits_behind_slow_command() {
            self.request(self.outbox.sent(), &[], fetch, line);
        }
        self.send_packets(MAX_UNANSWERED, line);
        let fetch = self.next_fetch();
        if fetch > 0 || overdue || self.unanswered.is_empty() {
            self.request(self.outbox.sent(), &[], fetch, line);
        }
    }

    fn send_packets(&mut self, most: usize, line: &mut Vec<u8>) {
        let room =
            if self.attached { MAX_UNANSWERED.saturating_sub(self.unanswered.len()) } else { 0 };
        for _ in 0..most.min(room) {
            let Some((offset, payload)) = self.outbox.next_packet() else { break };
            self.request(offset, &payload, 0, line);
        }
    }

    /// The reply words to ask for. One fetch at a time, since each starts at the last acknowledged
    /// word.
    fn next_fetch(&self) -> usize {
        let fetching = self.unanswered.iter().any(|request| request.fetches);
        if fetching { 0 } else { self.replies_due().min(self.fetch_limit()) as usize }
    }

    /// Replies shrink and grow with requests, as noise troubles both directions.
    fn fetch_limit(&self) -> u64 {
        (2 * self.outbox.packet_words() as u64).min(1 << REPLY_BITS)
    }

    fn request(&mut self, offset: u64, payload: &[u16], fetch: usize, line: &mut Vec<u8>) {
        let (tag, stream_end) = (self.next_tag, offset + payload.len() as u64);
        self.unanswered.push_back(Unanswered { tag, stream_end, fetches: fetch > 0 });
        self.frame(Some(offset), payload, fetch, line);
    }

    /// A payload with no offset is loose.
    fn frame(&mut self, offset: Option<u64>, payload: &[u16], fetch: usize, line: &mut Vec<u8>) {
        let header = Request {
            tag: self.next_tag,
            fetch,
            attach: !self.attached,
            offset: offset.unwrap_or(0) as u16,
            acknowledged: self.replies_received as u16,
        };
        self.next_tag = header.tag.wrapping_add(1);
        let mut words = header.words();
        if header.attach || offset.is_none() {
            words[1] |= LOOSE;
        }
        frame(words.into_iter().chain(payload.iter().copied()), line);
    }

    /// Takes in what has arrived, and says whether the core was heard.
    fn take_in(&mut self, bytes: &[u8]) -> Result<bool> {
        let mut heard = false;
        for &byte in bytes {
            let damaged = self.deframer.damaged();
            if let Some(packet) = self.deframer.push(byte) {
                heard |= self.accept(&packet)?;
            } else if self.deframer.damaged() > damaged && self.attached {
                // That may have been the last answer, so do not wait for a timeout to ask again.
                self.unanswered.pop_front();
                self.outbox.note_loss();
            }
        }
        Ok(heard)
    }

    fn accept(&mut self, packet: &[u16]) -> Result<bool> {
        // A port that echoes gives our own requests back, and they have zero here.
        if let Some(found) = Reply::version_of(packet).filter(|found| ![0, VERSION].contains(found))
        {
            return Err(Error::Version { port: self.port(), found });
        }
        let Some((reply, payload)) = Reply::parse(packet) else { return Ok(false) };
        let answered = self.unanswered.iter().position(|request| request.tag == reply.tag);
        if !self.attached {
            let fresh = (reply.received & !LOOSE, reply.executed, reply.offset) == (0, 0, 0);
            self.takes_loose = reply.received & LOOSE != 0;
            self.attached = answered.is_some() && reply.attached && fresh;
            if !self.attached {
                // The core may still be working through what a killed host sent.
                return Ok(reply.version == VERSION);
            }
        } else if !reply.attached {
            return Err(Error::Reset { port: self.port() });
        }
        if !self.scatter.is_done() {
            self.accept_loose(&reply);
            return Ok(true);
        }
        if !self.outbox.acknowledge(reply.received, reply.executed) {
            return Err(self.nonsense("commands that were never sent".to_owned()));
        }
        if let Some(request) = answered.and_then(|last| self.unanswered.drain(..=last).next_back())
            && self.outbox.resend_if_short_of(request.stream_end)
        {
            self.losses += 1;
            self.unanswered.iter_mut().for_each(|request| request.stream_end = 0);
        }
        self.take_payload(reply.offset, payload)?;
        Ok(true)
    }

    fn accept_loose(&mut self, reply: &Reply) {
        let Some(news) = self.scatter.answer(reply.tag) else { return };
        self.losses += news.lost;
        self.landed += news.landed;
        self.outbox.note_arrival(news.landed);
        (0..news.lost).for_each(|_| self.outbox.note_loss());
        if self.scatter.is_done() {
            self.outbox.skip_to(reply.received, reply.executed);
        }
    }

    fn take_payload(&mut self, offset: u16, payload: &[u16]) -> Result<()> {
        let repeated = distance(offset, self.replies_received as u16) as usize;
        let new = payload.get(repeated..).unwrap_or_default();
        if new.len() as u64 > self.replies_due() {
            return Err(self.nonsense("data that was never asked for".to_owned()));
        }
        self.replies.extend(new);
        self.replies_received += new.len() as u64;
        Ok(())
    }

    fn port(&self) -> String {
        self.transport.name().to_owned()
    }

    fn lost(&self, cause: std::io::Error) -> Error {
        Error::Lost { port: self.port(), cause }
    }
}

/// How far the stream offset `to` is past `from`.
fn distance(from: u16, to: u16) -> u64 {
    u64::from(to.wrapping_sub(from)) % (1 << OFFSET_BITS)
}
