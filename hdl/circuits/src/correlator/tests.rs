//! The Verilated correlator against the model.

use ferrotone_contract::correlator::{CYCLES, Match, Search, Sizes};
use ferrotone_contract::{Board, CoreSpec};
use ferrotone_device::{Device, Planes};
use ferrotone_model::Model;

use crate::testbench::{Unit, signal};

fn find(device: &mut dyn Device, audio: Planes, search: Search) -> Match {
    // Across the middle of memory, where every address bit changes.
    let scratch = device.spec().memory_words / 2 - 100;
    device.search(audio, &[(search.history(), search)], scratch).unwrap()[0]
}

fn correlator(spec: &CoreSpec) -> Unit {
    Unit::new(spec, &mut super::Correlator::new(spec), &["memory"])
}

fn spec(board: &'static Board, keys: &str) -> CoreSpec {
    CoreSpec::from_toml(keys, Some(board)).unwrap()
}

/// Random searches, among them the largest that fit, with and without voices playing.
fn matches_the_model(spec: &CoreSpec) {
    let (mut unit, mut model, sizes) = (correlator(spec), Model::new(spec), Sizes::of(spec));
    let mut random = fastrand::Rng::with_seed(spec.lanes as u64);
    let mut valid = 0;
    for case in 0..25 {
        let decimation = 1 << random.u32(..=sizes.max_decimation.ilog2());
        let min_lag = random.usize(3..80);
        let mut search = Search {
            decimation,
            min_lag,
            max_lag: min_lag + random.usize(..40),
            refine: case % 7 != 6,
        };
        match case {
            0 => search = sizes.full_search,
            4 => {
                search = Search {
                    min_lag: sizes.buffer_words - 70,
                    max_lag: sizes.buffer_words - 64,
                    decimation: sizes.max_decimation.min(4),
                    ..search
                }
            }
            _ => {}
        }
        let (channels, frames) = (1 + case % 3, search.history() + search.reach());
        let period = (search.max_lag * search.decimation) as f64 * (0.3 + 0.8 * random.f64());
        let samples = signal(case, period, channels * frames, &mut random);
        let audio = Planes { samples: &samples, channels };
        unit.voice_cycles = if case % 2 == 1 { u64::from(spec.frame_cycles()) * 3 / 4 } else { 0 };
        let expected = find(&mut model, audio, search);
        assert_eq!(find(&mut unit, audio, search), expected, "case {case}: {search:?}");
        valid += usize::from(expected.valid);
    }
    assert!((5..20).contains(&valid), "{valid} valid periods");

    // On noise and short lags, one term too many in any lane's sum picks another lag.
    unit.voice_cycles = 0;
    for min_lag in (3..13).cycle().take(100) {
        let search = Search { decimation: 1, min_lag, max_lag: min_lag + 7, refine: true };
        let samples = signal(2, 1.0, search.history() + search.reach(), &mut random);
        let audio = Planes { samples: &samples, channels: 1 };
        assert_eq!(find(&mut unit, audio, search), find(&mut model, audio, search), "{search:?}");
    }
}

#[test]
fn the_icebreakers_correlator_matches_the_model() {
    matches_the_model(&spec(&Board::ICEBREAKER, ""));
}

#[test]
fn the_ulx3ss_correlator_matches_the_model() {
    matches_the_model(&spec(&Board::ULX3S, ""));
}

#[test]
fn one_lane_with_decimation_8_matches_the_model() {
    matches_the_model(&spec(&Board::ICEBREAKER, "lanes = 1\ndecimation = 8"));
}

#[test]
fn three_lanes_with_decimation_2_match_the_model() {
    matches_the_model(&spec(&Board::ULX3S, "lanes = 3\ndecimation = 2"));
}

#[test]
fn sixteen_lanes_with_no_decimation_match_the_model() {
    matches_the_model(&spec(&Board::ULX3S, "lanes = 16\ndecimation = 1"));
}

#[test]
fn the_estimate_of_cycles_is_within_2_percent() {
    let specs = [
        spec(&Board::ICEBREAKER, ""),
        spec(&Board::ULX3S, ""),
        spec(&Board::ULX3S, "lanes = 3\ndecimation = 2"),
        spec(&Board::ULX3S, "lanes = 16\ndecimation = 1"),
    ];
    for spec in specs {
        let (mut unit, sizes) = (correlator(&spec), Sizes::of(&spec));
        for (channels, search) in [
            (1, sizes.full_search),
            (1, sizes.search(40..=100, spec.sample_rate).unwrap()),
            (2, sizes.full_search),
        ] {
            let period = (search.decimation * (search.min_lag + 2 * search.max_lag)) as f64 / 3.0;
            let words = channels * (search.history() + search.reach());
            let samples = signal(1, period, words, &mut fastrand::Rng::with_seed(0));
            let found = find(&mut unit, Planes { samples: &samples, channels }, search);
            let cycles = f64::from(unit.get(CYCLES).unwrap());
            let estimate = search.estimated_cycles(&spec, channels, found.lag) as f64;
            assert!((estimate / cycles - 1.0).abs() < 0.02, "{estimate} for {cycles}: {search:?}");
        }
    }
}
