//! A core at the far end of a bad line. A script says what happens to each of its replies.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::time::Duration;

use ferrotone_contract::protocol::{
    COUNT_BITS, DETAIL_BITS, Deframer, FETCH_UNIT_BITS, MAX_COUNT, OFFSET_BITS, Opcode, VERSION,
    frame,
};
use ferrotone_device::Transport;

/// What happens to one request and its reply. The number says where, or how much.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Mishap {
    None,
    LoseRequest,
    LoseReply,
    RepeatReply,
    DamageByte,
    Noise,
    /// From here on they are lies, with a right CRC. A line cannot do that.
    ChangeHeader,
    ChangeWord,
    Resize,
    /// Repeats the last mishap for ever.
    Persist,
    Unplug,
}

impl Mishap {
    pub const ALL: [Self; 11] = {
        use Mishap::*;
        [
            None,
            LoseRequest,
            LoseReply,
            RepeatReply,
            DamageByte,
            Noise,
            ChangeHeader,
            ChangeWord,
            Resize,
            Persist,
            Unplug,
        ]
    };

    pub fn is_lie(self) -> bool {
        self >= Self::ChangeHeader
    }
}

/// A mishap, a place and a value.
pub type Line = (Mishap, usize, u16);

#[derive(Default)]
pub struct Liar {
    script: VecDeque<Line>,
    last: Option<Line>,
    core: Core,
    deframer: Deframer,
    to_host: Vec<u8>,
    clock: Duration,
}

impl Liar {
    pub fn new(registers: Vec<u16>, script: Vec<Line>) -> Self {
        let core = Core { registers, ..Core::default() };
        Self { script: script.into(), core, ..Self::default() }
    }

    fn answer(&mut self, request: &[u16]) -> io::Result<()> {
        if self.script.front().is_none_or(|line| line.0 != Mishap::Persist) {
            self.last = self.script.pop_front();
        }
        let (mishap, place, value) = self.last.unwrap_or((Mishap::None, 0, 0));
        if mishap == Mishap::LoseRequest {
            return Ok(());
        }
        let (mut reply, mut line) = (self.core.reply(request), Vec::new());
        let length = reply.len();
        match mishap {
            Mishap::ChangeHeader => reply[place % 4] = reply[place % 4].wrapping_add(value),
            Mishap::ChangeWord => reply[place % length] = value,
            Mishap::Resize => reply.resize(usize::from(value) % (2 * length), 0),
            Mishap::Unplug => return Err(io::ErrorKind::BrokenPipe.into()),
            _ => {}
        }
        frame(reply, &mut line);
        let at = place % line.len();
        match mishap {
            Mishap::LoseReply => line.clear(),
            Mishap::RepeatReply => line.extend_from_within(..),
            Mishap::DamageByte => line[at] ^= value as u8,
            Mishap::Noise => drop(line.splice(at..at, value.to_le_bytes())),
            _ => {}
        }
        self.to_host.append(&mut line);
        Ok(())
    }
}

impl Transport for Liar {
    fn name(&self) -> &str {
        "the liar"
    }

    fn is_persistent(&self) -> bool {
        false
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let requests = Vec::from_iter(bytes.iter().filter_map(|&byte| self.deframer.push(byte)));
        requests.iter().try_for_each(|request| self.answer(request))
    }

    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        self.clock += timeout;
        bytes.append(&mut self.to_host);
        Ok(())
    }

    fn elapsed(&self) -> Duration {
        self.clock
    }
}

/// The protocol, honestly, with queues of any length. Its registers never change.
#[derive(Default)]
struct Core {
    registers: Vec<u16>,
    memory: HashMap<usize, u16>,
    attached: bool,
    commands: Vec<u16>,
    executed: usize,
    replies: Vec<u16>,
    acknowledged: usize,
}

impl Core {
    fn reply(&mut self, request: &[u16]) -> Vec<u16> {
        const OFFSETS: usize = 1 << OFFSET_BITS;
        let (&[first, offset, acknowledged], payload) =
            request.split_first_chunk().expect("the driver sends whole requests");
        let [tag, detail] = first.to_le_bytes();
        if detail >> DETAIL_BITS == 1 {
            (self.commands, self.replies) = Default::default();
            (self.attached, self.executed, self.acknowledged) = (true, 0, 0);
        }
        if usize::from(offset) == self.commands.len() % OFFSETS {
            self.commands.extend(payload);
            while self.execute().is_some() {}
        }
        let newly = usize::from(acknowledged).wrapping_sub(self.acknowledged) % OFFSETS;
        self.acknowledged = self.replies.len().min(self.acknowledged + newly);
        let fetch = usize::from(detail % (1 << DETAIL_BITS)) << FETCH_UNIT_BITS;
        let first = u16::from_le_bytes([tag, VERSION | u8::from(self.attached) << DETAIL_BITS]);
        let counts = [self.commands.len(), self.commands.len(), self.acknowledged];
        let header = [first].into_iter().chain(counts.map(|count| (count % OFFSETS) as u16));
        header.chain(self.replies[self.acknowledged..].iter().copied().take(fetch)).collect()
    }

    /// Carries out the next command, if all of it has come.
    fn execute(&mut self) -> Option<()> {
        let mut rest = &self.commands[self.executed..];
        let mut next = || rest.split_off_first().map(|&word| usize::from(word));
        let (first, mut argument) = (next()?, next()?);
        let (is, count) = (|opcode| first >> COUNT_BITS == opcode as usize, first & MAX_COUNT);
        if is(Opcode::WriteMemory) || is(Opcode::ReadMemory) {
            argument |= next()? << 16;
        }
        let addresses = argument..argument + count;
        if is(Opcode::WriteRegisters) {
            rest.split_off(..count)?;
        } else if is(Opcode::WriteMemory) {
            self.memory.extend(addresses.zip(rest.split_off(..count)?.iter().copied()));
        } else if is(Opcode::ReadRegisters) {
            self.replies.extend(addresses.map(|at| self.registers.get(at).unwrap_or(&0)));
        } else if is(Opcode::ReadMemory) {
            self.replies.extend(addresses.map(|at| self.memory.get(&at).unwrap_or(&0)));
        } else if is(Opcode::Step) {
            self.replies.resize(self.replies.len() + count * argument, 0);
        }
        self.executed = self.commands.len() - rest.len();
        Some(())
    }
}
