//! Reads one channel from waveform memory, for as long as a pass runs and its samples have room.

use ferrotone_contract::CoreSpec;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{ADDRESS_BITS, Address, MemoryClient, Word};
use crate::shorthand::block;
use crate::trimmed::Trimmed;

/// A coarse pass reads straight on. A fine pass reads two streams by turns, a lag apart.
/// With a wide filter it reads a word a cycle; else reads are at least two cycles apart.
#[derive(LogicBlock)]
pub struct Fetcher {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub memory: MemoryClient,
    pub running: Signal<In, Bit>,
    pub fine: Signal<In, Bit>,
    /// The first sample compared. It is taken while the fetcher is idle.
    pub origin: Signal<In, Address>,
    pub decimation: Signal<In, Word>,
    /// The first fine lag, less one.
    pub gap: Signal<In, Word>,
    pub room: Signal<In, Bit>,
    /// The filter has finished with a sample.
    pub consumed: Signal<In, Bit>,
    /// No read is waiting, under way or in the filter.
    pub idle: Signal<Out, Bit>,
    place: Trimmed<ADDRESS_BITS>,
    /// The next move, less one. Inverting it gives the move back to the next sample.
    leap: Signal<Local, Address>,
    begun: DFF<Bit>,
    later: DFF<Bit>,
    asking: DFF<Bit>,
    asked: Trimmed<5>,
    answered: Trimmed<5>,
    /// The buffers' headway covers no more reads than are under way.
    ahead: DFF<Bit>,
    under_way: Signal<Local, Bits<5>>,
    wide: Constant<Bit>,
}

impl Fetcher {
    pub fn new(spec: &CoreSpec) -> Self {
        let wide = spec.has_lines();
        block!(
            place: Trimmed::new(spec.address_bits()),
            asked: Trimmed::new(4 + u32::from(wide)),
            answered: Trimmed::new(4 + u32::from(wide)),
            wide: Constant::new(wide);
            clock reset memory running fine origin decimation gap room consumed idle leap begun
            later asking ahead under_way
        )
    }
}

impl Logic for Fetcher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, begun, later, asking, asked, answered, ahead);
        self.under_way.next = self.asked.q.val() - self.answered.q.val();
        self.ahead.d.next = self.wide.val() & self.under_way.val().get_bits::<2>(3).all();
        self.memory.request.next = self.asking.q.val();
        self.memory.address.next = self.place.q.val();
        self.memory.write.next = false;
        self.memory.write_data.next = 0.into();
        self.idle.next = !self.asking.q.val() & (self.asked.q.val() == self.answered.q.val());

        self.leap.next = 0.into();
        if self.fine.val() {
            self.leap.next = bit_cast::<ADDRESS_BITS, 16>(self.gap.val());
        } else if !self.begun.q.val() {
            // The filter's first taps lie before the origin.
            self.leap.next = bit_cast::<ADDRESS_BITS, 16>(self.decimation.val());
        }
        if self.later.q.val() | !self.begun.q.val() {
            self.leap.next = !self.leap.val();
        }
        if self.memory.grant.val() | !(self.begun.q.val() | self.fine.val()) {
            self.place.d.next = self.place.q.val() + self.leap.val() + 1;
        }

        if self.memory.grant.val() {
            self.asking.d.next =
                self.wide.val() & self.running.val() & self.room.val() & !self.ahead.q.val();
            self.later.d.next = self.fine.val() & !self.later.q.val();
            self.asked.d.next = self.asked.q.val() + 1;
        }
        if !self.asking.q.val() {
            self.begun.d.next = self.running.val();
            self.asking.d.next = self.running.val() & self.room.val() & !self.ahead.q.val();
            if !self.running.val() {
                self.place.d.next = self.origin.val();
                self.later.d.next = false;
            }
        }
        if self.consumed.val() {
            self.answered.d.next = self.answered.q.val() + 1;
        }
        if self.reset.val() {
            self.asking.d.next = false;
            self.asked.d.next = 0.into();
            self.answered.d.next = 0.into();
        }
    }
}
