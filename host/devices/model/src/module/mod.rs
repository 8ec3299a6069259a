//! The module's page of registers, over its note engine and its loader.

mod channel;
mod engine;
mod loader;
mod note;
mod parser;
mod reach;
mod shares;

use ferrotone_contract::module::{self as reg, State, bank};
use ferrotone_contract::{CoreSpec, effects};

use self::engine::Engine;
pub use self::reach::Reach;
use crate::memory::Memory;

pub struct Module {
    flash: Vec<u8>,
    state: State,
    engine: Option<Engine>,
    has_dropped: bool,
}

impl Module {
    /// One that has yet to be ordered to load.
    pub fn new(flash: Vec<u8>) -> Self {
        Self { flash, state: State::Stopped, engine: None, has_dropped: false }
    }

    /// Carries out a write to `ORDER`, and says whether the engine has started.
    pub fn order(&mut self, order: u32, spec: &CoreSpec, memory: &mut Memory) -> bool {
        self.state = match order {
            _ if reg::LOAD.is_set(order) => loader::load(spec, &self.flash, memory),
            _ if reg::PLAY.is_set(order) => State::Playing,
            _ => State::Stopped,
        };
        self.engine = (self.state == State::Playing).then(|| Engine::new(spec));
        self.has_dropped = false;
        self.engine.is_some()
    }

    pub fn send(&mut self, token: u16) {
        let Some(Engine { tokens, .. }) = &mut self.engine else { return };
        match tokens.len() < 1 << reg::QUEUE_BITS {
            true => tokens.push_back(token & ((1 << reg::MIDI.bits) - 1)),
            false => self.has_dropped = true,
        }
    }

    /// No chip answers its flash's registers, so the line stays high.
    pub fn read(&self, address: u16) -> u16 {
        match address {
            _ if address == reg::STATE.address => self.state as u16,
            _ if address == reg::DROPPED.address => self.has_dropped.into(),
            _ if address == reg::FLASH_BYTE.address => 0xff,
            _ => 0,
        }
    }

    /// The frames, up to `most`, that can be mixed before their jobs are done.
    pub fn block(&self, most: usize, core: &Reach) -> usize {
        self.engine.as_ref().map_or(most, |engine| engine.idle_jobs(most - 1, core) + 1)
    }

    pub fn work(&mut self, frames: usize, core: &mut Reach) {
        if let Some(engine) = &mut self.engine {
            (0..frames).for_each(|_| engine.work(core));
        }
    }
}

/// What an engine that starts writes to the effects, in order.
pub fn effects_of_bank(core: &Reach) -> Vec<(u16, u16)> {
    let table = core.look_up(0, bank::EFFECTS as i16);
    let words = (0..bank::EFFECTS_WORDS as u16).rev();
    let words = words.map(|at| (effects::PAGE.base + at, core.look_up(table, at as i16) as u16));
    [(effects::RUN.address, 0)].into_iter().chain(words).collect()
}
