//! Where the engine's tokens come from: the MIDI pin, the button and a host.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::module::{QUEUE_BITS, midi};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::audio::Backlog;
use crate::fifo::Fifo;
use crate::link::UartReceiver;
use crate::ports::Source;
use crate::shorthand::{block, constant};

pub type Token = Bits<9>;

/// A byte from the pin joins the queue as the first frame starts that was ordered after it came.
/// So it is heard in the same frame, however far the voices lag behind the audio clock.
#[derive(LogicBlock)]
pub struct Inlet {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    /// The pin and the button count only while the core runs free.
    pub free_running: Signal<In, Bit>,
    pub line: Signal<In, Bit>,
    pub button: Signal<In, Bit>,
    pub backlog: Signal<In, Backlog>,
    pub starting: Signal<In, Bit>,
    /// A host writes `written`.
    pub write: Signal<In, Bit>,
    pub written: Signal<In, Token>,
    pub tokens: Source<Token>,
    pub dropped: Signal<Out, Bit>,
    receiver: UartReceiver<12>,
    queue: Fifo<Token, QUEUE_BITS>,
    latest: DFF<Token>,
    arrived: DFF<Bit>,
    waiting: DFF<Bit>,
    due: DFF<Bit>,
    frames_ahead: DFF<Backlog>,
    is_pressed: DFF<Bit>,
    has_dropped: DFF<Bit>,
    broken: Constant<Token>,
    press: Constant<Token>,
    lift: Constant<Token>,
}

impl Inlet {
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            receiver: UartReceiver::checking((spec.clock_hz + midi::BAUD / 2) / midi::BAUD),
            broken: constant(midi::BROKEN.into()),
            press: constant(midi::PRESS.into()),
            lift: constant(midi::RELEASE.into());
            clock clear free_running line button backlog starting write written tokens dropped queue
            latest arrived waiting due frames_ahead is_pressed has_dropped
        }
    }
}

impl Logic for Inlet {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            latest,
            arrived,
            waiting,
            due,
            frames_ahead,
            is_pressed,
            has_dropped
        );
        clock!(self, clock, receiver, queue);
        self.receiver.line.next = self.line.val();
        self.queue.clear.next = self.clear.val();
        Source::<Token>::link(&mut self.tokens, &mut self.queue.front);
        self.dropped.next = self.has_dropped.q.val();

        self.queue.back.valid.next = true;
        self.queue.back.data.next = self.latest.q.val();
        if self.write.val() {
            self.queue.back.data.next = self.written.val();
        } else if self.due.q.val() {
            self.due.d.next = false;
        } else if self.free_running.val() & (self.button.val() != self.is_pressed.q.val()) {
            self.is_pressed.d.next = self.button.val();
            self.queue.back.data.next = self.lift.val();
            if self.button.val() {
                self.queue.back.data.next = self.press.val();
            }
        } else {
            self.queue.back.valid.next = false;
        }
        if self.queue.back.valid.val() & !self.queue.back.ready.val() {
            self.has_dropped.d.next = true;
        }

        if self.starting.val() {
            self.frames_ahead.d.next = self.frames_ahead.q.val() - 1;
            if self.waiting.q.val() & !self.frames_ahead.q.val().any() {
                self.waiting.d.next = false;
                self.due.d.next = true;
            }
        } else if self.arrived.q.val() {
            self.arrived.d.next = false;
            self.waiting.d.next = true;
            self.frames_ahead.d.next = self.backlog.val();
        }
        if self.receiver.valid.val() & self.free_running.val() {
            self.arrived.d.next = true;
            self.latest.d.next = bit_cast::<9, 8>(self.receiver.data.val());
            if self.receiver.broken.val() {
                self.latest.d.next = self.broken.val();
            }
            if self.waiting.q.val() {
                self.has_dropped.d.next = true;
            }
        }

        if self.clear.val() {
            self.arrived.d.next = false;
            self.waiting.d.next = false;
            self.due.d.next = false;
            self.is_pressed.d.next = false;
            self.has_dropped.d.next = false;
        }
    }
}
