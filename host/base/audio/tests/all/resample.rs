use std::f64::consts::TAU;

use ferrotone_audio::Resampler;

fn sine(hertz: f64, rate: u32, frames: usize) -> Vec<f64> {
    (0..frames).map(|frame| (TAU * hertz * frame as f64 / f64::from(rate)).sin()).collect()
}

/// The largest difference away from both ends, in decibels.
fn error(actual: &[f64], expected: &[f64]) -> f64 {
    let middle = actual.iter().zip(expected).skip(actual.len() / 4).take(actual.len() / 2);
    20.0 * middle.fold(0.0, |most: f64, (a, b)| most.max((a - b).abs())).log10()
}

#[test]
fn the_passband_is_within_100_db_of_the_exact_signal() {
    for (from, to) in
        [(44_100, 48_000), (48_000, 44_100), (8000, 44_101), (192_000, 11_025), (22_254, 32_000)]
    {
        for share in [0.01, 0.5, 0.9] {
            let hertz = share * f64::from(u32::min(from, to)) / 2.0;
            let input = sine(hertz, from, from as usize / 10);
            let output = Resampler::new(from, to, 1).unwrap().process_all(&input);
            let error = error(&output, &sine(hertz, to, output.len()));
            assert!(error < -100.0, "{from} to {to} at {hertz}: {error}");
        }
    }
}

#[test]
fn what_the_new_rate_cannot_hold_is_100_db_down() {
    for hertz in [11_030.0, 12_000.0, 23_000.0] {
        let output = Resampler::new(48_000u32, 22_050u32, 1)
            .unwrap()
            .process_all(&sine(hertz, 48_000, 4000));
        assert!(error(&output, &vec![0.0; output.len()]) < -100.0, "{hertz}");
    }
}

#[test]
fn the_length_is_exact_and_blocks_do_not_matter() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..30 {
        let (from, to, frames) = (random.u32(1..60), random.u32(1..60), random.usize(..400));
        let input = Vec::from_iter((0..2 * frames).map(|_| random.i16(..)));
        let mut resampler = Resampler::new(from, to, 2).unwrap();
        let (whole, mut pieces) = (resampler.clone().process_all(&input), Vec::new());
        input
            .chunks(2 * random.usize(1..50))
            .for_each(|block| resampler.process(block, &mut pieces));
        resampler.finish(&mut pieces);
        assert_eq!(whole, pieces);
        assert_eq!(
            whole.len() / 2,
            (frames as f64 * f64::from(to) / f64::from(from)).round() as usize
        );
    }
}

#[test]
fn absurd_ratios_are_refused() {
    assert!(Resampler::new(0u32, 1u32, 1).is_err() && Resampler::new(1u32, 5000u32, 1).is_err());
}
