//! One synchronous reset from power-up, the PLL and a button.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// Holds `reset` from power-up, and until `allow` has been high for 16 cycles in a row.
#[derive(LogicBlock, Default)]
pub struct Reset {
    pub clock: Signal<In, Clock>,
    /// May change at any moment.
    pub allow: Signal<In, Bit>,
    pub reset: Signal<Out, Bit>,
    synchroniser: BitSynchronizer,
    calm_cycles: DFF<Bits<5>>,
}

impl Logic for Reset {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, calm_cycles);
        clock!(self, clock, synchroniser);
        self.synchroniser.sig_in.next = self.allow.val();
        self.reset.next = !self.calm_cycles.q.val().get_bit(4);
        if !self.synchroniser.sig_out.val() {
            self.calm_cycles.d.next = 0.into();
        } else if !self.calm_cycles.q.val().get_bit(4) {
            self.calm_cycles.d.next = self.calm_cycles.q.val() + 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_verilator::Simulation;

    use super::*;

    #[test]
    fn reset_ends_after_sixteen_calm_cycles_and_a_glitch_starts_it_again() {
        let verilog = ferrotone_hdl::verilog("source", &mut Reset::default());
        let mut source = Simulation::new(&verilog, "source").unwrap();
        assert!(source.is_high("reset"));
        let cycles_in_reset =
            [(1, 10), (0, 1), (1, 100), (0, 1), (1, 100)].map(|(allow, cycles)| {
                source.set("allow", allow);
                let cycle = |_| {
                    source.tick();
                    source.get("reset")
                };
                (0..cycles).map(cycle).sum::<u64>()
            });
        // The synchroniser delays each change by two cycles.
        assert_eq!(cycles_in_reset, [10, 1, 17, 0, 16]);
    }
}
