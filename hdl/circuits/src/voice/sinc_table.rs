//! The weights of the voices' sinc.

use ferrotone_contract::voice::sinc::{self, PHASE_BITS, TAPS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::shorthand::block;

/// A phase, above the number of a tap.
pub const ADDRESS_BITS: usize = (PHASE_BITS + TAPS.ilog2()) as usize;

#[derive(LogicBlock)]
pub struct SincTable {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Bits<ADDRESS_BITS>>,
    /// A cycle later: the tap's weight in the next phase, above its weight in this one.
    pub weights: Signal<Out, Bits<32>>,
    rom: SyncROM<Bits<32>, ADDRESS_BITS>,
}

impl Default for SincTable {
    fn default() -> Self {
        let weights = sinc::taps().as_flattened();
        let word = |weight: &i16| u64::from(weight.cast_unsigned());
        let pairs = weights
            .iter()
            .zip(&weights[TAPS..])
            .map(|(this, next)| bits(word(next) << 16 | word(this)));
        block!(rom: pairs.into(); clock address weights)
    }
}

impl Logic for SincTable {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rom);
        self.rom.address.next = self.address.val();
        self.weights.next = self.rom.data.val();
    }
}
