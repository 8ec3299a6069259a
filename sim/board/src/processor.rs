//! [`Device`] calls as a processor's loads and stores, on the core's Wishbone or AXI4-Lite slave.

use std::io;

use ferrotone_contract::bus::{
    MEMORY_ADDRESS, MEMORY_FETCH, MEMORY_STORE, QUEUE_BITS, QUEUED, STAMP, STEP,
};
use ferrotone_contract::{Bus, Identity, Register, identity};
use ferrotone_device::{Device, Error, Result, check_memory_range};

use crate::Harness;
use crate::harness::Wired;
use crate::harness::slave::Access;

const NAME: &str = "the simulator";
/// No access, and no frame, takes this many cycles.
const PATIENCE: u32 = 1 << 22;

pub struct Processor {
    bus: Master,
    identity: Identity,
    audio: Vec<i16>,
}

struct Master {
    harness: Harness,
    slave: usize,
    /// The most writes that can be in the core's queue.
    queued: u32,
}

impl Master {
    fn run_until(&self, done: impl Fn(&Wired) -> bool) -> Result<()> {
        let mut wired = self.harness.wired();
        for _ in 0..PATIENCE {
            if done(&wired) {
                return Ok(());
            }
            let lost = |cause| Error::Lost { port: NAME.into(), cause: io::Error::other(cause) };
            wired.cycle().map_err(lost)?;
        }
        Err(Error::Stalled { port: NAME.into() })
    }

    fn post(&self, address: u16, store: Option<(u32, u8)>) {
        let access = Access { address: address / 2, store };
        self.harness.wired().slaves[self.slave].accesses.push_back(access);
    }

    fn finish_accesses(&self) -> Result<()> {
        self.run_until(|wired| wired.slaves[self.slave].accesses.is_empty())
    }

    /// The pair of words that holds the one at `address`.
    fn load(&self, address: u16) -> Result<[u16; 2]> {
        self.post(address, None);
        self.finish_accesses()?;
        let pair = self.harness.wired().slaves[self.slave].loaded;
        Ok([pair as u16, (pair >> 16) as u16])
    }

    /// Stores one word, or two from an even address.
    fn store(&mut self, address: u16, words: &[u16]) -> Result<()> {
        self.wait_for_queue((1 << QUEUE_BITS) - 1)?;
        self.queued += 1;
        let pair = words.iter().rfold(0, |pair, &word| pair << 16 | u32::from(word));
        let (select, high) = ((1 << (2 * words.len())) - 1, address % 2);
        self.post(address, Some((pair << (16 * high), select << (2 * high))));
        Ok(())
    }

    fn wait_for_queue(&mut self, most: u32) -> Result<()> {
        while self.queued > most {
            self.queued = self.load(QUEUED.address)?[0].into();
        }
        Ok(())
    }

    fn read(&mut self, mut address: u16, mut words: &mut [u16]) -> Result<()> {
        // A read would go ahead of writes that wait for a frame.
        self.wait_for_queue(0)?;
        while !words.is_empty() {
            let pair = self.load(address)?;
            let (count, first) = (in_pair(address, words.len()), usize::from(address % 2));
            let piece = words.split_off_mut(..count).expect("it is no longer than the rest");
            piece.copy_from_slice(&pair[first..][..count]);
            address = address.wrapping_add(count as u16);
        }
        Ok(())
    }
}

/// How many of `words` words from `address` one access reaches.
fn in_pair(address: u16, words: usize) -> usize {
    words.min(2 - usize::from(address % 2))
}

impl Processor {
    pub fn connect(harness: Harness, bus: Bus) -> Result<Self> {
        let slave = harness.wired().slaves.iter().position(|slave| slave.bus == bus);
        let mut bus = Master { harness, slave: slave.expect("the core has that bus"), queued: 0 };
        let mut words = [0; identity::WORDS];
        bus.read(identity::PAGE.base, &mut words)?;
        Ok(Self { bus, identity: Identity::from_words(&words), audio: Vec::new() })
    }

    /// Steps the core, and returns what its audio port gave.
    fn listen(&mut self, frames: usize, buses: usize) -> Result<Vec<i32>> {
        let has = self.spec().buses;
        if buses > has {
            return Err(Error::NoSuchBus { asked: buses, has });
        }
        self.flush()?;
        let earlier = self.bus.harness.wired().audio.output.replace(Vec::new());
        for first in (0..frames).step_by(u16::MAX.into()) {
            self.set(STEP, (frames - first).min(u16::MAX.into()) as u32)?;
            self.flush()?;
        }
        let words = frames * 2 * has;
        self.bus
            .run_until(|wired| wired.audio.output.as_ref().is_some_and(|it| it.len() >= words))?;
        let heard = std::mem::replace(&mut self.bus.harness.wired().audio.output, earlier);
        let heard = heard.unwrap_or_default();
        Ok(heard[..words].chunks(2 * has).flat_map(|frame| &frame[..2 * buses]).copied().collect())
    }
}

impl Device for Processor {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn is_persistent(&self) -> bool {
        false
    }

    fn write_registers(&mut self, mut address: u16, mut words: &[u16]) -> Result<()> {
        while !words.is_empty() {
            let piece;
            (piece, words) = words.split_at(in_pair(address, words.len()));
            self.bus.store(address, piece)?;
            address = address.wrapping_add(piece.len() as u16);
        }
        Ok(())
    }

    fn read_registers(&mut self, address: u16, words: &mut [u16]) -> Result<()> {
        self.bus.read(address, words)
    }

    fn write_memory(&mut self, address: u32, samples: &[i16]) -> Result<()> {
        check_memory_range(self.spec(), address, samples.len())?;
        self.set(MEMORY_ADDRESS, address)?;
        let words = Vec::from_iter(samples.iter().map(|sample| sample.cast_unsigned()));
        words.chunks(2).try_for_each(|pair| self.bus.store(MEMORY_STORE.address, pair))
    }

    fn read_memory(&mut self, address: u32, samples: &mut [i16]) -> Result<()> {
        check_memory_range(self.spec(), address, samples.len())?;
        self.set(MEMORY_ADDRESS, address)?;
        for sample in samples {
            self.set(MEMORY_FETCH, 0)?;
            *sample = self.get(MEMORY_FETCH)? as i16;
        }
        Ok(())
    }

    fn step(&mut self, frames: usize, buses: usize) -> Result<()> {
        let samples = self.listen(frames, buses)?;
        self.audio.extend(samples.into_iter().map(|sample| (sample >> 16) as i16));
        Ok(())
    }

    fn step_deeply(&mut self, frames: usize, buses: usize) -> Result<()> {
        self.spec().is_deep().then_some(()).ok_or(Error::NotDeep)?;
        let samples = self.listen(frames, buses)?;
        self.audio
            .extend(samples.into_iter().flat_map(|sample| [sample as i16, (sample >> 16) as i16]));
        Ok(())
    }

    fn take_audio(&mut self, audio: &mut Vec<i16>) -> Result<()> {
        audio.append(&mut self.audio);
        self.flush()
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> Result<()> {
        self.flush()?;
        self.bus.harness.wired().audio.input.extend(frames);
        Ok(())
    }

    fn wait_for_frame(&mut self, stamp: u16) -> Result<()> {
        self.set(STAMP, stamp.into())
    }

    fn wait_until_zero(&mut self, register: Register) -> Result<()> {
        while self.get(register)? as u16 != 0 {}
        Ok(())
    }

    fn send(&mut self) -> Result<()> {
        self.bus.finish_accesses()
    }

    fn flush(&mut self) -> Result<()> {
        self.bus.wait_for_queue(0)
    }

    /// Only a reset empties the core's queue, so this waits for it.
    fn cancel(&mut self) -> Result<()> {
        self.audio.clear();
        self.flush()
    }
}
