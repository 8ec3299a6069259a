//! What iterations remember: a record of 16-bit words for each index, in block RAM.

use super::graph::Op;
use super::{Graph, Range, Value};

pub(super) const WORD_BITS: u32 = 16;

/// The record of one iteration. Iterations in flight must have different indices.
#[derive(Clone, Copy)]
pub struct State<'g> {
    index: Value<'g>,
}

/// An unsigned value in a record.
#[derive(Clone, Copy)]
pub struct Field<'g> {
    /// The value as the iteration found it.
    pub value: Value<'g>,
    index: Value<'g>,
    first_word: usize,
    bits: u32,
}

impl Graph {
    /// The record at `index`, whose range gives the number of records. A graph has one state.
    pub fn state<'g>(&'g self, index: Value<'g>) -> State<'g> {
        State { index }
    }
}

impl<'g> State<'g> {
    /// Declares a field of `bits` bits from `first_word` on, the low word first.
    pub fn field(self, name: &str, first_word: usize, bits: u32) -> Field<'g> {
        let Self { index } = self;
        let words = words(first_word, bits).rev().map(|(word, shift, width)| {
            let load = index.graph.push(Op::Load(word), &[index], Range::unsigned(width));
            if bits > WORD_BITS { load.named(&format!("{name}_from{shift}")) } else { load }
        });
        let value = words.reduce(|high, low| high.above(low, WORD_BITS));
        Field { value: value.expect("a field has bits").named(name), index, first_word, bits }
    }
}

impl<'g> Field<'g> {
    /// Leaves the low bits of `value` for the next iteration with this index, if `when` holds.
    pub fn store(self, value: Value<'g>, when: Value<'g>) {
        for (word, shift, width) in words(self.first_word, self.bits) {
            let part = (value >> shift).low(width);
            self.index.graph.push(Op::Store(word), &[self.index, when, part], part.range());
        }
    }
}

/// The offset, lowest bit and width of each of a field's words.
fn words(first: usize, bits: u32) -> impl DoubleEndedIterator<Item = (usize, u32, u32)> {
    (0..bits.div_ceil(WORD_BITS)).map(move |word| {
        let shift = word * WORD_BITS;
        (first + word as usize, shift, WORD_BITS.min(bits - shift))
    })
}
