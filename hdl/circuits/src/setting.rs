//! A value that the host writes, kept beside the logic that uses it.

use ferrotone_contract::{CoreSpec, Flag, Register};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::shorthand::block;

/// The writing half of a register port.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct HostWrite {
    pub address: Word,
    pub data: Word,
    pub strobe: Bit,
}

/// Up to `N` bits of a register. Synthesis drops the flip-flops of the others.
#[derive(LogicBlock)]
pub struct Setting<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub host: Signal<In, HostWrite>,
    pub value: Signal<Out, Bits<N>>,
    /// The host has just written the register's first word.
    pub written: Signal<Out, Bit>,
    low: DFF<Word>,
    high: DFF<Word>,
    fresh: DFF<Bit>,
    both: Signal<Local, Bits<32>>,
    low_address: Constant<Word>,
    high_address: Constant<Word>,
    shift: Constant<Bits<5>>,
    kept: Constant<Bits<N>>,
}

impl<const N: usize> Setting<N> {
    pub fn whole(register: Register) -> Self {
        Self::new(register, 0, register.bits)
    }

    pub fn flag(register: Register, flag: Flag) -> Self {
        Self::new(register, flag.shift, flag.bits)
    }

    /// A waveform address, of only as many bits as the core's memory needs.
    pub fn place(register: Register, spec: &CoreSpec) -> Self {
        Self::new(register, 0, spec.address_bits())
    }

    /// Only the low `width` bits.
    pub fn low(register: Register, width: u32) -> Self {
        Self::new(register, 0, width)
    }

    fn new(register: Register, shift: u32, width: u32) -> Self {
        block! {
            low_address: Constant::new(bits(register.address.into())),
            high_address: Constant::new(bits((register.address + 1).into())),
            shift: Constant::new(bits(shift.into())),
            kept: Constant::new(bits((1 << N.min(width as usize)) - 1));
            clock host value written low high fresh both
        }
    }
}

impl<const N: usize> Logic for Setting<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, low, high, fresh);
        self.fresh.d.next = false;
        if self.host.val().strobe & (self.host.val().address == self.low_address.val()) {
            self.low.d.next = self.host.val().data;
            self.fresh.d.next = true;
        }
        if self.host.val().strobe & (self.host.val().address == self.high_address.val()) {
            self.high.d.next = self.host.val().data;
        }
        self.both.next = ((bit_cast::<32, 16>(self.high.q.val()) << 16)
            | bit_cast::<32, 16>(self.low.q.val()))
            >> self.shift.val();
        self.value.next = self.both.val().get_bits::<N>(0) & self.kept.val();
        self.written.next = self.fresh.q.val();
    }
}
