//! Which voice, and which of its words, a register address names.

use ferrotone_contract::{CoreSpec, voice};
use rust_hdl_core::prelude::*;

use super::{VoiceCount, VoiceIndex};
use crate::ports::Word;
use crate::shorthand::{block, constant};

// `hdl_gen` slices only at literal offsets.
const _: () = assert!(voice::PAGE.base == 1 << 15 && voice::STRIDE == 1 << 6 && voice::WORDS < 64);

#[derive(LogicBlock)]
pub struct VoicePage {
    pub address: Signal<In, Word>,
    pub index: Signal<Out, VoiceIndex>,
    /// 63, which no voice has, unless the address is a register of one of the core's voices.
    pub word: Signal<Out, Bits<6>>,
    addressed: Signal<Local, VoiceCount>,
    count: Constant<VoiceCount>,
    /// The word in which a sample line is kept, which is no register.
    hidden: Constant<Bits<6>>,
}

impl VoicePage {
    pub fn new(spec: &CoreSpec) -> Self {
        block! {
            count: constant(spec.voices),
            hidden: constant(if spec.has_lines() { super::line::WORD } else { 63 });
            address index word addressed
        }
    }
}

impl Logic for VoicePage {
    #[hdl_gen]
    fn update(&mut self) {
        self.addressed.next = self.address.val().get_bits::<9>(6);
        self.index.next = self.addressed.val().get_bits::<8>(0);
        self.word.next = 63.into();
        if self.address.val().get_bit(15)
            & (self.addressed.val() < self.count.val())
            & (self.address.val().get_bits::<6>(0) != self.hidden.val())
        {
            self.word.next = self.address.val().get_bits::<6>(0);
        }
    }
}
