//! The decimating filter with a multiplier for each half of its taps.

use ferrotone_contract::correlator::Sizes;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::datapaths::WideFilterPorts;
use super::decimator::{Filtering, taps};
use crate::hls::{Generated, Schedule};
use crate::ports::Word;
use crate::shorthand::block;
use crate::trimmed::Trimmed;

/// Takes a sample in any cycle.
#[derive(LogicBlock)]
pub struct WideDecimator {
    pub clock: Signal<In, Clock>,
    pub io: Filtering,
    multipliers: Generated<WideFilterPorts>,
    rising_taps: ROM<Word, 7>,
    falling_taps: ROM<Word, 7>,
    phase: Trimmed<6>,
    next_phase: Signal<Local, Bits<6>>,
    /// The sums of the output that is about to end, and of the one after it.
    ending: DFF<Bits<26>>,
    beginning: DFF<Bits<26>>,
}

impl WideDecimator {
    pub fn new(sizes: &Sizes, schedule: &Schedule) -> Self {
        block! {
            multipliers: Generated::new(schedule, WideFilterPorts::default()),
            rising_taps: taps(sizes),
            falling_taps: taps(sizes),
            phase: Trimmed::new(sizes.max_decimation.ilog2());
            clock io next_phase ending beginning
        }
    }
}

impl Logic for WideDecimator {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, ending, beginning);
        clock!(self, clock, multipliers);
        self.next_phase.next = self.phase.q.val() + 1;
        if self.io.take.val() {
            self.phase.d.next = self.next_phase.val() & !self.io.decimation.val();
        }
        self.rising_taps.address.next =
            bit_cast::<7, 6>(self.io.decimation.val() | self.phase.q.val());
        self.falling_taps.address.next = self.rising_taps.address.val() | 64;
        self.multipliers.start.next = self.io.take.val();
        self.multipliers.sample.next = self.io.sample.val();
        self.multipliers.rising_tap.next = self.rising_taps.data.val();
        self.multipliers.falling_tap.next = self.falling_taps.data.val();
        self.multipliers.last.next = (self.next_phase.val() & self.io.decimation.val()).any();

        if self.multipliers.done.val() {
            self.ending.d.next = self.ending.q.val() + self.multipliers.falling.val();
            self.beginning.d.next = self.beginning.q.val() + self.multipliers.rising.val();
        }
        self.io.result.next = bit_cast::<16, 15>(self.ending.d.val().get_bits::<15>(11));
        self.io.consumed.next = self.multipliers.done.val();
        self.io.ready.next = self.multipliers.done.val() & self.multipliers.was_last.val();
        if self.multipliers.done.val() & self.multipliers.was_last.val() {
            self.ending.d.next = self.beginning.d.val();
            self.beginning.d.next = 0.into();
        }
        if self.io.clear.val() {
            self.phase.d.next = 0.into();
            self.ending.d.next = 0.into();
            self.beginning.d.next = 0.into();
        }
    }
}
