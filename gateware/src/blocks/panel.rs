//! Between the core's microseconds and a person's tenths of a second.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// Rises with `happening` and falls at the second `tick` after it.
#[derive(LogicBlock, Default)]
pub struct PulseStretcher {
    pub clock: Signal<In, Clock>,
    pub tick: Signal<In, Bit>,
    pub happening: Signal<In, Bit>,
    pub recent: Signal<Out, Bit>,
    fresh: DFF<Bit>,
    lit: DFF<Bit>,
}

impl Logic for PulseStretcher {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, fresh, lit);
        if self.happening.val() {
            self.fresh.d.next = true;
            self.lit.d.next = true;
        } else if self.tick.val() {
            self.fresh.d.next = false;
            self.lit.d.next = self.fresh.q.val();
        }
        self.recent.next = self.lit.q.val();
    }
}

/// Makes a link error long enough to see, and one pulse of a bouncing button.
#[derive(LogicBlock, Default)]
pub struct Panel {
    pub clock: Signal<In, Clock>,
    /// A pulse at the audio rate.
    pub frame: Signal<In, Bit>,
    /// High while the button is down. It may change at any moment.
    pub button: Signal<In, Bit>,
    /// A pulse at the button's first contact, with no wait for the bouncing to end.
    pub pressed: Signal<Out, Bit>,
    pub link_error: Signal<In, Bit>,
    pub error_light: Signal<Out, Bit>,
    /// The top bit is high for one cycle in every 2048 frames.
    frames: DFF<Bits<12>>,
    synchroniser: BitSynchronizer,
    contact: PulseStretcher,
    error: PulseStretcher,
    press: DFF<Bit>,
}

impl Logic for Panel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frames, press);
        clock!(self, clock, synchroniser, contact, error);
        self.frames.d.next = self.frames.q.val() & 0x7ff;
        if self.frame.val() {
            self.frames.d.next = (self.frames.q.val() & 0x7ff) + 1;
        }
        self.contact.tick.next = self.frames.q.val().get_bit(11);
        self.error.tick.next = self.frames.q.val().get_bit(11);

        self.synchroniser.sig_in.next = self.button.val();
        self.contact.happening.next = self.synchroniser.sig_out.val();
        self.press.d.next = self.synchroniser.sig_out.val() & !self.contact.recent.val();
        self.pressed.next = self.press.q.val();

        self.error.happening.next = self.link_error.val();
        self.error_light.next = self.error.recent.val();
    }
}

#[cfg(test)]
mod tests {
    use ferrotone_verilator::Simulation;

    use super::*;

    /// Frames between two ticks.
    const TICK: u64 = 2048;

    fn panel() -> Simulation {
        Simulation::new(&ferrotone_hdl::verilog("panel", &mut Panel::default()), "panel").unwrap()
    }

    /// The number of cycles with `output` high, in frames of four cycles.
    fn cycles_high(panel: &mut Simulation, output: &str, frames: u64) -> u64 {
        let cycle = |cycle| {
            panel.set("frame", (cycle % 4 == 0).into());
            panel.tick();
            panel.get(output)
        };
        (0..4 * frames).map(cycle).sum()
    }

    #[test]
    fn a_bouncing_button_gives_one_pulse_at_its_first_contact() {
        let mut panel = panel();
        for _ in 0..3 {
            let bounces = [(1, 1), (0, 300), (1, 5), (0, TICK - 1), (1, 5 * TICK), (0, 3 * TICK)];
            let pulses = bounces.map(|(level, frames)| {
                panel.set("button", level);
                cycles_high(&mut panel, "pressed", frames)
            });
            assert_eq!(pulses, [1, 0, 0, 0, 0, 0]);
        }
    }

    #[test]
    fn an_error_of_one_cycle_is_lit_for_one_to_two_ticks() {
        let mut panel = panel();
        for wait in [10, 1000, 1000] {
            assert_eq!(cycles_high(&mut panel, "error_light", wait), 0);
            panel.set("link_error", 1);
            panel.tick();
            panel.set("link_error", 0);
            let frames = cycles_high(&mut panel, "error_light", 3 * TICK) / 4;
            assert!((TICK..=2 * TICK).contains(&frames), "{frames}");
        }
    }
}
