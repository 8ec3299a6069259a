//! The correlator and the splicer.

use ferrotone_contract::correlator::Search;
use ferrotone_contract::splicer::{RUN, Rules, Speed};
use ferrotone_device::{Device, Splice, search_at, set_search};

use crate::bench::{Bench, Verdict};

const CHANNELS: usize = 2;
const FRAMES: usize = 200;
/// Small enough for a simulated netlist, and with every stage at work.
const SEARCH: Search = Search { decimation: 2, min_lag: 9, max_lag: 20, refine: true };

/// Puts a noisy sawtooth of this period at address zero.
fn load_tone(bench: &mut Bench, period: f64) -> Verdict<()> {
    let saw = |frame: usize| (20_000.0 * ((frame as f64 / period).fract() - 0.5)) as i16;
    let noise = bench.noise(CHANNELS * FRAMES).into_iter().enumerate();
    let samples: Vec<i16> = noise.map(|(frame, noise)| saw(frame) + noise / 64).collect();
    Ok(bench.load(0, &samples)?)
}

pub(crate) fn check_correlator(bench: &mut Bench) -> Verdict {
    let searches = bench.size(1, 12);
    for index in 0..searches {
        load_tone(bench, 23.4 + 1.3 * index as f64)?;
        let search = |core: &mut dyn Device| {
            set_search(core, &SEARCH, CHANNELS, FRAMES as u32)?;
            let found = search_at(core, SEARCH.history() as u32)?;
            Ok(vec![found.lag as u32, found.period, found.valid.into()])
        };
        bench.compare(search, |word| format!("the {}", ["lag", "period", "validity"][word]))?;
    }
    Ok(format!("{searches} stereo searches on {} lanes", bench.spec.lanes))
}

pub(crate) fn check_splicer(bench: &mut Bench) -> Verdict {
    let speeds = &[1.6, 0.7][..bench.size(1, 2)];
    load_tone(bench, 31.7)?;
    for speed in speeds {
        let (target, frames) = ((CHANNELS * FRAMES) as u32, (FRAMES as f64 / speed) as usize);
        bench.load(target, &vec![0; CHANNELS * frames])?;
        let splice = Splice {
            source: 0,
            source_frames: FRAMES as u32,
            target,
            target_frames: frames as u32,
            channels: CHANNELS,
            search: SEARCH,
            rules: Rules::new(&SEARCH, 1000),
            speed: Speed::new(*speed),
        };
        let stretch = |core: &mut dyn Device| {
            splice.start(core)?;
            core.wait_until_zero(RUN)?;
            let mut result = vec![0; CHANNELS * frames];
            core.read_memory(target, &mut result).map(|()| result)
        };
        bench.compare(stretch, |word| format!("at speed {speed}, sample {word}"))?;
    }
    Ok(format!("a stereo waveform at speeds {speeds:?}"))
}
