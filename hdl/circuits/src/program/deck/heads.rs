//! Each track's place in its ring, with the place that it is fading out of.

use ferrotone_contract::program::deck::FADE_BITS;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::program::rings::{LATENCY, ZERO_LEVEL};
use crate::program::{TRACK_BITS, Track};

// `hdl_gen` takes only literals.
const _: () = assert!(FADE_BITS == 8 && LATENCY == 3 && ZERO_LEVEL == 0x8000);

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Head {
    position: Word,
    leaving: Word,
    /// Frames of the fade so far. The top bit ends it.
    faded: Bits<9>,
}

/// `Loading` reads a track's head and `Storing` writes it back. Between them, for a sample, `Reading`
/// takes both places from the ring, and `Blending` weighs them by one bit of the gain a cycle.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Pass {
    Idle,
    Loading,
    Reading,
    Blending,
    Storing,
}

/// Hold one of `cue`, `play` and `jump`, and the other inputs, until `done`.
#[derive(LogicBlock, Default)]
pub struct Heads {
    pub clock: Signal<In, Clock>,
    pub track: Signal<In, Track>,
    /// Puts the head `centre` before the first frame.
    pub cue: Signal<In, Bit>,
    /// Makes `sample`, and moves on.
    pub play: Signal<In, Bit>,
    pub jump: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub centre: Signal<In, Word>,
    pub length: Signal<In, Word>,
    pub backward: Signal<In, Bit>,
    pub fades: Signal<In, Bit>,
    /// The ring's port.
    pub position: Signal<Out, Word>,
    pub level: Signal<In, Word>,
    /// It holds until the next `play`.
    pub sample: Signal<Out, Word>,
    heads: RAM<Head, TRACK_BITS>,
    pass: DFF<Pass>,
    at: DFF<Word>,
    left_at: DFF<Word>,
    progress: DFF<Bits<9>>,
    leap: DFF<Word>,
    cycle: DFF<Bits<4>>,
    landing_level: DFF<Word>,
    leaving_level: DFF<Word>,
    gain: DFF<Bits<8>>,
    mix: DFF<Bits<18>>,
    /// The heads have reached the first frame. Until then the rings hold an older programme.
    audible: DFF<Bit>,
    picked: Signal<Local, Word>,
}

impl Logic for Heads {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pass, at, left_at, progress, leap, cycle);
        dff_setup!(self, clock, landing_level, leaving_level, gain, mix, audible);
        self.done.next = self.pass.q.val() == Pass::Storing;
        self.position.next = self.at.q.val();
        if self.cycle.q.val().get_bit(0) {
            self.position.next = self.left_at.q.val();
        }
        self.sample.next = 0.into();
        if self.audible.q.val() {
            self.sample.next = self.mix.q.val().get_bits::<16>(0) ^ 0x8000;
        }
        self.picked.next = self.leaving_level.q.val();
        if self.gain.q.val().get_bit(0) {
            self.picked.next = self.landing_level.q.val();
        }

        // A cue is a leap back from zero.
        self.leap.d.next = 1.into();
        if self.cue.val() {
            self.leap.d.next = !self.centre.val() + 1;
        } else if self.jump.val() & self.backward.val() {
            self.leap.d.next = !self.length.val() + 1;
        } else if self.jump.val() {
            self.leap.d.next = self.length.val();
        }
        self.heads.read_clock.next = self.clock.val();
        self.heads.read_address.next = self.track.val();
        self.heads.write_clock.next = self.clock.val();
        self.heads.write_address.next = self.track.val();
        self.heads.write_enable.next = self.done.val();
        self.heads.write_data.next.position = self.at.q.val() + self.leap.q.val();
        self.heads.write_data.next.leaving = self.at.q.val();
        self.heads.write_data.next.faded = 0x100.into();
        if self.play.val() & !self.progress.q.val().get_bit(8) {
            self.heads.write_data.next.leaving = self.left_at.q.val() + 1;
            self.heads.write_data.next.faded = self.progress.q.val() + 1;
        } else if self.jump.val() & self.fades.val() {
            self.heads.write_data.next.faded = 0.into();
        }

        self.cycle.d.next = self.cycle.q.val() + 1;
        match self.pass.q.val() {
            Pass::Loading => {
                self.at.d.next = self.heads.read_data.val().position;
                self.left_at.d.next = self.heads.read_data.val().leaving;
                self.progress.d.next = self.heads.read_data.val().faded;
                self.cycle.d.next = 0.into();
                self.pass.d.next = Pass::Storing;
                if self.cue.val() {
                    self.at.d.next = 0.into();
                    self.audible.d.next = false;
                } else if self.play.val() {
                    self.pass.d.next = Pass::Reading;
                }
            }
            Pass::Reading => {
                if !self.at.q.val().any() {
                    self.audible.d.next = true;
                }
                self.gain.d.next = self.progress.q.val().get_bits::<8>(0);
                self.landing_level.d.next = self.leaving_level.q.val();
                self.leaving_level.d.next = self.level.val();
                self.mix.d.next = bit_cast::<18, 16>(self.level.val());
                if (self.cycle.q.val() == 3) & self.progress.q.val().get_bit(8) {
                    self.pass.d.next = Pass::Storing;
                } else if self.cycle.q.val() == 4 {
                    // The gain's bits weigh 255 parts in all; this is the last, and the rounding.
                    self.mix.d.next = bit_cast::<18, 16>(self.level.val()) + 128;
                    self.pass.d.next = Pass::Blending;
                }
            }
            Pass::Blending => {
                self.gain.d.next = self.gain.q.val() >> 1;
                self.mix.d.next = (self.mix.q.val() + bit_cast::<18, 16>(self.picked.val())) >> 1;
                if self.cycle.q.val() == 12 {
                    self.pass.d.next = Pass::Storing;
                }
            }
            Pass::Storing => {
                self.pass.d.next = Pass::Idle;
            }
            _ => {
                if self.cue.val() | self.play.val() | self.jump.val() {
                    self.pass.d.next = Pass::Loading;
                }
            }
        }
    }
}
