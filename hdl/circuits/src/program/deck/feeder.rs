//! Fetches one frame of every track for the finder.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{Address, Word};
use crate::program::Track;

#[derive(LogicBlock, Default)]
pub struct Feeder {
    pub clock: Signal<In, Clock>,
    /// Hold it, and the other inputs, until `done`.
    pub run: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    /// The first track's sample.
    pub origin: Signal<In, Address>,
    pub stride: Signal<In, Address>,
    pub last_track: Signal<In, Track>,
    /// Gives zeros, and reads nothing.
    pub silent: Signal<In, Bit>,
    pub request: Signal<Out, Bit>,
    pub address: Signal<Out, Address>,
    pub grant: Signal<In, Bit>,
    pub read_valid: Signal<In, Bit>,
    pub read_data: Signal<In, Word>,
    /// `sample` is that of `track`.
    pub valid: Signal<Out, Bit>,
    pub track: Signal<Out, Track>,
    pub sample: Signal<Out, Word>,
    place: DFF<Address>,
    begun: DFF<Bit>,
    asking: DFF<Bit>,
    asked: DFF<Track>,
    answered: DFF<Track>,
    arrived: DFF<Bit>,
    word: DFF<Word>,
}

impl Logic for Feeder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, begun, asking, asked, answered, arrived, word);
        self.request.next = self.asking.q.val();
        self.address.next = self.place.q.val();
        self.valid.next = self.arrived.q.val() & self.run.val();
        self.track.next = self.answered.q.val();
        self.sample.next = self.word.q.val();
        self.done.next = self.valid.val() & (self.answered.q.val() == self.last_track.val());

        self.begun.d.next = self.run.val();
        if !self.begun.q.val() {
            self.asking.d.next = !self.silent.val();
            self.place.d.next = self.origin.val();
        }
        if self.asking.q.val() & self.grant.val() {
            self.place.d.next = self.place.q.val() + self.stride.val();
            self.asked.d.next = self.asked.q.val() + 1;
            self.asking.d.next = self.asked.q.val() != self.last_track.val();
        }
        self.arrived.d.next = self.read_valid.val() | self.silent.val();
        self.word.d.next = self.read_data.val();
        if self.silent.val() {
            self.word.d.next = 0.into();
        }
        if self.arrived.q.val() {
            self.answered.d.next = self.answered.q.val() + 1;
        }
        if !self.run.val() {
            self.asking.d.next = false;
            self.arrived.d.next = false;
            self.asked.d.next = 0.into();
            self.answered.d.next = 0.into();
        }
    }
}
