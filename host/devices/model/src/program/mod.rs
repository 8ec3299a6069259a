//! Program play's finder: its registers, and the programme that they set up.

mod deck;
mod group;
mod rings;
mod search;

use ferrotone_contract::program::{self, INPUT_WORDS, Ring, deck as reg, log};
use ferrotone_contract::{CoreSpec, Register};

use self::deck::Deck;
use self::group::{Block, Group};
use self::rings::Rings;
use self::search::ANY_WIDTH;
use crate::memory::Memory;
use crate::pacer::Pacer;
use crate::page::PageWords;

const SETTINGS_WORDS: usize = (program::FRAMES.address - program::PAGE.base) as usize;

type Record = [u16; log::STRIDE];

pub struct ProgramFinder {
    most_tracks: usize,
    settings: [u16; SETTINGS_WORDS],
    input: Vec<i16>,
    /// Begun by the first frames after a write to `LAYOUT`.
    programme: Option<Programme>,
    log: Vec<Record>,
    is_live: bool,
    memory_words: u32,
    deck_registers: PageWords,
    pacer: Pacer,
    deck: Option<Deck>,
}

impl ProgramFinder {
    pub fn new(spec: &CoreSpec) -> Self {
        Self {
            most_tracks: spec.program_tracks,
            settings: [0; SETTINGS_WORDS],
            input: vec![0; INPUT_WORDS],
            programme: None,
            log: Vec::new(),
            is_live: spec.live,
            memory_words: spec.memory_words,
            deck_registers: PageWords::new(&reg::PAGE),
            pacer: Pacer::default(),
            deck: None,
        }
    }

    /// Takes a write that lies wholly in the input buffer, and says whether it did.
    pub fn write_input(&mut self, address: u16, words: &[u16]) -> bool {
        let start = usize::from(address.wrapping_sub(program::INPUT.address));
        let Some(samples) = self.input.get_mut(start..start + words.len()) else { return false };
        samples.iter_mut().zip(words).for_each(|(sample, word)| *sample = word.cast_signed());
        true
    }

    pub fn write(&mut self, address: u16, word: u16) {
        if self.most_tracks == 0 || self.write_input(address, &[word]) {
            return;
        }
        self.deck_registers.write(address, word);
        if address == reg::PLAY.address && word & 1 == 0 {
            self.deck = None;
        } else if address == reg::PLAY.address && self.is_live && self.deck.is_none() {
            self.pacer.restart();
            self.deck = Some(Deck::new(Programme::new(&self.settings)));
        }
        let Some((register, index)) = program::PAGE.find(address) else { return };
        let word = word & (u32::MAX >> (32 - register.bits) >> (16 * index)) as u16;
        match register {
            program::FRAMES => self.run(word.into()),
            program::JUMPS => self.log.clear(),
            _ => self.settings[usize::from(address - program::PAGE.base)] = word,
        }
        if register == program::LAYOUT {
            self.programme = None;
            self.log.clear();
        }
    }

    pub fn read(&self, address: u16) -> u16 {
        let word = usize::from(address.wrapping_sub(log::PAGE.base));
        match &self.deck {
            Some(_) if address == reg::PLAY.address => 1,
            Some(deck) if address == reg::STATUS.address => {
                reg::ENDED.with(deck.has_ended(&self.deck_registers).into()) as u16
            }
            _ if address == program::JUMPS.address => self.log.len() as u16,
            _ => self.log.as_flattened().get(word).copied().unwrap_or(0),
        }
    }

    /// Takes any write to a voice.
    pub fn overhear(&mut self, address: u16, word: u16) {
        self.pacer.overhear(self.deck_registers.get(reg::VOICE), address, word);
    }

    /// The frames until the deck's block ends, if it plays.
    pub fn block_left(&self) -> Option<usize> {
        self.deck.as_ref().map(|_| self.pacer.block_left(self.deck_registers.get(reg::BLOCK)))
    }

    /// Follows frames, of which there are at most [`block_left`](Self::block_left).
    pub fn pass(&mut self, frames: usize, memory: &mut Memory) {
        if let Some(deck) = &mut self.deck
            && let Some(allowed) = self.pacer.pass(frames, self.deck_registers.get(reg::BLOCK))
        {
            deck.make(allowed, &self.deck_registers, memory, self.memory_words);
        }
    }

    fn run(&mut self, frames: usize) {
        let programme = self.programme.get_or_insert_with(|| Programme::new(&self.settings));
        let tracks = programme.rings.tracks();
        programme.run(&self.input[..frames.min(INPUT_WORDS / tracks) * tracks], &mut self.log);
        self.log.truncate(self.most_tracks * log::RECORDS_PER_TRACK);
    }
}

/// The settings that decide a jump.
#[derive(Clone, Copy)]
struct Rules {
    ring: Ring,
    slower: bool,
    low_level: u16,
    share: usize,
}

struct Programme {
    rules: Rules,
    slip: u64,
    phase: u64,
    rings: Rings,
    groups: Vec<Group>,
}

impl Programme {
    fn new(settings: &[u16]) -> Self {
        let get = |register: Register| {
            register.join(&settings[usize::from(register.address - program::PAGE.base)..])
        };
        let layout = get(program::LAYOUT);
        let rules = Rules {
            ring: Ring::from_scale(program::RING_SCALE.get(layout)),
            slower: program::SLOWER.is_set(layout),
            low_level: get(program::LOW_LEVEL) as u16,
            share: get(program::SHARE) as usize,
        };
        let tracks = program::LAST_TRACK.get(layout) as usize + 1;
        let splits =
            u64::from(get(program::SPLITS_HIGH)) << 32 | u64::from(get(program::SPLITS_LOW));
        let ends = (1..=tracks).filter(|&end| end == tracks || splits >> (end - 1) & 1 == 1);
        let groups =
            ends.scan(0, |start, end| Some(Group::new(std::mem::replace(start, end)..end)));
        Self {
            rules,
            slip: get(program::SLIP).into(),
            phase: 0,
            rings: Rings::new(tracks, rules.ring, rules.low_level),
            groups: groups.collect(),
        }
    }

    fn turn(&mut self, slower: bool) {
        if std::mem::replace(&mut self.rules.slower, slower) != slower {
            self.groups.iter_mut().for_each(Group::turn);
        }
    }

    /// Groups do not affect each other, so each runs the whole block in turn.
    fn run(&mut self, samples: &[i16], log: &mut Vec<Record>) {
        let before = self.rings.written();
        self.rings.write(samples);
        let Self { rules, slip, phase, ref rings, .. } = *self;
        let block = Block { rings, rules, before, frames: rings.written() - before, slip, phase };
        let mut jumps = Vec::new();
        for group in &mut self.groups {
            match group.tracks.len() {
                1 => group.run::<1>(&block, &mut jumps),
                2 => group.run::<2>(&block, &mut jumps),
                _ => group.run::<ANY_WIDTH>(&block, &mut jumps),
            }
        }
        self.phase = (phase + slip * block.frames) % (1 << program::SLIP_FRACTION_BITS);
        jumps.sort_by_key(|&(frame, _)| frame);
        log.extend(jumps.into_iter().map(|(_, record)| record));
    }
}
