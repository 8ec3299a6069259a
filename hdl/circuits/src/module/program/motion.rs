//! Works out a voice's pitch, gains and filter from its zone, its age and its channel.

use ferrotone_contract::module::bank::{CUTOFFS, DOUBLING, OCTAVE, zone as word};
use ferrotone_contract::voice::extra;
use ferrotone_contract::{CoreSpec, voice as reg};

use super::assembler::{Assembler, Operand};
use super::words::{A, B, C, D, GAIN, LFO, MASTER, SWEEP, VIBRATO, channel, voice, zone};
use crate::module::instruction::Op;

/// Leaves the left and the right gain in `A` and `B`.
pub fn update(code: &mut Assembler, spec: &CoreSpec) {
    oscillator(code, word::VIBRATO).store(VIBRATO);
    oscillator(code, word::LFO).store(LFO);
    level(code);
    sweep(code);
    pitch(code);
    if spec.filter {
        code.load(zone(word::FILTER_TABLE)).unless_zero(filter);
    }
    let sends = [
        (channel::REVERB, word::REVERB, extra::REVERB_SEND),
        (channel::CHORUS, word::CHORUS, extra::CHORUS_SEND),
    ];
    for (controller, own, register) in sends.into_iter().filter(|_| spec.effects) {
        code.load(controller).scale(zone(own + 1)).add_within(zone(own)).floor();
        code.scale(1 << register.bits).write(register);
    }
    code.load(voice::HELD).subtract(zone(word::HOLD)).store(C).load(reg::UNITY as i32).store(D);
    code.load(C).unless_negative(|code| code.set(D, zone(word::SUSTAIN)));
    code.load(D).write(reg::SUSTAIN);

    code.load(channel::PAN).add(zone(word::PAN)).times(2).fetch(zone(word::PAN_TABLE), 2, A);
    for (side, (gain, register)) in [(A, reg::LEFT), (B, reg::RIGHT)].into_iter().enumerate() {
        code.load(gain).scale(zone(word::SIDES + side)).scale(GAIN).store(gain).write(register);
    }
}

/// How far the accumulator's ticks have come up a slope that begins at `start`.
fn ramp(code: &mut Assembler, start: usize, slope: usize) -> &mut Assembler {
    code.subtract(zone(start)).plain(Op::Saturate, 0).ramp(zone(slope))
}

fn oscillator(code: &mut Assembler, first: usize) -> &mut Assembler {
    let [delay, fade, rate] = [first, first + 1, first + 2];
    ramp(code.load(voice::HELD).add_within(voice::FREED), delay, fade).store(A);
    code.load(voice::VISITED).subtract(voice::STRUCK).subtract(zone(delay)).times(zone(rate));
    code.add(0x4000).unless_negative(|code| code.xor(-1)).xor(-1).subtract(0x4000).scale(A)
}

fn sweep(code: &mut Assembler) {
    code.set(SWEEP, 0).load(zone(word::SWEEP_CURVE)).unless_zero(|code| {
        let sustain = zone(word::SWEEP_SUSTAIN);
        ramp(code.load(voice::HELD), word::SWEEP_HOLD, word::SWEEP_DECAY).xor(0x7fff);
        code.subtract(sustain).floor().add(sustain).store(SWEEP);
        ramp(code.load(voice::HELD), word::SWEEP_DELAY, word::SWEEP_ATTACK).xor(0x7fff);
        code.unless_zero(|code| {
            code.xor(0x7fff).scale(128).fetch(zone(word::SWEEP_CURVE), 1, SWEEP)
        });
        code.load(voice::FREED).ramp(zone(word::SWEEP_RELEASE)).store(A);
        code.load(SWEEP).subtract(A).floor().store(SWEEP)
    });
}

/// Two to the power of the accumulator's octaves, as the product of what it leaves there and `C`.
fn exponential(code: &mut Assembler) -> &mut Assembler {
    code.store(C).and(OCTAVE - 1).times((1 << 15) / OCTAVE).store(D);
    let [first, second, rest @ ..] = DOUBLING.map(i32::from);
    code.scale(first).add(second);
    for coefficient in rest {
        code.scale(D).add(coefficient);
    }
    code.store(D).load(C).plain(Op::Power, 0).store(C).load(D)
}

/// Adds a modulator, times its depth, to the sum in `A`.
fn modulate(code: &mut Assembler, level: Operand, depth: usize) -> &mut Assembler {
    code.store(A).load(level).scale(zone(depth)).add_within(A)
}

fn pitch(code: &mut Assembler) {
    code.load(channel::WHEEL).add(channel::PRESSURE).scale(zone(word::WHEEL_PITCH));
    code.add_within(zone(word::VIBRATO_PITCH)).scale(VIBRATO);
    modulate(modulate(code, LFO, word::LFO_PITCH), SWEEP, word::SWEEP_PITCH).store(A);
    code.load(channel::BEND_RANGE).scale(zone(word::BEND_SHARE)).add_within(zone(word::OWN_BEND));
    code.scale(channel::BEND);
    for term in [A, channel::FINE_TUNING, channel::COARSE_TUNING, voice::PITCH] {
        code.add_within(term);
    }
    exponential(code).times(C).write(reg::PITCH).load(D).upper(C).write_word(reg::PITCH, 1);
}

fn level(code: &mut Assembler) {
    code.load(voice::GAIN).scale(channel::VOLUME).scale(channel::EXPRESSION).scale(MASTER);
    code.store(GAIN).load(zone(word::LFO_LEVEL)).unless_zero(|code| {
        exponential(code.scale(LFO).add_within(zone(word::LFO_CENTRE)));
        code.scale(C).scale(GAIN).store(GAIN)
    });
}

fn filter(code: &mut Assembler) -> &mut Assembler {
    modulate(code.load(LFO).scale(zone(word::LFO_CUTOFF)), SWEEP, word::SWEEP_CUTOFF);
    code.add_within(voice::CUTOFF).floor().scale(CUTOFFS as i32).times(3);
    code.fetch(zone(word::FILTER_TABLE), 3, A).write(reg::FILTER_CUTOFF);
    code.load(A).write(reg::FILTER_DAMPING).load(B).write(reg::FILTER_DRIVE)
}
