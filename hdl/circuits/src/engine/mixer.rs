//! Sums the voices on each bus at full width, and only then rounds and saturates.

use ferrotone_contract::voice::{BUS, DEEP_BITS};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::effects::Total;
use crate::ports::{StereoOut, Word};
use crate::shorthand::{block, several};
use crate::voice::{BusIndex, ShareIn, Sum};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(DEEP_BITS == 8 && BUS.bits == 3);

/// From the top: a bit that is set for a fraction, a bus, and a bit that is set for its right side.
pub type ChannelIndex = Bits<5>;

#[derive(LogicBlock, Default)]
struct Channel {
    pub clock: Signal<In, Clock>,
    pub mute: Signal<In, Bit>,
    pub clear: Signal<In, Bit>,
    /// What `clear` starts the sum from.
    pub first: Signal<In, Sum>,
    pub deep: Signal<In, Bit>,
    pub add: Signal<In, Bit>,
    pub share: Signal<In, Sum>,
    pub publish: Signal<In, Bit>,
    pub sample: Signal<Out, Word>,
    pub fraction: Signal<Out, Word>,
    pub overflowing: Signal<Out, Bit>,
    sum: DFF<Sum>,
    published: DFF<Word>,
    low_byte: DFF<Bits<8>>,
    fits: Signal<Local, Bit>,
}

impl Logic for Channel {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum, published, low_byte);
        self.fraction.next = bit_cast::<16, 8>(self.low_byte.q.val()) << 8;
        self.sample.next = self.published.q.val();
        if self.add.val() {
            self.sum.d.next = self.sum.q.val() + self.share.val();
        }
        if self.clear.val() {
            self.sum.d.next = self.first.val();
        }
        self.fits.next =
            self.sum.q.val().get_bits::<12>(23).all() | !self.sum.q.val().get_bits::<12>(23).any();
        self.overflowing.next = !self.fits.val();
        if self.publish.val() {
            if self.fits.val() {
                self.published.d.next = self.sum.q.val().get_bits::<16>(8);
                self.low_byte.d.next = self.sum.q.val().get_bits::<8>(0);
            } else if self.sum.q.val().get_bit(34) {
                self.published.d.next = 0x8000.into();
                self.low_byte.d.next = 0.into();
            } else {
                self.published.d.next = 0x7fff.into();
                self.low_byte.d.next = 0xff.into();
            }
        }
        if self.mute.val() {
            self.published.d.next = 0.into();
        }
        if self.mute.val() | (self.publish.val() & !self.deep.val()) {
            self.low_byte.d.next = 0.into();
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
    /// With `clear`: what the effects add to bus 0.
    pub wet_left: Signal<In, Total>,
    pub wet_right: Signal<In, Total>,
    pub deep: Signal<In, Bit>,
    pub share: ShareIn,
    /// Moves the sums to the outputs.
    pub publish: Signal<In, Bit>,
    pub outputs: Vec<StereoOut>,
    pub fractions: Vec<StereoOut>,
    /// With `publish`: an output saturates.
    pub clipping: Signal<Out, Bit>,
    /// Which output `channel_data` shows.
    pub channel: Signal<In, ChannelIndex>,
    pub channel_data: Signal<Out, Word>,
    lefts: Vec<Channel>,
    rights: Vec<Channel>,
    /// Of the lowest bit, so that dropping the bits below it rounds.
    half: Signal<Local, Sum>,
    wet: [Signal<Local, Sum>; 2],
    sign: Constant<Sum>,
    numbers: Vec<Constant<BusIndex>>,
}

impl Mixer {
    pub fn new(buses: usize) -> Self {
        block! {
            outputs: several(buses),
            fractions: several(buses),
            lefts: several(buses),
            rights: several(buses),
            sign: Constant::new(bits(7 << 32)),
            numbers: (0..buses).map(|bus| Constant::new(bus.to_bits())).collect();
            clock mute clear wet_left wet_right deep share publish clipping channel channel_data half wet
        }
    }
}

impl Logic for Mixer {
    #[hdl_gen]
    fn update(&mut self) {
        self.clipping.next = false;
        self.channel_data.next = 0.into();
        self.half.next = 128.into();
        if self.deep.val() {
            self.half.next = 0.into();
        }
        self.wet[0].next = bit_cast::<35, 32>(self.wet_left.val());
        if self.wet_left.val().get_bit(31) {
            self.wet[0].next = self.wet[0].val() | self.sign.val();
        }
        self.wet[1].next = bit_cast::<35, 32>(self.wet_right.val());
        if self.wet_right.val().get_bit(31) {
            self.wet[1].next = self.wet[1].val() | self.sign.val();
        }
        for pair in 0..self.outputs.len() {
            self.lefts[pair].clock.next = self.clock.val();
            self.lefts[pair].mute.next = self.mute.val();
            self.lefts[pair].clear.next = self.clear.val();
            self.lefts[pair].add.next =
                self.share.sounding.val() & (self.share.bus.val() == self.numbers[pair].val());
            self.lefts[pair].share.next = self.share.left.val();
            self.lefts[pair].publish.next = self.publish.val();
            self.lefts[pair].deep.next = self.deep.val();
            self.lefts[pair].first.next = self.half.val();
            self.fractions[pair].left.next = self.lefts[pair].fraction.val();
            self.outputs[pair].left.next = self.lefts[pair].sample.val();

            self.rights[pair].clock.next = self.clock.val();
            self.rights[pair].mute.next = self.mute.val();
            self.rights[pair].clear.next = self.clear.val();
            self.rights[pair].add.next = self.lefts[pair].add.val();
            self.rights[pair].share.next = self.share.right.val();
            self.rights[pair].publish.next = self.publish.val();
            self.rights[pair].deep.next = self.deep.val();
            self.rights[pair].first.next = self.half.val();
            self.fractions[pair].right.next = self.rights[pair].fraction.val();
            self.outputs[pair].right.next = self.rights[pair].sample.val();

            if self.lefts[pair].overflowing.val() | self.rights[pair].overflowing.val() {
                self.clipping.next = self.publish.val();
            }
            if self.channel.val().get_bits::<3>(1) == self.numbers[pair].val() {
                self.channel_data.next = self.lefts[pair].sample.val();
                if self.channel.val().get_bit(0) {
                    self.channel_data.next = self.rights[pair].sample.val();
                }
                if self.channel.val().get_bit(4) {
                    self.channel_data.next = self.lefts[pair].fraction.val();
                    if self.channel.val().get_bit(0) {
                        self.channel_data.next = self.rights[pair].fraction.val();
                    }
                }
            }
        }
        self.lefts[0].first.next = self.half.val() + self.wet[0].val();
        self.rights[0].first.next = self.half.val() + self.wet[1].val();
    }
}
