//! The note engine's arithmetic, in signed words.

use ferrotone_contract::module::bank::{DOUBLING, OCTAVE, RAMP_BITS};

/// `value` times a share, rounded down.
pub fn scale(value: i16, share: i16) -> i16 {
    ((i32::from(value) * i32::from(share)) >> 15) as i16
}

/// The share that `slope` has risen to in `ticks`.
pub fn ramp(ticks: i16, slope: i16) -> i16 {
    ((i32::from(ticks) * i32::from(slope)) >> RAMP_BITS).clamp(0, i16::MAX.into()) as i16
}

/// `2^(22 + steps / OCTAVE)`.
pub fn exponential(steps: i16) -> u32 {
    let steps = i32::from(steps);
    let fraction = (steps.rem_euclid(OCTAVE) * ((1 << 15) / OCTAVE)) as i16;
    let polynomial = DOUBLING.into_iter().fold(0, |sum, term| scale(sum, fraction) + term);
    u32::from(polynomial.unsigned_abs()) << (8 + steps.div_euclid(OCTAVE))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pitch_is_within_a_third_of_a_cent() {
        for steps in i16::MIN..=i16::MAX {
            let octaves = f64::from(exponential(steps)).log2() - 22.0;
            let cents = 1200.0 * (octaves - f64::from(steps) / f64::from(OCTAVE));
            assert!(cents.abs() < 1.0 / 3.0, "{steps}: {cents}");
        }
    }
}
