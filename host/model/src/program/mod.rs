//! Program play's finder: its registers, and each group's read pointer.

mod rings;
mod search;

use std::ops::Range;

use ferrotone_contract::program::{self, INPUT_WORDS, Ring, log};
use ferrotone_contract::{CoreSpec, Register};

use self::rings::Rings;
use self::search::{Outcome, Search};

const SETTINGS_WORDS: usize = (program::FRAMES.address - program::PAGE.base) as usize;

type Record = [u16; log::STRIDE];

pub struct ProgramFinder {
    most_tracks: usize,
    settings: [u16; SETTINGS_WORDS],
    input: Vec<i16>,
    /// Begun by the first frames after a write to `LAYOUT`.
    programme: Option<Programme>,
    log: Vec<Record>,
}

impl ProgramFinder {
    pub fn new(spec: &CoreSpec) -> Self {
        Self {
            most_tracks: spec.program_tracks,
            settings: [0; SETTINGS_WORDS],
            input: vec![0; INPUT_WORDS],
            programme: None,
            log: Vec::new(),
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
        match address == program::JUMPS.address {
            true => self.log.len() as u16,
            false => self.log.as_flattened().get(word).copied().unwrap_or(0),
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

struct Group {
    tracks: Range<usize>,
    /// As of the start of the block, less the jumps within it.
    drift: isize,
    /// It rests until this many frames are written.
    wakes: u64,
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
        let groups = ends.scan(0, |start, end| {
            Some(Group { tracks: std::mem::replace(start, end)..end, drift: 0, wakes: 0 })
        });
        Self {
            rules,
            slip: get(program::SLIP).into(),
            phase: 0,
            rings: Rings::new(tracks, rules.ring, rules.low_level),
            groups: groups.collect(),
        }
    }

    /// Groups do not affect each other, so each runs the whole block in turn.
    fn run(&mut self, samples: &[i16], log: &mut Vec<Record>) {
        let Self { rules, slip, phase, .. } = *self;
        let (ring, before) = (rules.ring, self.rings.written());
        self.rings.write(samples);
        let frames = self.rings.written() - before;
        let slips = |frames: u64| ((phase + slip * frames) >> program::SLIP_FRACTION_BITS) as isize;
        let mut jumps = Vec::new();
        for group in &mut self.groups {
            let furthest = group.drift + slips(frames);
            let first = match furthest {
                _ if furthest >= ring.forced_drift() as isize => 1,
                _ if furthest >= ring.leeway() as isize => {
                    group.wakes.saturating_sub(before).max(1)
                }
                _ => frames + 1,
            };
            for frame in first..=frames {
                let written = before + frame;
                let drift = (group.drift + slips(frame)).max(0) as usize;
                let due = drift >= ring.leeway() && written >= group.wakes;
                if !due && drift < ring.forced_drift() {
                    continue;
                }
                let search = Search::new(&self.rings, rules, group.tracks.clone(), written, drift);
                match search.run() {
                    Outcome::NoneAllowed => {}
                    Outcome::Refused => {
                        group.wakes = written + ring.rest_after_refusal() as u64 + 1
                    }
                    Outcome::Jump(length) => {
                        group.wakes = written + ring.rest_after_jump() as u64 + 1;
                        group.drift -= length as isize;
                        jumps.push((frame, search.record(length)));
                    }
                }
            }
            group.drift += slips(frames);
        }
        self.phase = (phase + slip * frames) % (1 << program::SLIP_FRACTION_BITS);
        jumps.sort_by_key(|&(frame, _)| frame);
        log.extend(jumps.into_iter().map(|(_, record)| record));
    }
}
