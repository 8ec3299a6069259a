//! What the engine knows of a voice, and the registers that follow from it.

use ferrotone_contract::module::bank::{CUTOFFS, zone as word};
use ferrotone_contract::voice::{self as reg, extra};

use super::channel::Channel;
use super::reach::{Reach, Zone};
use super::shares::{exponential, ramp, scale};

#[derive(Clone, Copy, Default)]
pub struct Note {
    /// Zero if the voice is free. While it fades, this counts later notes down from 255 to one.
    pub loudness: i16,
    pub channel: u8,
    pub key: u8,
    pub group: i16,
    pub is_down: bool,
    pub is_held: bool,
    /// It has not yet lasted long enough to end with its key.
    pub is_young: bool,
    pub is_alive: bool,

    pub zone: i16,
    pub pitch: i16,
    pub gain: i16,
    pub cutoff: i16,
    /// In ticks.
    pub struck: i16,
    pub visited: i16,
    pub held: i16,
    pub freed: i16,
}

impl Note {
    pub fn is_gated(&self) -> bool {
        self.is_held || self.is_young
    }

    pub fn lift(&mut self, pedal: bool) {
        self.is_down = false;
        self.is_held &= pedal;
    }

    pub fn end(&mut self, pedal: bool) {
        self.lift(pedal);
        self.is_young = false;
    }

    pub fn dismiss(&mut self) {
        self.end(false);
        if std::mem::take(&mut self.is_alive) {
            self.loudness = 255;
        }
    }

    /// Writes the registers that move. Returns the gain before the pan, and those after it.
    pub fn update(
        &self,
        voice: usize,
        channel: &Channel,
        master: i16,
        core: &mut Reach,
    ) -> (i16, [i16; 2]) {
        let zone = &core.zone(self.zone);
        let [vibrato, lfo] = [word::VIBRATO, word::LFO].map(|at| self.oscillator(&zone[at..]));
        let sweep = self.sweep(zone, core);
        let sum = |terms: &[i16]| terms.iter().copied().fold(0, i16::saturating_add);

        let wheel = scale(channel.wheel + channel.pressure, zone[word::WHEEL_PITCH]);
        let range = scale(channel.bend_range, zone[word::BEND_SHARE]);
        let pitch = sum(&[
            scale(vibrato, wheel.saturating_add(zone[word::VIBRATO_PITCH])),
            scale(lfo, zone[word::LFO_PITCH]),
            scale(sweep, zone[word::SWEEP_PITCH]),
            scale(channel.bend, range.saturating_add(zone[word::OWN_BEND])),
            channel.tuning[0],
            channel.tuning[1],
            self.pitch,
        ]);
        core.set(voice, reg::PITCH, exponential(pitch));

        if core.spec.filter && zone[word::FILTER_TABLE] != 0 {
            let moved =
                [scale(lfo, zone[word::LFO_CUTOFF]), scale(sweep, zone[word::SWEEP_CUTOFF])];
            let step = scale(sum(&[moved[0], moved[1], self.cutoff]).max(0), CUTOFFS as i16);
            let registers = [reg::FILTER_DAMPING, reg::FILTER_DRIVE, reg::FILTER_CUTOFF];
            for (register, at) in registers.into_iter().zip(3 * step..) {
                core.set(voice, register, core.look_up(zone[word::FILTER_TABLE], at) as u32);
            }
        }
        let sends = [(extra::REVERB_SEND, word::REVERB), (extra::CHORUS_SEND, word::CHORUS)];
        for ((register, at), position) in sends.into_iter().zip(channel.sends) {
            let share = sum(&[scale(position, zone[at + 1]), zone[at]]).max(0);
            core.set(voice, register, share as u32 >> (15 - register.bits));
        }
        let is_holding = self.held.wrapping_sub(zone[word::HOLD]) < 0;
        core.set(
            voice,
            reg::SUSTAIN,
            if is_holding { reg::UNITY } else { zone[word::SUSTAIN] as u32 },
        );

        let mut gain =
            [channel.volume, channel.expression, master].into_iter().fold(self.gain, scale);
        if zone[word::LFO_LEVEL] != 0 {
            let level = sum(&[scale(lfo, zone[word::LFO_LEVEL]), zone[word::LFO_CENTRE]]);
            gain = scale(gain, (exponential(level) >> 15) as i16);
        }
        let pair = zone[word::PAN].wrapping_add(channel.pan.into()).wrapping_mul(2);
        let sides = [0, 1].map(|side| {
            let pan = core.look_up(zone[word::PAN_TABLE], pair + side as i16);
            scale(scale(pan, zone[word::SIDES + side]), gain)
        });
        core.set(voice, reg::LEFT, sides[0] as u32);
        core.set(voice, reg::RIGHT, sides[1] as u32);
        (gain, sides)
    }

    fn oscillator(&self, words: &[i16]) -> i16 {
        let (delay, fade, rate) = (words[0], words[1], words[2]);
        let running = self.visited.wrapping_sub(self.struck).wrapping_sub(delay);
        let phase = running.wrapping_mul(rate).wrapping_add(0x4000);
        let triangle = phase.max(!phase) - 0x4000;
        scale(triangle, ramp(self.held.saturating_add(self.freed).saturating_sub(delay), fade))
    }

    fn sweep(&self, zone: &Zone, core: &Reach) -> i16 {
        if zone[word::SWEEP_CURVE] == 0 {
            return 0;
        }
        let since = |start, slope| ramp(self.held.saturating_sub(zone[start]), zone[slope]);
        let level = match since(word::SWEEP_DELAY, word::SWEEP_ATTACK) {
            i16::MAX => (i16::MAX - since(word::SWEEP_HOLD, word::SWEEP_DECAY))
                .max(zone[word::SWEEP_SUSTAIN]),
            risen => core.look_up(zone[word::SWEEP_CURVE], risen >> 8),
        };
        level.wrapping_sub(ramp(self.freed, zone[word::SWEEP_RELEASE])).max(0)
    }
}
