//! Changes to text, word by word.

use fastrand::Rng;

use super::{Mutator, extreme, pick, rearrange};

const ODD_NUMBERS: [&str; 10] =
    ["-1", "0.5", "1e308", "-1e30", "1e-320", "nan", "inf", "99999999999999999999", "0x10", ""];

impl Mutator {
    /// Replaces a number or a word, adds one, or moves a line.
    pub fn text(&self, bytes: &mut Vec<u8>, random: &mut Rng) {
        let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let words = bytes.chunk_by(|a, b| in_word(a) && in_word(b));
        let mut words = Vec::from_iter(words.map(<[u8]>::to_vec));
        let numbers = (0..words.len()).filter(|&index| words[index][0].is_ascii_digit());
        let number = random.choice(Vec::from_iter(numbers));
        let at = random.usize(..=words.len());
        match (random.u8(..10), number) {
            (0, _) => return self.bytes(bytes, random),
            (1, _) => {
                words = bytes.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect();
                rearrange(&mut words, random);
            }
            (2..6, Some(index)) => words[index] = Self::number(random).into(),
            (6..8, _) if at < words.len() => words[at] = self.word(random).into(),
            _ => words.insert(at, self.word(random).into()),
        }
        *bytes = words.concat();
    }

    /// A number as someone might spell it: mostly small, but often extreme or none at all.
    pub fn number(random: &mut Rng) -> String {
        match random.u8(..8) {
            0 => pick(&ODD_NUMBERS, random).into(),
            1 => format!("-{}", extreme(random)),
            2..5 => extreme(random).to_string(),
            _ => random.u8(..130).to_string(),
        }
    }
}
