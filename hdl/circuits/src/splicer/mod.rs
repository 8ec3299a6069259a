//! The splicer: changes the speed of a stored waveform, with the correlator and without the host.
//!
//! Before each frame it asks its plan what to do: copy the frame, search for a period, or splice.

mod attack_finder;
mod datapaths;
mod ramp;
mod reader;
mod renderer;
mod settings;
#[cfg(test)]
mod tests;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::FRACTION_BITS;
use ferrotone_contract::splicer::{BLOCK, RING_BITS, SLIP_BITS, SPEED_BITS, VOICE};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use self::attack_finder::AttackFinder;
pub(crate) use self::datapaths::Datapaths;
use self::datapaths::{Frames, Place, PlanPorts};
use self::ramp::Ramp;
use self::renderer::Renderer;
use self::settings::SplicerRegisters;
use crate::hls::Generated;
use crate::pacer::Pacer;
use crate::ports::{Address, MemoryClient, RegisterPort, SearchClient, Word};
use crate::shorthand::{block, open_input};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(FRACTION_BITS == 8 && SPEED_BITS == 24 && SLIP_BITS == 12 && RING_BITS == 13);

/// `Heeding` takes up the speed, and in a live run waits until a frame is owed.
/// `Asking` and `Planning` choose the next step. If a splice is due, `Requesting` checks that the
/// correlator has taken the search, `Searching` finds a period and `Scanning` looks for an attack,
/// and the plan is asked again. Each frame of a step then goes through `Choosing`, `Rendering` and `Advancing`.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Work {
    Idle,
    Heeding,
    Asking,
    Planning,
    Requesting,
    Searching,
    Scanning,
    Choosing,
    Rendering,
    Advancing,
}

/// Copies a waveform to another place in memory at a new speed, keeping its pitch.
#[derive(LogicBlock)]
pub struct Splicer {
    /// The core's clock.
    pub clock: Signal<In, Clock>,
    /// Idles the unit. It lasts until no read is under way, and may be left open.
    pub reset: Signal<In, Bit>,
    /// The splicer's page.
    pub registers: RegisterPort,
    /// Where the source and the result are.
    pub memory: MemoryClient,
    /// The correlator.
    pub search: SearchClient,
    /// It is at work.
    pub busy: Signal<Out, Bit>,
    /// High for one cycle a frame. It may be left open if there are no live runs.
    pub frame: Signal<In, Bit>,
    /// A live run has not finished with the last frame.
    pub owing: Signal<Out, Bit>,
    /// The correlator's reads must be [folded](ferrotone_contract::splicer::folded).
    pub folding: Signal<Out, Bit>,
    settings: SplicerRegisters,
    pacer: Pacer,
    live: DFF<Bit>,
    ringed: DFF<Bit>,
    /// A live run has made its result, and goes on with silence.
    spent: DFF<Bit>,
    may_work: Signal<Local, Bit>,
    /// The speed of the step in hand.
    faster: DFF<Bit>,
    slip: DFF<Bits<29>>,
    slips: DFF<Bit>,
    fade_ratio: DFF<Word>,
    read_address: Signal<Local, Address>,
    plan: Generated<PlanPorts>,
    attacks: AttackFinder,
    renderer: Renderer,
    ramp: Ramp,
    work: DFF<Work>,
    position: DFF<Place>,
    search_place: DFF<Address>,
    target: DFF<Address>,
    frames_left: DFF<Frames>,
    /// In `2^-SPEED_BITS` frames, positive in the direction that splices take back.
    drift: DFF<Bits<44>>,
    put_off: DFF<Bits<22>>,
    early: DFF<Bit>,
    patient: DFF<Bit>,
    spares_attacks: DFF<Bit>,
    /// The last search's result, until it is taken or put off.
    candidate: DFF<Bits<24>>,
    valid: DFF<Bit>,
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
            reset: open_input(),
            frame: open_input(),
            pacer: Pacer::new(VOICE, BLOCK),
            settings: SplicerRegisters::new(spec),
            plan: Generated::new(&datapaths.plan, PlanPorts::default()),
            attacks: AttackFinder::new(),
            renderer: Renderer::new(datapaths);
            clock registers memory search busy ramp work position search_place target frames_left
            drift put_off early patient spares_attacks candidate valid period found ending copies fades jump
            owing folding live ringed spent may_work faster slip slips fade_ratio read_address
        )
    }
}

impl Logic for Splicer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, work, position, search_place, target, frames_left, drift);
        dff_setup!(self, clock, put_off, early, spares_attacks, candidate, valid);
        dff_setup!(self, clock, patient, period, found, ending, copies, fades, jump);
        dff_setup!(self, clock, live, ringed, spent, faster, slip, slips, fade_ratio);
        clock!(self, clock, settings, pacer, plan, attacks, renderer, ramp);
        RegisterPort::link(&mut self.registers, &mut self.settings.registers);
        self.busy.next = self.work.q.val() != Work::Idle;
        self.settings.busy.next = self.busy.val();
        self.renderer.reset.next = self.reset.val();
        self.attacks.reset.next = self.reset.val();

        self.pacer.host.next = self.settings.host.val();
        self.pacer.running.next = self.live.q.val();
        self.pacer.frame.next = self.frame.val();
        self.pacer.advance.next = self.work.q.val() == Work::Advancing;
        self.owing.next = self.pacer.busy.val();
        self.folding.next = self.ringed.q.val();
        self.may_work.next = !self.live.q.val() | self.pacer.owes.val();
        self.settings.heed.next = !self.live.q.val() | self.pacer.boundary.val();
        self.settings.late.next = self.pacer.late.val();
        self.settings.ended.next = self.spent.q.val();

        self.plan.source_frames.next = self.settings.source_frames.val();
        self.plan.lookahead.next = self.settings.lookahead.val();
        self.plan.slack.next = self.settings.slack.val();
        self.plan.fade_ratio.next = self.fade_ratio.q.val();
        self.plan.faster.next = self.faster.q.val();
        self.plan.position.next = self.position.q.val();
        self.plan.frames_left.next = self.frames_left.q.val();
        self.plan.drift.next = self.drift.q.val().get_bits::<20>(24);
        self.plan.put_off.next = self.put_off.q.val();
        self.plan.early.next = self.early.q.val();
        self.plan.slip.next = self.slip.q.val().get_bits::<17>(12);
        self.plan.period.next = self.period.q.val();
        self.plan.was_ending.next = self.ending.q.val();

        // The renderer and the attack finder never work at once.
        self.memory.request.next = self.renderer.memory.request.val() | self.attacks.request.val();
        self.memory.write.next = self.renderer.memory.write.val();
        self.memory.write_data.next = self.renderer.memory.write_data.val();
        if self.spent.q.val() {
            self.memory.write_data.next = 0.into();
        }
        self.read_address.next = self.renderer.memory.address.val();
        if self.attacks.request.val() {
            self.read_address.next = self.attacks.address.val();
        }
        self.memory.address.next = self.read_address.val();
        if self.ringed.q.val() & !self.renderer.memory.write.val() {
            self.memory.address.next = (self.read_address.val() & 0xff_9fff) | 0x2000;
        }
        self.renderer.memory.grant.next = self.memory.grant.val();
        self.renderer.memory.read_valid.next =
            self.memory.read_valid.val() & (self.work.q.val() != Work::Scanning);
        self.renderer.memory.read_data.next = self.memory.read_data.val();
        self.attacks.grant.next = self.memory.grant.val();
        self.attacks.read_valid.next = self.memory.read_valid.val();
        self.attacks.read_data.next = self.memory.read_data.val();

        self.attacks.source.next = self.settings.source.val();
        self.attacks.source_frames.next = self.settings.source_frames.val();
        self.attacks.last_channel.next = self.search.last_channel.val();
        self.attacks.frame.next = self.position.q.val().get_bits::<25>(8);
        self.attacks.period.next = self.candidate.q.val().get_bits::<16>(8);

        self.renderer.source.next = self.settings.source.val();
        self.renderer.source_frames.next = self.settings.source_frames.val();
        self.renderer.target.next = self.target.q.val();
        self.renderer.target_frames.next = self.settings.target_frames.val();
        if self.live.q.val() {
            self.renderer.target_frames.next = 0x2000.into();
        }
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
        self.search.claim.next =
            (self.work.q.val() == Work::Requesting) | (self.work.q.val() == Work::Searching);

        self.plan.start.next = false;
        self.search.start.next = false;
        self.attacks.start.next = false;
        self.renderer.start.next = false;
        self.ramp.restart.next = false;
        self.ramp.advance.next = false;
        match self.work.q.val() {
            Work::Heeding => {
                if self.may_work.val() {
                    self.faster.d.next = self.settings.faster.val();
                    self.slip.d.next = self.settings.slip.val();
                    self.slips.d.next = self.settings.slip.val().any();
                    self.fade_ratio.d.next = self.settings.fade_ratio.val();
                    if self.live.q.val() & (self.settings.faster.val() != self.faster.q.val()) {
                        self.drift.d.next = !self.drift.q.val() + 1;
                    }
                    if (self.ringed.q.val() | (self.live.q.val() & self.settings.open_ended.val()))
                        & !(self.ending.q.val() | self.spent.q.val())
                    {
                        self.frames_left.d.next = self.settings.source_frames.val()
                            - self.position.q.val().get_bits::<25>(8);
                    }
                    self.work.d.next = Work::Asking;
                } else if !self.settings.wanted.val() {
                    self.work.d.next = Work::Idle;
                }
            }
            Work::Asking => {
                self.work.d.next = Work::Idle;
                if self.settings.wanted.val() & self.frames_left.q.val().any() {
                    self.plan.start.next = true;
                    self.work.d.next = Work::Planning;
                } else if self.settings.wanted.val() & self.live.q.val() {
                    self.spent.d.next = true;
                    self.copies.d.next = 1.into();
                    self.work.d.next = Work::Choosing;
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
                    } else if self.plan.search_due.val()
                        & self.slips.q.val()
                        & !self.plan.ending.val()
                    {
                        self.patient.d.next = self.plan.patient.val();
                        self.spares_attacks.d.next = self.plan.spares_attacks.val();
                        self.put_off.d.next = self.plan.next_put_off.val();
                        self.search.start.next = true;
                        self.work.d.next = Work::Requesting;
                    }
                }
            }
            Work::Requesting => {
                self.work.d.next = Work::Idle;
                if self.search.busy.val() {
                    self.work.d.next = Work::Searching;
                }
            }
            Work::Searching => {
                if !self.search.busy.val() {
                    self.candidate.d.next = self.search.period.val();
                    self.valid.d.next = self.search.valid.val();
                    self.work.d.next = Work::Asking;
                    if self.search.valid.val() | !self.patient.q.val() {
                        self.attacks.start.next = true;
                        self.work.d.next = Work::Scanning;
                    }
                }
            }
            Work::Scanning => {
                if self.attacks.done.val() {
                    if !(self.attacks.found.val() & self.spares_attacks.q.val()) {
                        self.period.d.next = self.candidate.q.val();
                        self.found.d.next = true;
                        self.put_off.d.next = 0.into();
                        self.early.d.next = !self.valid.q.val();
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
                    self.work.d.next = Work::Heeding;
                } else if !self.may_work.val() {
                    if !self.settings.wanted.val() {
                        self.work.d.next = Work::Idle;
                    }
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
                if self.live.q.val() {
                    self.target.d.next =
                        (self.target.q.val() & 0xff_e000) | (self.target.d.val() & 0x1fff);
                }
                if !self.spent.q.val() {
                    self.frames_left.d.next = self.frames_left.q.val() - 1;
                }
                self.drift.d.next = self.drift.q.val() + bit_cast::<44, 29>(self.slip.q.val());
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
                self.put_off.d.next = 0.into();
                self.early.d.next = false;
                self.period.d.next = bit_cast::<24, 16>(self.settings.first_period.val()) << 8;
                self.found.d.next = false;
                self.ending.d.next = false;
                self.spent.d.next = false;
                // A live run may have been stopped in mid-fade.
                self.fades.d.next = 0.into();
                self.live.d.next = self.settings.played.val();
                self.ringed.d.next = self.settings.played.val() & self.settings.from_ring.val();
                // An ending that repeats a period of nothing would never end.
                if self.settings.started.val() & self.settings.first_period.val().any() {
                    self.work.d.next = Work::Heeding;
                }
            }
        }
        if self.ringed.q.val() & (self.work.q.val() != Work::Idle) {
            self.position.d.next = (self.position.d.val() & 0x1f_ffff) | 0x20_0000;
        }
        if self.reset.val() {
            self.work.d.next = Work::Idle;
        }
    }
}
