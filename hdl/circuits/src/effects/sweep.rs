//! The triangle wave that moves the chorus's taps.

use ferrotone_contract::effects::{SWEEP, SWEEP_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::Place;
use crate::ports::Word;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(SWEEP.bits == 10 && SWEEP_BITS == 16);

#[derive(LogicBlock, Default)]
pub struct Sweep {
    pub clock: Signal<In, Clock>,
    pub running: Signal<In, Bit>,
    /// High for one cycle at the end of a frame.
    pub advance: Signal<In, Bit>,
    pub frames: Signal<In, Bits<10>>,
    pub slope: Signal<In, Word>,
    pub whole: Signal<Out, Place>,
    pub fraction: Signal<Out, Bits<15>>,
    place: DFF<Bits<27>>,
    falling: DFF<Bit>,
    /// It spends a frame on each turn.
    turning: DFF<Bit>,
}

impl Logic for Sweep {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, falling, turning);
        self.whole.next = bit_cast::<12, 11>(self.place.q.val().get_bits::<11>(16));
        self.fraction.next = self.place.q.val().get_bits::<15>(1);
        self.turning.d.next =
            self.place.q.val().get_bits::<11>(16) >= bit_cast::<11, 10>(self.frames.val());
        if self.falling.q.val() {
            self.turning.d.next = self.place.q.val() < bit_cast::<27, 16>(self.slope.val());
        }
        if !self.running.val() {
            self.place.d.next = 0.into();
            self.falling.d.next = false;
        } else if self.advance.val() {
            if self.turning.q.val() {
                self.falling.d.next = !self.falling.q.val();
            } else if self.falling.q.val() {
                self.place.d.next = self.place.q.val() - bit_cast::<27, 16>(self.slope.val());
            } else {
                self.place.d.next = self.place.q.val() + bit_cast::<27, 16>(self.slope.val());
            }
        }
    }
}
