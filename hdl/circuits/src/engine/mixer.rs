//! Sums the voices on each bus at full width, and only then rounds and saturates.

use ferrotone_contract::voice::{BUS, GUARD_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::{StereoOut, Word};
use crate::shorthand::{block, several};
use crate::voice::{BusIndex, ShareIn, Sum};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(GUARD_BITS == 6 && BUS.bits == 3);

/// A bus, above a bit that is set for its right side.
pub type ChannelIndex = Bits<4>;

#[derive(LogicBlock, Default)]
struct Channel {
    pub clock: Signal<In, Clock>,
    pub mute: Signal<In, Bit>,
    pub clear: Signal<In, Bit>,
    pub add: Signal<In, Bit>,
    pub share: Signal<In, Sum>,
    pub publish: Signal<In, Bit>,
    pub sample: Signal<Out, Word>,
    pub overflowing: Signal<Out, Bit>,
    sum: DFF<Sum>,
    published: DFF<Word>,
    fits: Signal<Local, Bit>,
}

impl Logic for Channel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum, published);
        self.sample.next = self.published.q.val();
        if self.add.val() {
            self.sum.d.next = self.sum.q.val() + self.share.val();
        }
        if self.clear.val() {
            // Half of the lowest bit, so that dropping the guard bits rounds.
            self.sum.d.next = 32.into();
        }
        self.fits.next =
            self.sum.q.val().get_bits::<11>(21).all() | !self.sum.q.val().get_bits::<11>(21).any();
        self.overflowing.next = !self.fits.val();
        if self.publish.val() {
            if self.fits.val() {
                self.published.d.next = self.sum.q.val().get_bits::<16>(6);
            } else if self.sum.q.val().get_bit(31) {
                self.published.d.next = 0x8000.into();
            } else {
                self.published.d.next = 0x7fff.into();
            }
        }
        if self.mute.val() {
            self.published.d.next = 0.into();
        }
    }
}

#[derive(LogicBlock)]
pub struct Mixer {
    pub clock: Signal<In, Clock>,
    /// Silences the outputs.
    pub mute: Signal<In, Bit>,
    /// Starts new sums.
    pub clear: Signal<In, Bit>,
    pub share: ShareIn,
    /// Moves the sums to the outputs.
    pub publish: Signal<In, Bit>,
    pub outputs: Vec<StereoOut>,
    /// With `publish`: an output saturates.
    pub clipping: Signal<Out, Bit>,
    /// Which output `channel_data` shows.
    pub channel: Signal<In, ChannelIndex>,
    pub channel_data: Signal<Out, Word>,
    lefts: Vec<Channel>,
    rights: Vec<Channel>,
    numbers: Vec<Constant<BusIndex>>,
}

impl Mixer {
    pub fn new(buses: usize) -> Self {
        block! {
            outputs: several(buses),
            lefts: several(buses),
            rights: several(buses),
            numbers: (0..buses).map(|bus| Constant::new(bus.to_bits())).collect();
            clock mute clear share publish clipping channel channel_data
        }
    }
}

impl Logic for Mixer {
    #[hdl_gen]
    fn update(&mut self) {
        self.clipping.next = false;
        self.channel_data.next = 0.into();
        for pair in 0..self.outputs.len() {
            self.lefts[pair].clock.next = self.clock.val();
            self.lefts[pair].mute.next = self.mute.val();
            self.lefts[pair].clear.next = self.clear.val();
            self.lefts[pair].add.next =
                self.share.sounding.val() & (self.share.bus.val() == self.numbers[pair].val());
            self.lefts[pair].share.next = self.share.left.val();
            self.lefts[pair].publish.next = self.publish.val();
            self.outputs[pair].left.next = self.lefts[pair].sample.val();

            self.rights[pair].clock.next = self.clock.val();
            self.rights[pair].mute.next = self.mute.val();
            self.rights[pair].clear.next = self.clear.val();
            self.rights[pair].add.next = self.lefts[pair].add.val();
            self.rights[pair].share.next = self.share.right.val();
            self.rights[pair].publish.next = self.publish.val();
            self.outputs[pair].right.next = self.rights[pair].sample.val();

            if self.lefts[pair].overflowing.val() | self.rights[pair].overflowing.val() {
                self.clipping.next = self.publish.val();
            }
            if self.channel.val().get_bits::<3>(1) == self.numbers[pair].val() {
                self.channel_data.next = self.lefts[pair].sample.val();
                if self.channel.val().get_bit(0) {
                    self.channel_data.next = self.rights[pair].sample.val();
                }
            }
        }
    }
}
