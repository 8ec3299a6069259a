//! The splicer's registers.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::splicer::{self as reg, SPEED_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::datapaths::Frames;
use crate::ports::{Address, RegisterPort, Word};
use crate::setting::{HostWrite, Setting};
use crate::shorthand::{block, constant};

#[derive(LogicBlock)]
pub struct SplicerRegisters {
    pub clock: Signal<In, Clock>,
    pub registers: RegisterPort,
    pub busy: Signal<In, Bit>,
    /// `RUN` was last written with 1.
    pub wanted: Signal<Out, Bit>,
    /// `RUN` has just been written.
    pub started: Signal<Out, Bit>,
    pub source: Signal<Out, Address>,
    pub source_frames: Signal<Out, Frames>,
    pub target: Signal<Out, Address>,
    pub target_frames: Signal<Out, Frames>,
    pub faster: Signal<Out, Bit>,
    /// The drift of each frame: how far the speed is from 1.
    pub slip: Signal<Out, Bits<29>>,
    pub fade_ratio: Signal<Out, Word>,
    pub slack: Signal<Out, Word>,
    pub lookahead: Signal<Out, Word>,
    pub first_period: Signal<Out, Word>,
    /// In the order of their addresses.
    values: [Setting<29>; 10],
    is_faster: DFF<Bit>,
    distance: DFF<Bits<29>>,
    shown: DFF<Word>,
    host: Signal<Local, HostWrite>,
    unit_speed: Constant<Bits<29>>,
    run_address: Constant<Word>,
}

impl SplicerRegisters {
    pub fn new(spec: &CoreSpec) -> Self {
        let frames = |register| Setting::low(register, spec.address_bits() + 1);
        block!(
            values: [
                Setting::place(reg::SOURCE, spec),
                frames(reg::SOURCE_FRAMES),
                Setting::place(reg::TARGET, spec),
                frames(reg::TARGET_FRAMES),
                Setting::whole(reg::SPEED),
                Setting::whole(reg::FADE_RATIO),
                Setting::whole(reg::SLACK),
                Setting::whole(reg::LOOKAHEAD),
                Setting::whole(reg::FIRST_PERIOD),
                Setting::whole(reg::RUN),
            ],
            unit_speed: constant(1 << SPEED_BITS),
            run_address: constant(reg::RUN.address.into());
            clock registers busy wanted started source source_frames target target_frames faster
            slip fade_ratio slack lookahead first_period is_faster distance shown host
        )
    }
}

impl Logic for SplicerRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_faster, distance, shown);
        self.host.next.address = self.registers.address.val();
        self.host.next.data = self.registers.write_data.val();
        self.host.next.strobe = self.registers.write.val();
        for i in 0..self.values.len() {
            self.values[i].clock.next = self.clock.val();
            self.values[i].host.next = self.host.val();
        }
        self.source.next = self.values[0].value.val().get_bits::<24>(0);
        self.source_frames.next = self.values[1].value.val().get_bits::<25>(0);
        self.target.next = self.values[2].value.val().get_bits::<24>(0);
        self.target_frames.next = self.values[3].value.val().get_bits::<25>(0);
        self.is_faster.d.next = self.values[4].value.val() > self.unit_speed.val();
        self.distance.d.next = self.unit_speed.val() - self.values[4].value.val();
        if self.is_faster.q.val() {
            self.distance.d.next = self.values[4].value.val() - self.unit_speed.val();
        }
        self.faster.next = self.is_faster.q.val();
        self.slip.next = self.distance.q.val();
        self.fade_ratio.next = self.values[5].value.val().get_bits::<16>(0);
        self.slack.next = self.values[6].value.val().get_bits::<16>(0);
        self.lookahead.next = self.values[7].value.val().get_bits::<16>(0);
        self.first_period.next = self.values[8].value.val().get_bits::<16>(0);
        self.wanted.next = self.values[9].value.val().any();
        self.started.next = self.values[9].written.val();

        self.shown.d.next = 0.into();
        if (self.registers.address.val() == self.run_address.val())
            & (self.busy.val() | self.values[9].written.val())
        {
            self.shown.d.next = 1.into();
        }
        self.registers.read_data.next = self.shown.q.val();
    }
}
