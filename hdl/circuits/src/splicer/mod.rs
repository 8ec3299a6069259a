//! The splicer: changes the speed of a stored waveform, with the correlator and without the host.
//!
//! Before each frame it asks its plan what to do: copy the frame, search for a period, or splice.

mod datapaths;
mod ramp;
mod reader;
mod renderer;
mod settings;
#[cfg(test)]
mod tests;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::FRACTION_BITS;
use ferrotone_contract::splicer::SPEED_BITS;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

pub(crate) use self::datapaths::Datapaths;
use self::datapaths::{Frames, Place, PlanPorts};
use self::ramp::Ramp;
use self::renderer::Renderer;
use self::settings::SplicerRegisters;
use crate::hls::Generated;
use crate::ports::{Address, MemoryClient, RegisterPort, SearchClient, Word};
use crate::shorthand::block;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(FRACTION_BITS == 8 && SPEED_BITS == 24);

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Work {
    Idle,
    Asking,
    Planning,
    Searching,
    Choosing,
    Rendering,
    Advancing,
}

/// Copies a waveform to another place in memory at a new speed, keeping its pitch.
#[derive(LogicBlock)]
pub struct Splicer {
    /// The core's clock.
    pub clock: Signal<In, Clock>,
    /// The splicer's page.
    pub registers: RegisterPort,
    /// Where the source and the result are.
    pub memory: MemoryClient,
    /// The correlator.
    pub search: SearchClient,
    settings: SplicerRegisters,
    plan: Generated<PlanPorts>,
    renderer: Renderer,
    ramp: Ramp,
    work: DFF<Work>,
    position: DFF<Place>,
    search_place: DFF<Address>,
    target: DFF<Address>,
    frames_left: DFF<Frames>,
    /// In `2^-SPEED_BITS` frames, positive in the direction that splices take back.
    drift: DFF<Bits<44>>,
    due: DFF<Bits<20>>,
    patient: DFF<Bit>,
    period: DFF<Bits<24>>,
    /// `period` is new, and waits for its splice.
    found: DFF<Bit>,
    ending: DFF<Bit>,
    /// What is left of the step in hand.
    copies: DFF<Word>,
    fades: DFF<Word>,
    jump: DFF<Place>,
}

impl Splicer {
    /// The splicer for a core's memory.
    pub fn new(spec: &CoreSpec) -> Self {
        Self::scheduled(spec, &Datapaths::new(spec))
    }

    pub(crate) fn scheduled(spec: &CoreSpec, datapaths: &Datapaths) -> Self {
        block!(
            settings: SplicerRegisters::new(spec),
            plan: Generated::new(&datapaths.plan, PlanPorts::default()),
            renderer: Renderer::new(datapaths);
            clock registers memory search ramp work position search_place target frames_left drift
            due patient period found ending copies fades jump
        )
    }
}

impl Logic for Splicer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, work, position, search_place, target, frames_left, drift, due);
        dff_setup!(self, clock, patient, period, found, ending, copies, fades, jump);
        clock!(self, clock, settings, plan, renderer, ramp);
        RegisterPort::link(&mut self.registers, &mut self.settings.registers);
        self.settings.busy.next = self.work.q.val() != Work::Idle;

        self.plan.source_frames.next = self.settings.source_frames.val();
        self.plan.lookahead.next = self.settings.lookahead.val();
        self.plan.slack.next = self.settings.slack.val();
        self.plan.fade_ratio.next = self.settings.fade_ratio.val();
        self.plan.faster.next = self.settings.faster.val();
        self.plan.position.next = self.position.q.val();
        self.plan.frames_left.next = self.frames_left.q.val();
        self.plan.drift.next = self.drift.q.val().get_bits::<20>(24);
        self.plan.due.next = self.due.q.val();
        self.plan.period.next = self.period.q.val();
        self.plan.was_ending.next = self.ending.q.val();

        MemoryClient::link(&mut self.memory, &mut self.renderer.memory);
        self.renderer.source.next = self.settings.source.val();
        self.renderer.source_frames.next = self.settings.source_frames.val();
        self.renderer.target.next = self.target.q.val();
        self.renderer.target_frames.next = self.settings.target_frames.val();
        self.renderer.last_channel.next = self.search.last_channel.val();
        self.renderer.position.next = self.position.q.val();
        self.renderer.jump.next = self.jump.q.val();
        self.renderer.gain.next = self.ramp.gain.val();
        if self.copies.q.val().any() {
            self.renderer.gain.next = 0.into();
        }
        self.ramp.frames.next = self.fades.q.val();

        self.search_place.d.next =
            self.settings.source.val() + self.position.q.val().get_bits::<24>(8);
        self.search.address.next = self.search_place.q.val();
        self.search.claim.next = self.work.q.val() == Work::Searching;

        self.plan.start.next = false;
        self.search.start.next = false;
        self.renderer.start.next = false;
        self.ramp.restart.next = false;
        self.ramp.advance.next = false;
        match self.work.q.val() {
            Work::Asking => {
                self.work.d.next = Work::Idle;
                if self.settings.wanted.val() & self.frames_left.q.val().any() {
                    self.plan.start.next = true;
                    self.work.d.next = Work::Planning;
                }
            }
            Work::Planning => {
                if self.plan.done.val() {
                    self.ending.d.next = self.plan.ending.val();
                    self.copies.d.next = 1.into();
                    self.jump.d.next = 0.into();
                    self.work.d.next = Work::Choosing;
                    if self.found.q.val() | (self.plan.ending.val() & self.plan.ending_jumps.val())
                    {
                        self.copies.d.next = self.plan.lead_in.val();
                        self.fades.d.next = self.plan.fade.val();
                        self.jump.d.next = self.plan.jump.val();
                        self.ramp.restart.next = true;
                    } else if self.plan.search_due.val() & !self.plan.ending.val() {
                        self.patient.d.next = self.plan.patient.val();
                        self.due.d.next = self.plan.next_due.val();
                        self.search.start.next = true;
                        self.work.d.next = Work::Searching;
                    }
                }
            }
            Work::Searching => {
                if !self.search.busy.val() {
                    if self.search.valid.val() | !self.patient.q.val() {
                        self.period.d.next = self.search.period.val();
                        self.found.d.next = true;
                        self.due.d.next = bit_cast::<20, 16>(self.settings.slack.val());
                    }
                    self.work.d.next = Work::Asking;
                }
            }
            Work::Choosing => {
                if !self.copies.q.val().any() & !self.fades.q.val().any() {
                    self.position.d.next = self.position.q.val() + self.jump.q.val();
                    if self.found.q.val() {
                        self.drift.d.next =
                            self.drift.q.val() - (bit_cast::<44, 24>(self.period.q.val()) << 16);
                    }
                    self.found.d.next = false;
                    self.work.d.next = Work::Asking;
                } else if self.ramp.ready.val() {
                    self.renderer.start.next = true;
                    self.work.d.next = Work::Rendering;
                }
            }
            Work::Rendering => {
                if self.renderer.done.val() {
                    self.work.d.next = Work::Advancing;
                }
            }
            Work::Advancing => {
                self.position.d.next = self.position.q.val() + 0x100;
                self.target.d.next = self.target.q.val() + 1;
                self.frames_left.d.next = self.frames_left.q.val() - 1;
                self.drift.d.next =
                    self.drift.q.val() + bit_cast::<44, 29>(self.settings.slip.val());
                if self.copies.q.val().any() {
                    self.copies.d.next = self.copies.q.val() - 1;
                } else {
                    self.fades.d.next = self.fades.q.val() - 1;
                    self.ramp.advance.next = true;
                }
                self.work.d.next = Work::Choosing;
            }
            _ => {
                self.position.d.next = 0.into();
                self.target.d.next = self.settings.target.val();
                self.frames_left.d.next = self.settings.target_frames.val();
                self.drift.d.next = 0.into();
                self.due.d.next = bit_cast::<20, 16>(self.settings.slack.val());
                self.period.d.next = bit_cast::<24, 16>(self.settings.first_period.val()) << 8;
                self.found.d.next = false;
                self.ending.d.next = false;
                if self.settings.started.val() {
                    self.work.d.next = Work::Asking;
                }
            }
        }
    }
}
