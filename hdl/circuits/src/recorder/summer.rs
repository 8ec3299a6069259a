//! Adds the mix to the recorder's input, for a take that was armed to have both.

use ferrotone_contract::recorder::{ARM, COMMAND, WITH_MIX};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::setting::{HostWrite, Setting};
use crate::shorthand::block;

/// For one side.
#[derive(LogicBlock)]
pub struct Summer {
    pub clock: Signal<In, Clock>,
    pub address: Signal<In, Word>,
    pub write: Signal<In, Bit>,
    pub write_data: Signal<In, Word>,
    pub audio: Signal<In, Word>,
    pub mix: Signal<In, Word>,
    pub heard: Signal<Out, Word>,
    host: Signal<Local, HostWrite>,
    arm: Setting<1>,
    with_mix: Setting<1>,
    adding: DFF<Bit>,
    added: Signal<Local, Word>,
}

impl Default for Summer {
    fn default() -> Self {
        block! {
            arm: Setting::flag(COMMAND, ARM),
            with_mix: Setting::flag(COMMAND, WITH_MIX);
            clock address write write_data host audio mix heard adding added
        }
    }
}

impl Logic for Summer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, adding);
        clock!(self, clock, arm, with_mix);
        self.host.next.address = self.address.val();
        self.host.next.data = self.write_data.val();
        self.host.next.strobe = self.write.val();
        self.arm.host.next = self.host.val();
        self.with_mix.host.next = self.host.val();
        if self.arm.written.val() & self.arm.value.val().any() {
            self.adding.d.next = self.with_mix.value.val().any();
        }
        self.added.next = self.audio.val() + self.mix.val();
        self.heard.next = self.added.val();
        if !self.adding.q.val() {
            self.heard.next = self.audio.val();
        } else if (self.audio.val().get_bit(15) == self.mix.val().get_bit(15))
            & (self.audio.val().get_bit(15) != self.added.val().get_bit(15))
        {
            self.heard.next = 0x7fff.into();
            if self.audio.val().get_bit(15) {
                self.heard.next = 0x8000.into();
            }
        }
    }
}
