//! Holds a live run to the pace of the voice that plays its result.

use ferrotone_contract::splicer::RING_BITS;
use ferrotone_contract::{Register, voice};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::setting::{HostWrite, Setting};
use crate::shorthand::{block, constant};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(RING_BITS == 13 && voice::FRACTION_BITS == 24 && voice::STRIDE == 64);

/// It adds up the voice's pitch as the voice does, and at each block's end allows as many more
/// frames as the voice has played.
#[derive(LogicBlock)]
pub struct Pacer {
    pub clock: Signal<In, Clock>,
    pub host: Signal<In, HostWrite>,
    pub running: Signal<In, Bit>,
    pub frame: Signal<In, Bit>,
    /// A frame of the result has been made.
    pub advance: Signal<In, Bit>,
    /// A block has ended. Its frames are owed three cycles later, when its speed is worked out.
    pub boundary: Signal<Out, Bit>,
    pub owes: Signal<Out, Bit>,
    /// Where in a ring the next frame goes.
    pub place: Signal<Out, Bits<13>>,
    pub busy: Signal<Out, Bit>,
    pub late: Signal<Out, Bit>,
    voice: Setting<8>,
    length: Setting<12>,
    pitch_low: DFF<Word>,
    pitch_high: DFF<Word>,
    frames: DFF<Bits<12>>,
    since_boundary: DFF<Bits<3>>,
    played: DFF<Bits<37>>,
    allowed: DFF<Bits<13>>,
    made: DFF<Bits<13>>,
    owing: DFF<Bit>,
    was_late: DFF<Bit>,
    pitch_address: Signal<Local, Word>,
    first_pitch: Constant<Word>,
}

impl Pacer {
    pub fn new(paced_by: Register, block: Register) -> Self {
        block!(
            voice: Setting::whole(paced_by),
            length: Setting::whole(block),
            first_pitch: constant(voice::PITCH.address.into());
            clock host running frame advance boundary owes place busy late pitch_low pitch_high frames
            since_boundary played allowed made owing was_late pitch_address
        )
    }
}

impl Logic for Pacer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pitch_low, pitch_high, frames, since_boundary, played);
        dff_setup!(self, clock, allowed, made, owing, was_late);
        clock!(self, clock, voice, length);
        self.voice.host.next = self.host.val();
        self.length.host.next = self.host.val();

        // One write then changes the voice's pace and this one in the same frame.
        self.pitch_address.next =
            self.first_pitch.val() | (bit_cast::<16, 8>(self.voice.value.val()) << 6);
        if self.host.val().strobe & (self.host.val().address == self.pitch_address.val()) {
            self.pitch_low.d.next = self.host.val().data;
        }
        if self.host.val().strobe & (self.host.val().address == (self.pitch_address.val() | 1)) {
            self.pitch_high.d.next = self.host.val().data;
        }

        self.since_boundary.d.next = self.since_boundary.q.val() << 1;
        if self.frame.val() {
            self.played.d.next = self.played.q.val()
                + ((bit_cast::<37, 16>(self.pitch_high.q.val()) << 16)
                    | bit_cast::<37, 16>(self.pitch_low.q.val()));
            self.frames.d.next = self.frames.q.val() + 1;
            if self.frames.q.val() == self.length.value.val() {
                self.frames.d.next = 1.into();
                self.since_boundary.d.next = 1.into();
            }
        }
        if self.since_boundary.q.val().get_bit(0) & self.owing.q.val() {
            self.was_late.d.next = true;
        }
        if self.since_boundary.q.val().get_bit(2) {
            self.allowed.d.next = self.played.q.val().get_bits::<13>(24);
        }
        if self.advance.val() {
            self.made.d.next = self.made.q.val() + 1;
        }
        self.owing.d.next = self.allowed.d.val() != self.made.d.val();

        if !self.running.val() {
            self.frames.d.next = 1.into();
            self.since_boundary.d.next = 0.into();
            self.played.d.next = 0.into();
            self.allowed.d.next = 0.into();
            self.made.d.next = 0.into();
            self.owing.d.next = false;
            self.was_late.d.next = false;
        }
        self.boundary.next = self.since_boundary.q.val().get_bit(0);
        self.owes.next = self.owing.q.val();
        self.place.next = self.made.q.val();
        self.busy.next = self.owing.q.val() | self.since_boundary.q.val().any();
        self.late.next = self.was_late.q.val();
    }
}
