//! [`Device`] calls as commands on the link.

use ferrotone_contract::correlator::{FRACTION_BITS, Match, Search};
use ferrotone_contract::protocol::{Command, DEEP_STEP, MAX_COUNT, Opcode, REPLY_BITS};
use ferrotone_contract::{Identity, Register, control, effects, identity, module, recorder};

use crate::link::{Goal, Link};
use crate::search::upload_and_search;
use crate::{Device, Error, Planes, Query, Result, Transport, check_memory_range};

/// Queued words past which a write waits for the link, so that memory stays bounded.
const BACKLOG_WORDS: usize = 1 << 14;
/// Fewer words than this are not worth the round trips that begin and end a scatter.
const LEAST_SCATTERED: usize = 1 << 10;

/// A core at the far end of a [`Transport`].
pub struct Driver {
    link: Link,
    identity: Identity,
    /// The core was found playing or loading a bank, which a write to memory would spoil.
    is_alone: bool,
}

impl Driver {
    /// Attaches to the core, whatever an earlier host left it doing, and reads its identity. A
    /// module plays on until its memory is written.
    pub fn connect(transport: impl Transport + 'static) -> Result<Self> {
        let mut link = Link::attach(Box::new(transport))?;
        let words = read(&mut link, Opcode::ReadRegisters, 0, identity::WORDS)?;
        let identity = Identity::from_words(&words.try_into().expect("as many as were asked for"));
        identity.spec.validate().map_err(|error| link.nonsense(format!("a bad spec ({error})")))?;
        let mut driver = Self { link, identity, is_alone: false };
        let busy = [module::State::Loading, module::State::Playing];
        driver.is_alone =
            driver.spec().module && busy.contains(&module::State::of(driver.get(module::STATE)?));
        // A killed host's take or effects would go on overwriting memory that the directory lists as free.
        driver.set(recorder::COMMAND, recorder::STOP.mask())?;
        if !driver.is_alone {
            driver.set(effects::RUN, 0)?;
        }
        driver.set(control::LINEAR, 0)?;
        Ok(driver)
    }

    fn write(&mut self, opcode: Opcode, address: u32, words: &[u16]) -> Result<()> {
        for (command, data) in pieces(opcode, address, words.len()).zip(words.chunks(MAX_COUNT)) {
            self.queue(command, data, 0)?;
        }
        Ok(())
    }

    /// Writes `spans` in loose packets if that is the faster way, and says whether it did.
    fn try_scatter(&mut self, spans: &[(u32, &[i16])]) -> Result<bool> {
        let words: usize = spans.iter().map(|(_, samples)| samples.len()).sum();
        let scatters = words >= LEAST_SCATTERED && self.link.should_scatter() && !self.is_alone;
        scatters.then(|| self.link.scatter(spans)).transpose().map(|done| done.is_some())
    }

    fn queue_steps(&mut self, frames: usize, buses: usize, deep: bool) -> Result<()> {
        if buses > self.spec().buses {
            return Err(Error::NoSuchBus { asked: buses, has: self.spec().buses });
        }
        let (argument, words) = match deep {
            true => (2 * buses as u32 + DEEP_STEP, 4 * buses),
            false => (2 * buses as u32, 2 * buses),
        };
        let mut pieces = pieces(Opcode::Step, 0, frames);
        pieces.try_for_each(|piece| {
            self.queue(Command { argument, ..piece }, &[], piece.count * words)
        })
    }

    fn queue(&mut self, command: Command, data: &[u16], reply_words: usize) -> Result<()> {
        self.link.queue(command, data, reply_words);
        self.link.run(Goal::Backlog(BACKLOG_WORDS))
    }
}

/// A transfer as commands that are each short enough.
fn pieces(opcode: Opcode, address: u32, words: usize) -> impl Iterator<Item = Command> {
    (0..words).step_by(MAX_COUNT).map(move |done| Command {
        opcode,
        count: MAX_COUNT.min(words - done),
        argument: address + done as u32,
    })
}

/// Spans of memory in slices so short that a read's reply goes out while the next write comes in.
fn slices<'a>(spans: impl Iterator<Item = (u32, &'a [i16])>) -> Vec<(u32, &'a [i16])> {
    const WORDS: usize = 1 << REPLY_BITS;
    spans.flat_map(|(start, words)| (start..).step_by(WORDS).zip(words.chunks(WORDS))).collect()
}

/// A read's words end the reply stream; the audio of earlier steps stays ahead of them.
fn read(link: &mut Link, opcode: Opcode, address: u32, words: usize) -> Result<Vec<u16>> {
    for command in pieces(opcode, address, words) {
        link.queue(command, &[], command.count);
    }
    link.run(Goal::Done)?;
    let replies = link.replies();
    Ok(replies.split_off(replies.len() - words))
}

/// Whether `search` can end in `found`. Callers index their audio by it.
fn is_possible(found: &Match, search: &Search) -> bool {
    let periods = |first| first..first + search.fine_lags();
    (search.min_lag..=search.max_lag).contains(&found.lag)
        && periods(search.first_fine_lag(found.lag))
            .contains(&(found.period as usize >> FRACTION_BITS))
}

impl Device for Driver {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn is_persistent(&self) -> bool {
        self.link.is_persistent()
    }

    fn write_registers(&mut self, address: u16, words: &[u16]) -> Result<()> {
        self.is_alone &= address != module::ORDER.address;
        self.write(Opcode::WriteRegisters, address.into(), words)
    }

    fn read_registers(&mut self, address: u16, words: &mut [u16]) -> Result<()> {
        let reply = read(&mut self.link, Opcode::ReadRegisters, address.into(), words.len())?;
        words.copy_from_slice(&reply);
        Ok(())
    }

    fn write_memory(&mut self, address: u32, samples: &[i16]) -> Result<()> {
        check_memory_range(self.spec(), address, samples.len())?;
        if std::mem::take(&mut self.is_alone) {
            self.silence()?;
        }
        for (start, piece) in (address..).step_by(MAX_COUNT).zip(samples.chunks(MAX_COUNT)) {
            if !self.try_scatter(&[(start, piece)])? {
                let words = Vec::from_iter(piece.iter().map(|sample| sample.cast_unsigned()));
                self.write(Opcode::WriteMemory, start, &words)?;
            }
        }
        Ok(())
    }

    fn read_memory(&mut self, address: u32, samples: &mut [i16]) -> Result<()> {
        check_memory_range(self.spec(), address, samples.len())?;
        let reply = read(&mut self.link, Opcode::ReadMemory, address, samples.len())?;
        samples.iter_mut().zip(reply).for_each(|(sample, word)| *sample = word.cast_signed());
        Ok(())
    }

    fn exchange_memory(
        &mut self,
        writes: &[(u32, &[i16])],
        reads: &mut [(u32, &mut [i16])],
    ) -> Result<()> {
        let spans = reads.iter().map(|(address, samples)| (*address, &**samples));
        for (address, samples) in spans.clone().chain(writes.iter().copied()) {
            check_memory_range(self.spec(), address, samples.len())?;
        }
        let writes = if self.try_scatter(writes)? { &[] } else { writes };
        let (asking, mut sending) = (slices(spans), slices(writes.iter().copied()).into_iter());
        for (index, &(argument, samples)) in asking.iter().enumerate() {
            let command = Command { opcode: Opcode::ReadMemory, count: samples.len(), argument };
            self.queue(command, &[], command.count)?;
            let share = sending.len() / (asking.len() - index);
            sending
                .by_ref()
                .take(share)
                .try_for_each(|(at, words)| self.write_memory(at, words))?;
        }
        sending.try_for_each(|(address, samples)| self.write_memory(address, samples))?;
        let words: usize = asking.iter().map(|(_, samples)| samples.len()).sum();
        if words > 0 {
            self.link.run(Goal::Done)?;
            let replies = self.link.replies();
            let reply = replies.drain(replies.len() - words..);
            let slots = reads.iter_mut().flat_map(|(_, samples)| samples.iter_mut());
            slots.zip(reply).for_each(|(sample, word)| *sample = word.cast_signed());
        }
        Ok(())
    }

    fn step(&mut self, frames: usize, buses: usize) -> Result<()> {
        self.queue_steps(frames, buses, false)
    }

    fn step_deeply(&mut self, frames: usize, buses: usize) -> Result<()> {
        self.spec().is_deep().then_some(()).ok_or(Error::NotDeep)?;
        self.queue_steps(frames, buses, true)
    }

    fn take_audio(&mut self, audio: &mut Vec<i16>) -> Result<()> {
        self.flush()?;
        audio.extend(self.link.replies().drain(..).map(u16::cast_signed));
        Ok(())
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> Result<()> {
        self.flush()?;
        self.link.feed_input(frames)
    }

    fn wait_for_frame(&mut self, stamp: u16) -> Result<()> {
        self.queue(
            Command { opcode: Opcode::WaitForFrame, count: 1, argument: stamp.into() },
            &[],
            0,
        )
    }

    fn wait_until_zero(&mut self, register: Register) -> Result<()> {
        let argument = register.address.into();
        self.queue(Command { opcode: Opcode::WaitUntilZero, count: 1, argument }, &[], 0)
    }

    fn send(&mut self) -> Result<()> {
        self.link.run(Goal::Delivered)
    }

    fn flush(&mut self) -> Result<()> {
        // The core takes a command from its queue before it carries it out. Only the reply to a
        // later one proves that it has finished.
        read(&mut self.link, Opcode::ReadRegisters, 0, 1).map(drop)
    }

    fn cancel(&mut self) -> Result<()> {
        self.link.reattach()
    }

    fn search(&mut self, audio: Planes, queries: &[Query], scratch: u32) -> Result<Vec<Match>> {
        let found = upload_and_search(self, audio, queries, scratch)?;
        match found.iter().zip(queries).all(|(found, (_, search))| is_possible(found, search)) {
            true => Ok(found),
            false => Err(self.link.nonsense("a period outside its search".to_owned())),
        }
    }

    fn link_faults(&self) -> u64 {
        self.link.faults()
    }
}
