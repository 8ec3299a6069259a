//! What every core can do.

use ferrotone_contract::correlator::Match;
use ferrotone_contract::{CoreSpec, Identity, Register, control, effects, module, voice};

use crate::{Error, Planes, Query, Result, search};

/// A core: the model, the simulated gateware or a board.
///
/// Calls take effect in order. Those that return nothing may only be queued; a call that reads,
/// and [`flush`](Self::flush), waits for all before it.
pub trait Device: Send {
    /// What the core says that it is.
    fn identity(&self) -> &Identity;

    /// Whether waveform memory outlives this process.
    fn is_persistent(&self) -> bool;

    /// Writes consecutive register words.
    fn write_registers(&mut self, address: u16, words: &[u16]) -> Result<()>;

    /// Reads consecutive register words.
    fn read_registers(&mut self, address: u16, words: &mut [u16]) -> Result<()>;

    /// Writes waveform memory. Voices play on meanwhile.
    fn write_memory(&mut self, address: u32, samples: &[i16]) -> Result<()>;

    /// Reads waveform memory, which holds anything at all until it is written.
    fn read_memory(&mut self, address: u32, samples: &mut [i16]) -> Result<()>;

    /// Writes some spans of waveform memory and reads others, each from its address, in any order.
    /// None may overlap another. A link carries the two at once.
    fn exchange_memory(
        &mut self,
        writes: &[(u32, &[i16])],
        reads: &mut [(u32, &mut [i16])],
    ) -> Result<()> {
        writes.iter().try_for_each(|(address, samples)| self.write_memory(*address, samples))?;
        reads.iter_mut().try_for_each(|(address, samples)| self.read_memory(*address, samples))
    }

    /// Runs `frames` frames and keeps the output of the first `buses` buses for
    /// [`take_audio`](Self::take_audio).
    fn step(&mut self, frames: usize, buses: usize) -> Result<()>;

    /// As [`step`](Self::step), on a core whose depth is 24. Each sample is then two words, which
    /// [`take_deep_audio`](Self::take_deep_audio) joins. Only `control::DEEP` fills the low one.
    fn step_deeply(&mut self, _frames: usize, _buses: usize) -> Result<()> {
        Err(Error::NotDeep)
    }

    /// As [`take_audio`](Self::take_audio), for deep steps. The samples use their whole range.
    fn take_deep_audio(&mut self, audio: &mut Vec<i32>) -> Result<()> {
        let mut words = Vec::new();
        self.take_audio(&mut words)?;
        let join = |&[low, high]: &[i16; 2]| i32::from(high) << 16 | i32::from(low.cast_unsigned());
        audio.extend(words.as_chunks().0.iter().map(join));
        Ok(())
    }

    /// Appends the output of every step so far: for each frame, left and right of each bus.
    fn take_audio(&mut self, audio: &mut Vec<i16>) -> Result<()>;

    /// Queues left and right samples for the audio input. Each later frame takes one pair, and
    /// hears silence once they have run out. Only the model and the simulator can be fed.
    fn feed_input(&mut self, frames: &[[i16; 2]]) -> Result<()>;

    /// Holds later calls until `control::FRAME` reaches `stamp`, so that they take effect in that
    /// frame. The stamp must be less than 32768 frames ahead. A stepped core steps until then.
    fn wait_for_frame(&mut self, stamp: u16) -> Result<()>;

    /// Holds later calls until a register's first word is zero.
    fn wait_until_zero(&mut self, register: Register) -> Result<()>;

    /// Sends what is queued, waiting only for room in the core's queue.
    fn send(&mut self) -> Result<()>;

    /// Waits until the core has carried out everything queued.
    fn flush(&mut self) -> Result<()>;

    /// Drops what the core has not yet carried out, and any audio not yet taken.
    fn cancel(&mut self) -> Result<()>;

    /// Damaged or lost packets that the link has recovered from.
    fn link_faults(&self) -> u64 {
        0
    }

    /// The core's sizes and options.
    fn spec(&self) -> &CoreSpec {
        &self.identity().spec
    }

    /// Writes one register.
    fn set(&mut self, register: Register, value: u32) -> Result<()> {
        let words = [value as u16, (value >> 16) as u16];
        self.write_registers(register.address, &words[..register.words()])
    }

    /// Reads one register.
    fn get(&mut self, register: Register) -> Result<u32> {
        let mut words = [0; 2];
        self.read_registers(register.address, &mut words[..register.words()])?;
        Ok(register.join(&words))
    }

    /// Writes all of a voice's registers, its status last.
    fn write_voice(&mut self, index: usize, image: &voice::Image) -> Result<()> {
        let first = if self.spec().filter { voice::FILTER_BAND } else { voice::ADDRESS };
        self.write_registers(first.of_voice(index).address, &image.0[first.voice_offset()..])
    }

    /// Reads all of a voice's registers.
    fn read_voice(&mut self, index: usize) -> Result<voice::Image> {
        let mut image = voice::Image::default();
        self.read_registers(voice::PAGE.registers[0].of_voice(index).address, &mut image.0)?;
        Ok(image)
    }

    /// Runs correlator searches on `audio`, which may overwrite as many words of waveform memory
    /// from `scratch` on.
    ///
    /// # Panics
    ///
    /// If `audio` lacks frames that a search reads.
    fn search(&mut self, audio: Planes, queries: &[Query], scratch: u32) -> Result<Vec<Match>> {
        search::upload_and_search(self, audio, queries, scratch)
    }

    /// Stops every voice, the effects, the live units and a module's engine, and leaves the core
    /// stepped at frame zero. Memory is untouched.
    fn silence(&mut self) -> Result<()> {
        if self.spec().module {
            self.set(module::ORDER, 0)?;
        }
        if self.spec().live && self.spec().splicer {
            crate::stop_splicer(self)?;
        }
        crate::stop_deck(self)?;
        self.set(control::VOICE_LIMIT, 0)?;
        self.set(control::MODE, 0)?;
        self.set(control::DEEP, 0)?;
        self.set(effects::RUN, 0)?;
        for index in 0..self.spec().voices {
            self.set(voice::STATUS.of_voice(index), 0)?;
        }
        // The outputs hold the last frame, so make that a silent one.
        self.step(1, 0)?;
        self.set(control::FRAME, 0)?;
        self.set(control::EVENTS, 0)
    }
}

/// Refuses a transfer that would leave a core's memory; for implementations of [`Device`].
pub fn check_memory_range(spec: &CoreSpec, address: u32, words: usize) -> Result<()> {
    let end = u64::from(address) + words as u64;
    match end <= spec.memory_words.into() {
        true => Ok(()),
        false => Err(Error::OutsideMemory { end, size: spec.memory_words }),
    }
}
