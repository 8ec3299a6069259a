//! Bursts of 16-bit words as bursts of 32-bit beats, for a bus with byte addresses.

use ferrotone_contract::CoreSpec;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::fifo::Fifo;
use crate::ports::{BurstLength, BurstMemory, Sink, Source};
use crate::shorthand::{block, constant};

/// Two words, the one at the even address in the low half.
pub type Beat = Bits<32>;

/// A read of up to nine beats, or a write of half of one.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Transfer {
    pub write: Bit,
    /// Counts beats.
    pub address: Bits<30>,
    /// The number of beats, less one.
    pub last_beat: Bits<4>,
    /// A bit for each byte.
    pub select: Bits<4>,
    pub write_data: Beat,
}

/// Which words of a read's beats are wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Wanted {
    starts_high: Bit,
    length: BurstLength,
}

#[derive(LogicBlock)]
pub struct Beats {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub bursts: BurstMemory,
    pub transfers: Source<Transfer>,
    pub beats: Sink<Beat>,
    /// `beats` will stay ready for the whole of one read.
    pub roomy: Signal<Out, Bit>,
    /// A read has yet to be answered.
    pub reading: Signal<Out, Bit>,
    wanted: Fifo<Wanted, 4>,
    answers: Fifo<Beat, 4>,
    given: DFF<BurstLength>,
    span: Signal<Local, BurstLength>,
    high: Signal<Local, Bit>,
    giving: Signal<Local, Bit>,
    base: Constant<Bits<30>>,
}

impl Beats {
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            base: constant(spec.memory_base as usize / 4);
            clock reset bursts transfers beats roomy reading wanted answers given span high giving
        }
    }
}

impl Logic for Beats {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, given);
        clock!(self, clock, wanted, answers);
        self.span.next = self.bursts.length.val() - 1;
        self.transfers.data.next.select = 3.into();
        if self.bursts.address.val().get_bit(0) {
            self.span.next = self.bursts.length.val();
            self.transfers.data.next.select = 12.into();
        }
        if !self.bursts.write.val() {
            self.transfers.data.next.select = 15.into();
        }
        self.transfers.data.next.write = self.bursts.write.val();
        self.transfers.data.next.address =
            self.base.val() | bit_cast::<30, 23>(self.bursts.address.val().get_bits::<23>(1));
        self.transfers.data.next.last_beat = self.span.val().get_bits::<4>(1);
        self.transfers.data.next.write_data = (bit_cast::<32, 16>(self.bursts.write_data.val())
            << 16)
            | bit_cast::<32, 16>(self.bursts.write_data.val());
        self.transfers.valid.next = self.bursts.valid.val() & self.wanted.back.ready.val();
        self.bursts.ready.next = self.transfers.ready.val() & self.wanted.back.ready.val();

        self.wanted.clear.next = self.reset.val();
        self.wanted.back.data.next.starts_high = self.bursts.address.val().get_bit(0);
        self.wanted.back.data.next.length = self.bursts.length.val();
        self.wanted.back.valid.next =
            self.bursts.valid.val() & self.transfers.ready.val() & !self.bursts.write.val();
        self.reading.next = self.wanted.count.val().any();

        // Beats that a reset has orphaned are dropped.
        self.answers.clear.next = !self.wanted.count.val().any();
        Sink::<Beat>::link(&mut self.beats, &mut self.answers.back);
        self.roomy.next = self.answers.count.val() < 8;
        self.giving.next = self.answers.front.valid.val() & self.wanted.front.valid.val();
        self.high.next = self.wanted.front.data.val().starts_high ^ self.given.q.val().get_bit(0);
        self.bursts.read_valid.next = self.giving.val();
        self.bursts.read_data.next = self.answers.front.data.val().get_bits::<16>(0);
        if self.high.val() {
            self.bursts.read_data.next = self.answers.front.data.val().get_bits::<16>(16);
        }
        self.wanted.front.ready.next = false;
        if self.giving.val() {
            self.given.d.next = self.given.q.val() + 1;
            self.wanted.front.ready.next =
                self.given.d.val() == self.wanted.front.data.val().length;
        }
        self.answers.front.ready.next =
            (self.giving.val() & self.high.val()) | self.wanted.front.ready.val();
        if self.wanted.front.ready.val() | self.reset.val() {
            self.given.d.next = 0.into();
        }
    }
}
