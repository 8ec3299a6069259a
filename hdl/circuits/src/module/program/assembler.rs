//! Puts the note engine's program together, and keeps it clear of the pipeline's hazards.

use ferrotone_contract::Register;
use rust_hdl_core::prelude::*;

use crate::module::instruction::{ADDRESS_BITS, Instruction, Op, Place, Port};
use crate::module::roster::Errand;

/// A number, or a word of the engine's memory.
#[derive(Clone, Copy, PartialEq)]
pub struct Operand(pub Place, pub u16);

impl From<i32> for Operand {
    fn from(number: i32) -> Self {
        Self(Place::Field, number as u16)
    }
}

/// A place in the program that several others jump to.
#[derive(Clone, Copy)]
pub struct Label(usize);

#[derive(Default)]
pub struct Assembler {
    /// A jump's field is its label's number, until the end.
    code: Vec<(Op, Operand)>,
    labels: Vec<Option<usize>>,
}

macro_rules! with_operand {
    ($($name:ident $op:ident,)+) => {$(
        pub fn $name(&mut self, operand: impl Into<Operand>) -> &mut Self {
            self.push(Op::$op, operand.into())
        }
    )+};
}

macro_rules! with_label {
    ($($name:ident $op:ident,)+) => {
        $(pub fn $name(&mut self, label: Label) -> &mut Self {
            self.plain(Op::$op, label.0 as u16)
        })+

        fn has_label(op: Op) -> bool {
            matches!(op, $(Op::$op)|+)
        }
    };
}

impl Assembler {
    with_operand! {
        load Load, store Store, add Add, subtract Subtract, and And, or Or, xor Xor,
        times Times, upper Upper, scale Scale, ramp Ramp,
    }

    with_label! {
        jump Jump, jump_if_zero IfZero, jump_unless_zero UnlessZero, jump_if_negative IfNegative,
        repeat Repeat, wait_for Wait,
    }

    pub fn plain(&mut self, op: Op, field: u16) -> &mut Self {
        self.push(op, Operand(Place::Field, field))
    }

    fn push(&mut self, op: Op, operand: Operand) -> &mut Self {
        let is_stale = match self.code.last() {
            Some(&(Op::Store, stored)) => stored == operand,
            Some((Op::Voice, _)) => operand.0 == Place::Voice,
            Some((Op::Channel, _)) => operand.0 == Place::Channel,
            _ => false,
        };
        self.code.extend(is_stale.then_some((Op::Pass, 0.into())));
        self.code.push((op, operand));
        self
    }

    pub fn add_within(&mut self, operand: impl Into<Operand>) -> &mut Self {
        self.add(operand).plain(Op::Saturate, 0)
    }

    pub fn floor(&mut self) -> &mut Self {
        self.plain(Op::Floor, 0)
    }

    pub fn set(&mut self, word: Operand, value: impl Into<Operand>) -> &mut Self {
        self.load(value).store(word)
    }

    pub fn input(&mut self, port: Port) -> &mut Self {
        self.plain(Op::Input, 1 << port as u16)
    }

    pub fn select_voice(&mut self) -> &mut Self {
        self.plain(Op::Voice, 0)
    }

    pub fn select_channel(&mut self) -> &mut Self {
        self.plain(Op::Channel, 0)
    }

    pub fn roster(&mut self, errand: Errand) -> &mut Self {
        self.plain(Op::Roster, errand as u16)
    }

    /// Copies `words` of a table, from the one that the accumulator numbers, to `first` and on.
    pub fn fetch(&mut self, table: impl Into<Operand>, words: usize, first: Operand) -> &mut Self {
        assert!(
            first.0 == Place::Global && first.1.is_multiple_of(words.next_power_of_two() as u16)
        );
        self.push(Op::Point, table.into()).plain(Op::Fetch, (words as u16 - 1) << 8 | first.1)
    }

    pub fn read_word(&mut self, register: Register, word: u16) -> &mut Self {
        self.plain(Op::Read, register.address + word)
    }

    pub fn write_word(&mut self, register: Register, word: u16) -> &mut Self {
        self.plain(Op::Write, register.address + word)
    }

    pub fn read(&mut self, register: Register) -> &mut Self {
        self.read_word(register, 0)
    }

    pub fn write(&mut self, register: Register) -> &mut Self {
        self.write_word(register, 0)
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() - 1)
    }

    pub fn here(&mut self, label: Label) -> &mut Self {
        self.labels[label.0] = Some(self.code.len());
        self
    }

    /// Ends the job, and goes on with the next.
    pub fn wait(&mut self) -> &mut Self {
        self.skipping(Self::wait_for, |code| code)
    }

    pub fn if_zero(&mut self, then: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        self.skipping(Self::jump_unless_zero, then)
    }

    pub fn unless_zero(&mut self, then: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        self.skipping(Self::jump_if_zero, then)
    }

    pub fn unless_negative(&mut self, then: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        self.skipping(Self::jump_if_negative, then)
    }

    fn skipping(
        &mut self,
        jump: fn(&mut Self, Label) -> &mut Self,
        skipped: impl FnOnce(&mut Self) -> &mut Self,
    ) -> &mut Self {
        let after = self.label();
        skipped(jump(self, after)).here(after)
    }

    /// Goes to the label of whichever value the accumulator has.
    pub fn switch(&mut self, cases: &[(u8, Label)]) -> &mut Self {
        let mut flipped = 0;
        for &(value, label) in cases {
            self.xor(i32::from(value ^ flipped)).jump_if_zero(label);
            flipped = value;
        }
        self
    }

    pub fn address_of(&self, label: Label) -> usize {
        self.labels[label.0].expect("the label has been placed")
    }

    pub fn finish(&self) -> Vec<Instruction> {
        assert!(self.code.len() < 1 << ADDRESS_BITS, "the program has {}", self.code.len());
        let resolve = |&(op, Operand(place, field)): &(Op, Operand)| {
            let field = match Self::has_label(op) {
                true => self.address_of(Label(field.into())),
                false => field.into(),
            };
            Instruction { op, place, field: bits(field as u64) }
        };
        self.code.iter().map(resolve).collect()
    }
}
