//! A serial line to the stand-in, with a clock of its own and faults to order.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use ferrotone_contract::protocol::{Deframer, FLAG, frame};
use ferrotone_contract::{Board, CoreSpec, Identity};
use ferrotone_device::{Device, Driver, Transport};

use crate::stand_in::StandIn;

pub const MILLISECOND: Duration = Duration::from_millis(1);

pub fn identity() -> Identity {
    Identity { spec: CoreSpec::for_board(&Board::ULX3S), build: 0xfeed_f00d }
}

pub fn noise(words: usize) -> Vec<i16> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..words).map(|_| random.i16(..)).collect()
}

/// A request as the host sent it.
pub struct Sent {
    pub time: Duration,
    pub fetch: usize,
    pub payload: usize,
}

/// Changes a packet on its way. It gets the packet's place among those since it was set.
type Fault<T> = Option<Box<dyn FnMut(usize, &mut Vec<T>) + Send>>;

#[derive(Default)]
pub struct Line {
    pub core: StandIn,
    pub now: Duration,
    pub byte_time: Duration,
    pub latency: Duration,
    /// When the core's wait commands end.
    pub busy_until: Duration,
    /// When the core hears again.
    pub deaf_until: Duration,
    pub unplugged: bool,
    pub is_simulated: bool,
    pub input: Vec<[i16; 2]>,
    pub requests: Vec<Sent>,
    /// The payload words of all replies.
    pub reply_words: usize,
    pub on_request: Fault<u8>,
    pub on_reply: Fault<u8>,
    /// Changes a reply before it gets its CRC.
    pub forge: Fault<u16>,
    replies: usize,
    deframer: Deframer,
    to_core_free: Duration,
    to_host_free: Duration,
    to_host: VecDeque<(Duration, u8)>,
    turns: usize,
}

impl Line {
    pub fn payloads(&self) -> Vec<usize> {
        self.requests.iter().map(|sent| sent.payload).filter(|&words| words > 0).collect()
    }

    /// Puts bytes on their way to the host.
    pub fn say(&mut self, bytes: &[u8]) {
        self.to_host_free = self.to_host_free.max(self.to_core_free);
        for &byte in bytes {
            self.to_host_free += self.byte_time;
            self.to_host.push_back((self.to_host_free + self.latency, byte));
        }
    }

    fn carry(&mut self, mut bytes: Vec<u8>) {
        let mut deframer = Deframer::default();
        if let Some(words) = bytes.iter().find_map(|&byte| deframer.push(byte)) {
            if let Some(fault) = &mut self.on_request {
                fault(self.requests.len(), &mut bytes);
            }
            let fetch = 8 * usize::from(words[0] >> 8 & 0x7f);
            self.requests.push(Sent { time: self.now, fetch, payload: words.len() - 3 });
        }
        self.to_core_free = self.to_core_free.max(self.now);
        for byte in bytes {
            self.to_core_free += self.byte_time;
            if let Some(request) = self.deframer.push(byte)
                && self.to_core_free >= self.deaf_until
            {
                self.answer(&request);
            }
        }
    }

    fn answer(&mut self, request: &[u16]) {
        self.core.busy = self.to_core_free < self.busy_until;
        let Some(mut reply) = self.core.answer(request) else { return };
        let mut bytes = Vec::new();
        self.reply_words += reply.len() - 4;
        if let Some(forge) = &mut self.forge {
            forge(self.replies, &mut reply);
        }
        frame(reply, &mut bytes);
        if let Some(fault) = &mut self.on_reply {
            fault(self.replies, &mut bytes);
        }
        self.replies += 1;
        self.say(&bytes);
    }
}

#[derive(Clone)]
pub struct Cable(Arc<Mutex<Line>>);

impl Cable {
    /// 3 Mbaud, with the latency of a well set up USB bridge.
    pub fn new() -> Self {
        let (core, byte_time) = (StandIn::new(&identity()), Duration::from_nanos(3333));
        let line = Line { core, byte_time, latency: MILLISECOND, ..Line::default() };
        Self(Arc::new(Mutex::new(line)))
    }

    /// A driver at rest. The line's records start here.
    pub fn connected() -> (Self, Driver) {
        let cable = Self::new();
        let mut driver = Driver::connect(cable.clone()).unwrap();
        driver.flush().unwrap();
        cable.forget();
        (cable, driver)
    }

    pub fn line(&self) -> MutexGuard<'_, Line> {
        self.0.lock().unwrap()
    }

    pub fn forget(&self) {
        let mut line = self.line();
        line.core.commands.clear();
        line.requests.clear();
        (line.replies, line.reply_words) = (0, 0);
    }

    /// What `job` returns, and the simulated milliseconds that it takes.
    pub fn time<T>(&self, job: impl FnOnce() -> T) -> (T, u128) {
        let start = self.elapsed();
        (job(), (self.elapsed() - start).as_millis())
    }
}

impl Transport for Cable {
    fn name(&self) -> &str {
        "the cable"
    }

    fn is_persistent(&self) -> bool {
        !self.line().is_simulated
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        assert!(bytes.len() > 1 && bytes[0] == FLAG, "a flag must lead, and a packet follow");
        let mut line = self.line();
        if line.unplugged {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        bytes.split_inclusive(|&byte| byte == FLAG).for_each(|packet| line.carry(packet.to_vec()));
        Ok(())
    }

    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        let mut line = self.line();
        line.turns += 1;
        assert!(line.turns < 30_000, "the driver goes on for ever");
        // A host takes a moment to wake, and so gets bytes in bunches.
        let woken = line.to_host.front().map(|(time, _)| line.now.max(*time) + MILLISECOND / 4);
        let now = woken.unwrap_or(Duration::MAX).min(line.now + timeout);
        while let Some((_, byte)) = line.to_host.pop_front_if(|(time, _)| *time <= now) {
            bytes.push(byte);
        }
        line.now = now;
        Ok(())
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> bool {
        let mut line = self.line();
        line.input.extend(frames);
        line.is_simulated
    }

    fn elapsed(&self) -> Duration {
        self.line().now
    }
}
