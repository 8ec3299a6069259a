//! The model as a [`Device`]: the register map and the frame counter.

use std::collections::VecDeque;

use ferrotone_contract::correlator::Match;
use ferrotone_contract::{
    CoreSpec, Identity, Register, RegisterMap, control, identity, module, voice,
};
use ferrotone_device::{Device, Error, Planes, Query, Result, check_memory_range, check_search};
use ferrotone_dsp::Kernels;

use crate::correlator::Correlator;
use crate::memory::Memory;
use crate::module::{Module, Reach, effects_of_bank};
use crate::program::ProgramFinder;
use crate::recorder::Recorder;
use crate::sampler::{BLOCK_FRAMES, Sampler};
use crate::splicer::Splicer;

/// A core in software. It has no clock: even in free-running mode, frames pass only when a call
/// steps or waits for them.
pub struct Model {
    identity: Identity,
    memory: Memory,
    sampler: Sampler,
    correlator: Correlator,
    splicer: Splicer,
    program: ProgramFinder,
    recorder: Recorder,
    module: Option<Module>,
    input: VecDeque<[i16; 2]>,
    mode: u16,
    voice_limit: u16,
    frame: u16,
    events: u16,
    linear: u16,
    audio: Vec<i16>,
}

impl Model {
    /// A core just out of reset.
    pub fn new(spec: &CoreSpec) -> Self {
        Self::with_flash(spec, Vec::new())
    }

    /// The same, and if it is a module, once it has loaded what it finds in `flash`.
    pub fn with_flash(spec: &CoreSpec, flash: Vec<u8>) -> Self {
        let mut model = Self {
            module: spec.module.then(|| Module::new(flash)),
            identity: Identity { spec: spec.clone(), build: 0 },
            memory: Memory::default(),
            sampler: Sampler::new(spec),
            correlator: Correlator::new(spec),
            splicer: Splicer::new(spec),
            program: ProgramFinder::new(spec),
            recorder: Recorder::new(spec),
            input: VecDeque::new(),
            mode: 0,
            voice_limit: 0,
            frame: 0,
            events: 0,
            linear: 0,
            audio: Vec::new(),
        };
        model.order(module::LOAD.mask());
        model
    }

    /// The module, if the core is one, and what its engine can reach.
    fn module(&mut self) -> Option<(&mut Module, Reach<'_>)> {
        let Self { identity, sampler, memory, .. } = self;
        Some((self.module.as_mut()?, Reach { spec: &identity.spec, sampler, memory }))
    }

    fn order(&mut self, order: u32) {
        let (spec, memory) = (&self.identity.spec, &mut self.memory);
        if self.module.as_mut().is_some_and(|module| module.order(order, spec, memory)) {
            self.voice_limit = spec.voices as u16;
            self.mode |= u16::from(module::LOAD.is_set(order));
            let writes = self.module().map(|(_, core)| effects_of_bank(&core)).unwrap_or_default();
            writes
                .into_iter()
                .for_each(|(address, word)| self.sampler.effects.write(address, word));
        }
    }

    fn write_word(&mut self, address: u16, word: u16) {
        if address >= voice::PAGE.base {
            self.splicer.overhear(address, word);
            self.program.overhear(address, word);
            return self.sampler.write(address - voice::PAGE.base, word);
        }
        self.recorder.write(address, word);
        self.sampler.effects.write(address, word);
        self.correlator.write(address, word, &self.memory);
        self.splicer.write(address, word, &mut self.correlator, &mut self.memory);
        let kept = |register: Register| word & ((1_u32 << register.bits) - 1) as u16;
        match address {
            _ if address == control::MODE.address => self.mode = kept(control::MODE),
            _ if address == control::FRAME.address => self.frame = word,
            _ if address == control::EVENTS.address => self.events = 0,
            _ if address == control::VOICE_LIMIT.address => {
                self.voice_limit = kept(control::VOICE_LIMIT);
            }
            _ if address == control::LINEAR.address
                && RegisterMap::of(self.spec()).has(&control::PAGE, control::LINEAR) =>
            {
                self.linear = kept(control::LINEAR);
                self.sampler.set_linear(self.linear != 0);
            }
            _ if address == control::DEEP.address => {
                self.sampler.set_deep(kept(control::DEEP) != 0)
            }
            _ if address == module::ORDER.address => self.order(word.into()),
            _ if address == module::MIDI.address => {
                self.module.iter_mut().for_each(|module| module.send(word))
            }
            _ => self.program.write(address, word),
        }
    }

    fn read_word(&self, address: u16) -> u16 {
        match address {
            _ if address >= voice::PAGE.base => self.sampler.read(address - voice::PAGE.base),
            _ if usize::from(address) < identity::WORDS => {
                self.identity.to_words()[usize::from(address)]
            }
            _ if address == control::MODE.address => self.mode,
            _ if address == control::VOICE_LIMIT.address => self.voice_limit,
            _ if address == control::FRAME.address => self.frame,
            _ if address == control::EVENTS.address => self.events,
            _ if address == control::LINEAR.address => self.linear,
            _ if address == control::DEEP.address => self.sampler.is_deep().into(),
            _ => {
                self.program.read(address)
                    | self.recorder.read(address)
                    | self.correlator.read(address)
                    | self.splicer.read(address)
                    | self.module.as_ref().map_or(0, |module| module.read(address))
            }
        }
    }

    fn run(&mut self, frames: usize, buses: usize, with_fractions: bool) -> Result<()> {
        if buses > self.spec().buses {
            return Err(Error::NoSuchBus { asked: buses, has: self.spec().buses });
        }
        // A voice may be playing what was recorded only a frame ago.
        let block =
            if self.recorder.is_running() && self.voice_limit > 0 { 1 } else { BLOCK_FRAMES };
        let mut left = frames;
        while left > 0 {
            let most = [self.splicer.block_left(), self.program.block_left()]
                .into_iter()
                .flatten()
                .fold(block.min(left), usize::min);
            let frames = self.module().map_or(most, |(module, core)| module.block(most, &core));
            self.run_block(frames, buses, with_fractions);
            if let Some((module, mut core)) = self.module() {
                module.work(frames, &mut core);
            }
            left -= frames;
        }
        Ok(())
    }

    /// Runs up to [`BLOCK_FRAMES`] frames.
    fn run_block(&mut self, frames: usize, buses: usize, with_fractions: bool) {
        let clipped = self.sampler.mix(&mut self.memory, self.voice_limit.into(), frames);
        self.events |= control::CLIPPED.with(clipped.into()) as u16;
        self.sampler.append_output(frames, buses, with_fractions, &mut self.audio);
        let mut input = self.input.drain(..frames.min(self.input.len()));
        if self.recorder.is_running() {
            for mix in self.sampler.main_bus(frames) {
                self.recorder.record(input.next().unwrap_or_default(), mix, &mut self.memory);
            }
        }
        self.program.pass(frames, &mut self.memory);
        self.splicer.pass(frames, &mut self.correlator, &mut self.memory);
        self.frame = self.frame.wrapping_add(frames as u16);
    }
}

impl Device for Model {
    fn identity(&self) -> &Identity {
        &self.identity
    }

    fn is_persistent(&self) -> bool {
        false
    }

    fn write_registers(&mut self, address: u16, words: &[u16]) -> Result<()> {
        if self.program.write_input(address, words) {
            return Ok(());
        }
        for (offset, &word) in words.iter().enumerate() {
            self.write_word(address.wrapping_add(offset as u16), word);
        }
        Ok(())
    }

    fn read_registers(&mut self, address: u16, words: &mut [u16]) -> Result<()> {
        for (offset, word) in words.iter_mut().enumerate() {
            *word = self.read_word(address.wrapping_add(offset as u16));
        }
        Ok(())
    }

    fn write_memory(&mut self, address: u32, samples: &[i16]) -> Result<()> {
        check_memory_range(self.spec(), address, samples.len())?;
        let end = address as usize + samples.len();
        self.memory.reserve(end).map_err(|_| Error::OutOfMemory { mebibytes: end >> 19 })?;
        self.memory.write(address, samples);
        Ok(())
    }

    fn read_memory(&mut self, address: u32, samples: &mut [i16]) -> Result<()> {
        check_memory_range(self.spec(), address, samples.len())?;
        self.memory.read(address, samples);
        Ok(())
    }

    fn step(&mut self, frames: usize, buses: usize) -> Result<()> {
        self.run(frames, buses, false)
    }

    fn step_deeply(&mut self, frames: usize, buses: usize) -> Result<()> {
        self.spec().is_deep().then_some(()).ok_or(Error::NotDeep)?;
        self.run(frames, buses, true)
    }

    fn take_audio(&mut self, audio: &mut Vec<i16>) -> Result<()> {
        audio.append(&mut self.audio);
        Ok(())
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> Result<()> {
        self.input.extend(frames);
        Ok(())
    }

    fn wait_for_frame(&mut self, stamp: u16) -> Result<()> {
        match usize::try_from(stamp.wrapping_sub(self.frame).cast_signed()) {
            Ok(ahead) => self.step(ahead, 0)?,
            Err(_) => self.events |= control::LATE.mask() as u16,
        }
        Ok(())
    }

    fn wait_until_zero(&mut self, register: Register) -> Result<()> {
        // Units finish their work within the write that starts it.
        match self.read_word(register.address) {
            0 => Ok(()),
            _ => Err(Error::NeverZero { name: register.name }),
        }
    }

    fn search(&mut self, audio: Planes, queries: &[Query], scratch: u32) -> Result<Vec<Match>> {
        check_memory_range(self.spec(), scratch, audio.samples.len())?;
        for (_, search) in queries {
            check_search(self.spec(), search, audio.channels)?;
        }
        Ok(Kernels::detect().search_all(audio.samples, audio.channels, queries))
    }

    fn send(&mut self) -> Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    fn cancel(&mut self) -> Result<()> {
        self.audio.clear();
        Ok(())
    }
}
