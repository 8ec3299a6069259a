//! Times, ranges, notes and other quantities, and time maps.

use std::fmt::{Debug, Display};
use std::path::Path;
use std::str::FromStr;

use anyhow::{Result, ensure};
use fastrand::Rng;
use ferrotone_audio::{AudioInfo, Note, SampleFormat, Time, TimeRange, units};
use ferrotone_stretch::{StretchSettings, TimeMap};

use super::{Made, Target};
use crate::mutate::Mutator;

const SEEDS: &str = "1.5 1.5s 250ms 1:02.5 1:00:00 4800smp 1.5..2 ..30s 4800smp.. 60 C4 F#2 Bb-1 1m30s 125% 5/4 -6dB 44,1k";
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
        for parse in [units::number, units::ratio, units::pan, units::semitones, units::tempo] {
            assert!(parse(&text).is_ok_and(f64::is_finite) == parse(&text).is_ok());
        }
        assert!(
            units::sample_rate(&text) != Ok(0) && !units::decibels(&text).is_ok_and(f64::is_nan)
        );
        ensure!(time.is_some() || range.is_some() || note.is_some(), "no time, range or note");
        Ok(())
    }
}

struct Maps(Mutator);

pub fn maps(_: &Path) -> Made {
    let seeds = ["0 0\n1.5 2 # a beat\n3s\t4,5\n", "source,output\r\n1,2\r\n48000smp;1:00\r\n"];
    Ok(Box::new(Maps(Mutator::new(seeds.map(Vec::from).into(), Vec::new(), WORDS))))
}

impl Target for Maps {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        self.0.mutant(random, Mutator::text)
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        let map = TimeMap::from_bytes(input, 8000)?;
        let source = AudioInfo::new(8000, 1, SampleFormat::I16).with_frames(map.end());
        let frames = StretchSettings::new(8000, 1).map(map.clone()).result_info(&source).frames;
        assert!(
            frames.is_some_and(|frames| (map.end() / 4..=4 * map.end() + 64).contains(&frames))
        );
        Ok(())
    }
}

/// Whatever is read must be spelt in a way that reads the same.
fn read<T: FromStr + Display + Debug + PartialEq>(text: &str) -> Option<T> {
    let value = text.parse::<T>().ok()?;
    assert_eq!(value.to_string().parse().ok().as_ref(), Some(&value));
    Some(value)
}
