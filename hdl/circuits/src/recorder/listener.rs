//! Picks the recorder's source and watches its level.

use ferrotone_contract::recorder::{BY_LEVEL, CONTROL, FROM_MIX, PEAK, RIGHT, THRESHOLD};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{StereoIn, Word};
use crate::setting::{HostWrite, Setting};
use crate::shorthand::block;

/// Takes a frame's left sample in the cycle of `frame` and its right in the next. In mono it takes
/// the same channel twice.
#[derive(LogicBlock)]
pub struct Listener {
    pub clock: Signal<In, Clock>,
    pub host: Signal<In, HostWrite>,
    pub audio: StereoIn,
    pub mix: StereoIn,
    pub stereo: Signal<In, Bit>,
    pub frame: Signal<In, Bit>,
    /// Zero, except while `valid`.
    pub sample: Signal<Out, Word>,
    pub valid: Signal<Out, Bit>,
    /// `sample` is the second of its frame.
    pub second: Signal<Out, Bit>,
    /// A sample has reached the threshold.
    pub loud: Signal<Out, Bit>,
    /// A sample is at full scale.
    pub clipping: Signal<Out, Bit>,
    /// The frame's last sample is being compared.
    pub done: Signal<Out, Bit>,
    pub busy: Signal<Out, Bit>,
    pub peak: Signal<Out, Word>,
    from_mix: Setting<1>,
    right_only: Setting<1>,
    by_level: Setting<1>,
    threshold: Setting<16>,
    clear_peak: Setting<16>,
    /// `frame`, one, two and three cycles ago.
    stage: DFF<Bits<3>>,
    picked: DFF<Word>,
    inverted_level: DFF<Word>,
    highest: DFF<Word>,
    against_peak: Signal<Local, Bits<17>>,
    against_threshold: Signal<Local, Bits<17>>,
    judging: Signal<Local, Bit>,
    pick_right: Signal<Local, Bit>,
}

impl Default for Listener {
    fn default() -> Self {
        block! {
            from_mix: Setting::flag(CONTROL, FROM_MIX),
            right_only: Setting::flag(CONTROL, RIGHT),
            by_level: Setting::flag(CONTROL, BY_LEVEL),
            threshold: Setting::whole(THRESHOLD),
            clear_peak: Setting::whole(PEAK);
            clock host audio mix stereo frame sample valid second loud clipping done busy peak stage
            picked inverted_level judging against_peak against_threshold highest pick_right
        }
    }
}

impl Logic for Listener {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, picked, inverted_level, highest);
        clock!(self, clock, from_mix, right_only, by_level, threshold, clear_peak);
        self.from_mix.host.next = self.host.val();
        self.right_only.host.next = self.host.val();
        self.by_level.host.next = self.host.val();
        self.threshold.host.next = self.host.val();
        self.clear_peak.host.next = self.host.val();

        self.stage.d.next = self.stage.q.val() << 1;
        if self.frame.val() {
            self.stage.d.next = 1.into();
        }
        self.pick_right.next = self.right_only.value.val().any();
        if self.stereo.val() {
            self.pick_right.next = self.stage.q.val().get_bit(0);
        }
        if !(self.frame.val() | self.stage.q.val().get_bit(0)) {
            self.picked.d.next = 0.into();
        } else if self.from_mix.value.val().any() & self.pick_right.val() {
            self.picked.d.next = self.mix.right.val();
        } else if self.from_mix.value.val().any() {
            self.picked.d.next = self.mix.left.val();
        } else if self.pick_right.val() {
            self.picked.d.next = self.audio.right.val();
        } else {
            self.picked.d.next = self.audio.left.val();
        }

        // Counting 0, -1, 1, -2, 2 and so on orders samples by magnitude with no adder.
        self.inverted_level.d.next = !(self.picked.q.val() << 1);
        if self.picked.q.val().get_bit(15) {
            self.inverted_level.d.next = self.picked.q.val() << 1;
        }
        // Adding the inverted level carries from anything higher, and takes only a carry chain.
        self.against_peak.next = bit_cast::<17, 16>(self.highest.q.val())
            + bit_cast::<17, 16>(self.inverted_level.q.val());
        self.against_threshold.next = bit_cast::<17, 16>(self.threshold.value.val())
            + bit_cast::<17, 16>(self.inverted_level.q.val());
        self.judging.next = self.stage.q.val().get_bits::<2>(1).any();
        if self.clear_peak.written.val() {
            self.highest.d.next = 0.into();
        } else if self.judging.val() & !self.against_peak.val().get_bit(16) {
            self.highest.d.next = !self.inverted_level.q.val();
        }

        self.sample.next = self.picked.q.val();
        self.valid.next = self.stage.q.val().get_bit(0) | self.stage.q.val().get_bit(1);
        self.second.next = self.stage.q.val().get_bit(1);
        self.loud.next = self.judging.val()
            & self.by_level.value.val().any()
            & !self.against_threshold.val().get_bit(16);
        self.clipping.next =
            self.judging.val() & !self.inverted_level.q.val().get_bits::<15>(1).any();
        self.done.next = self.stage.q.val().get_bit(2);
        self.busy.next = self.stage.q.val().any();
        self.peak.next = self.highest.q.val();
    }
}
