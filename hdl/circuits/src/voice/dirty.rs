//! Remembers where the core has written, so that a voice can tell when its line is out of date.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{ADDRESS_BITS, Address};
use crate::shorthand::{block, several};

/// A block has `2^BLOCK_BITS` words, twice as many as a line.
pub const BLOCK_BITS: u32 = 5;
/// Blocks that are remembered from one sweep to the next. Two are kept for the recorder.
pub const BLOCKS: usize = 6;

pub type BlockNumber = Bits<{ ADDRESS_BITS - BLOCK_BITS as usize }>;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(BLOCK_BITS == 5 && ADDRESS_BITS == 24 && BLOCKS == 6);

/// A write to waveform memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Stored {
    pub valid: Bit,
    pub address: Address,
    /// The writer heeds `crowded`.
    pub can_wait: Bit,
}

#[derive(LogicBlock)]
pub struct DirtyBlocks {
    pub clock: Signal<In, Clock>,
    pub stored: Signal<In, Stored>,
    /// A sweep is about to start: the blocks noted so far become those that it checks.
    pub starting: Signal<In, Bit>,
    pub checked: Vec<Signal<Out, BlockNumber>>,
    pub checked_used: Vec<Signal<Out, Bit>>,
    /// There were more blocks than could be noted, so every line must go.
    pub overflowed: Signal<Out, Bit>,
    /// Writers who can wait for the next sweep should.
    pub crowded: Signal<Out, Bit>,
    noted: Vec<DFF<BlockNumber>>,
    noted_used: Vec<DFF<Bit>>,
    shown: Vec<DFF<BlockNumber>>,
    shown_used: Vec<DFF<Bit>>,
    too_many: DFF<Bit>,
    /// Blocks noted for writers who can wait.
    patient: DFF<Bits<3>>,
    address: Signal<Local, Address>,
    block: Signal<Local, BlockNumber>,
    /// The write's block has yet to find an entry.
    homeless: Signal<Local, Bit>,
}

impl Default for DirtyBlocks {
    fn default() -> Self {
        block! {
            checked: several(BLOCKS),
            checked_used: several(BLOCKS),
            noted: several(BLOCKS),
            noted_used: several(BLOCKS),
            shown: several(BLOCKS),
            shown_used: several(BLOCKS);
            clock stored starting overflowed crowded too_many patient address block homeless
        }
    }
}

impl Logic for DirtyBlocks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, too_many, patient);
        self.overflowed.next = self.too_many.q.val();
        self.crowded.next = self.patient.q.val().get_bit(2);
        self.address.next = self.stored.val().address;
        self.block.next = self.address.val().get_bits::<19>(5);
        self.homeless.next = self.stored.val().valid;
        if self.starting.val() {
            self.too_many.d.next = false;
            self.patient.d.next = 0.into();
        }
        for i in 0..self.noted.len() {
            self.noted[i].clock.next = self.clock.val();
            self.noted_used[i].clock.next = self.clock.val();
            self.shown[i].clock.next = self.clock.val();
            self.shown_used[i].clock.next = self.clock.val();
            self.checked[i].next = self.shown[i].q.val();
            self.checked_used[i].next = self.shown_used[i].q.val();
            self.noted_used[i].d.next = self.noted_used[i].q.val() & !self.starting.val();
            self.shown[i].d.next = self.shown[i].q.val();
            self.shown_used[i].d.next = self.shown_used[i].q.val();
            if self.starting.val() {
                self.shown[i].d.next = self.noted[i].q.val();
                self.shown_used[i].d.next = self.noted_used[i].q.val();
            }
            if self.noted_used[i].d.val() & (self.noted[i].q.val() == self.block.val()) {
                self.homeless.next = false;
            }
        }

        if self.homeless.val() & self.stored.val().can_wait & !self.patient.d.val().get_bit(2) {
            self.patient.d.next = self.patient.d.val() + 1;
        }
        for i in 0..self.noted.len() {
            self.noted[i].d.next = self.noted[i].q.val();
            if !self.noted_used[i].d.val() {
                self.noted[i].d.next = self.block.val();
                self.noted_used[i].d.next = self.homeless.val();
                self.homeless.next = false;
            }
        }
        if self.homeless.val() {
            self.too_many.d.next = true;
        }
    }
}
