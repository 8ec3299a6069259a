//! The recorder's registers as the host reads them.

use ferrotone_contract::recorder::{self, ADDRESS, BUSY, MARK, PEAK, STATUS};
use ferrotone_contract::{Flag, Register};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::writer::LAP_BITS;
use crate::ports::{Address, Word};
use crate::shorthand::block;

/// In the order of `Readout::words`.
const SHOWN: [(Register, u16); 7] =
    [(ADDRESS, 0), (ADDRESS, 1), (MARK, 0), (MARK, 1), (STATUS, 0), (PEAK, 0), (BUSY, 0)];
const FLAGS: [Flag; 4] =
    [recorder::RUNNING, recorder::TRIGGERED, recorder::FILLED, recorder::CLIPPED];

#[derive(LogicBlock)]
pub struct Readout {
    pub clock: Signal<In, Clock>,
    pub selected: Signal<In, Word>,
    pub address: Signal<In, Address>,
    pub mark: Signal<In, Address>,
    /// In the order of `FLAGS`.
    pub flags: [Signal<In, Bit>; 4],
    pub laps: Signal<In, Bits<LAP_BITS>>,
    pub peak: Signal<In, Word>,
    pub busy: Signal<In, Bit>,
    pub word: Signal<Out, Word>,
    words: [Signal<Local, Word>; 7],
    status: Signal<Local, Word>,
    chosen: Signal<Local, Word>,
    shown: DFF<Word>,
    addresses: [Constant<Word>; 7],
    masks: [Constant<Word>; 4],
    laps_shift: Constant<Bits<4>>,
}

impl Default for Readout {
    fn default() -> Self {
        block! {
            addresses: SHOWN
                .map(|(register, word)| Constant::new(bits((register.address + word).into()))),
            masks: FLAGS.map(|flag| Constant::new(bits(flag.mask().into()))),
            laps_shift: Constant::new(bits(recorder::LAPS.shift.into()));
            clock selected address mark flags laps peak busy word words status chosen shown
        }
    }
}

impl Logic for Readout {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, shown);
        self.status.next = bit_cast::<16, LAP_BITS>(self.laps.val()) << self.laps_shift.val();
        for i in 0..4 {
            if self.flags[i].val() {
                self.status.next = self.status.val() | self.masks[i].val();
            }
        }
        self.words[0].next = self.address.val().get_bits::<16>(0);
        self.words[1].next = bit_cast::<16, 8>(self.address.val().get_bits::<8>(16));
        self.words[2].next = self.mark.val().get_bits::<16>(0);
        self.words[3].next = bit_cast::<16, 8>(self.mark.val().get_bits::<8>(16));
        self.words[4].next = self.status.val();
        self.words[5].next = self.peak.val();
        self.words[6].next = 0.into();
        if self.busy.val() {
            self.words[6].next = 1.into();
        }

        self.chosen.next = 0.into();
        for i in 0..7 {
            if self.selected.val() == self.addresses[i].val() {
                self.chosen.next = self.chosen.val() | self.words[i].val();
            }
        }
        self.shown.d.next = self.chosen.val();
        self.word.next = self.shown.q.val();
    }
}
