//! From words to bytes: escapes, then the CRC and the flag.

use ferrotone_contract::protocol::{ESCAPE, ESCAPE_FLIP, FLAG};
use rust_hdl_core::prelude::*;
use rust_hdl_widgets::prelude::*;

use super::crc::Crc;
use crate::ports::{Byte, Sink, Source, Word};
use crate::shorthand::block;

/// The part of a packet whose bytes are going out.
#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Sending {
    Nothing,
    Word,
    Crc,
    Flag,
}

#[derive(LogicBlock)]
pub struct Framer {
    pub clock: Signal<In, Clock>,
    /// Takes a word every third cycle at most.
    pub words: Sink<Word>,
    /// The item in `words` is no word, but the packet's end.
    pub end_mark: Signal<In, Bit>,
    pub bytes: Source<Byte>,
    crc: Crc,
    sending: DFF<Sending>,
    word: DFF<Word>,
    bytes_left: DFF<Bits<2>>,
    /// The escape has gone, and the byte that it stands for is next.
    escaped: DFF<Bit>,
    plain: Signal<Local, Byte>,
    needs_escape: Signal<Local, Bit>,
    flag: Constant<Byte>,
    escape: Constant<Byte>,
    flip: Constant<Byte>,
}

impl Default for Framer {
    fn default() -> Self {
        block! {
            flag: Constant::new(FLAG.to_bits()),
            escape: Constant::new(ESCAPE.to_bits()),
            flip: Constant::new(ESCAPE_FLIP.to_bits());
            clock words end_mark bytes crc sending word bytes_left escaped plain needs_escape
        }
    }
}

impl Logic for Framer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sending, word, bytes_left, escaped);
        clock!(self, clock, crc);
        self.plain.next = self.word.q.val().get_bits::<8>(0);
        self.crc.data.next = self.word.q.val().get_bits::<8>(0);
        if self.sending.q.val() == Sending::Crc {
            self.plain.next = self.crc.value.val().get_bits::<8>(0);
            // Given its own low byte, the CRC register only shifts.
            self.crc.data.next = !self.crc.value.val().get_bits::<8>(0);
        }
        self.needs_escape.next = !self.escaped.q.val()
            & ((self.plain.val() == self.flag.val()) | (self.plain.val() == self.escape.val()));

        self.bytes.valid.next = self.sending.q.val() != Sending::Nothing;
        self.bytes.data.next = self.plain.val();
        if self.sending.q.val() == Sending::Flag {
            self.bytes.data.next = self.flag.val();
        } else if self.needs_escape.val() {
            self.bytes.data.next = self.escape.val();
        } else if self.escaped.q.val() {
            self.bytes.data.next = self.plain.val() ^ self.flip.val();
        }

        self.words.ready.next = self.sending.q.val() == Sending::Nothing;
        self.crc.clear.next = self.sending.q.val() == Sending::Flag;
        self.crc.take.next = false;
        match self.sending.q.val() {
            Sending::Nothing => {
                self.word.d.next = self.words.data.val();
                if self.words.valid.val() & self.end_mark.val() {
                    self.sending.d.next = Sending::Crc;
                    self.bytes_left.d.next = 3.into();
                } else if self.words.valid.val() {
                    self.sending.d.next = Sending::Word;
                    self.bytes_left.d.next = 1.into();
                }
            }
            Sending::Flag => {
                if self.bytes.ready.val() {
                    self.sending.d.next = Sending::Nothing;
                }
            }
            _ => {
                if self.bytes.ready.val() {
                    self.escaped.d.next = self.needs_escape.val();
                }
                if self.bytes.ready.val() & !self.needs_escape.val() {
                    self.crc.take.next = true;
                    self.word.d.next = self.word.q.val() >> 8;
                    self.bytes_left.d.next = self.bytes_left.q.val() - 1;
                    if !self.bytes_left.q.val().any() {
                        self.sending.d.next = Sending::Nothing;
                        if self.sending.q.val() == Sending::Crc {
                            self.sending.d.next = Sending::Flag;
                        }
                    }
                }
            }
        }
    }
}
