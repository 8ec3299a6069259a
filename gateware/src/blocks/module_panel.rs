//! A module's button, and the light that tells of its bank.

use ferrotone_contract::module::State;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::panel::PulseStretcher;

#[derive(LogicBlock)]
pub struct ModulePanel {
    pub clock: Signal<In, Clock>,
    /// A pulse at the audio rate.
    pub frame: Signal<In, Bit>,
    /// High while the button is down. It may change at any moment.
    pub button: Signal<In, Bit>,
    /// The same, from its first contact until it has stopped bouncing.
    pub pressed: Signal<Out, Bit>,
    pub state: Signal<In, Bits<3>>,
    /// Lit while the bank loads. It blinks slowly if there is none, and quickly if it is no good.
    pub light: Signal<Out, Bit>,
    frames: DFF<Bits<16>>,
    synchroniser: BitSynchronizer,
    contact: PulseStretcher,
    loading: Constant<Bits<3>>,
    empty: Constant<Bits<3>>,
}

impl Default for ModulePanel {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            frame: Signal::default(),
            button: Signal::default(),
            pressed: Signal::default(),
            state: Signal::default(),
            light: Signal::default(),
            frames: DFF::default(),
            synchroniser: BitSynchronizer::default(),
            contact: PulseStretcher::default(),
            loading: Constant::new(bits(State::Loading as u64)),
            empty: Constant::new(bits(State::Empty as u64)),
        }
    }
}

// The states past this one are those of a bank that is no good.
const _: () = assert!(State::Damaged as u8 > State::Empty as u8);

impl Logic for ModulePanel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, frames);
        clock!(self, clock, synchroniser, contact);
        if self.frame.val() {
            self.frames.d.next = self.frames.q.val() + 1;
        }
        self.synchroniser.sig_in.next = self.button.val();
        self.contact.happening.next = self.synchroniser.sig_out.val();
        self.contact.tick.next = self.frame.val() & !self.frames.q.val().get_bits::<10>(0).any();
        self.pressed.next = self.contact.recent.val();
        self.light.next = (self.state.val() == self.loading.val())
            | ((self.state.val() == self.empty.val()) & !self.frames.q.val().get_bit(15))
            | ((self.state.val() > self.empty.val()) & !self.frames.q.val().get_bit(12));
    }
}
