//! What makes a core a sound module.
//!
//! ```text
//! MIDI pin, button, host ─► inlet ─► parser ─► processor ◄─► roster
//!                                                │      └─► register bus
//! flash ◄─► SPI ─► loader ─► waveform memory ────┘
//! ```

#![allow(missing_docs, reason = "the derive writes a `join` that has none")]

mod accumulator;
mod fetcher;
mod inlet;
mod instruction;
mod loader;
mod parser;
mod processor;
mod program;
mod roster;
mod spi;

use ferrotone_contract::module::{self as reg, State};
use ferrotone_contract::{CoreSpec, Register};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use self::inlet::{Inlet, Token};
use self::instruction::{ADDRESS_BITS, Instruction};
use self::loader::Loader;
use self::parser::Parser;
use self::processor::Processor;
use self::spi::Spi;
use crate::audio::Backlog;
use crate::engine::RegisterMaster;
use crate::optional::Optional;
use crate::ports::{MemoryClient, RegisterPort, Source, Word};
use crate::shorthand::{block, constant};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(reg::PLAY.shift == 0 && reg::LOAD.shift == 1 && reg::FLASH_WINDOW == 1 << 7);
const _: () = assert!(State::Loading as u8 == 0);

/// The pins of a core that plays by itself.
#[derive(LogicInterface, Default)]
pub struct ModulePins {
    /// High when idle. It need not be in step with the clock.
    pub midi: Signal<In, Bit>,
    /// A note sounds while it is high. It must not bounce.
    pub button: Signal<In, Bit>,
    /// The `STATE` register, for an LED.
    pub state: Signal<Out, Bits<3>>,
    /// A SPI NOR flash.
    pub flash_select_n: Signal<Out, Bit>,
    pub flash_clock: Signal<Out, Bit>,
    pub flash_out: Signal<Out, Bit>,
    pub flash_in: Signal<In, Bit>,
}

#[derive(LogicBlock)]
pub struct Module {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub pins: Optional<ModulePins>,
    pub registers: RegisterPort,
    /// The register that has been addressed since the last cycle must wait.
    pub stalls: Signal<Out, Bit>,
    pub master: RegisterMaster,
    pub memory: MemoryClient,
    pub free_running: Signal<In, Bit>,
    pub backlog: Signal<In, Backlog>,
    pub starting: Signal<In, Bit>,
    pub mixed: Signal<In, Bit>,
    /// The job is not done, so the next frame must wait.
    pub busy: Signal<Out, Bit>,

    inlet: Inlet,
    parser: Parser,
    processor: Processor,
    loader: Loader,
    spi: Spi,
    state: DFF<Bits<3>>,
    /// The engine starts again in this cycle.
    ordered: DFF<Bit>,
    alone: DFF<Bit>,
    /// A frame started one, two and three cycles ago. By then its byte can leave the queue.
    started: DFF<Bits<3>>,
    sweeping: DFF<Bit>,
    host_selects: DFF<Bit>,
    selected: DFF<Bit>,
    polling: DFF<Bit>,
    at_order: DFF<Bit>,
    at_flash: DFF<Bit>,
    answer: DFF<Word>,
    halt: Signal<Local, Bit>,
    address: Signal<Local, Word>,
    data: Signal<Local, Word>,
    at_window: Signal<Local, Bit>,
    playing: Constant<Bits<3>>,
    stopped: Constant<Bits<3>>,
    order_address: Constant<Word>,
    state_address: Constant<Word>,
    midi_address: Constant<Word>,
    dropped_address: Constant<Word>,
    select_address: Constant<Word>,
    byte_address: Constant<Word>,
    wait_address: Constant<Word>,
    window_address: Constant<Word>,
}

impl Module {
    /// Cycles that a frame must have left after its sweep, for the longest job.
    pub fn cycles(spec: &CoreSpec) -> usize {
        if reg::is_paced(spec) { 270 } else { 560 }
    }

    pub fn block_rams(spec: &CoreSpec) -> usize {
        let rams = |words: usize, bits: usize| (words * bits).div_ceil(16 * spec.block_ram_words);
        let program = rams(1 << ADDRESS_BITS, Instruction::BITS);
        program + rams(Processor::words(spec), 16) + rams(256, 32) + rams(1 << reg::QUEUE_BITS, 9)
    }

    pub fn new(spec: &CoreSpec) -> Self {
        let address = |register: Register| constant(register.address.into());
        block! {
            inlet: Inlet::new(spec),
            parser: Parser::new(spec),
            processor: Processor::new(spec),
            loader: Loader::new(spec),
            playing: constant(State::Playing as usize),
            stopped: constant(State::Stopped as usize),
            order_address: address(reg::ORDER),
            state_address: address(reg::STATE),
            midi_address: address(reg::MIDI),
            dropped_address: address(reg::DROPPED),
            select_address: address(reg::FLASH_SELECT),
            byte_address: address(reg::FLASH_BYTE),
            wait_address: address(reg::FLASH_WAIT),
            window_address: address(reg::FLASH_DATA);
            clock reset pins registers stalls master memory free_running backlog starting mixed busy
            spi state ordered alone started sweeping host_selects selected polling at_order at_flash
            answer halt address data at_window
        }
    }
}

impl Logic for Module {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, ordered, alone, started, sweeping, host_selects, selected);
        dff_setup!(self, clock, polling, at_order, at_flash, answer);
        clock!(self, clock, inlet, parser, processor, loader, spi);
        self.address.next = self.registers.address.val();
        self.data.next = self.registers.write_data.val();
        self.pins.state.next = self.state.q.val();

        // The engine.
        self.halt.next = (self.state.q.val() != self.playing.val()) | self.ordered.q.val();
        self.started.d.next = (self.started.q.val() << 1).replace_bit(0, self.starting.val());
        self.sweeping.d.next =
            self.starting.val() | (self.sweeping.q.val() & !self.mixed.val() & !self.reset.val());
        self.busy.next = self.processor.busy.val() | self.started.q.val().any();
        self.inlet.clear.next = self.halt.val();
        self.inlet.free_running.next = self.free_running.val();
        self.inlet.line.next = self.pins.midi.val();
        self.inlet.button.next = self.pins.button.val();
        self.inlet.backlog.next = self.backlog.val();
        self.inlet.starting.next = self.starting.val();
        self.inlet.write.next =
            self.registers.write.val() & (self.address.val() == self.midi_address.val());
        self.inlet.written.next = self.data.val().get_bits::<9>(0);
        Source::<Token>::join(&mut self.inlet.tokens, &mut self.parser.tokens);
        self.parser.clear.next = self.halt.val();
        self.parser.starting.next = self.starting.val();
        self.parser.listen.next = self.processor.listen.val();
        self.processor.heard.next = self.parser.heard.val();
        self.processor.message.next = self.parser.message.val();
        self.processor.halt.next = self.halt.val();
        self.processor.alone.next = self.alone.q.val();
        self.processor.go.next = self.started.q.val().get_bit(2);
        self.processor.swept.next = !self.sweeping.q.val();
        RegisterMaster::link(&mut self.master, &mut self.processor.registers);

        // The loader only writes, and the engine only reads.
        self.memory.request.next =
            self.loader.memory.request.val() | self.processor.memory.request.val();
        self.memory.write.next = self.loader.memory.request.val();
        self.memory.write_data.next = self.loader.memory.write_data.val();
        self.memory.address.next = self.processor.memory.address.val();
        if self.loader.memory.request.val() {
            self.memory.address.next = self.loader.memory.address.val();
        }
        self.loader.memory.grant.next = self.memory.grant.val();
        self.loader.memory.read_valid.next = false;
        self.loader.memory.read_data.next = 0.into();
        self.processor.memory.grant.next = self.memory.grant.val();
        self.processor.memory.read_valid.next = self.memory.read_valid.val();
        self.processor.memory.read_data.next = self.memory.read_data.val();

        // The flash, which is the host's unless the loader is at work.
        self.selected.d.next = self.loader.select.val() | self.host_selects.q.val();
        self.pins.flash_select_n.next = !self.selected.q.val();
        self.pins.flash_clock.next = self.spi.serial_clock.val();
        self.pins.flash_out.next = self.spi.serial_out.val();
        self.spi.serial_in.next = self.pins.flash_in.val();
        self.loader.busy.next = self.spi.busy.val();
        self.loader.received.next = self.spi.received.val();
        self.at_window.next = (self.address.val() & 0xff80) == self.window_address.val();
        self.spi.start.next = self.loader.start.val();
        self.spi.wide.next = self.loader.wide.val();
        self.spi.data.next = self.loader.data.val();
        if self.state.q.val().any() {
            self.spi.wide.next = self.at_window.val() & !self.polling.q.val();
            self.spi.data.next = (self.data.val() << 8) | (self.data.val() >> 8);
            if !self.spi.busy.val() {
                self.polling.d.next = self.polling.q.val() & self.spi.received.val().get_bit(0);
            }
            self.spi.start.next = self.polling.d.val();
            if self.registers.write.val() {
                if self.address.val() == self.select_address.val() {
                    self.host_selects.d.next = self.data.val().get_bit(0);
                }
                if self.address.val() == self.wait_address.val() {
                    self.polling.d.next = true;
                }
                if self.at_window.val()
                    | (self.address.val() == self.byte_address.val())
                    | (self.address.val() == self.wait_address.val())
                {
                    self.spi.start.next = true;
                }
            }
        }

        // The other registers.
        self.at_order.d.next = self.address.val() == self.order_address.val();
        self.at_flash.d.next =
            self.at_window.val() | ((self.address.val() & 0xfffc) == self.select_address.val());
        self.stalls.next = (self.at_order.q.val() & self.busy.val())
            | (self.at_flash.q.val() & (self.spi.busy.val() | self.polling.q.val()));
        self.registers.read_data.next = self.answer.q.val();
        self.answer.d.next = 0.into();
        if self.address.val() == self.state_address.val() {
            self.answer.d.next = bit_cast::<16, 3>(self.state.q.val());
        }
        if (self.address.val() == self.dropped_address.val()) & self.inlet.dropped.val() {
            self.answer.d.next = 1.into();
        }
        if self.address.val() == self.byte_address.val() {
            self.answer.d.next = self.spi.received.val() & 0xff;
        }

        if self.loader.judged.val() & !self.ordered.q.val() {
            self.state.d.next = self.loader.verdict.val();
            self.alone.d.next = true;
        }
        self.ordered.d.next =
            self.reset.val() | (self.registers.write.val() & self.at_order.q.val());
        if self.ordered.d.val() {
            self.state.d.next = self.stopped.val();
            if self.reset.val() | self.data.val().get_bit(1) {
                self.state.d.next = 0.into();
            } else if self.data.val().get_bit(0) {
                self.state.d.next = self.playing.val();
            }
        }
        self.loader.stop.next = self.ordered.q.val();
        self.loader.load.next = self.ordered.q.val() & !self.state.q.val().any();
        if self.ordered.q.val() {
            self.alone.d.next = false;
            self.host_selects.d.next = false;
            self.polling.d.next = false;
        }
    }
}
