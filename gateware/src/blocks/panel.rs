//! Between the core's microseconds and a person's tenths of a second.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

/// Rises with `happening` and falls at the second `tick` after it.
#[derive(LogicBlock, Default)]
struct Linger {
    pub clock: Signal<In, Clock>,
    pub tick: Signal<In, Bit>,
    pub happening: Signal<In, Bit>,
    pub recent: Signal<Out, Bit>,
    fresh: DFF<Bit>,
    lit: DFF<Bit>,
}

impl Logic for Linger {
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
    contact: Linger,
    error: Linger,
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
