//! Tells, for each slot, whether the host has made the voice's line useless.

use ferrotone_contract::voice::{self, ADDRESS, CONTROL, END, LOOP_END, LOOP_START, START, STATUS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::{VoiceCount, VoiceIndex};
use crate::shorthand::block;

/// A line is stale if a register that steers the voice has been written since its last slot, or if
/// the last sweep passed it over, as it then missed that sweep's dirty blocks.
#[derive(LogicBlock)]
pub struct Staleness {
    pub clock: Signal<In, Clock>,
    /// A write to a voice's registers, which comes only between sweeps.
    pub write: Signal<In, Bit>,
    pub written_index: Signal<In, VoiceIndex>,
    pub written_word: Signal<In, Bits<6>>,
    /// Every line is stale.
    pub forget: Signal<In, Bit>,
    /// High for one cycle before a sweep.
    pub starting: Signal<In, Bit>,
    /// With `starting`: every line is stale.
    pub overflowed: Signal<In, Bit>,
    /// The voice whose slot may start in the next cycle.
    pub upcoming: Signal<In, VoiceIndex>,
    /// A slot starts, and `stale` is about its voice.
    pub slot: Signal<In, Bit>,
    pub stale: Signal<Out, Bit>,
    /// Some line may be worth keeping.
    pub in_use: Signal<Out, Bit>,
    touched: RAM<Bit, 8>,
    /// Slots of the last sweep, and of this one so far.
    covered: DFF<VoiceCount>,
    counted: DFF<VoiceCount>,
    /// A bit for each word of a voice.
    steering: Constant<Bits<64>>,
}

impl Default for Staleness {
    fn default() -> Self {
        let mut steering = voice::Image::default();
        for register in [ADDRESS, START, END, LOOP_START, LOOP_END, CONTROL, STATUS] {
            steering.set(register, u32::MAX);
        }
        let words = steering.0.iter().rfold(0, |words, &word| words << 1 | u64::from(word != 0));
        block! {
            steering: Constant::new(bits(words));
            clock write written_index written_word forget starting overflowed upcoming slot stale
            in_use touched covered counted
        }
    }
}

impl Logic for Staleness {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, covered, counted);
        self.touched.read_clock.next = self.clock.val();
        self.touched.read_address.next = self.upcoming.val();
        self.stale.next =
            self.touched.read_data.val() | (self.counted.q.val() >= self.covered.q.val());
        self.in_use.next = self.covered.q.val().any();

        self.touched.write_clock.next = self.clock.val();
        self.touched.write_data.next = !self.slot.val();
        self.touched.write_address.next = self.written_index.val();
        self.touched.write_enable.next = self.slot.val()
            | (self.write.val() & self.steering.val().get_bit(self.written_word.val().index()));
        if self.slot.val() {
            self.touched.write_address.next = self.counted.q.val().get_bits::<8>(0);
            self.counted.d.next = self.counted.q.val() + 1;
        }
        if self.starting.val() {
            self.covered.d.next = self.counted.q.val();
        }
        if self.forget.val() | (self.starting.val() & self.overflowed.val()) {
            self.covered.d.next = 0.into();
        }
        if self.forget.val() | self.starting.val() {
            self.counted.d.next = 0.into();
        }
    }
}
