//! The plain statement of each inner loop.

use ferrotone_contract::correlator::{self, HEADROOM_BITS};
use ferrotone_contract::splicer::{self, GAIN_BITS, TAPS};

use super::Window;

pub const DECIMATE_SHIFT: u32 = correlator::TAP_BITS + HEADROOM_BITS;
pub const INTERPOLATE_ROUNDING: i32 = 1 << (splicer::TAP_BITS - 1);

pub fn interpolate(input: &[i16], channels: usize, taps: &[i16; TAPS], output: &mut [i16]) {
    const RUN: usize = 64;
    // A tap at a time over a run of samples is a shape that compilers vectorise.
    for (run, output) in output.chunks_mut(RUN).enumerate() {
        let mut sums = [INTERPOLATE_ROUNDING; RUN];
        for (index, &tap) in taps.iter().enumerate() {
            for (sum, &sample) in sums.iter_mut().zip(&input[run * RUN + index * channels..]) {
                *sum += i32::from(sample) * i32::from(tap);
            }
        }
        for (sample, sum) in output.iter_mut().zip(sums) {
            *sample = (sum >> splicer::TAP_BITS).clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        }
    }
}

#[inline(always)]
pub fn cross_fade(audio: &mut [i16], into: &[i16], channels: usize, step: i32) {
    #[inline(always)]
    fn fade(audio: &mut [i16], into: &[i16], step: i32, frame_of: impl Fn(u32) -> u32) {
        for ((sample, &into), index) in audio.iter_mut().zip(into).zip(0..) {
            let gain = (frame_of(index) as i32 * step) >> GAIN_BITS;
            let change = (i32::from(into) - i32::from(*sample)) * gain + (1 << (GAIN_BITS - 1));
            *sample = (i32::from(*sample) + (change >> GAIN_BITS)) as i16;
        }
    }
    if channels.is_power_of_two() {
        fade(audio, into, step, |index| index >> channels.trailing_zeros());
    } else {
        fade(audio, into, step, |index| index / channels as u32);
    }
}

pub fn decimate(input: &[i16], taps: &[i16], output: &mut [i16]) {
    for (kept, span) in output.iter_mut().zip(input.windows(taps.len()).step_by(taps.len() / 2)) {
        let sum: i32 = span.iter().zip(taps).map(|(&x, &tap)| i32::from(x) * i32::from(tap)).sum();
        *kept = (sum >> DECIMATE_SHIFT) as i16;
    }
}

pub fn add_distances(x: &[i16], first_lag: usize, window: Window, sums: &mut [u64]) {
    for (sum, lag) in sums.iter_mut().zip(first_lag..) {
        let pairs = x[..window.at(lag)].iter().zip(&x[lag..]);
        *sum += pairs.map(|(&a, &b)| u64::from(i32::from(a - b).pow(2) as u32)).sum::<u64>();
    }
}
