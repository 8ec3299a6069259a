//! Carries out the host's commands, one after another.

use ferrotone_contract::protocol::{COUNT_BITS, DEEP_STEP, Opcode};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::engine::{ChannelIndex, Host};
use crate::ports::{Address, Sink, Source, Word};
use crate::shorthand::block;

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(COUNT_BITS == 13 && DEEP_STEP == 1 << 15);

/// `Opcode`, `Argument` and, for memory, `UpperArgument` take a command's words. `Dispatch` then
/// runs once for each of its items, and sends the item down one of these paths:
///
/// | Command | Phases |
/// |---|---|
/// | write | `WriteRegister` or `WriteMemory` |
/// | read | `AddressRegister`, `ReadRegister`; or `AddressMemory`, `ReadMemory` |
/// | wait for a register | `AddressRegister`, `ReadRegister`, `TestRegister`, until it is zero |
/// | step | `RunFrame`, then `SendChannel` for each channel |
/// | wait for a frame | `CompareFrame`, and `RunFrame` until that frame is next |
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Opcode,
    Argument,
    UpperArgument,
    /// Picks the phase for the command's next item, while its address settles.
    Dispatch,
    WriteRegister,
    AddressRegister,
    ReadRegister,
    TestRegister,
    WriteMemory,
    AddressMemory,
    ReadMemory,
    RunFrame,
    SendChannel,
    CompareFrame,
}

#[derive(LogicBlock)]
pub struct Executor {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub restart: Signal<In, Bit>,
    pub commands: Sink<Word>,
    pub replies: Source<Word>,
    pub host: Host,
    pub channel: Signal<Out, ChannelIndex>,
    pub channel_data: Signal<In, Word>,
    phase: DFF<Phase>,
    opcode: DFF<Bits<3>>,
    count: DFF<Bits<COUNT_BITS>>,
    argument: DFF<Address>,
    channels_sent: DFF<Bits<5>>,
    fraction_sent: DFF<Bit>,
    sends_fraction: Signal<Local, Bit>,
    can_be_deep: Constant<Bit>,
    register_was_set: DFF<Bit>,
    /// A read of memory has yet to be answered. A restart can leave one behind.
    reading: DFF<Bit>,
    frames_ahead: Signal<Local, Word>,
    /// One of the command's `count` items is over.
    item_done: Signal<Local, Bit>,
    write_registers: Constant<Bits<3>>,
    write_memory: Constant<Bits<3>>,
    read_memory: Constant<Bits<3>>,
    step: Constant<Bits<3>>,
    wait_for_frame: Constant<Bits<3>>,
    read_registers: Constant<Bits<3>>,
}

impl Executor {
    pub fn new(can_be_deep: bool) -> Self {
        let code = |opcode: Opcode| Constant::new((opcode as u8).to_bits());
        block! {
            can_be_deep: Constant::new(can_be_deep),
            write_registers: code(Opcode::WriteRegisters),
            write_memory: code(Opcode::WriteMemory),
            read_memory: code(Opcode::ReadMemory),
            step: code(Opcode::Step),
            wait_for_frame: code(Opcode::WaitForFrame),
            read_registers: code(Opcode::ReadRegisters);
            clock reset restart commands replies host channel channel_data phase opcode count
            argument channels_sent register_was_set reading frames_ahead item_done fraction_sent
            sends_fraction
        }
    }
}

impl Logic for Executor {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, phase, opcode, count, argument, channels_sent, register_was_set);
        dff_setup!(self, clock, reading, fraction_sent);
        self.host.registers.address.next = self.argument.q.val().get_bits::<16>(0);
        self.host.registers.write_data.next = self.commands.data.val();
        self.host.registers.write.next = self.phase.q.val() == Phase::WriteRegister;
        self.host.registers.request.next = ((self.phase.q.val() == Phase::WriteRegister)
            & self.commands.valid.val())
            | (self.phase.q.val() == Phase::AddressRegister);
        self.host.registers.lock.next = false;
        self.register_was_set.d.next = self.host.registers.read_data.val().any();
        self.host.memory.address.next = self.argument.q.val();
        self.host.memory.write_data.next = self.commands.data.val();
        self.host.memory.write.next = self.phase.q.val() == Phase::WriteMemory;
        self.host.memory.request.next = ((self.phase.q.val() == Phase::WriteMemory)
            & self.commands.valid.val())
            | ((self.phase.q.val() == Phase::AddressMemory) & !self.reading.q.val());
        self.reading.d.next = (self.reading.q.val()
            | (self.host.memory.grant.val() & (self.phase.q.val() == Phase::AddressMemory)))
            & !(self.host.memory.read_valid.val() | self.reset.val());
        self.host.frames.wanted.next = self.phase.q.val() == Phase::RunFrame;
        self.frames_ahead.next =
            self.argument.q.val().get_bits::<16>(0) - self.host.frames.upcoming.val();
        self.sends_fraction.next = self.can_be_deep.val()
            & self.argument.q.val().get_bit(15)
            & !self.fraction_sent.q.val();
        self.channel.next = self.channels_sent.q.val() & 15;
        if self.sends_fraction.val() {
            self.channel.next = self.channels_sent.q.val() | 16;
        }

        self.replies.data.next = self.host.registers.read_data.val();
        if self.phase.q.val() == Phase::ReadMemory {
            self.replies.data.next = self.host.memory.read_data.val();
        } else if self.phase.q.val() == Phase::SendChannel {
            self.replies.data.next = self.channel_data.val();
        }

        self.commands.ready.next = false;
        self.replies.valid.next = false;
        self.host.frames.late.next = false;
        self.item_done.next = false;
        match self.phase.q.val() {
            Phase::Opcode => {
                self.commands.ready.next = true;
                self.opcode.d.next = self.commands.data.val().get_bits::<3>(13);
                self.count.d.next = self.commands.data.val().get_bits::<13>(0);
                if self.commands.valid.val() {
                    self.phase.d.next = Phase::Argument;
                }
            }
            Phase::Argument => {
                self.commands.ready.next = true;
                if self.commands.valid.val() {
                    self.argument.d.next = bit_cast::<24, 16>(self.commands.data.val());
                    self.phase.d.next = Phase::Dispatch;
                    if (self.opcode.q.val() == self.write_memory.val())
                        | (self.opcode.q.val() == self.read_memory.val())
                    {
                        self.phase.d.next = Phase::UpperArgument;
                    }
                }
            }
            Phase::UpperArgument => {
                self.commands.ready.next = true;
                if self.commands.valid.val() {
                    self.argument.d.next = (bit_cast::<24, 16>(self.commands.data.val()) << 16)
                        | (self.argument.q.val() & 0xffff);
                    self.phase.d.next = Phase::Dispatch;
                }
            }
            Phase::Dispatch => {
                self.channels_sent.d.next = 0.into();
                self.fraction_sent.d.next = false;
                if !self.count.q.val().any() {
                    self.phase.d.next = Phase::Opcode;
                } else if self.opcode.q.val() == self.write_registers.val() {
                    self.phase.d.next = Phase::WriteRegister;
                } else if self.opcode.q.val() == self.write_memory.val() {
                    self.phase.d.next = Phase::WriteMemory;
                } else if self.opcode.q.val() == self.step.val() {
                    self.phase.d.next = Phase::RunFrame;
                } else if self.opcode.q.val() == self.wait_for_frame.val() {
                    self.phase.d.next = Phase::CompareFrame;
                } else if self.replies.ready.val() {
                    // A read cannot be held back once it has begun, so it needs room first.
                    self.phase.d.next = Phase::AddressRegister;
                    if self.opcode.q.val() == self.read_memory.val() {
                        self.phase.d.next = Phase::AddressMemory;
                    }
                }
            }
            Phase::WriteRegister => {
                self.commands.ready.next = self.host.registers.grant.val();
                self.item_done.next = self.host.registers.grant.val();
            }
            Phase::AddressRegister => {
                if self.host.registers.grant.val() {
                    self.phase.d.next = Phase::ReadRegister;
                }
            }
            Phase::ReadRegister => {
                self.phase.d.next = Phase::TestRegister;
                if self.opcode.q.val() == self.read_registers.val() {
                    self.replies.valid.next = true;
                    self.item_done.next = true;
                }
            }
            Phase::TestRegister => {
                self.phase.d.next = Phase::Opcode;
                if self.register_was_set.q.val() {
                    self.phase.d.next = Phase::AddressRegister;
                }
            }
            Phase::WriteMemory => {
                self.commands.ready.next = self.host.memory.grant.val();
                self.item_done.next = self.host.memory.grant.val();
            }
            Phase::AddressMemory => {
                if self.host.memory.grant.val() {
                    self.phase.d.next = Phase::ReadMemory;
                }
            }
            Phase::ReadMemory => {
                self.replies.valid.next = self.host.memory.read_valid.val();
                self.item_done.next = self.host.memory.read_valid.val();
            }
            Phase::RunFrame => {
                if self.host.frames.done.val() {
                    self.phase.d.next = Phase::CompareFrame;
                    if self.opcode.q.val() == self.step.val() {
                        self.phase.d.next = Phase::SendChannel;
                    }
                }
            }
            Phase::SendChannel => {
                if self.channels_sent.q.val() == self.argument.q.val().get_bits::<5>(0) {
                    self.item_done.next = true;
                } else {
                    self.replies.valid.next = true;
                    if self.replies.ready.val() {
                        self.fraction_sent.d.next = self.sends_fraction.val();
                    }
                    if self.replies.ready.val() & !self.sends_fraction.val() {
                        self.channels_sent.d.next = self.channels_sent.q.val() + 1;
                    }
                }
            }
            _ => {
                self.host.frames.late.next = self.frames_ahead.val().get_bit(15);
                self.phase.d.next = Phase::RunFrame;
                if self.frames_ahead.val().get_bit(15) | !self.frames_ahead.val().any() {
                    self.phase.d.next = Phase::Opcode;
                }
            }
        }
        if self.item_done.val() {
            self.phase.d.next = Phase::Dispatch;
            self.count.d.next = self.count.q.val() - 1;
            if self.phase.q.val() != Phase::SendChannel {
                self.argument.d.next = self.argument.q.val() + 1;
            }
        }
        if self.restart.val() {
            self.phase.d.next = Phase::Opcode;
        }
    }
}
