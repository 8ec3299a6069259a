//! The voices: one datapath that serves each in turn, with their state in block RAM.
//!
//! The units are arithmetic on [`hls`](crate::hls) values. [`datapath`] joins them, and the
//! scheduler decides what happens in which cycle.

mod address_generator;
mod amplifier;
mod datapath;
mod envelope;
mod filter;
mod interpolator;
mod loop_comparators;
mod pitch_adder;

use ferrotone_contract::{CoreSpec, voice};
use rust_hdl_core::prelude::*;

pub use self::datapath::graph;
use crate::hls::{Generated, Schedule};
use crate::ports::{Address, RegisterPort, Word};
use crate::shorthand::block;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(voice::PAGE.base == 1 << 15 && voice::STRIDE == 1 << 6 && voice::WORDS < 64);

/// The number of a voice.
pub type VoiceIndex = Bits<{ voice::MAX_VOICES.ilog2() as usize }>;
/// A number of voices.
pub type VoiceCount = Bits<{ voice::MAX_VOICES.ilog2() as usize + 1 }>;
/// The number of an output bus.
pub type BusIndex = Bits<{ voice::BUS.bits as usize }>;
/// A signed sample with guard bits, or a sum of them.
pub type Sum = Bits<32>;

#[derive(LogicInterface, Default)]
struct DatapathPorts {
    clock: Signal<In, Clock>,
    start: Signal<In, Bit>,
    index: Signal<In, VoiceIndex>,
    last: Signal<In, Bit>,
    done: Signal<Out, Bit>,
    was_last: Signal<Out, Bit>,
    sounding: Signal<Out, Bit>,
    bus: Signal<Out, BusIndex>,
    left: Signal<Out, Sum>,
    right: Signal<Out, Sum>,
    fetch: Signal<Out, Bit>,
    fetch_address: Signal<Out, Address>,
    fetch_data: Signal<In, Word>,
    host_index: Signal<In, VoiceIndex>,
    host_word: Signal<In, Bits<6>>,
    host_write: Signal<In, Bit>,
    host_write_data: Signal<In, Word>,
    host_read_data: Signal<Out, Word>,
}

/// The scheduled datapath, behind the voices' page of registers.
#[derive(LogicBlock)]
pub struct Voices {
    pub clock: Signal<In, Clock>,
    /// Usable only between sweeps.
    pub registers: RegisterPort,
    /// Gives voice `index` its slot.
    pub start: Signal<In, Bit>,
    pub index: Signal<In, VoiceIndex>,
    /// With `start`: this slot ends the sweep.
    pub last: Signal<In, Bit>,
    /// The last slot has left the pipeline.
    pub swept: Signal<Out, Bit>,
    /// `left` and `right` are to be added to `bus`.
    pub sounding: Signal<Out, Bit>,
    pub bus: Signal<Out, BusIndex>,
    pub left: Signal<Out, Sum>,
    pub right: Signal<Out, Sum>,
    pub fetch: Signal<Out, Bit>,
    pub fetch_address: Signal<Out, Address>,
    pub fetch_data: Signal<In, Word>,
    datapath: Generated<DatapathPorts>,
    count: Constant<VoiceCount>,
    addressed: Signal<Local, VoiceCount>,
}

impl Voices {
    pub fn new(spec: &CoreSpec, schedule: &Schedule) -> Self {
        block! {
            datapath: Generated::new(schedule, DatapathPorts::default()),
            count: Constant::new(spec.voices.to_bits());
            clock registers start index last swept sounding bus left right fetch fetch_address
            fetch_data addressed
        }
    }
}

impl Logic for Voices {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, datapath);
        self.datapath.start.next = self.start.val();
        self.datapath.index.next = self.index.val();
        self.datapath.last.next = self.last.val();
        self.swept.next = self.datapath.done.val() & self.datapath.was_last.val();
        self.sounding.next = self.datapath.done.val() & self.datapath.sounding.val();
        self.bus.next = self.datapath.bus.val();
        self.left.next = self.datapath.left.val();
        self.right.next = self.datapath.right.val();
        self.fetch.next = self.datapath.fetch.val();
        self.fetch_address.next = self.datapath.fetch_address.val();
        self.datapath.fetch_data.next = self.fetch_data.val();

        self.addressed.next = self.registers.address.val().get_bits::<9>(6);
        self.datapath.host_index.next = self.addressed.val().get_bits::<8>(0);
        // No voice has this word, so it reads as zero and takes no write.
        self.datapath.host_word.next = 63.into();
        if self.registers.address.val().get_bit(15) & (self.addressed.val() < self.count.val()) {
            self.datapath.host_word.next = self.registers.address.val().get_bits::<6>(0);
        }
        self.datapath.host_write.next = self.registers.write.val();
        self.datapath.host_write_data.next = self.registers.write_data.val();
        self.registers.read_data.next = self.datapath.host_read_data.val();
    }
}
