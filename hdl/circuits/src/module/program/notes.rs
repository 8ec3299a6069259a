//! A voice's life: how a note finds and starts it, and how a visit ends it.

use ferrotone_contract::module::bank::{self, zone as word};
use ferrotone_contract::module::midi::BUTTON_KEY;
use ferrotone_contract::module::{self, LOUDNESS_BITS, TOGETHER};
use ferrotone_contract::{CoreSpec, voice as reg};

use super::assembler::{Assembler, Label};
use super::words::{
    A, B, CLAIMED, CURSOR, GAIN, KEY, NEXT_ZONE, PLACE, READY, REASON, ROW, STATUS, VALUE, channel,
    voice, zone,
};
use super::{Routines, motion};
use crate::module::instruction::Port;
use crate::module::roster::{ALIVE, Errand, GATED, USED};

/// A voice that no core has, so that writing to it does nothing.
const NOBODY: i32 = 0xff;

pub fn write(code: &mut Assembler, spec: &CoreSpec, to: Routines) {
    let [layer, update, rate, free, end] = std::array::from_fn(|_| code.label());
    look_up(code.here(to.note), end).wait();
    set_up(code.here(layer), spec).wait_for(update);
    visit(code.here(to.visit), spec, [free, end]);

    motion::update(code.here(update), spec);
    code.load(REASON).jump_if_zero(rate);
    code.load(A).write(reg::LEFT_NOW).load(B).write(reg::RIGHT_NOW);
    code.load(REASON).unless_negative(|code| next_layer(code, layer).wait_for(to.listen));
    code.load(reg::PLAYING.mask() as i32).write(reg::STATUS).wait_for(to.listen);

    // A voice that is still rising counts with its peak.
    code.here(rate).load(STATUS).and(reg::PEAKED.mask() as i32).subtract(1);
    code.unless_negative(|code| code.read_word(reg::LEVEL, 1)).and((1 << LOUDNESS_BITS) - 1);
    code.scale(GAIN).or(1).roster(Errand::Rate).wait_for(to.listen);
    code.here(free).load(0).write(reg::STATUS).roster(Errand::Rate);
    code.here(end).wait_for(to.listen);
}

fn look_up(code: &mut Assembler, end: Label) -> &mut Assembler {
    code.load(KEY).and(i32::from(BUTTON_KEY));
    code.unless_zero(|code| code.load(bank::HOME_KEY as i32).fetch(0, 1, KEY));
    code.load(channel::PRESET).scale(1 << 8).fetch(i32::from(bank::DIRECTORY), 1, A);
    code.load(channel::PRESET).and(0x7f).fetch(A, 1, A);
    code.load(KEY).fetch(A, 1, ROW).jump_if_zero(end);
    code.load(0).fetch(ROW, 1, A).load(VALUE).fetch(A, 1, PLACE);
    code.fetch(ROW, 1, A).unless_zero(|code| code.roster(Errand::Choke));
    clear_ready(code);
    next_zone(code).jump_if_zero(end)
}

fn clear_ready(code: &mut Assembler) -> &mut Assembler {
    READY.into_iter().fold(code.load(NOBODY), |code, slot| code.store(slot))
}

fn next_zone(code: &mut Assembler) -> &mut Assembler {
    code.load(PLACE).add(1).store(PLACE).fetch(ROW, 1, NEXT_ZONE)
}

/// Gives the next zone a voice. The roster works first, as it need not wait for the sweep.
fn set_up<'a>(code: &'a mut Assembler, spec: &CoreSpec) -> &'a mut Assembler {
    code.roster(Errand::Claim).store(CLAIMED).roster(Errand::Steal);
    code.unless_negative(|code| fade(code.select_voice().roster(Errand::Dismiss)));
    code.load(CLAIMED).select_voice().set(voice::ZONE, NEXT_ZONE);
    code.load(0).fetch(NEXT_ZONE, word::WORDS, zone(0));
    code.load(zone(word::GROUP)).roster(Errand::Hold);

    code.set(voice::HELD, 0).store(voice::FREED).write(reg::STATUS);
    let is_kept =
        |&(register, word): &(_, u16)| reg::kept_bits(register, spec) > 16 * u32::from(word);
    let cleared = [reg::FILTER_BAND, reg::FILTER_LOW, reg::FRACTION];
    for (register, word) in cleared.into_iter().flat_map(|it| [(it, 0), (it, 1)]).filter(is_kept) {
        code.write_word(register, word);
    }
    let copied = word::copied_words().zip(word::REGISTERS..);
    for ((register, word), place) in copied.filter(|(it, _)| is_kept(it)) {
        code.load(zone(place)).write_word(register, word);
    }

    code.load(KEY).subtract(64).times(512).scale(zone(word::PITCH_STEP));
    code.add_within(zone(word::PITCH)).store(voice::PITCH);
    code.load(VALUE).fetch(zone(word::GAIN_CURVE), 1, A).scale(zone(word::GAIN)).store(voice::GAIN);
    if spec.filter {
        code.load(VALUE).fetch(zone(word::CUTOFF_CURVE), 1, A);
        code.add_within(zone(word::CUTOFF)).store(voice::CUTOFF);
    }
    code.input(Port::Ticks).store(voice::STRUCK).store(voice::VISITED).set(REASON, 1)
}

/// Starts the voices that are ready, unless another can join them.
fn next_layer(code: &mut Assembler, layer: Label) -> &mut Assembler {
    let [start, again] = [code.label(), code.label()];
    for pair in READY.windows(2).rev() {
        code.set(pair[1], pair[0]);
    }
    code.set(READY[0], NOBODY).load(zone(word::DELAY)).if_zero(|code| code.set(READY[0], CLAIMED));
    next_zone(code).jump_if_zero(start);
    code.input(Port::Round).and(TOGETHER as i32 - 1).jump_unless_zero(again).here(start);
    for slot in READY {
        code.load(slot).select_voice().load(reg::PLAYING.mask() as i32).write(reg::STATUS);
    }
    clear_ready(code).here(again).load(NEXT_ZONE).unless_zero(|code| code.wait().repeat(layer))
}

/// As fast as the envelope and the gains together can. Staying in the loop keeps the fade from
/// meeting an abrupt end.
fn fade(code: &mut Assembler) -> &mut Assembler {
    code.read(reg::CONTROL).or(reg::LOOP_IN_RELEASE.mask() as i32).write(reg::CONTROL);
    code.load(0x7fff).write(reg::RELEASE).load(0).write(reg::LEFT).write(reg::RIGHT)
}

/// Goes on to bring the voice up to date, unless it has ended, is fading or has yet to start.
fn visit(code: &mut Assembler, spec: &CoreSpec, [free, end]: [Label; 2]) {
    let [playing, ready, released] = std::array::from_fn(|_| code.label());
    let (entry, elapsed, early) = (A, B, REASON);
    let is_playing = |code: &mut Assembler| {
        code.read(reg::STATUS).store(STATUS).and(reg::PLAYING.mask() as i32).jump_if_zero(free);
    };
    code.load(CURSOR).select_voice().add(1).store(CURSOR);
    code.xor(spec.voices as i32).if_zero(|code| code.store(CURSOR));
    // Written back, it loses its gate unless the roster has the voice gated. No branch comes first.
    code.roster(Errand::Look).store(entry).read(reg::CONTROL).write(reg::CONTROL);
    code.load(entry).select_channel().and(USED).jump_if_zero(free);
    code.load(entry).and(ALIVE).if_zero(|code| {
        is_playing(fade(code));
        code.jump(end)
    });

    code.load(0).fetch(voice::ZONE, word::PITCH, zone(0));
    code.input(Port::Ticks).subtract(voice::VISITED).store(elapsed);
    code.add(voice::VISITED).store(voice::VISITED);
    code.load(voice::HELD).subtract(zone(word::DELAY)).store(early);
    code.load(entry).and(GATED).jump_if_zero(released);
    code.load(elapsed).add_within(voice::HELD).store(voice::HELD);
    code.subtract(zone(word::SHORTEST))
        .subtract(1)
        .unless_negative(|code| code.roster(Errand::Mature));
    code.load(early).unless_negative(|code| code.jump(playing));
    code.load(voice::HELD).subtract(zone(word::DELAY)).jump_if_negative(end).jump(ready);

    code.here(released).load(early).jump_if_negative(free);
    code.load(elapsed).add_within(voice::FREED).store(voice::FREED);
    is_playing(code.here(playing));
    code.set(REASON, 0).here(ready);
    if module::is_paced(spec) {
        code.wait();
    }
}
