//! The identity and control pages.

use ferrotone_contract::control::{
    CLIPPED, DEEP, EVENTS, FRAME, FREE_RUNNING, LATE, LINEAR, LINK_ERRORS, MODE, REFETCH, UNDERRUN,
    UNDERRUNS, VOICE_LIMIT,
};
use ferrotone_contract::{Identity, Register, RegisterMap, control, identity};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{RegisterPort, Word};
use crate::shorthand::block;
use crate::trimmed::Trimmed;
use crate::voice::VoiceCount;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(identity::WORDS == 32 && FREE_RUNNING.shift == 0 && VOICE_LIMIT.bits == 9);

#[derive(LogicBlock)]
pub struct Control {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub registers: RegisterPort,
    /// Events, each high for one cycle.
    pub frame_starting: Signal<In, Bit>,
    pub clipping: Signal<In, Bit>,
    pub late: Signal<In, Bit>,
    pub underrun: Signal<In, Bit>,
    pub damaged: Signal<In, Bit>,
    pub free_running: Signal<Out, Bit>,
    pub voice_limit: Signal<Out, VoiceCount>,
    pub next_frame: Signal<Out, Word>,
    pub clipped: Signal<Out, Bit>,
    pub linear: Signal<Out, Bit>,
    pub deep: Signal<Out, Bit>,
    /// High for one cycle after a write that makes the sample lines useless.
    pub refetch: Signal<Out, Bit>,
    identity: ROM<Word, 5>,
    running: DFF<Bit>,
    limit: DFF<VoiceCount>,
    frame: DFF<Word>,
    events: DFF<Bits<{ EVENTS.bits as usize }>>,
    errors: DFF<Bits<{ LINK_ERRORS.bits as usize }>>,
    underruns: Trimmed<16>,
    is_linear: DFF<Bit>,
    is_deep: DFF<Bit>,
    refetching: DFF<Bit>,
    answer: DFF<Word>,
    can_be_linear: Constant<Bit>,
    can_be_deep: Constant<Bit>,
    deep_address: Constant<Word>,
    mode_address: Constant<Word>,
    limit_address: Constant<Word>,
    frame_address: Constant<Word>,
    events_address: Constant<Word>,
    errors_address: Constant<Word>,
    underruns_address: Constant<Word>,
    linear_address: Constant<Word>,
    refetch_address: Constant<Word>,
    clipped_event: Constant<Bits<{ EVENTS.bits as usize }>>,
    late_event: Constant<Bits<{ EVENTS.bits as usize }>>,
    underrun_event: Constant<Bits<{ EVENTS.bits as usize }>>,
}

impl Control {
    pub fn new(identity: &Identity) -> Self {
        let address = |register: Register| Constant::new(register.address.to_bits());
        let has = |register| RegisterMap::of(&identity.spec).has(&control::PAGE, register);
        block! {
            underruns: Trimmed::new(if has(UNDERRUNS) { UNDERRUNS.bits } else { 0 }),
            can_be_linear: Constant::new(has(LINEAR)),
            can_be_deep: Constant::new(has(DEEP)),
            deep_address: address(DEEP),
            identity: identity.to_words().into_iter().map(ToBits::to_bits).into(),
            mode_address: address(MODE),
            limit_address: address(VOICE_LIMIT),
            frame_address: address(FRAME),
            events_address: address(EVENTS),
            errors_address: address(LINK_ERRORS),
            underruns_address: address(UNDERRUNS),
            linear_address: address(LINEAR),
            refetch_address: address(REFETCH),
            underrun_event: Constant::new(UNDERRUN.mask().to_bits()),
            clipped_event: Constant::new(CLIPPED.mask().to_bits()),
            late_event: Constant::new(LATE.mask().to_bits());
            clock reset registers frame_starting clipping late underrun damaged free_running
            voice_limit next_frame clipped linear refetch running limit frame events errors
            is_linear refetching answer deep is_deep
        }
    }
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, running, limit, frame, events, errors, answer);
        dff_setup!(self, clock, underruns, is_linear, is_deep, refetching);
        self.deep.next = self.is_deep.q.val();
        self.linear.next = self.is_linear.q.val();
        self.refetch.next = self.refetching.q.val();
        self.free_running.next = self.running.q.val();
        self.voice_limit.next = self.limit.q.val();
        self.next_frame.next = self.frame.q.val();
        self.clipped.next = (self.events.q.val() & self.clipped_event.val()) != 0;

        if self.frame_starting.val() {
            self.frame.d.next = self.frame.q.val() + 1;
        }
        if self.damaged.val() {
            self.errors.d.next = self.errors.q.val() + 1;
        }
        if self.clipping.val() {
            self.events.d.next = self.events.d.val() | self.clipped_event.val();
        }
        if self.late.val() {
            self.events.d.next = self.events.d.val() | self.late_event.val();
        }
        if self.underrun.val() {
            self.events.d.next = self.events.d.val() | self.underrun_event.val();
            self.underruns.d.next = self.underruns.q.val() + 1;
        }

        self.registers.read_data.next = self.answer.q.val();
        self.identity.address.next = self.registers.address.val().get_bits::<5>(0);
        self.answer.d.next = 0.into();
        if !self.registers.address.val().get_bits::<11>(5).any() {
            self.answer.d.next = self.identity.data.val();
        }
        if self.registers.address.val() == self.mode_address.val() {
            if self.running.q.val() {
                self.answer.d.next = 1.into();
            }
            if self.registers.write.val() {
                self.running.d.next = self.registers.write_data.val().get_bit(0);
            }
        }
        if self.registers.address.val() == self.limit_address.val() {
            self.answer.d.next = bit_cast::<16, 9>(self.limit.q.val());
            if self.registers.write.val() {
                self.limit.d.next = self.registers.write_data.val().get_bits::<9>(0);
            }
        }
        if self.registers.address.val() == self.frame_address.val() {
            self.answer.d.next = self.frame.q.val();
            if self.registers.write.val() {
                self.frame.d.next = self.registers.write_data.val();
            }
        }
        if self.registers.address.val() == self.events_address.val() {
            self.answer.d.next = bit_cast::<16, 3>(self.events.q.val());
            if self.registers.write.val() {
                self.events.d.next = 0.into();
            }
        }
        if self.registers.address.val() == self.errors_address.val() {
            self.answer.d.next = bit_cast::<16, 8>(self.errors.q.val());
        }
        if self.registers.address.val() == self.underruns_address.val() {
            self.answer.d.next = self.answer.d.val() | self.underruns.q.val();
        }
        if self.registers.address.val() == self.linear_address.val() {
            if self.is_linear.q.val() {
                self.answer.d.next = 1.into();
            }
            if self.registers.write.val() & self.can_be_linear.val() {
                self.is_linear.d.next = self.registers.write_data.val().get_bit(0);
            }
        }
        if self.registers.address.val() == self.deep_address.val() {
            if self.is_deep.q.val() {
                self.answer.d.next = 1.into();
            }
            if self.registers.write.val() & self.can_be_deep.val() {
                self.is_deep.d.next = self.registers.write_data.val().get_bit(0);
            }
        }
        self.refetching.d.next = self.registers.write.val()
            & ((self.registers.address.val() == self.refetch_address.val())
                | (self.registers.address.val() == self.linear_address.val()));

        if self.reset.val() {
            self.running.d.next = false;
            self.limit.d.next = 0.into();
            self.frame.d.next = 0.into();
            self.events.d.next = 0.into();
            self.errors.d.next = 0.into();
            self.underruns.d.next = 0.into();
            self.is_linear.d.next = false;
            self.is_deep.d.next = false;
        }
    }
}
