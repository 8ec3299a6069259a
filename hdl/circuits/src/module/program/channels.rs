//! The messages that change a channel. Its voices follow when they are next visited.

use ferrotone_contract::module::bank::{DRUMS, OCTAVE, RAMP_BITS};
use ferrotone_contract::module::midi::controllers as number;

use super::Routines;
use super::assembler::{Assembler, Operand};
use super::words::channel::*;
use super::words::{A, B, KEY, MASTER, VALUE};
use crate::module::instruction::Port;

/// Makes a share of a controller's position.
const SHARE: i32 = 258;
const NO_PARAMETER: i32 = 0x3fff;
const DRUM_PRESET: i32 = (DRUMS as i32) << 7;

type Body<'a> = &'a dyn Fn(&mut Assembler) -> &mut Assembler;

pub fn write(code: &mut Assembler, to: Routines) {
    let [entered, restore] = [code.label(), code.label()];
    let controllers: [(u8, Body); 15] = [
        (number::VOLUME, &|code| square(code).store(VOLUME)),
        (number::EXPRESSION, &|code| square(code).store(EXPRESSION)),
        (number::WHEEL, &|code| code.load(VALUE).times(SHARE / 2).store(WHEEL)),
        (number::PAN, &|code| code.set(PAN, VALUE)),
        (number::REVERB, &|code| code.load(VALUE).times(SHARE).store(REVERB)),
        (number::CHORUS, &|code| code.load(VALUE).times(SHARE).store(CHORUS)),
        (number::BANK, &|code| code.set(BANK, VALUE)),
        (number::BANK_FINE, &|code| code.set(BANK_FINE, VALUE)),
        (number::REGISTERED, &|code| {
            code.load(VALUE).times(128).store(A).load(PARAMETER).and(0x7f).or(A).store(PARAMETER)
        }),
        (number::REGISTERED_FINE, &|code| {
            code.load(PARAMETER).and(!0x7f).or(VALUE).store(PARAMETER)
        }),
        (number::UNREGISTERED, &|code| code.set(PARAMETER, NO_PARAMETER)),
        (number::UNREGISTERED_FINE, &|code| code.set(PARAMETER, NO_PARAMETER)),
        (number::DATA, &|code| code.set(DATA, VALUE).set(VALUE, 0).jump(entered)),
        (number::DATA_FINE, &|code| code.jump(entered)),
        (number::RESET_CONTROLLERS, &|code| code.jump(restore)),
    ];
    let cases = controllers.map(|(number, _)| (number, code.label()));
    code.here(to.control).load(KEY).switch(&cases).wait_for(to.listen);
    for ((_, body), (_, label)) in controllers.into_iter().zip(cases) {
        body(code.here(label)).wait_for(to.listen);
    }
    enter_data(code.here(entered), to);
    reset_controllers(code.here(restore)).wait_for(to.listen);

    change_program(code.here(to.program)).wait_for(to.listen);
    code.here(to.pressure).load(VALUE).times(SHARE / 2).store(PRESSURE).wait_for(to.listen);
    centred(code.here(to.bend), VALUE, KEY).store(BEND).wait_for(to.listen);
    square(code.here(to.volume)).store(MASTER).wait_for(to.listen);

    // A cable that is pulled out may leave a wheel anywhere.
    code.here(to.lost).input(Port::Round).select_channel();
    code.set(BEND, 0).store(WHEEL).store(PRESSURE).repeat(to.lost).wait_for(to.listen);
    reset(code.here(to.reset)).wait_for(to.listen);
}

fn square(code: &mut Assembler) -> &mut Assembler {
    code.load(VALUE).times(SHARE).store(A).scale(A)
}

/// Fourteen bits as a share, from their middle.
fn centred(code: &mut Assembler, upper: Operand, lower: Operand) -> &mut Assembler {
    code.load(upper).times(128).or(lower).times(4).xor(0x8000)
}

fn enter_data(code: &mut Assembler, to: Routines) {
    let [range, fine, coarse] = std::array::from_fn(|_| code.label());
    let slope =
        |steps_an_octave: i32| ((OCTAVE << RAMP_BITS) + steps_an_octave / 2) / steps_an_octave;
    code.load(PARAMETER).switch(&[(0, range), (1, fine), (2, coarse)]).wait_for(to.listen);
    code.here(range).load(VALUE).ramp(slope(1200)).store(A).load(DATA).ramp(slope(12));
    code.add_within(A).store(BEND_RANGE).wait_for(to.listen);
    centred(code.here(fine), DATA, VALUE).scale(OCTAVE / 12).store(FINE_TUNING).wait_for(to.listen);
    code.here(coarse).load(DATA).subtract(64).times(512).scale(64 * OCTAVE / 12);
    code.store(COARSE_TUNING).wait_for(to.listen);
}

fn change_program(code: &mut Assembler) -> &mut Assembler {
    let [drums, melody, chosen] = std::array::from_fn(|_| code.label());
    code.load(BANK).switch(&[(number::GM2_DRUMS, drums), (number::GM2_MELODY, melody)]);
    code.load(PRESET).and(DRUM_PRESET).jump_unless_zero(drums).load(BANK).jump(chosen);
    code.here(drums).load(DRUMS as i32).jump(chosen);
    code.here(melody).load(BANK_FINE);
    code.here(chosen).times(128).or(VALUE).store(PRESET)
}

fn reset_controllers(code: &mut Assembler) -> &mut Assembler {
    code.set(EXPRESSION, 0x7fff).set(PARAMETER, NO_PARAMETER);
    code.set(BEND, 0).store(WHEEL).store(PRESSURE)
}

pub fn reset(code: &mut Assembler) -> &mut Assembler {
    let next = code.label();
    let volume = (i32::from(number::POWER_UP_VOLUME) * SHARE).pow(2) >> 15;
    reset_controllers(code.here(next).input(Port::Round).select_channel().store(B));
    for word in [BANK, BANK_FINE, PRESET, CHORUS, FINE_TUNING, COARSE_TUNING, DATA] {
        code.store(word);
    }
    code.set(VOLUME, volume).set(PAN, i32::from(number::CENTRE)).set(BEND_RANGE, OCTAVE / 6);
    code.set(REVERB, i32::from(number::POWER_UP_REVERB) * SHARE);
    code.load(B).xor(i32::from(number::DRUM_CHANNEL)).if_zero(|code| code.set(PRESET, DRUM_PRESET));
    code.repeat(next).set(MASTER, 0x7fff)
}
