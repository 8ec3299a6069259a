//! The note engine's program. The model has the same steps in plain Rust.

mod assembler;
mod channels;
mod motion;
mod notes;
mod words;

use ferrotone_contract::module::bank;
use ferrotone_contract::{CoreSpec, control, effects};

use self::assembler::{Assembler, Label};
use self::words::{A, CURSOR, KEY, VALUE, zone};
use super::instruction::{Instruction, Op, Port};
use super::parser::{LOST, RESET, VOLUME};
use super::roster::Errand;

/// The places that one part of the program sends another to.
#[derive(Clone, Copy)]
struct Routines {
    listen: Label,
    note: Label,
    visit: Label,
    control: Label,
    program: Label,
    pressure: Label,
    bend: Label,
    volume: Label,
    lost: Label,
    reset: Label,
}

pub fn assemble(spec: &CoreSpec) -> Vec<Instruction> {
    let code = &mut Assembler::default();
    let [listen, note, visit, control, program, pressure, bend, volume, lost, reset] =
        std::array::from_fn(|_| code.label());
    let to =
        Routines { listen, note, visit, control, program, pressure, bend, volume, lost, reset };
    boot(code, spec).wait_for(listen);

    code.here(listen).plain(Op::Listen, 0).jump_if_zero(visit).select_channel().store(A);
    code.input(Port::Number).store(KEY).input(Port::Value).store(VALUE);
    code.load(A).and(0xf0);
    code.switch(&[(0x90, note), (0xb0, control), (0xc0, program), (0xd0, pressure), (0xe0, bend)]);
    code.load(A).switch(&[(VOLUME, volume), (LOST, lost), (RESET, reset)]).wait_for(listen);

    channels::write(code, to);
    notes::write(code, spec, to);
    code.finish()
}

fn boot<'a>(code: &'a mut Assembler, spec: &CoreSpec) -> &'a mut Assembler {
    code.roster(Errand::Clear).set(CURSOR, 0);
    if spec.effects {
        code.write(effects::RUN).load(bank::EFFECTS as i32).fetch(0, 1, A);
        code.load(0).fetch(A, bank::EFFECTS_WORDS, zone(0));
        // Backwards, so that they are started last.
        for word in (0..bank::EFFECTS_WORDS).rev() {
            code.load(zone(word)).write_word(effects::RUN, word as u16);
        }
    }
    channels::reset(code).load(spec.voices as i32).write(control::VOICE_LIMIT);
    code.input(Port::Alone).unless_zero(|code| code.write(control::MODE))
}
