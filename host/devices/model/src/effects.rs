//! The reverb and the chorus, a frame at a time.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::effects::{
    self as reg, CHORUS, CHORUS_TAPS, DIFFUSERS, GAIN_BITS, LINE_BITS, NETWORK, SAMPLE_BITS,
    SEND_BITS, STEPS, SWEEP_BITS,
};

use crate::memory::Memory;
use crate::page::PageWords;

const LINE: u32 = 1 << LINE_BITS;
const LINES: usize = CHORUS + 1;
const LONGEST_RUN: u64 = 64;

/// Each sample is two words, the low one first.
type Line = [[i16; 2]; LINE as usize];

pub struct Effects {
    exists: bool,
    address_mask: u32,
    page: PageWords,
    /// Each step's delay, gain and feed.
    tables: [[u16; STEPS]; 3],
    state: State,
}

/// What stopping them clears.
#[derive(Default)]
struct State {
    frames: u64,
    sends: [i32; 2],
    results: [i32; NETWORK.end],
    diffused: i32,
    sweep: u32,
    falling: bool,
    wet: [i32; 2],
}

impl Effects {
    pub fn new(spec: &CoreSpec) -> Self {
        let (page, state) = (PageWords::new(&reg::PAGE), State::default());
        let address_mask = spec.memory_words.min(1 << reg::MEMORY.bits) - 1;
        Self { exists: spec.effects, address_mask, page, tables: [[0; STEPS]; 3], state }
    }

    pub fn are_running(&self) -> bool {
        self.exists && self.page.get(reg::RUN) != 0
    }

    pub fn write(&mut self, address: u16, word: u16) {
        let entry = usize::from(address.wrapping_sub(reg::DELAY.address));
        if let Some(entry) = self.tables.as_flattened_mut().get_mut(entry) {
            *entry = word;
        }
        self.page.write(address, word);
        if address == reg::RUN.address && !self.are_running() {
            self.state = State::default();
        }
    }

    /// Turns each frame's two sends into what that frame's left and right get.
    pub fn run(&mut self, frames: &mut [[i32; 2]], memory: &mut Memory) {
        let (base, mask) = (self.page.get(reg::MEMORY) & self.address_mask, self.address_mask);
        if base + reg::WORDS - 1 <= mask {
            return self.run_on(frames, memory.working_space(base, reg::WORDS as usize));
        }
        // The lines wrap round the end of memory.
        let addresses = (base..base + reg::WORDS).map(|address| address & mask);
        let mut words = Vec::from_iter(addresses.clone().map(|address| memory.get(address)));
        self.run_on(frames, &mut words);
        addresses.zip(words).for_each(|(address, word)| memory.write(address, &[word]));
    }

    fn run_on(&mut self, frames: &mut [[i32; 2]], words: &mut [i16]) {
        let lines = words.as_chunks_mut().0.as_chunks_mut().0;
        let lines: &mut [Line; LINES] = lines.try_into().expect("they are the lines' words");
        let (frames_swept, slope) = (self.page.get(reg::SWEEP), self.page.get(reg::SLOPE));
        let Self { tables: [delays, gains, feeds], state, .. } = self;
        let [gains, feeds] =
            [gains, feeds].map(|table| table.map(|word| i64::from(word.cast_signed())));
        // The lines share a few sets of the processor's cache, so the reverb's are read and written
        // one by one, for as many frames as their shortest delay allows.
        let run = (0..CHORUS).map(|step| state.delay(delays, step)).fold(LONGEST_RUN, u64::min);
        let mut samples = [[0; STEPS]; LONGEST_RUN as usize];
        for frames in frames.chunks_mut(run as usize) {
            let (first, samples) = (state.frames, &mut samples[..frames.len()]);
            for (step, line) in lines[..CHORUS].iter().enumerate() {
                let delay = state.delay(delays, step);
                for (frame, samples) in (first..).zip(&mut *samples) {
                    samples[step] = read(line, frame, delay);
                }
            }
            for (frame, samples) in frames.iter_mut().zip(&mut *samples) {
                for (step, tap) in samples.iter_mut().enumerate().skip(CHORUS) {
                    *tap = read(&lines[CHORUS], state.frames, state.delay(delays, step));
                }
                let sends =
                    std::mem::replace(&mut state.sends, std::mem::replace(frame, state.wet));
                let entering = state.step(*samples, sends, &gains, &feeds);
                samples[..LINES].copy_from_slice(&entering);
                write(&mut lines[CHORUS], state.frames, entering[CHORUS]);
                state.frames += 1;
                state.move_sweep(frames_swept, slope);
            }
            for (step, line) in lines[..CHORUS].iter_mut().enumerate() {
                (first..)
                    .zip(&*samples)
                    .for_each(|(frame, samples)| write(line, frame, samples[step]));
            }
        }
    }
}

/// What entered `line` `delay` frames before `frame`.
#[inline(always)]
fn read(line: &Line, frame: u64, delay: u64) -> i32 {
    let [low, high] = line[(frame.wrapping_sub(delay) % u64::from(LINE)) as usize];
    let sample = i32::from(high) << 16 | i32::from(low.cast_unsigned());
    if delay <= frame { sample << (32 - SAMPLE_BITS) >> (32 - SAMPLE_BITS) } else { 0 }
}

#[inline(always)]
fn write(line: &mut Line, frame: u64, sample: i32) {
    line[(frame % u64::from(LINE)) as usize] = [sample as i16, (sample >> 16) as i16];
}

impl State {
    #[inline(always)]
    fn delay(&self, delays: &[u16; STEPS], step: usize) -> u64 {
        let swept = self.sweep >> SWEEP_BITS;
        let moved = match step.checked_sub(CHORUS_TAPS.start) {
            None => 0,
            Some(0 | 1) => swept,
            Some(_) => !swept,
        };
        u64::from(u32::from(delays[step]).wrapping_add(moved) % LINE) + 1
    }

    /// Returns what enters each line.
    #[inline(always)]
    fn step(
        &mut self,
        taps: [i32; STEPS],
        sends: [i32; 2],
        gains: &[i64; STEPS],
        feeds: &[i64; STEPS],
    ) -> [i32; LINES] {
        let filter = |step: usize, other: i32| {
            limit(
                (i64::from(taps[step]) * gains[step] + i64::from(other) * feeds[step])
                    / (1 << GAIN_BITS),
                SAMPLE_BITS,
            )
        };
        let [reverb, chorus] =
            sends.map(|sum| limit(sum.into(), SEND_BITS) << (SAMPLE_BITS - SEND_BITS));
        let (mut entering, mut wet) = ([0; LINES], [0; 2]);
        let spread: i32 = self.results.iter().sum();
        for step in NETWORK {
            let signed = |bit: usize, value: i32| if step >> bit & 1 == 1 { -value } else { value };
            let last = self.results[step];
            let mixed = (4 * last - spread) / 4 + signed(0, self.diffused);
            entering[(step + 1) % NETWORK.end] = limit(mixed.into(), SAMPLE_BITS);
            self.results[step] = filter(step, last);
            wet = [wet[0] + signed(1, self.results[step]), wet[1] + signed(2, self.results[step])];
        }
        self.diffused = reverb;
        for step in DIFFUSERS {
            entering[step] = filter(step, self.diffused);
            let passed = taps[step] - (entering[step] >> 1) - (entering[step] >> 3);
            self.diffused = limit(passed.into(), SAMPLE_BITS);
        }
        entering[CHORUS] = filter(CHORUS, chorus);

        let unity = 1 << GAIN_BITS;
        let fraction = i64::from(self.sweep >> (SWEEP_BITS - GAIN_BITS)) % unity;
        let weights = [unity - 1 - fraction, fraction, fraction, unity - 1 - fraction];
        for (index, (&tap, weight)) in taps[CHORUS_TAPS].iter().zip(weights).enumerate() {
            wet[index / 2] += (i64::from(tap) * weight / unity) as i32;
        }
        self.wet = wet;
        entering
    }

    #[inline(always)]
    fn move_sweep(&mut self, frames: u32, slope: u32) {
        match self.falling {
            true if self.sweep >= slope => self.sweep -= slope,
            false if self.sweep >> SWEEP_BITS < frames => self.sweep += slope,
            _ => self.falling = !self.falling,
        }
    }
}

#[inline(always)]
fn limit(value: i64, bits: u32) -> i32 {
    value.clamp(-(1 << (bits - 1)), (1 << (bits - 1)) - 1) as i32
}
