//! What decimation saves the classic search, and how often it changes the period found.
//!
//! `cargo run --release -p ferrotone-stretch --example decimation -- FILE...`

use std::time::{Duration, Instant};

use ferrotone_audio::{Audio, Resampler};
use ferrotone_contract::correlator::{Match, Search};
use ferrotone_dsp::Kernels;

const RATE: u32 = 44_100;
const DECIMATION: usize = 4;
const SEARCHES_PER_SECOND: usize = 20;

fn classic(decimation: usize) -> Search {
    Search { refine: false, ..Search::covering(50..=250, RATE, decimation) }
}

/// Each match, and the median time of a search, which other programs' load does not move.
fn search_throughout(samples: &[i16], search: Search) -> (Vec<Match>, Duration) {
    let end = samples.len().saturating_sub(classic(DECIMATION).reach());
    let timed = |frame| {
        let began = Instant::now();
        (Kernels::detect().search(samples, 1, frame, &search), began.elapsed())
    };
    let frames = (DECIMATION..end).step_by(RATE as usize / SEARCHES_PER_SECOND);
    let (matches, mut times): (Vec<_>, Vec<_>) = frames.map(timed).unzip();
    times.sort();
    (matches, times.get(times.len() / 2).copied().unwrap_or_default())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let products =
        [1, DECIMATION].map(classic).map(|search| search.differences(0) + search.filter_products());
    let share = 100.0 * products[1] as f64 / products[0] as f64;
    println!(
        "multiplications a search: {} undecimated, {} decimated ({share:.1} %)",
        products[0], products[1]
    );

    for path in std::env::args().skip(1) {
        let Audio { info, samples } = Audio::<i16>::load(&path)?;
        let left: Vec<i16> = samples.into_iter().step_by(info.channels).collect();
        let left = Resampler::new(info.rate, RATE, 1)?.process_all(&left);
        let [(full, full_time), (decimated, time)] =
            [1, DECIMATION].map(|by| search_throughout(&left, classic(by)));
        let agreement = |counts: fn(&Match) -> bool| {
            let pairs = || full.iter().zip(&decimated).filter(|(full, _)| counts(full));
            let near =
                pairs().filter(|(a, b)| (a.frames() - b.frames()).abs() <= DECIMATION as f64);
            format!("{} of {}", near.count(), pairs().count())
        };
        println!(
            "{path}: {full_time:.1?} and {time:.1?} a search; the same period in {}, and in {} valid",
            agreement(|_| true),
            agreement(|found| found.valid),
        );
    }
    Ok(())
}
