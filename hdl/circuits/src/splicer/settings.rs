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
    /// The speed's registers count only in a cycle that has this.
    pub heed: Signal<In, Bit>,
    pub late: Signal<In, Bit>,
    pub ended: Signal<In, Bit>,
    /// `RUN` was last written with 1, or `PLAY` since.
    pub wanted: Signal<Out, Bit>,
    /// `RUN` or `PLAY` has just been written.
    pub started: Signal<Out, Bit>,
    /// It was `PLAY`.
    pub played: Signal<Out, Bit>,
    pub from_ring: Signal<Out, Bit>,
    pub open_ended: Signal<Out, Bit>,
    pub host: Signal<Out, HostWrite>,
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
    values: [Setting<29>; 12],
    playing: DFF<Bit>,
    speed: DFF<Bits<29>>,
    ratio: DFF<Word>,
    is_open: DFF<Bit>,
    is_faster: DFF<Bit>,
    distance: DFF<Bits<29>>,
    shown: DFF<Word>,
    written: Signal<Local, HostWrite>,
    can_play: Constant<Bit>,
    status_address: Constant<Word>,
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
                Setting::whole(reg::PLAY),
                Setting::whole(reg::OPEN_ENDED),
            ],
            can_play: Constant::new(spec.live),
            status_address: constant(reg::STATUS.address.into()),
            unit_speed: constant(1 << SPEED_BITS),
            run_address: constant(reg::RUN.address.into());
            clock registers busy wanted started source source_frames target target_frames faster
            slip fade_ratio slack lookahead first_period is_faster distance shown host heed late ended
            played from_ring open_ended playing speed ratio is_open written
        )
    }
}

impl Logic for SplicerRegisters {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, playing, speed, ratio, is_open, is_faster, distance, shown);
        self.written.next.address = self.registers.address.val();
        self.written.next.data = self.registers.write_data.val();
        self.written.next.strobe = self.registers.write.val();
        self.host.next = self.written.val();
        for i in 0..self.values.len() {
            self.values[i].clock.next = self.clock.val();
            self.values[i].host.next = self.written.val();
        }
        self.source.next = self.values[0].value.val().get_bits::<24>(0);
        self.source_frames.next = self.values[1].value.val().get_bits::<25>(0);
        self.target.next = self.values[2].value.val().get_bits::<24>(0);
        self.target_frames.next = self.values[3].value.val().get_bits::<25>(0);
        if self.heed.val() {
            self.speed.d.next = self.values[4].value.val();
            self.ratio.d.next = self.values[5].value.val().get_bits::<16>(0);
            self.is_open.d.next = self.values[11].value.val().any();
        }
        self.open_ended.next = self.is_open.q.val();
        self.is_faster.d.next = self.speed.q.val() > self.unit_speed.val();
        self.distance.d.next = self.unit_speed.val() - self.speed.q.val();
        if self.is_faster.q.val() {
            self.distance.d.next = self.speed.q.val() - self.unit_speed.val();
        }
        self.faster.next = self.is_faster.q.val();
        self.slip.next = self.distance.q.val();
        self.fade_ratio.next = self.ratio.q.val();
        self.slack.next = self.values[6].value.val().get_bits::<16>(0);
        self.lookahead.next = self.values[7].value.val().get_bits::<16>(0);
        self.first_period.next = self.values[8].value.val().get_bits::<16>(0);
        self.played.next = self.can_play.val() & self.values[10].written.val();
        self.from_ring.next = self.values[10].value.val().any();
        self.started.next = self.values[9].written.val() | self.played.val();
        if self.started.val() {
            self.playing.d.next = self.played.val();
        }
        self.wanted.next = self.values[9].value.val().any() | self.playing.q.val();

        self.shown.d.next = 0.into();
        if (self.registers.address.val() == self.run_address.val())
            & (self.busy.val() | self.values[9].written.val())
        {
            self.shown.d.next = 1.into();
        }
        if self.registers.address.val() == self.status_address.val() {
            self.shown.d.next = bit_cast::<16, 1>(self.late.val().into())
                | (bit_cast::<16, 1>(self.ended.val().into()) << 1);
        }
        self.registers.read_data.next = self.shown.q.val();
    }
}
