//! Each lag's distance, summed over chunks and channels, and the arithmetic that compares them.
//!
//! A distance is four limbs in block RAM, more than any search can fill. Working a limb at a time
//! keeps wide adders and dividers out of the fabric: every test of the lag selector is the
//! sign of a weighted sum of distances.

use ferrotone_contract::correlator::Sizes;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::datapaths::{LIMB_BITS, WeighingPorts};
use crate::hls::{Generated, Schedule};
use crate::ports::Word;
use crate::shorthand::block;
use crate::trimmed::Ring;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(LIMB_BITS == 15);

#[derive(LogicBlock)]
pub struct DistanceStore {
    pub clock: Signal<In, Clock>,
    /// The limb that `add` or `weigh` is about. Limbs come lowest first.
    pub lag: Signal<In, Word>,
    pub limb: Signal<In, Bits<2>>,
    /// Adds the lanes' next limb to it.
    pub add: Signal<In, Bit>,
    /// It is the first addition, so the old distance does not count.
    pub fresh: Signal<In, Bit>,
    pub lane_limb: Signal<In, Word>,
    pub next_limb: Signal<Out, Bit>,
    /// Adds it to the weighted sum, or with `subtract` takes it away.
    pub weigh: Signal<In, Bit>,
    pub weight: Signal<In, Word>,
    pub subtract: Signal<In, Bit>,
    pub first_term: Signal<In, Bit>,
    pub last_term: Signal<In, Bit>,
    /// A weighted sum is complete, and `negative` is its sign.
    pub decided: Signal<Out, Bit>,
    pub negative: Signal<Out, Bit>,
    limbs: Ring,
    multiplier: Generated<WeighingPorts>,
    /// The request of the cycle before, whose limb has now been read.
    place: DFF<Word>,
    adding: DFF<Bit>,
    replacing: DFF<Bit>,
    weighing: DFF<Bit>,
    magnitude: DFF<Word>,
    subtracting: DFF<Bit>,
    opening: DFF<Bit>,
    closing: DFF<Bit>,
    carry: DFF<Word>,
    total: DFF<Bits<32>>,
    complete: DFF<Bit>,
    address: Signal<Local, Word>,
    top_limb: Signal<Local, Bit>,
    old: Signal<Local, Word>,
    addend: Signal<Local, Word>,
    sum: Signal<Local, Word>,
    carried: Signal<Local, Bits<32>>,
}

impl DistanceStore {
    pub fn new(sizes: &Sizes, schedule: &Schedule) -> Self {
        block!(
            limbs: Ring::new(2 * sizes.buffer_words),
            multiplier: Generated::new(schedule, WeighingPorts::default());
            clock lag limb add fresh lane_limb next_limb weigh weight subtract first_term last_term
            decided negative place adding replacing weighing magnitude subtracting opening closing
            carry total complete address top_limb old addend sum carried
        )
    }
}

impl Logic for DistanceStore {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, adding, replacing, weighing, magnitude, subtracting);
        dff_setup!(self, clock, opening, closing, carry, total, complete);
        clock!(self, clock, limbs, multiplier);
        self.address.next = (self.lag.val() << 2) | bit_cast::<16, 2>(self.limb.val());
        self.limbs.read_address.next = self.address.val();
        self.place.d.next = self.address.val();
        self.adding.d.next = self.add.val();
        self.replacing.d.next = self.fresh.val();
        self.weighing.d.next = self.weigh.val();
        self.magnitude.d.next = self.weight.val();
        self.subtracting.d.next = self.subtract.val();
        self.opening.d.next = self.first_term.val();
        self.closing.d.next = self.last_term.val();
        self.top_limb.next = self.place.q.val().get_bits::<2>(0).all();

        self.old.next = self.limbs.read_data.val() & 0x7fff;
        if self.replacing.q.val() {
            self.old.next = 0.into();
        }
        self.addend.next = self.lane_limb.val();
        if self.top_limb.val() {
            self.addend.next = 0.into();
        }
        self.sum.next = self.old.val() + self.addend.val() + (self.carry.q.val() & 1);
        self.next_limb.next = self.adding.q.val() & !self.top_limb.val();
        self.limbs.write_enable.next = self.adding.q.val();
        self.limbs.write_address.next = self.place.q.val();
        self.limbs.write_data.next = self.sum.val() & 0x7fff;
        if self.adding.q.val() {
            self.carry.d.next = self.sum.val() >> 15;
        }

        self.multiplier.start.next = self.weighing.q.val();
        self.multiplier.limb.next = self.limbs.read_data.val();
        self.multiplier.weight.next = self.magnitude.q.val();
        if self.subtracting.q.val() {
            self.multiplier.weight.next = !self.magnitude.q.val() + 1;
        }
        self.multiplier.first_term.next = self.opening.q.val();
        self.multiplier.first_limb.next = !self.place.q.val().get_bits::<2>(0).any();
        self.multiplier.last.next = self.closing.q.val() & self.top_limb.val();

        // Dropping a finished limb rounds down, which leaves the sign of the whole as it is.
        self.carried.next = self.total.q.val();
        if self.multiplier.was_first_term.val() {
            self.carried.next = self.total.q.val() >> 15;
            if self.total.q.val().get_bit(31) {
                self.carried.next = !((!self.total.q.val()) >> 15);
            }
            if self.multiplier.was_first_limb.val() {
                self.carried.next = 0.into();
            }
        }
        if self.multiplier.done.val() {
            self.total.d.next = self.carried.val() + self.multiplier.product.val();
        }
        self.complete.d.next = self.multiplier.done.val() & self.multiplier.was_last.val();
        self.decided.next = self.complete.q.val();
        self.negative.next = self.total.q.val().get_bit(31);
    }
}
