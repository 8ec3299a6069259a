//! Runs frames. A frame is a sweep that gives each voice one slot, and then the mix.

use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::hls::Schedule;
use crate::shorthand::block;
use crate::voice::{TurnOut, VoiceCount, VoiceIndex};

type Pause = Bits<{ Schedule::MAX_INTERVAL.ilog2() as usize }>;

/// `Resting` waits until a frame is due and the memory is free. `Issuing` starts one slot an
/// interval, and `Draining` waits for the last to leave the pipeline. `Lingering` waits for
/// the effects, if they are still at work. Those three are the sweep.
/// `Mixing` and `Announcing` last a cycle each. A stepped frame then stays in `Finishing` until the
/// units are done with it.
///
/// A reset lets the sweep in hand end. One more then stops every voice, and is no frame. That one
/// stays in `Finishing` until the units' pipelines must be empty.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Stage {
    Resting,
    Issuing,
    Draining,
    Mixing,
    Announcing,
    Finishing,
    Lingering,
}

#[derive(LogicBlock)]
pub struct Sequencer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// From a reset until every voice has been stopped.
    pub resetting: Signal<Out, Bit>,
    pub free_running: Signal<In, Bit>,
    /// Starts a frame when running free; held until `starting`.
    pub owed: Signal<In, Bit>,
    /// No frame may start yet.
    pub defer: Signal<In, Bit>,
    /// Not in this cycle, though a frame that is due keeps its claim on the memory.
    pub lock: Signal<In, Bit>,
    /// Starts a frame when stepped; held until `done`.
    pub wanted: Signal<In, Bit>,
    /// A unit is at work. A stepped frame neither starts nor ends until it has finished.
    pub hold: Signal<In, Bit>,
    /// The effects are at work.
    pub linger: Signal<In, Bit>,
    /// Must be steady through a sweep.
    pub voice_limit: Signal<In, VoiceCount>,
    /// A frame is about to start or is sweeping, so nothing else may have the memory.
    pub claim: Signal<Out, Bit>,
    /// The memory can be reserved from the next cycle on.
    pub memory_free: Signal<In, Bit>,
    /// High for one cycle before a sweep.
    pub starting: Signal<Out, Bit>,
    pub sweeping: Signal<Out, Bit>,
    pub turn: TurnOut,
    /// High for one cycle when the sums are complete.
    pub mix: Signal<Out, Bit>,
    /// High for the cycle after that.
    pub mixed: Signal<Out, Bit>,
    pub done: Signal<Out, Bit>,
    stage: DFF<Stage>,
    due: DFF<Bit>,
    wipe_due: DFF<Bit>,
    wiping: DFF<Bit>,
    voice: DFF<VoiceIndex>,
    pause: DFF<Pause>,
    following: Signal<Local, VoiceCount>,
    is_last: Signal<Local, Bit>,
    in_sweep: Signal<Local, Bit>,
    in_reset: Signal<Local, Bit>,
    has_voices: Constant<Bit>,
    last_voice: Constant<VoiceIndex>,
    slot_pause: Constant<Pause>,
}

impl Sequencer {
    /// Cycles of a frame besides its slots and the pipeline's latency.
    pub const OVERHEAD: usize = 6;

    /// A sequencer that starts a slot every `interval` cycles.
    pub fn new(voices: usize, interval: usize) -> Self {
        block! {
            has_voices: Constant::new(voices > 0),
            last_voice: Constant::new(voices.saturating_sub(1).to_bits()),
            slot_pause: Constant::new((interval - 1).to_bits());
            clock reset resetting free_running owed defer lock wanted hold linger voice_limit claim
            memory_free starting sweeping turn mix mixed done stage due wipe_due
            wiping voice pause following is_last in_sweep in_reset
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stage, due, wipe_due, wiping, voice, pause);
        self.in_reset.next = self.wipe_due.q.val() | self.wiping.q.val();
        self.resetting.next = self.in_reset.val();
        self.turn.stop.next = self.in_reset.val();
        self.in_sweep.next = (self.stage.q.val() == Stage::Issuing)
            | (self.stage.q.val() == Stage::Draining)
            | (self.stage.q.val() == Stage::Lingering);
        self.sweeping.next = self.in_sweep.val();
        self.claim.next = self.due.q.val() | self.in_sweep.val();
        self.turn.index.next = self.voice.q.val();
        self.following.next = bit_cast::<9, 8>(self.voice.q.val()) + 1;
        self.is_last.next = (self.voice.q.val() == self.last_voice.val())
            | (self.following.val() == self.voice_limit.val());
        self.turn.last.next = self.is_last.val();
        self.mix.next = (self.stage.q.val() == Stage::Mixing) & !self.in_reset.val();
        self.mixed.next = (self.stage.q.val() == Stage::Announcing) & !self.in_reset.val();
        self.starting.next = false;
        self.turn.start.next = false;
        self.done.next = false;

        match self.stage.q.val() {
            Stage::Resting => {
                self.voice.d.next = 0.into();
                self.pause.d.next = 0.into();
                if self.free_running.val() {
                    self.due.d.next = self.owed.val() & !self.defer.val();
                } else {
                    self.due.d.next = self.wanted.val() & !self.hold.val() & !self.defer.val();
                }
                if self.wipe_due.q.val() {
                    self.due.d.next = true;
                }
                if self.due.q.val() & self.due.d.val() & self.memory_free.val() & !self.lock.val() {
                    self.due.d.next = false;
                    self.starting.next = !self.wipe_due.q.val();
                    self.wiping.d.next = self.wipe_due.q.val();
                    self.wipe_due.d.next = false;
                    self.stage.d.next = Stage::Issuing;
                }
            }
            Stage::Issuing => {
                self.pause.d.next = self.pause.q.val() - 1;
                if !(self.has_voices.val() & (self.voice_limit.val().any() | self.in_reset.val())) {
                    self.stage.d.next = Stage::Mixing;
                } else if !self.pause.q.val().any() {
                    self.pause.d.next = self.slot_pause.val();
                    if !self.turn.stall.val() {
                        self.turn.start.next = true;
                        self.voice.d.next = self.following.val().get_bits::<8>(0);
                        if self.is_last.val() {
                            self.stage.d.next = Stage::Draining;
                        }
                    }
                }
            }
            Stage::Draining => {
                if self.turn.swept.val() {
                    self.stage.d.next = Stage::Mixing;
                }
            }
            Stage::Lingering => self.stage.d.next = Stage::Mixing,
            Stage::Mixing => self.stage.d.next = Stage::Announcing,
            Stage::Announcing => {
                self.pause.d.next = 63.into();
                self.stage.d.next = Stage::Finishing;
            }
            _ => {
                self.pause.d.next = self.pause.q.val() - 1;
                if self.in_reset.val() {
                    if !self.pause.q.val().any() {
                        self.wiping.d.next = false;
                        self.stage.d.next = Stage::Resting;
                    }
                } else if self.free_running.val() | !self.hold.val() {
                    self.done.next = true;
                    self.stage.d.next = Stage::Resting;
                }
            }
        }
        if self.linger.val() & (self.stage.d.val() == Stage::Mixing) {
            self.stage.d.next = Stage::Lingering;
        }
        if self.reset.val() {
            self.wipe_due.d.next = true;
        }
    }
}
