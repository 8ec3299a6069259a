//! Voices that read each sample from memory as they need it.

use ferrotone_contract::CoreSpec;
use rust_hdl_core::prelude::*;

use super::page::VoicePage;
use super::{BusIndex, Slots, Sum, VoiceIndex};
use crate::hls::{Generated, Schedule};
use crate::ports::{Address, RegisterPort, Word};
use crate::shorthand::block;

#[derive(LogicInterface, Default)]
struct DatapathPorts {
    clock: Signal<In, Clock>,
    start: Signal<In, Bit>,
    index: Signal<In, VoiceIndex>,
    last: Signal<In, Bit>,
    stop: Signal<In, Bit>,
    done: Signal<Out, Bit>,
    was_last: Signal<Out, Bit>,
    ended: Signal<Out, Bit>,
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
    pub slots: Slots,
    pub fetch: Signal<Out, Bit>,
    pub fetch_address: Signal<Out, Address>,
    pub fetch_data: Signal<In, Word>,
    datapath: Generated<DatapathPorts>,
    page: VoicePage,
}

impl Voices {
    pub fn new(spec: &CoreSpec, schedule: &Schedule) -> Self {
        block! {
            datapath: Generated::new(schedule, DatapathPorts::default()),
            page: VoicePage::new(spec);
            clock registers slots fetch fetch_address fetch_data
        }
    }
}

impl Logic for Voices {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, datapath);
        self.datapath.start.next = self.slots.turn.start.val();
        self.datapath.index.next = self.slots.turn.index.val();
        self.datapath.last.next = self.slots.turn.last.val();
        self.datapath.stop.next = self.slots.turn.stop.val();
        self.slots.turn.stall.next = false;
        self.slots.turn.swept.next = self.datapath.done.val() & self.datapath.was_last.val();
        self.slots.ended.next = self.datapath.done.val() & self.datapath.ended.val();
        self.slots.share.sounding.next = self.datapath.done.val() & self.datapath.sounding.val();
        self.slots.share.bus.next = self.datapath.bus.val();
        self.slots.share.left.next = self.datapath.left.val();
        self.slots.share.right.next = self.datapath.right.val();
        self.fetch.next = self.datapath.fetch.val();
        self.fetch_address.next = self.datapath.fetch_address.val();
        self.datapath.fetch_data.next = self.fetch_data.val();

        self.page.address.next = self.registers.address.val();
        self.datapath.host_index.next = self.page.index.val();
        self.datapath.host_word.next = self.page.word.val();
        self.datapath.host_write.next = self.registers.write.val();
        self.datapath.host_write_data.next = self.registers.write_data.val();
        self.registers.read_data.next = self.datapath.host_read_data.val();
    }
}
