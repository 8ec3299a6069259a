//! Tells whether a splice would repeat or drop an attack: whether the peaks of the period before it
//! and of the two after it rise steeply, or fall to almost nothing.

use ferrotone_contract::splicer::{ATTACK_FLOOR, ATTACK_RATIO, DECAY_RATIO};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::datapaths::Frames;
use crate::ports::{Address, Word};
use crate::shorthand::{block, constant};

// The limits are shifts and additions.
const _: () = assert!(ATTACK_RATIO == 3 && DECAY_RATIO == 32);

/// Each period starts in `Opening`. For each of its frames, `Aiming` finds the first channel's
/// sample, and each channel goes through `Asking` and `Waiting`. `Closing` compares the period's
/// peak with the lowest and the highest before it. `Ending` follows the third.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Scan {
    Idle,
    Opening,
    Aiming,
    Asking,
    Waiting,
    Closing,
    Ending,
}

#[derive(LogicBlock)]
pub struct AttackFinder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// The other inputs must hold from the next cycle until `done`.
    pub start: Signal<In, Bit>,
    pub source: Signal<In, Address>,
    pub source_frames: Signal<In, Frames>,
    pub last_channel: Signal<In, Bits<10>>,
    /// Where the splice would start.
    pub frame: Signal<In, Frames>,
    /// In whole frames.
    pub period: Signal<In, Word>,
    pub done: Signal<Out, Bit>,
    pub found: Signal<Out, Bit>,
    pub request: Signal<Out, Bit>,
    pub address: Signal<Out, Address>,
    pub grant: Signal<In, Bit>,
    pub read_valid: Signal<In, Bit>,
    pub read_data: Signal<In, Word>,
    state: DFF<Scan>,
    periods_done: DFF<Bits<2>>,
    /// The next frame, in two's complement. One before the source's start counts as silence.
    place: DFF<Bits<26>>,
    frames_left: DFF<Word>,
    channel: DFF<Bits<10>>,
    aimed: DFF<Address>,
    magnitude: DFF<Word>,
    peak: DFF<Word>,
    lowest: DFF<Word>,
    highest: DFF<Word>,
    /// A peak above this is a rise.
    limit: DFF<Bits<21>>,
    /// This peak is a fall from any above this.
    ceiling: Signal<Local, Bits<21>>,
    seen: DFF<Bit>,
    floor: Constant<Bits<21>>,
}

impl AttackFinder {
    pub fn new() -> Self {
        block!(
            floor: constant(ATTACK_FLOOR as usize);
            clock reset start source source_frames last_channel frame period done found request address
            grant read_valid read_data state periods_done place frames_left channel aimed magnitude
            peak lowest highest limit ceiling seen
        )
    }
}

impl Logic for AttackFinder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, periods_done, place, frames_left, channel, aimed);
        dff_setup!(self, clock, magnitude, peak, lowest, highest, limit, seen);
        self.request.next = self.state.q.val() == Scan::Asking;
        self.address.next = self.aimed.q.val();
        self.done.next = self.state.q.val() == Scan::Ending;
        self.limit.d.next = (bit_cast::<21, 16>(self.lowest.q.val()) << 1)
            + bit_cast::<21, 16>(self.lowest.q.val())
            + self.floor.val();
        self.ceiling.next = (bit_cast::<21, 16>(self.peak.q.val()) << 5) + self.floor.val();
        self.found.next = self.seen.q.val();
        self.magnitude.d.next = 0.into();
        if self.magnitude.q.val() > self.peak.q.val() {
            self.peak.d.next = self.magnitude.q.val();
        }

        match self.state.q.val() {
            Scan::Opening => {
                if !self.periods_done.q.val().any() {
                    self.place.d.next = bit_cast::<26, 25>(self.frame.val())
                        - bit_cast::<26, 16>(self.period.val());
                }
                self.frames_left.d.next = self.period.val();
                self.peak.d.next = 0.into();
                self.state.d.next = Scan::Aiming;
            }
            Scan::Aiming => {
                self.aimed.d.next = self.source.val() + self.place.q.val().get_bits::<24>(0);
                self.channel.d.next = 0.into();
                self.state.d.next = Scan::Closing;
                if self.frames_left.q.val().any() {
                    self.frames_left.d.next = self.frames_left.q.val() - 1;
                    self.place.d.next = self.place.q.val() + 1;
                    self.state.d.next = Scan::Asking;
                    if self.place.q.val().get_bit(25) {
                        self.state.d.next = Scan::Aiming;
                    }
                }
            }
            Scan::Asking => {
                if self.grant.val() {
                    self.state.d.next = Scan::Waiting;
                }
            }
            Scan::Waiting => {
                if self.read_valid.val() {
                    self.magnitude.d.next = self.read_data.val();
                    if self.read_data.val().get_bit(15) {
                        self.magnitude.d.next = !self.read_data.val();
                    }
                    self.channel.d.next = self.channel.q.val() + 1;
                    self.aimed.d.next =
                        self.aimed.q.val() + self.source_frames.val().get_bits::<24>(0);
                    self.state.d.next = Scan::Asking;
                    if self.channel.q.val() == self.last_channel.val() {
                        self.state.d.next = Scan::Aiming;
                    }
                }
            }
            Scan::Closing => {
                if (bit_cast::<21, 16>(self.peak.q.val()) > self.limit.q.val())
                    | (bit_cast::<21, 16>(self.highest.q.val()) > self.ceiling.val())
                {
                    self.seen.d.next = true;
                }
                if self.peak.q.val() < self.lowest.q.val() {
                    self.lowest.d.next = self.peak.q.val();
                }
                if self.peak.q.val() > self.highest.q.val() {
                    self.highest.d.next = self.peak.q.val();
                }
                self.periods_done.d.next = self.periods_done.q.val() + 1;
                self.state.d.next = Scan::Opening;
                if self.periods_done.q.val().get_bit(1) {
                    self.state.d.next = Scan::Ending;
                }
            }
            Scan::Ending => {
                self.state.d.next = Scan::Idle;
            }
            _ => {
                self.periods_done.d.next = 0.into();
                self.lowest.d.next = 0x7fff.into();
                self.highest.d.next = 0.into();
                self.seen.d.next = false;
                if self.start.val() {
                    self.state.d.next = Scan::Opening;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = Scan::Idle;
        }
    }
}
