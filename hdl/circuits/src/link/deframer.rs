//! From bytes to words, and the result of the CRC at the end of each packet.

use ferrotone_contract::protocol::{CRC_RESIDUE, ESCAPE, ESCAPE_FLIP, FLAG};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::crc::Crc;
use crate::ports::{Byte, Word};
use crate::shorthand::block;

#[derive(LogicBlock)]
pub struct Deframer {
    pub clock: Signal<In, Clock>,
    pub data: Signal<In, Byte>,
    pub valid: Signal<In, Bit>,
    /// A packet's words, its CRC included, before anyone knows whether they are right.
    pub word: Signal<Out, Word>,
    pub word_valid: Signal<Out, Bit>,
    /// High for one cycle after a packet of one byte or more.
    pub ended: Signal<Out, Bit>,
    /// With `ended`: it was whole words with the right CRC.
    pub intact: Signal<Out, Bit>,
    crc: Crc,
    gathered: DFF<Word>,
    word_done: DFF<Bit>,
    packet_done: DFF<Bit>,
    checked: DFF<Bit>,
    begun: DFF<Bit>,
    half_word: DFF<Bit>,
    escaped: DFF<Bit>,
    plain: Signal<Local, Byte>,
    flag: Constant<Byte>,
    escape: Constant<Byte>,
    flip: Constant<Byte>,
    residue: Constant<Bits<32>>,
}

impl Default for Deframer {
    fn default() -> Self {
        block! {
            flag: Constant::new(FLAG.to_bits()),
            escape: Constant::new(ESCAPE.to_bits()),
            flip: Constant::new(ESCAPE_FLIP.to_bits()),
            residue: Constant::new((!CRC_RESIDUE).to_bits());
            clock data valid word word_valid ended intact crc gathered word_done packet_done checked
            begun half_word escaped plain
        }
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self,
            clock,
            gathered,
            word_done,
            packet_done,
            checked,
            begun,
            half_word,
            escaped
        );
        clock!(self, clock, crc);
        self.word.next = self.gathered.q.val();
        self.word_valid.next = self.word_done.q.val();
        self.ended.next = self.packet_done.q.val();
        self.intact.next = self.checked.q.val();

        self.plain.next = self.data.val();
        if self.escaped.q.val() {
            self.plain.next = self.data.val() ^ self.flip.val();
        }
        self.crc.data.next = self.plain.val();
        self.crc.take.next = false;
        self.crc.clear.next = false;
        self.word_done.d.next = false;
        self.packet_done.d.next = false;
        self.checked.d.next =
            (self.crc.value.val() == self.residue.val()) & !self.half_word.q.val();
        if self.valid.val() {
            self.escaped.d.next = self.data.val() == self.escape.val();
            if self.data.val() == self.flag.val() {
                self.packet_done.d.next = self.begun.q.val();
                self.begun.d.next = false;
                self.half_word.d.next = false;
                self.crc.clear.next = true;
            } else if self.data.val() != self.escape.val() {
                self.gathered.d.next =
                    (bit_cast::<16, 8>(self.plain.val()) << 8) | (self.gathered.q.val() >> 8);
                self.word_done.d.next = self.half_word.q.val();
                self.begun.d.next = true;
                self.half_word.d.next = !self.half_word.q.val();
                self.crc.take.next = true;
            }
        }
    }
}
