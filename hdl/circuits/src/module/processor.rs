//! Runs the note engine's program, an instruction a cycle.
//!
//! The ROM shows one instruction, whose operand is being read, while the one before is carried
//! out. So a jump loses a cycle, and an operand misses what the instruction just before it changed.

use ferrotone_contract::module::TICK_BITS;
use ferrotone_contract::{CoreSpec, voice};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::accumulator::Accumulator;
use super::fetcher::Fetcher;
use super::instruction::{
    ADDRESS_BITS, CHANNEL_WORDS, GLOBAL_WORDS, Instruction, Op, Place, Port, VOICE_WORDS,
};
use super::parser::Message;
use super::program;
use super::roster::{Errand, Roster};
use crate::engine::RegisterMaster;
use crate::ports::{MemoryClient, Word};
use crate::shorthand::{block, constant};
use crate::trimmed::Ring;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(ADDRESS_BITS == 10 && TICK_BITS == 5 && voice::GATE.shift == 0);
const _: () = assert!(GLOBAL_WORDS == 1 << 7 && CHANNEL_WORDS == 1 << 4 && VOICE_WORDS == 1 << 3);
const _: () = assert!(Port::Value as u8 == 1 && Port::Ticks as u8 == 2 && Port::Alone as u8 == 4);

#[derive(LogicBlock)]
pub struct Processor {
    pub clock: Signal<In, Clock>,
    /// Holds it at the program's start. Only a reset of the core may raise it while `busy`.
    pub halt: Signal<In, Bit>,
    pub alone: Signal<In, Bit>,
    /// High for one cycle in each frame, to begin a job.
    pub go: Signal<In, Bit>,
    /// The frame's sweep is over.
    pub swept: Signal<In, Bit>,
    pub busy: Signal<Out, Bit>,
    pub listen: Signal<Out, Bit>,
    pub heard: Signal<In, Bit>,
    pub message: Signal<In, Message>,
    pub registers: RegisterMaster,
    pub memory: MemoryClient,

    rom: SyncROM<Instruction, ADDRESS_BITS>,
    /// The voices' words come first, and the channels' last, behind the global ones.
    words: Ring<10>,
    accumulator: Accumulator,
    fetcher: Fetcher,
    roster: Roster,
    errands: ROM<Errand, 4>,
    /// The address of the instruction that the ROM shows.
    counter: DFF<Bits<ADDRESS_BITS>>,
    op: DFF<Op>,
    field: DFF<Word>,
    is_immediate: DFF<Bit>,
    /// The address of its operand.
    place: DFF<Word>,
    /// It has made its request.
    begun: DFF<Bit>,
    round: DFF<Bits<4>>,
    channel: DFF<Bits<4>>,
    frames: DFF<Bits<21>>,
    asking: DFF<Bit>,
    granted: DFF<Bit>,
    next_place: Signal<Local, Word>,
    named: Signal<Local, Place>,
    operand: Signal<Local, Word>,
    value: Signal<Local, Word>,
    begins: Signal<Local, Bit>,
    is_done: Signal<Local, Bit>,
    jumps: Signal<Local, Bit>,
    globals: Constant<Word>,
    channels: Constant<Word>,
    control: Constant<Word>,
}

impl Processor {
    /// Words of memory that the program works in.
    pub fn words(spec: &CoreSpec) -> usize {
        (spec.voices * VOICE_WORDS + GLOBAL_WORDS + 16 * CHANNEL_WORDS).next_power_of_two()
    }

    pub fn new(spec: &CoreSpec) -> Self {
        let channels = Self::words(spec) - 16 * CHANNEL_WORDS;
        block! {
            rom: program::assemble(spec).into_iter().into(),
            words: Ring::new(Self::words(spec)),
            roster: Roster::new(spec),
            errands: Errand::decoder(),
            globals: constant(channels - GLOBAL_WORDS),
            channels: constant(channels),
            control: constant(voice::CONTROL.address.into());
            clock halt alone go swept busy listen heard message registers memory accumulator fetcher
            counter op field is_immediate place begun round channel frames asking granted next_place
            named operand value begins is_done jumps
        }
    }
}

impl Logic for Processor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, counter, op, field, is_immediate, place, begun, round, channel);
        dff_setup!(self, clock, frames, asking, granted);
        clock!(self, clock, rom, words, accumulator, fetcher, roster);
        self.busy.next = !self.halt.val() & (self.op.q.val() != Op::Wait);
        if self.go.val() {
            self.frames.d.next = self.frames.q.val() + 1;
        }

        // Operands.
        self.next_place.next = self.rom.data.val().field & 0x7f;
        self.named.next = self.rom.data.val().place;
        match self.named.val() {
            Place::Voice => {
                self.next_place.next =
                    self.next_place.val() | (bit_cast::<16, 8>(self.roster.voice.val()) << 3);
            }
            Place::Channel => {
                self.next_place.next = self.next_place.val()
                    | self.channels.val()
                    | (bit_cast::<16, 4>(self.channel.q.val()) << 4);
            }
            _ => self.next_place.next = self.next_place.val() | self.globals.val(),
        }
        self.words.read_address.next = self.next_place.val();
        self.operand.next = self.words.read_data.val();
        if self.is_immediate.q.val() {
            self.operand.next = self.field.q.val();
        }
        self.value.next = self.accumulator.value.val();
        self.words.write_enable.next = (self.op.q.val() == Op::Store) | self.fetcher.arriving.val();
        self.words.write_address.next = self.place.q.val();
        self.words.write_data.next = self.value.val();
        if self.op.q.val() == Op::Fetch {
            self.words.write_address.next =
                self.globals.val() | bit_cast::<16, 7>(self.fetcher.place.val());
            self.words.write_data.next = self.memory.read_data.val();
        }

        // The units.
        self.begins.next = !self.begun.q.val() & self.roster.idle.val();
        self.accumulator.op.next = self.op.q.val();
        self.accumulator.operand.next = self.operand.val();
        self.accumulator.is_first.next = !self.begun.q.val();
        MemoryClient::link(&mut self.memory, &mut self.fetcher.memory);
        self.fetcher.reset.next = self.halt.val();
        self.fetcher.point.next = self.op.q.val() == Op::Point;
        self.fetcher.pointer.next = self.operand.val();
        self.fetcher.offset.next = self.value.val();
        self.fetcher.start.next = (self.op.q.val() == Op::Fetch) & !self.begun.q.val();
        self.fetcher.last.next = self.field.q.val().get_bits::<8>(8);
        self.fetcher.first_place.next = self.field.q.val().get_bits::<8>(0);
        self.listen.next = (self.op.q.val() == Op::Listen) & self.begins.val();
        self.errands.address.next = self.field.q.val().get_bits::<4>(0);
        self.roster.heard.next = self.heard.val();
        self.roster.message.next = self.message.val();
        self.roster.select.next = (self.op.q.val() == Op::Voice) & self.begins.val();
        self.roster.start.next = (self.op.q.val() == Op::Roster) & self.begins.val();
        self.roster.errand.next = self.errands.data.val();
        self.roster.argument.next = self.value.val();

        // The register bus. Whatever the program says, only the roster can have a voice gated.
        self.registers.request.next = self.asking.q.val();
        self.registers.write.next = self.op.q.val() == Op::Write;
        self.registers.lock.next = false;
        self.registers.address.next = self.field.q.val();
        if self.field.q.val().get_bit(15) {
            self.registers.address.next =
                self.field.q.val() | (bit_cast::<16, 8>(self.roster.voice.val()) << 6);
        }
        self.registers.write_data.next = self.value.val();
        if (self.field.q.val() == self.control.val()) & !self.roster.gated.val() {
            self.registers.write_data.next = self.value.val() & 0xfffe;
        }
        self.granted.d.next = self.registers.grant.val();
        self.asking.d.next = ((self.op.q.val() == Op::Read) | (self.op.q.val() == Op::Write))
            & self.swept.val()
            & !self.registers.grant.val()
            & !self.granted.q.val();

        self.is_done.next = !self.accumulator.busy.val();
        self.jumps.next = false;
        self.begun.d.next = true;
        self.accumulator.take.next = false;
        self.accumulator.news.next = 0.into();
        match self.op.q.val() {
            Op::Jump => self.jumps.next = true,
            Op::IfZero => self.jumps.next = !self.value.val().any(),
            Op::UnlessZero => self.jumps.next = self.value.val().any(),
            Op::IfNegative => self.jumps.next = self.value.val().get_bit(15),
            Op::Repeat => {
                self.jumps.next = self.round.q.val().any();
                if self.round.q.val().any() {
                    self.round.d.next = self.round.q.val() - 1;
                }
            }
            Op::Wait => {
                self.is_done.next = self.go.val();
                self.jumps.next = self.go.val();
            }
            Op::Listen => {
                self.begun.d.next = self.begun.q.val() | self.roster.idle.val();
                self.is_done.next = self.heard.val();
                self.round.d.next = 15.into();
                self.accumulator.take.next = true;
                self.accumulator.news.next = bit_cast::<16, 8>(self.message.val().status);
            }
            Op::Input => {
                self.accumulator.take.next = true;
                if self.field.q.val().get_bit(0) {
                    self.accumulator.news.next = bit_cast::<16, 8>(self.message.val().number);
                } else if self.field.q.val().get_bit(1) {
                    self.accumulator.news.next = bit_cast::<16, 8>(self.message.val().value);
                } else if self.field.q.val().get_bit(2) {
                    self.accumulator.news.next = self.frames.q.val().get_bits::<16>(5);
                } else if self.field.q.val().get_bit(3) {
                    self.accumulator.news.next = bit_cast::<16, 4>(self.round.q.val());
                } else if self.alone.val() {
                    self.accumulator.news.next = 1.into();
                }
            }
            Op::Voice => {
                self.begun.d.next = false;
                self.is_done.next = self.roster.idle.val();
            }
            Op::Channel => self.channel.d.next = self.value.val().get_bits::<4>(0),
            Op::Roster => {
                self.begun.d.next = self.begun.q.val() | self.roster.idle.val();
                self.is_done.next = self.begun.q.val() & self.roster.idle.val();
                self.accumulator.take.next = self.begun.q.val() & self.roster.idle.val();
                self.accumulator.news.next = self.roster.answer.val();
            }
            Op::Fetch => {
                self.is_done.next = self.begun.q.val() & !self.fetcher.busy.val();
                self.accumulator.take.next = self.fetcher.arriving.val();
                self.accumulator.news.next = self.memory.read_data.val();
            }
            Op::Read => {
                self.is_done.next = self.granted.q.val();
                self.accumulator.take.next = true;
                self.accumulator.news.next = self.registers.read_data.val();
            }
            Op::Write => self.is_done.next = self.granted.q.val(),
            _ => {}
        }

        if self.is_done.val() {
            self.counter.d.next = self.counter.q.val() + 1;
            self.op.d.next = self.rom.data.val().op;
            self.field.d.next = self.rom.data.val().field;
            self.is_immediate.d.next = self.named.val() == Place::Field;
            self.place.d.next = self.next_place.val();
            self.begun.d.next = false;
        }
        if self.jumps.val() {
            self.counter.d.next = self.field.q.val().get_bits::<10>(0);
            self.op.d.next = Op::Pass;
        }
        if self.halt.val() {
            self.counter.d.next = 0.into();
            self.op.d.next = Op::Pass;
            self.round.d.next = 15.into();
            self.frames.d.next = 0.into();
            self.asking.d.next = false;
            self.granted.d.next = false;
        }
        self.rom.address.next = self.counter.d.val();
    }
}
