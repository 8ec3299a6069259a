//! A register and a RAM whose sizes come from the spec, behind ports of fixed width.

use ferrotone_contract::Fabric;
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use crate::ports::Word;
use crate::shorthand::{block, constant};

/// A `DFF` that keeps only its low bits. Synthesis drops the others, and the logic behind them.
#[derive(LogicBlock)]
pub struct Trimmed<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub d: Signal<In, Bits<N>>,
    pub q: Signal<Out, Bits<N>>,
    kept: DFF<Bits<N>>,
    mask: Constant<Bits<N>>,
}

impl<const N: usize> Trimmed<N> {
    pub fn new(width: u32) -> Self {
        assert!(width as usize <= N, "{width} bits do not fit a port of {N}");
        block!(mask: Constant::new(bits((1 << width) - 1)); clock d q kept)
    }
}

impl<const N: usize> Logic for Trimmed<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, kept);
        self.kept.d.next = self.d.val() & self.mask.val();
        self.q.next = self.kept.q.val() & self.mask.val();
    }
}

/// A RAM of words whose addresses wrap, made of banks of `2^BANK_BITS`. A read takes a cycle.
#[derive(LogicBlock)]
pub struct Ring<const BANK_BITS: usize = 9> {
    pub clock: Signal<In, Clock>,
    pub read_address: Signal<In, Word>,
    pub read_data: Signal<Out, Word>,
    pub write_address: Signal<In, Word>,
    pub write_data: Signal<In, Word>,
    pub write_enable: Signal<In, Bit>,
    banks: Vec<RAM<Word, BANK_BITS>>,
    numbers: Vec<Constant<Word>>,
    bank_mask: Constant<Word>,
    read_bank: DFF<Word>,
}

impl<const BANK_BITS: usize> Ring<BANK_BITS> {
    pub fn block_rams(words: usize, fabric: &Fabric) -> usize {
        words.div_ceil(1 << BANK_BITS) * (1_usize << BANK_BITS).div_ceil(fabric.block_ram_words)
    }

    /// `words` is a power of two. There is at least one bank.
    pub fn new(words: usize) -> Self {
        let words = words.max(1 << BANK_BITS);
        let firsts = || (0..words).step_by(1 << BANK_BITS);
        block!(
            banks: firsts().map(|_| RAM::default()).collect(),
            numbers: firsts().map(constant).collect(),
            bank_mask: constant(words - (1 << BANK_BITS));
            clock read_address read_data write_address write_data write_enable read_bank
        )
    }
}

impl<const BANK_BITS: usize> Logic for Ring<BANK_BITS> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, read_bank);
        self.read_bank.d.next = self.read_address.val() & self.bank_mask.val();
        self.read_data.next = 0.into();
        for i in 0..self.banks.len() {
            self.banks[i].read_clock.next = self.clock.val();
            self.banks[i].write_clock.next = self.clock.val();
            self.banks[i].read_address.next = self.read_address.val().get_bits::<BANK_BITS>(0);
            self.banks[i].write_address.next = self.write_address.val().get_bits::<BANK_BITS>(0);
            self.banks[i].write_data.next = self.write_data.val();
            self.banks[i].write_enable.next = self.write_enable.val()
                & ((self.write_address.val() & self.bank_mask.val()) == self.numbers[i].val());
            if self.read_bank.q.val() == self.numbers[i].val() {
                self.read_data.next = self.banks[i].read_data.val();
            }
        }
    }
}
