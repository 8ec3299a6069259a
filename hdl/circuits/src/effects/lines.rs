//! The delay lines: asks for all of a frame's taps at once, and writes what enters the lines.

use ferrotone_contract::effects::{CHORUS, LINE_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::{Place, Sample, StepNumber};
use crate::fifo::Fifo;
use crate::ports::{Address, MemoryClient, Source, Word};

// `hdl_gen` shifts only by literals.
const _: () = assert!(LINE_BITS == 12 && CHORUS == 11);

/// Each tap goes through `Looking` (its delay comes from the table), `Sweeping`, `Placing`, `Aiming`
/// and `Moving`. A write needs only the last two.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Walk {
    Idle,
    Looking,
    Sweeping,
    Placing,
    Aiming,
    Moving,
}

#[derive(LogicBlock, Default)]
pub struct Lines {
    pub clock: Signal<In, Clock>,
    pub running: Signal<In, Bit>,
    pub memory: MemoryClient,
    pub base: Signal<In, Address>,
    /// High for one cycle: reads every step's tap.
    pub read: Signal<In, Bit>,
    /// The step whose `delay` is wanted in the next cycle.
    pub asking: Signal<Out, StepNumber>,
    pub delay: Signal<In, Place>,
    pub sweep: Signal<In, Place>,
    /// The taps, in the order of the steps. One that has never been written is zero.
    pub taps: Source<Sample>,
    /// While `idle`, high for one cycle: `entering` enters line `line`.
    pub write: Signal<In, Bit>,
    pub line: Signal<In, StepNumber>,
    pub entering: Signal<In, Bits<32>>,
    pub idle: Signal<Out, Bit>,
    /// High for one cycle at the end of a frame.
    pub advance: Signal<In, Bit>,
    /// No frame has ended yet.
    pub fresh: Signal<Out, Bit>,

    samples: Fifo<Sample, 4>,
    walk: DFF<Walk>,
    /// Frames so far, but for whole turns of the lines.
    pointer: DFF<Place>,
    wrapped: DFF<Bit>,
    started: DFF<Bit>,
    step: DFF<StepNumber>,
    aimed: DFF<StepNumber>,
    place: DFF<Place>,
    address: DFF<Address>,
    writing: DFF<Bit>,
    words: DFF<Bits<32>>,
    moving_high: DFF<Bit>,
    /// A bit for each step, the first lowest: its tap has never been written.
    unwritten: DFF<Bits<16>>,
    answered: DFF<Bits<5>>,
    low: DFF<Word>,
    behind: Signal<Local, Bits<13>>,
}

impl Logic for Lines {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, walk, pointer, wrapped, started, step, aimed, place, address);
        dff_setup!(self, clock, writing, words, moving_high, unwritten, answered, low);
        clock!(self, clock, samples);
        self.asking.next = self.step.q.val();
        self.idle.next = self.walk.q.val() == Walk::Idle;
        self.fresh.next = !self.started.q.val();
        self.memory.request.next = self.walk.q.val() == Walk::Moving;
        self.memory.write.next = self.writing.q.val();
        self.memory.address.next = self.address.q.val();
        self.memory.write_data.next = self.words.q.val().get_bits::<16>(0);
        self.behind.next =
            bit_cast::<13, 12>(self.pointer.q.val()) + !bit_cast::<13, 12>(self.place.q.val());

        match self.walk.q.val() {
            Walk::Looking => self.walk.d.next = Walk::Sweeping,
            Walk::Sweeping => {
                self.place.d.next = self.delay.val();
                self.aimed.d.next = self.step.q.val();
                if self.step.q.val().get_bits::<2>(2).all() {
                    self.aimed.d.next = 11.into();
                    self.place.d.next = self.delay.val() + self.sweep.val();
                    if self.step.q.val().get_bit(1) {
                        self.place.d.next = self.delay.val() + !self.sweep.val();
                    }
                }
                self.walk.d.next = Walk::Placing;
            }
            Walk::Placing => {
                self.place.d.next = self.behind.val().get_bits::<12>(0);
                self.unwritten.d.next = self.unwritten.q.val().replace_bit(
                    self.step.q.val().index(),
                    self.behind.val().get_bit(12) & !self.wrapped.q.val(),
                );
                self.walk.d.next = Walk::Aiming;
            }
            Walk::Aiming => {
                self.address.d.next = self.base.val()
                    + ((bit_cast::<24, 4>(self.aimed.q.val()) << 13)
                        | (bit_cast::<24, 12>(self.place.q.val()) << 1));
                self.moving_high.d.next = false;
                self.walk.d.next = Walk::Moving;
            }
            Walk::Moving => {
                if self.memory.grant.val() {
                    self.address.d.next = self.address.q.val() + 1;
                    self.words.d.next = self.words.q.val() >> 16;
                    self.moving_high.d.next = true;
                    if self.moving_high.q.val() {
                        self.step.d.next = self.step.q.val() + 1;
                        self.walk.d.next = Walk::Looking;
                        if self.writing.q.val() | self.step.q.val().all() {
                            self.walk.d.next = Walk::Idle;
                        }
                    }
                }
            }
            _ => {
                self.step.d.next = 0.into();
                self.writing.d.next = self.write.val();
                self.words.d.next = self.entering.val();
                self.aimed.d.next = self.line.val();
                self.place.d.next = self.pointer.q.val();
                if self.write.val() {
                    self.walk.d.next = Walk::Aiming;
                } else if self.read.val() {
                    self.walk.d.next = Walk::Looking;
                }
            }
        }

        self.samples.clear.next = !self.running.val();
        self.samples.back.valid.next =
            self.memory.read_valid.val() & self.answered.q.val().get_bit(0);
        self.samples.back.data.next = (bit_cast::<28, 16>(self.memory.read_data.val()) << 16)
            | bit_cast::<28, 16>(self.low.q.val());
        if self.unwritten.q.val().get_bit(self.answered.q.val().get_bits::<4>(1).index()) {
            self.samples.back.data.next = 0.into();
        }
        if self.memory.read_valid.val() {
            self.low.d.next = self.memory.read_data.val();
            self.answered.d.next = self.answered.q.val() + 1;
        }
        Source::<Sample>::link(&mut self.taps, &mut self.samples.front);

        if self.advance.val() {
            self.pointer.d.next = self.pointer.q.val() + 1;
            self.wrapped.d.next = self.wrapped.q.val() | self.pointer.q.val().all();
            self.started.d.next = true;
        }
        if !self.running.val() {
            self.walk.d.next = Walk::Idle;
            self.pointer.d.next = 0.into();
            self.wrapped.d.next = false;
            self.started.d.next = false;
            self.answered.d.next = 0.into();
        }
    }
}
