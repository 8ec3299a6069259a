//! Waveform memory: each data line, each address line, and runs spread over its range.

use crate::bench::{Bench, Verdict};

/// As many as any board has. The model would have to allocate all of a larger range.
const MOST_ADDRESS_BITS: u32 = 24;

pub(crate) fn check(bench: &mut Bench) -> Verdict {
    let bits = bench.spec.address_bits().min(MOST_ADDRESS_BITS);
    let walking = (0..16).flat_map(|bit| [1 << bit, !(1 << bit)]);
    let mut pieces = vec![(64, walking.collect())];

    let runs = bench.size(2, 16) as u32;
    let stride = (1 << bits) / runs;
    let length = bench.size(16, 1024).min(stride as usize);
    pieces.extend((1..=runs).map(|run| (run * stride - length as u32, bench.noise(length))));

    // A dead address line makes one of these the same word as address zero.
    let lines = (0..bits).map(|bit| 1 << bit).chain([0]);
    pieces.extend(lines.zip(0x5A01..).map(|(address, mark)| (address, vec![mark])));

    for (address, samples) in &pieces {
        bench.load(*address, samples)?;
    }
    for (address, samples) in &pieces {
        bench.compare(
            |core| {
                let mut found = vec![0; samples.len()];
                core.read_memory(*address, &mut found).map(|()| found)
            },
            |offset| format!("word {:#08x}", *address as usize + offset),
        )?;
    }
    let words: usize = pieces.iter().map(|(_, samples)| samples.len()).sum();
    Ok(format!("{words} words came back, over 16 data and {bits} address lines"))
}
