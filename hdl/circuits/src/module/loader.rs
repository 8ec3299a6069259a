//! Copies the bank from the flash to waveform memory, and says whether it may be played.

use ferrotone_contract::module::{self, State, bank};
use ferrotone_contract::{CoreSpec, protocol};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::link::Crc;
use crate::ports::{MemoryClient, Word};
use crate::shorthand::{block, constant};
use crate::trimmed::Trimmed;

const WAKE: usize = 0xab;
const READ: usize = 0x03;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(bank::MAGIC.len() == 2 && bank::SIGNATURE_WORDS == 6 && bank::LAST == 6);

/// The two pauses are 4096 cycles long: for the FPGA's block RAMs to settle, and for the flash to
/// wake. Then each word goes through `Asking`, `Checking`, `Summing` and `Storing`.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Settling,
    Waking,
    Yawning,
    Commanding,
    Addressing,
    Asking,
    Checking,
    Summing,
    Storing,
    Judging,
    Resting,
}

#[derive(LogicBlock)]
pub struct Loader {
    pub clock: Signal<In, Clock>,
    /// Each ends what it is doing. It starts by itself at power-up.
    pub load: Signal<In, Bit>,
    pub stop: Signal<In, Bit>,
    /// High for one cycle at its end, when `verdict` is a `State`.
    pub judged: Signal<Out, Bit>,
    pub verdict: Signal<Out, Bits<3>>,
    pub select: Signal<Out, Bit>,
    pub start: Signal<Out, Bit>,
    pub wide: Signal<Out, Bit>,
    pub data: Signal<Out, Word>,
    pub busy: Signal<In, Bit>,
    pub received: Signal<In, Word>,
    pub memory: MemoryClient,

    crc: Crc,
    signature: ROM<Word, 3>,
    phase: DFF<Phase>,
    /// It also times the pauses.
    address: Trimmed<24>,
    last: Trimmed<24>,
    in_body: DFF<Bit>,
    is_second_place: DFF<Bit>,
    word: Signal<Local, Word>,
    index: Signal<Local, Bits<3>>,
    wake: Constant<Word>,
    read_first: Constant<Word>,
    read_second: Constant<Word>,
    residue: Constant<Bits<32>>,
    playing: Constant<Bits<3>>,
    empty: Constant<Bits<3>>,
    damaged: Constant<Bits<3>>,
    foreign: Constant<Bits<3>>,
}

impl Loader {
    pub fn new(spec: &CoreSpec) -> Self {
        let [first, second] = module::flash_places(spec).map(|place| READ << 8 | place >> 16);
        block! {
            signature: bank::signature(spec).into_iter().map(ToBits::to_bits).into(),
            address: Trimmed::new(spec.address_bits()),
            last: Trimmed::new(spec.address_bits()),
            wake: constant(WAKE << 8),
            read_first: constant(first),
            read_second: constant(second),
            residue: constant(!protocol::CRC_RESIDUE as usize),
            playing: constant(State::Playing as usize),
            empty: constant(State::Empty as usize),
            damaged: constant(State::Damaged as usize),
            foreign: constant(State::Foreign as usize);
            clock load stop judged verdict select start wide data busy received memory crc phase
            in_body is_second_place word index
        }
    }
}

impl Logic for Loader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, address, last, in_body, is_second_place);
        clock!(self, clock, crc);
        self.word.next = (self.received.val() << 8) | (self.received.val() >> 8);
        self.index.next = self.address.q.val().get_bits::<3>(0);
        self.signature.address.next = self.index.val();
        self.memory.request.next = self.phase.q.val() == Phase::Storing;
        self.memory.write.next = true;
        self.memory.address.next = self.address.q.val();
        self.memory.write_data.next = self.word.val();
        self.crc.clear.next = self.phase.q.val() == Phase::Addressing;
        self.crc.take.next = false;
        self.crc.data.next = self.received.val().get_bits::<8>(0);
        self.judged.next = false;
        self.verdict.next = self.damaged.val();
        self.select.next = true;
        self.start.next = false;
        self.wide.next = true;
        self.data.next = 0.into();

        match self.phase.q.val() {
            Phase::Settling => {
                self.select.next = false;
                self.address.d.next = self.address.q.val() + 1;
                if self.address.q.val().get_bit(12) {
                    self.phase.d.next = Phase::Waking;
                }
            }
            Phase::Waking => {
                self.start.next = true;
                self.wide.next = false;
                self.data.next = self.wake.val();
                self.address.d.next = 0.into();
                self.phase.d.next = Phase::Yawning;
            }
            Phase::Yawning => {
                self.select.next = self.busy.val();
                self.address.d.next = self.address.q.val() + 1;
                if self.address.q.val().get_bit(12) {
                    self.phase.d.next = Phase::Commanding;
                }
            }
            Phase::Commanding => {
                self.start.next = true;
                self.data.next = self.read_first.val();
                if self.is_second_place.q.val() {
                    self.data.next = self.read_second.val();
                }
                self.phase.d.next = Phase::Addressing;
            }
            Phase::Addressing => {
                self.start.next = true;
                self.address.d.next = 0.into();
                self.in_body.d.next = false;
                if !self.busy.val() {
                    self.phase.d.next = Phase::Asking;
                }
            }
            Phase::Asking => {
                self.start.next = true;
                if !self.busy.val() {
                    self.phase.d.next = Phase::Checking;
                }
            }
            Phase::Checking => {
                self.crc.data.next = self.received.val().get_bits::<8>(8);
                self.crc.take.next = !self.busy.val();
                if !self.busy.val() {
                    self.phase.d.next = Phase::Summing;
                }
            }
            Phase::Summing => {
                self.crc.take.next = true;
                self.phase.d.next = Phase::Storing;
                if !self.in_body.q.val() & (self.index.val() == 6) {
                    self.last.d.next = bit_cast::<24, 16>(self.word.val());
                } else if !self.in_body.q.val() & (self.index.val() == 7) {
                    self.last.d.next =
                        (self.last.q.val() & 0xffff) | (bit_cast::<24, 16>(self.word.val()) << 16);
                    self.in_body.d.next = true;
                } else if !self.in_body.q.val() & (self.word.val() != self.signature.data.val()) {
                    self.verdict.next = self.foreign.val();
                    self.judged.next = true;
                    if !self.index.val().get_bits::<2>(1).any() {
                        self.verdict.next = self.empty.val();
                        self.judged.next = self.is_second_place.q.val();
                        self.is_second_place.d.next = true;
                        self.phase.d.next = Phase::Yawning;
                    }
                }
            }
            Phase::Storing => {
                if self.memory.grant.val() {
                    self.address.d.next = self.address.q.val() + 1;
                    self.phase.d.next = Phase::Asking;
                    if self.in_body.q.val() & (self.address.q.val() >= self.last.q.val()) {
                        self.phase.d.next = Phase::Judging;
                    }
                }
            }
            Phase::Judging => {
                self.judged.next = true;
                if self.crc.value.val() == self.residue.val() {
                    self.verdict.next = self.playing.val();
                }
            }
            _ => self.select.next = false,
        }
        if self.judged.val() | self.stop.val() {
            self.phase.d.next = Phase::Resting;
        }
        if self.load.val() {
            self.phase.d.next = Phase::Settling;
            self.address.d.next = 0.into();
            self.is_second_place.d.next = false;
        }
    }
}
