//! The deck: stored tracks, through the finder's rings and into the voices' rings.

use ferrotone_contract::Register;
use ferrotone_contract::program::deck::{self as reg, FADE_BITS};
use ferrotone_contract::program::{SLIP_FRACTION_BITS, log};
use ferrotone_contract::splicer::RING_BITS;

use super::{Programme, Record};
use crate::memory::Memory;
use crate::page::PageWords;

const FADE: i32 = 1 << FADE_BITS;

#[derive(Clone, Copy)]
struct Head {
    position: i64,
    /// The place that fades out, and the frames of the fade so far.
    fade: Option<(i64, i32)>,
}

pub struct Deck {
    programme: Programme,
    heads: Vec<Head>,
    phase: u64,
    /// Of an input frame that has begun: whether it slips, and the frames that it has yet to play.
    in_hand: Option<(bool, u32)>,
    made: u64,
    fed: u32,
}

impl Deck {
    pub fn new(programme: Programme) -> Self {
        let head = Head { position: -(programme.rules.ring.centre() as i64), fade: None };
        let heads = vec![head; programme.rings.tracks()];
        Self { programme, heads, phase: 0, in_hand: None, made: 0, fed: 0 }
    }

    pub fn has_ended(&self, registers: &PageWords) -> bool {
        self.fed == registers.get(reg::SOURCE_FRAMES)
    }

    /// Goes on until it has made `allowed` frames in all.
    pub fn make(&mut self, allowed: u64, registers: &PageWords, memory: &mut Memory, words: u32) {
        loop {
            self.in_hand = match self.in_hand {
                Some((slips, 0)) => {
                    self.feed(slips, registers, |address| memory.get(address % words));
                    None
                }
                _ if self.made == allowed => return,
                Some((slips, due)) => {
                    for track in 0..self.heads.len() {
                        let ring = (registers.get(reg::TARGET) >> RING_BITS) + track as u32;
                        let address = (ring << RING_BITS) + self.made as u32 % (1 << RING_BITS);
                        memory.write(address % words, &[self.play(track)]);
                    }
                    self.made += 1;
                    Some((slips, due - 1))
                }
                None => Some(self.begin(registers.get(reg::PACE))),
            };
        }
    }

    fn begin(&mut self, pace: u32) -> (bool, u32) {
        let (slower, sum) = (reg::SLOWER.is_set(pace), self.phase + u64::from(reg::SLIP.get(pace)));
        self.phase = sum % (1 << SLIP_FRACTION_BITS);
        self.programme.turn(slower);
        let slips = sum != self.phase;
        (slips, if slips { 2 * u32::from(slower) } else { 1 })
    }

    fn play(&mut self, track: usize) -> i16 {
        let (rings, Head { position, fade }) = (&self.programme.rings, self.heads[track]);
        let at = |frame: i64| {
            let held = rings.written().saturating_sub(self.programme.rules.ring.slots() as u64);
            let frame = u64::try_from(frame).ok().filter(|it| (held..rings.written()).contains(it));
            frame.map_or(0, |frame| i32::from(rings.samples()[rings.index(frame) + track]))
        };
        let sample = match fade {
            Some((leaving, gain)) => {
                (at(leaving) * (FADE - gain) + at(position) * gain + FADE / 2) >> FADE_BITS
            }
            None => at(position),
        };
        let fade = fade.map(|(leaving, gain)| (leaving + 1, gain + 1)).filter(|it| it.1 < FADE);
        self.heads[track] = Head { position: position + 1, fade };
        sample as i16
    }

    fn feed(&mut self, slips: bool, registers: &PageWords, read: impl Fn(u32) -> i16) {
        let [source, frames] = [reg::SOURCE, reg::SOURCE_FRAMES].map(|it| registers.get(it));
        let has_ended = self.has_ended(registers);
        let sample = |track: u32| match has_ended {
            true => 0,
            false => read(source.wrapping_add(track.wrapping_mul(frames)).wrapping_add(self.fed)),
        };
        let frame = Vec::from_iter((0..self.heads.len() as u32).map(sample));
        self.fed += u32::from(!has_ended);
        (self.programme.phase, self.programme.slip) = (0, u64::from(slips) << SLIP_FRACTION_BITS);
        let mut jumps = Vec::new();
        self.programme.run(&frame, &mut jumps);
        jumps.iter().for_each(|jump| self.jump(jump));
    }

    fn jump(&mut self, record: &Record) {
        let get = |register: Register| {
            u64::from(register.join(&record[usize::from(register.address - log::PAGE.base)..]))
        };
        let Programme { groups, rules, .. } = &self.programme;
        let leap = get(log::LENGTH) as i64 * if rules.slower { -1 } else { 1 };
        let faded = get(log::FADED_HIGH) << 32 | get(log::FADED_LOW);
        let jumping = groups.iter().filter(|it| it.tracks.start as u64 == get(log::FIRST_TRACK));
        for track in jumping.flat_map(|group| group.tracks.clone()) {
            let position = self.heads[track].position;
            let fade = (faded >> track & 1 == 1).then_some((position, 0));
            self.heads[track] = Head { position: position + leap, fade };
        }
    }
}
