//! The rings: one memory, in which each track's ring follows the one before.

use ferrotone_contract::program::{MAX_CIRCUIT_TRACKS, Ring};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::shorthand::{block, constant};

pub const RING_ADDRESS_BITS: usize = (MAX_CIRCUIT_TRACKS * Ring::LARGEST.slots()).ilog2() as usize;
/// Cycles from `base` and `position` to `slot`.
pub const LATENCY: usize = 3;
/// The memory is made of banks, as its size is no power of two.
const BANK_BITS: usize = 12;
const BANK_NUMBER_BITS: usize = RING_ADDRESS_BITS - BANK_BITS;

pub type RingAddress = Bits<RING_ADDRESS_BITS>;

/// Eighteen bits, as wide as an ECP5 block RAM.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Slot {
    /// The sample in offset binary, so that no comparison is signed.
    pub level: Word,
    /// It is low, or beside a rising zero crossing.
    pub near_zero: Bit,
    /// It is beside a rising crossing of the ring's mean.
    pub near_mean: Bit,
}

/// The level of silence.
pub const ZERO_LEVEL: usize = 0x8000;

#[derive(LogicBlock)]
pub struct Rings {
    pub clock: Signal<In, Clock>,
    /// The size of a ring.
    pub slots: Signal<In, Word>,
    /// Where the ring to read starts.
    pub base: Signal<In, RingAddress>,
    /// The number of the frame to read.
    pub position: Signal<In, Word>,
    pub slot: Signal<Out, Slot>,
    pub write: Signal<In, Bit>,
    pub write_base: Signal<In, RingAddress>,
    pub write_position: Signal<In, Word>,
    pub write_slot: Signal<In, Slot>,

    banks: Vec<RAM<Slot, BANK_BITS>>,
    numbers: Vec<Constant<Bits<BANK_NUMBER_BITS>>>,
    mask: DFF<Word>,
    read_address: DFF<RingAddress>,
    read_bank: DFF<Bits<BANK_NUMBER_BITS>>,
    fetched: DFF<Slot>,
    writing: DFF<Bit>,
    write_address: DFF<RingAddress>,
    written: DFF<Slot>,
    bank_bits: Constant<Bits<5>>,
}

impl Rings {
    pub fn new(slots: usize) -> Self {
        let banks = 0..slots.div_ceil(1 << BANK_BITS);
        block! {
            banks: banks.clone().map(|_| Default::default()).collect(),
            numbers: banks.map(constant).collect(),
            bank_bits: constant(BANK_BITS);
            clock slots base position slot write write_base write_position write_slot mask
            read_address read_bank fetched writing write_address written
        }
    }
}

impl Logic for Rings {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, mask, read_address, read_bank, fetched);
        dff_setup!(self, clock, writing, write_address, written);
        self.slot.next = self.fetched.q.val();
        self.mask.d.next = self.slots.val() - 1;
        self.read_address.d.next = self.base.val()
            | (bit_cast::<RING_ADDRESS_BITS, 16>(self.position.val() & self.mask.q.val()));
        self.read_bank.d.next =
            self.read_address.q.val().get_bits::<BANK_NUMBER_BITS>(self.bank_bits.val().index());
        self.writing.d.next = self.write.val();
        self.write_address.d.next = self.write_base.val()
            | (bit_cast::<RING_ADDRESS_BITS, 16>(self.write_position.val() & self.mask.q.val()));
        self.written.d.next = self.write_slot.val();

        self.fetched.d.next = self.banks[0].read_data.val();
        for i in 0..self.banks.len() {
            self.banks[i].read_clock.next = self.clock.val();
            self.banks[i].read_address.next = self.read_address.q.val().get_bits::<BANK_BITS>(0);
            if self.read_bank.q.val() == self.numbers[i].val() {
                self.fetched.d.next = self.banks[i].read_data.val();
            }
            self.banks[i].write_clock.next = self.clock.val();
            self.banks[i].write_address.next = self.write_address.q.val().get_bits::<BANK_BITS>(0);
            self.banks[i].write_data.next = self.written.q.val();
            self.banks[i].write_enable.next = self.writing.q.val()
                & (self.numbers[i].val()
                    == self
                        .write_address
                        .q
                        .val()
                        .get_bits::<BANK_NUMBER_BITS>(self.bank_bits.val().index()));
        }
    }
}
