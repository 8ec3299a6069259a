//! The recorder: level trigger, anti-alias filter and pre-trigger ring.

use ferrotone_contract::recorder::table::{self, COEFFICIENT_BITS, POSITION_BITS};
use ferrotone_contract::recorder::*;
use ferrotone_contract::{CoreSpec, Flag, Register};

use crate::memory::Memory;
use crate::page::PageWords;

const TABLE_WORDS: usize = 1 << table::INDEX_BITS;
const HISTORY_WORDS: usize = 1 << HISTORY_BITS;

pub struct Recorder {
    fitted: bool,
    can_add: bool,
    adds_mix: bool,
    address_mask: u32,
    settings: PageWords,
    coefficients: [i16; TABLE_WORDS],
    /// Each channel's input, the newest first.
    history: [[i16; HISTORY_WORDS]; 2],
    phase: u32,
    address: u32,
    mark: u32,
    status: u32,
    peak: u16,
    trigger_due: bool,
}

impl Recorder {
    pub fn new(spec: &CoreSpec) -> Self {
        Self {
            fitted: spec.recorder,
            can_add: spec.live,
            adds_mix: false,
            address_mask: spec.memory_words - 1,
            settings: PageWords::new(&PAGE),
            coefficients: [0; TABLE_WORDS],
            history: [[0; HISTORY_WORDS]; 2],
            phase: 0,
            address: 0,
            mark: 0,
            status: 0,
            peak: 0,
            trigger_due: false,
        }
    }

    pub fn is_running(&self) -> bool {
        RUNNING.is_set(self.status)
    }

    /// Takes any register write, and ignores those of other units.
    pub fn write(&mut self, address: u16, word: u16) {
        let index = usize::from(address.wrapping_sub(table::PAGE.base));
        if address == COMMAND.address && self.fitted {
            self.obey(word.into());
        } else if address == PEAK.address {
            self.peak = 0;
        } else if let Some(coefficient) = self.coefficients.get_mut(index) {
            *coefficient = word.cast_signed();
        } else {
            self.settings.write(address, word);
        }
    }

    /// Any register word; zero if it is another unit's.
    pub fn read(&self, address: u16) -> u16 {
        let Some((register, word)) = PAGE.find(address) else { return 0 };
        let shown = [
            (ADDRESS, self.address),
            (STATUS, self.status),
            (PEAK, self.peak.into()),
            (MARK, self.mark),
        ];
        let value = shown.iter().find(|(shown, _)| *shown == register).map_or(0, |shown| shown.1);
        (value >> (16 * word)) as u16
    }

    fn obey(&mut self, command: u32) {
        if ARM.is_set(command) {
            self.history = [[0; HISTORY_WORDS]; 2];
            self.adds_mix = self.can_add && WITH_MIX.is_set(command);
            (self.phase, self.trigger_due) = (0, false);
            (self.address, self.status) = (self.place(RING), RUNNING.mask());
        }
        self.trigger_due |= TRIGGER.is_set(command);
        if STOP.is_set(command) {
            self.status &= !RUNNING.mask();
        }
    }

    fn control(&self, flag: Flag) -> usize {
        flag.get(self.settings.get(CONTROL)) as usize
    }

    fn place(&self, register: Register) -> u32 {
        self.settings.get(register) & self.address_mask
    }

    /// Runs one frame.
    pub fn record(&mut self, input: [i16; 2], mix: [i16; 2], memory: &mut Memory) {
        if !self.is_running() {
            return;
        }
        let added = if self.adds_mix { mix } else { [0; 2] };
        let input = [0, 1].map(|side| input[side].saturating_add(added[side]));
        let source = if self.control(FROM_MIX) == 1 { mix } else { input };
        let heard = match self.control(STEREO) {
            0 => &source[self.control(RIGHT)..][..1],
            _ => &source[..],
        };
        heard.iter().enumerate().for_each(|(channel, &sample)| self.listen(channel, sample));

        let advanced = self.phase + self.settings.get(PITCH);
        self.phase = advanced % (1 << PITCH_BITS);
        if advanced >> PITCH_BITS == 0 {
            return;
        }
        if self.trigger_due && !TRIGGERED.is_set(self.status) {
            (self.mark, self.address) = (self.address, self.place(TAKE));
            self.status |= TRIGGERED.mask();
        }
        for (channel, distance) in [0, self.place(RIGHT_OFFSET)][..heard.len()].iter().enumerate() {
            memory.write((self.address + distance) & self.address_mask, &[self.filter(channel)]);
        }
        self.advance();
    }

    fn listen(&mut self, channel: usize, sample: i16) {
        let level = ((sample << 1) ^ (sample >> 15)).cast_unsigned();
        self.peak = self.peak.max(level);
        self.trigger_due |=
            self.control(BY_LEVEL) == 1 && u32::from(level) >= self.settings.get(THRESHOLD);
        self.status |= CLIPPED.with([i16::MIN, i16::MAX].contains(&sample).into());
        let older = self.control(LAST_TAP);
        self.history[channel].copy_within(..older, 1);
        self.history[channel][0] = sample;
    }

    fn filter(&self, channel: usize) -> i16 {
        const HALF: i32 = 1 << (COEFFICIENT_BITS - 1);
        let position =
            (self.phase >> (PITCH_BITS - 1 - POSITION_BITS)) as i32 - (1 << POSITION_BITS);
        let branches = self.coefficients.chunks(self.control(LAST_TAP) + 1);
        let sum = branches.take(self.control(LAST_BRANCH) + 1).fold(0, |higher: i32, branch| {
            let scaled = i32::from((higher >> POSITION_BITS) as i16) * position;
            let pairs = branch.iter().zip(&self.history[channel]);
            let products = pairs.map(|(&tap, &sample)| i32::from(tap) * i32::from(sample));
            products.fold(scaled + HALF, i32::wrapping_add)
        });
        (sum >> COEFFICIENT_BITS).clamp(i16::MIN.into(), i16::MAX.into()) as i16
    }

    fn advance(&mut self) {
        self.address = (self.address + 1) & self.address_mask;
        if !TRIGGERED.is_set(self.status) {
            if self.address == self.place(TAKE) {
                self.address = self.place(RING);
                self.status |= FILLED.mask();
            }
        } else if self.address == self.place(END) {
            self.address = self.place(TAKE);
            self.status = self.status & !LAPS.mask() | LAPS.with(LAPS.get(self.status) + 1);
            if self.control(STREAM) == 0 {
                self.status &= !RUNNING.mask();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pitch_keeps_only_its_own_bits() {
        let (mut recorder, mut memory) = (Recorder::new(&CoreSpec::software()), Memory::default());
        recorder.write(PITCH.address + 1, 1 << (PITCH.bits - 16));
        recorder.write(COMMAND.address, ARM.mask() as u16);
        recorder.record([0; 2], [0; 2], &mut memory);
        assert_eq!(recorder.read(ADDRESS.address), 0);
    }
}
