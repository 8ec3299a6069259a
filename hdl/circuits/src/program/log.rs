//! The log of jumps, which the host reads and empties.

use ferrotone_contract::Register;
use ferrotone_contract::program::{self, MAX_CIRCUIT_TRACKS, log};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::{TRACK_BITS, Track, TrackSet};
use crate::ports::Word;
use crate::shorthand::{block, constant};

const FIELD_BITS: usize = log::STRIDE.ilog2() as usize;
const WORD_BITS: usize =
    (MAX_CIRCUIT_TRACKS * log::RECORDS_PER_TRACK * log::STRIDE).ilog2() as usize;

#[derive(LogicBlock)]
pub struct Log {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Word>,
    pub write: Signal<In, Bit>,
    pub read_data: Signal<Out, Word>,
    pub restart: Signal<In, Bit>,
    /// Appends a record. Hold it, and the record, until `done`.
    pub run: Signal<In, Bit>,
    pub done: Signal<Out, Bit>,
    pub from: Signal<In, Word>,
    pub length: Signal<In, Word>,
    pub first_track: Signal<In, Track>,
    pub forced: Signal<In, Bit>,
    pub faded: Signal<In, TrackSet>,

    words: RAM<Word, WORD_BITS>,
    /// Words in whole records.
    used: DFF<Word>,
    field: DFF<Bits<FIELD_BITS>>,
    count_addressed: DFF<Bit>,
    record_addressed: DFF<Bit>,
    offset: Signal<Local, Word>,
    has_room: Signal<Local, Bit>,
    capacity: Constant<Word>,
    stride: Constant<Word>,
    field_bits: Constant<Bits<3>>,
    count_address: Constant<Word>,
    first_address: Constant<Word>,
    from_field: Constant<Bits<FIELD_BITS>>,
    length_field: Constant<Bits<FIELD_BITS>>,
    track_field: Constant<Bits<FIELD_BITS>>,
    forced_field: Constant<Bits<FIELD_BITS>>,
    faded_field: Constant<Bits<FIELD_BITS>>,
}

impl Log {
    pub fn new(tracks: usize) -> Self {
        let field = |register: Register| constant((register.address - log::PAGE.base).into());
        block! {
            capacity: constant(tracks * log::RECORDS_PER_TRACK * log::STRIDE),
            stride: constant(log::STRIDE),
            field_bits: constant(FIELD_BITS),
            count_address: constant(program::JUMPS.address.into()),
            first_address: constant(log::PAGE.base.into()),
            from_field: field(log::FROM),
            length_field: field(log::LENGTH),
            track_field: field(log::FIRST_TRACK),
            forced_field: field(log::FORCED),
            faded_field: field(log::FADED_LOW);
            clock address write read_data restart run done from length first_track forced faded
            words used field count_addressed record_addressed offset has_room
        }
    }
}

impl Logic for Log {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, used, field, count_addressed, record_addressed);
        self.done.next = self.field.q.val().all();
        self.has_room.next = self.used.q.val() != self.capacity.val();
        self.field.d.next = 0.into();
        if self.run.val() {
            self.field.d.next = self.field.q.val() + 1;
        }
        if self.done.val() & self.has_room.val() {
            self.used.d.next = self.used.q.val() + self.stride.val();
        }
        if self.restart.val() | (self.write.val() & self.count_addressed.q.val()) {
            self.used.d.next = 0.into();
        }

        self.words.write_clock.next = self.clock.val();
        self.words.write_enable.next = self.run.val() & self.has_room.val();
        self.words.write_address.next = self.used.q.val().get_bits::<WORD_BITS>(0)
            | (bit_cast::<WORD_BITS, FIELD_BITS>(self.field.q.val()));
        self.words.write_data.next = 0.into();
        if self.field.q.val() == self.from_field.val() {
            self.words.write_data.next = self.from.val();
        } else if self.field.q.val() == self.length_field.val() {
            self.words.write_data.next = self.length.val();
        } else if self.field.q.val() == self.track_field.val() {
            self.words.write_data.next = bit_cast::<16, TRACK_BITS>(self.first_track.val());
        } else if (self.field.q.val() == self.forced_field.val()) & self.forced.val() {
            self.words.write_data.next = 1.into();
        } else if self.field.q.val() == self.faded_field.val() {
            self.words.write_data.next = self.faded.val();
        }

        self.offset.next = self.address.val() - self.first_address.val();
        self.count_addressed.d.next = self.address.val() == self.count_address.val();
        self.record_addressed.d.next = self.offset.val() < self.used.q.val();
        self.words.read_clock.next = self.clock.val();
        self.words.read_address.next = self.offset.val().get_bits::<WORD_BITS>(0);
        self.read_data.next = 0.into();
        if self.count_addressed.q.val() {
            self.read_data.next = self.used.q.val() >> self.field_bits.val();
        } else if self.record_addressed.q.val() {
            self.read_data.next = self.words.read_data.val();
        }
    }
}
