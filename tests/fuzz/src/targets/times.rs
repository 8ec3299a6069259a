//! Times, ranges and notes.

use std::fmt::{Debug, Display};
use std::path::Path;
use std::str::FromStr;

use anyhow::{Result, ensure};
use fastrand::Rng;
use ferrotone_audio::{Note, Time, TimeRange};

use super::{Made, Target};
use crate::mutate::Mutator;

const SEEDS: &str = "1.5 1.5s 250ms 1:02.5 1:00:00 4800smp 1.5..2 ..30s 4800smp.. 60 C4 F#2 Bb-1";
const WORDS: &str = "0|59|60|18446744073|709551615|.|..|:|s|ms|smp|-|+| |C|G|b|#|♯|♭|é|٣";

struct Times(Mutator);

pub fn times(_: &Path) -> Made {
    Ok(Box::new(Times(Mutator::new(SEEDS.split(' ').map(Vec::from).collect(), Vec::new(), WORDS))))
}

impl Target for Times {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        self.0.mutant(random, Mutator::text)
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        let text = String::from_utf8_lossy(input);
        let (time, range, note) =
            (read::<Time>(&text), read::<TimeRange>(&text), read::<Note>(&text));
        assert!(time.is_none_or(|time| time.frames(u32::MAX) <= 1 << 56));
        assert!(range.is_none_or(|range| range.frames(u32::MAX, 0).end <= 1 << 56));
        assert!(note.is_none_or(|note| note.number() < 128));
        ensure!(time.is_some() || range.is_some() || note.is_some(), "no time, range or note");
        Ok(())
    }
}

/// Whatever is read must be spelt in a way that reads the same.
fn read<T: FromStr + Display + Debug + PartialEq>(text: &str) -> Option<T> {
    let value = text.parse::<T>().ok()?;
    assert_eq!(value.to_string().parse().ok().as_ref(), Some(&value));
    Some(value)
}
