//! A queue between two streams.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{Sink, Source};
use crate::shorthand::{block, constant};
use crate::trimmed::Trimmed;

/// A number of items in a [`Fifo`].
pub type Count = Bits<9>;

/// Holds `2^N` items, and moves one a cycle each way. An item comes out two cycles after it went in.
#[derive(LogicBlock)]
pub struct Fifo<T: Synth, const N: usize> {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub back: Sink<T>,
    pub front: Source<T>,
    pub count: Signal<Out, Count>,
    items: RAM<T, N>,
    written: DFF<Bits<N>>,
    taken: DFF<Bits<N>>,
    held: Trimmed<9>,
    /// The newest item cannot be read from the RAM yet.
    fresh: DFF<Bit>,
    pushing: Signal<Local, Bit>,
    offered: Signal<Local, Bit>,
    popping: Signal<Local, Bit>,
    full: Constant<Count>,
}

impl<T: Synth, const N: usize> Default for Fifo<T, N> {
    fn default() -> Self {
        block! {
            held: Trimmed::new(N as u32 + 1),
            full: constant(1 << N);
            clock clear back front count items written taken fresh pushing offered popping
        }
    }
}

impl<T: Synth, const N: usize> Logic for Fifo<T, N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, written, taken, held, fresh);
        self.count.next = self.held.q.val();
        self.back.ready.next = !(self.held.q.val() & self.full.val()).any();
        self.pushing.next = self.back.valid.val() & !(self.held.q.val() & self.full.val()).any();
        self.offered.next = self.held.q.val().get_bits::<8>(1).any()
            | (self.held.q.val().get_bit(0) & !self.fresh.q.val());
        self.front.valid.next = self.offered.val();
        self.front.data.next = self.items.read_data.val();
        self.popping.next = self.offered.val() & self.front.ready.val();

        self.fresh.d.next = self.pushing.val();
        if self.pushing.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        if self.popping.val() {
            self.taken.d.next = self.taken.q.val() + 1;
        }
        if self.pushing.val() & !self.popping.val() {
            self.held.d.next = self.held.q.val() + 1;
        } else if self.popping.val() & !self.pushing.val() {
            self.held.d.next = self.held.q.val() - 1;
        }
        self.items.write_clock.next = self.clock.val();
        self.items.write_address.next = self.written.q.val();
        self.items.write_data.next = self.back.data.val();
        self.items.write_enable.next = self.pushing.val();
        self.items.read_clock.next = self.clock.val();
        self.items.read_address.next = self.taken.d.val();
        if self.clear.val() {
            self.written.d.next = 0.into();
            self.taken.d.next = 0.into();
            self.held.d.next = 0.into();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use ferrotone_verilator::Simulation;

    use super::*;

    #[test]
    fn items_leave_in_order_whoever_stalls_and_a_full_queue_takes_none() {
        let verilog = crate::verilog("fifo", &mut Fifo::<Bits<16>, 3>::default());
        let mut fifo = Simulation::new(&verilog, "fifo").unwrap();
        let (mut random, mut expected) = (fastrand::Rng::with_seed(1), VecDeque::new());
        let (mut moved, mut was_full) = (0, false);
        for cycle in 0..20_000 {
            let [push, pop] = [300, 700].map(|period| random.u8(..4) <= (cycle / period % 4) as u8);
            assert_eq!(fifo.get("count") as usize, expected.len());
            assert_eq!(fifo.is_high("back_ready"), expected.len() < 8);
            was_full |= expected.len() == 8;
            if push && expected.len() < 8 {
                expected.push_back(cycle);
            }
            if pop && fifo.is_high("front_valid") {
                assert_eq!(Some(fifo.get("front_data")), expected.pop_front());
                moved += 1;
            }
            fifo.set("back_data", cycle);
            fifo.set("back_valid", push.into());
            fifo.set("front_ready", pop.into());
            fifo.tick();
        }
        assert!(was_full && moved > 8000, "{moved}");
    }
}
