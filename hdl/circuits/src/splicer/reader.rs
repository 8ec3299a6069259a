//! Reads the source between two samples, through the polyphase filter.

use ferrotone_contract::correlator::FRACTION_BITS;
use ferrotone_contract::splicer::{self, CENTRE_TAP, TAPS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::datapaths::{Frames, Place, TapPorts};
use crate::hls::{Generated, Schedule};
use crate::ports::{Address, Word};
use crate::shorthand::{block, constant};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(FRACTION_BITS == 8 && TAPS == 16);

/// For each tap, `Clamping` keeps its frame within the source, `Aiming` adds the channel's address,
/// and `Asking` waits for the memory. Products are summed as the words arrive; `Summing` waits for
/// the last.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Reading {
    Idle,
    Clamping,
    Aiming,
    Asking,
    Summing,
}

#[derive(LogicBlock)]
pub struct Reader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Takes `position`. The other inputs must hold until `idle`.
    pub start: Signal<In, Bit>,
    pub position: Signal<In, Place>,
    /// The channel's first sample.
    pub plane: Signal<In, Address>,
    pub frames: Signal<In, Frames>,
    pub idle: Signal<Out, Bit>,
    pub sum: Signal<Out, Bits<32>>,
    pub request: Signal<Out, Bit>,
    pub address: Signal<Out, Address>,
    pub grant: Signal<In, Bit>,
    pub read_valid: Signal<In, Bit>,
    pub read_data: Signal<In, Word>,
    multiplier: Generated<TapPorts>,
    taps: SyncROM<Word, 12>,
    state: DFF<Reading>,
    phase: DFF<Bits<8>>,
    /// The next tap's frame, which may lie beyond either end; those repeat the end's sample.
    frame: DFF<Bits<26>>,
    clamped: DFF<Address>,
    aimed: DFF<Address>,
    asked: DFF<Bits<4>>,
    answered: DFF<Bits<4>>,
    summed: DFF<Bits<4>>,
    /// A word waits a cycle here for its tap, and both another, as a block RAM is slow.
    arrived: [DFF<Bit>; 2],
    words: [DFF<Word>; 2],
    tap: DFF<Word>,
    total: DFF<Bits<32>>,
    centre_tap: Constant<Bits<26>>,
}

impl Reader {
    pub fn new(schedule: &Schedule) -> Self {
        let taps = splicer::taps().as_flattened().iter();
        block!(
            multiplier: Generated::new(schedule, TapPorts::default()),
            taps: taps.map(|tap| tap.cast_unsigned().to_bits()).into(),
            centre_tap: constant(CENTRE_TAP);
            clock reset start position plane frames idle sum request address grant read_valid read_data
            state phase frame clamped aimed asked answered summed arrived words tap total
        )
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, phase, frame, clamped, aimed, asked, answered, summed);
        dff_setup!(self, clock, tap, total);
        clock!(self, clock, multiplier, taps);
        self.clamped.d.next = self.frame.q.val().get_bits::<24>(0);
        if self.frame.q.val().get_bit(25) {
            self.clamped.d.next = 0.into();
        } else if self.frame.q.val().get_bits::<25>(0) >= self.frames.val() {
            self.clamped.d.next = self.frames.val().get_bits::<24>(0) - 1;
        }
        self.aimed.d.next = self.plane.val() + self.clamped.q.val();
        self.address.next = self.aimed.q.val();
        self.request.next = self.state.q.val() == Reading::Asking;
        self.idle.next = self.state.q.val() == Reading::Idle;
        self.sum.next = self.total.q.val();

        self.taps.address.next =
            (bit_cast::<12, 8>(self.phase.q.val()) << 4) | bit_cast::<12, 4>(self.answered.q.val());
        self.tap.d.next = self.taps.data.val();
        if self.read_valid.val() {
            self.answered.d.next = self.answered.q.val() + 1;
        }
        for i in 0..2 {
            self.arrived[i].clock.next = self.clock.val();
            self.words[i].clock.next = self.clock.val();
        }
        self.arrived[0].d.next = self.read_valid.val();
        self.words[0].d.next = self.read_data.val();
        self.arrived[1].d.next = self.arrived[0].q.val();
        self.words[1].d.next = self.words[0].q.val();
        self.multiplier.start.next = self.arrived[1].q.val();
        self.multiplier.sample.next = self.words[1].q.val();
        self.multiplier.tap.next = self.tap.q.val();
        if self.multiplier.done.val() {
            self.total.d.next = self.total.q.val() + self.multiplier.product.val();
            self.summed.d.next = self.summed.q.val() + 1;
        }

        match self.state.q.val() {
            Reading::Clamping => {
                self.state.d.next = Reading::Aiming;
            }
            Reading::Aiming => {
                self.state.d.next = Reading::Asking;
            }
            Reading::Asking => {
                if self.grant.val() {
                    self.frame.d.next = self.frame.q.val() + 1;
                    self.asked.d.next = self.asked.q.val() + 1;
                    self.state.d.next = Reading::Clamping;
                    if self.asked.q.val().all() {
                        self.state.d.next = Reading::Summing;
                    }
                }
            }
            Reading::Summing => {
                if self.multiplier.done.val() & self.summed.q.val().all() {
                    self.state.d.next = Reading::Idle;
                }
            }
            _ => {
                if self.start.val() {
                    self.phase.d.next = self.position.val().get_bits::<8>(0);
                    self.frame.d.next =
                        self.position.val().get_bits::<26>(8) - self.centre_tap.val();
                    self.total.d.next = 0.into();
                    self.state.d.next = Reading::Clamping;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = Reading::Idle;
            self.asked.d.next = 0.into();
            self.answered.d.next = 0.into();
            self.summed.d.next = 0.into();
        }
    }
}
