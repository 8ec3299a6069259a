//! Linear prediction.

const MAX_ORDER: usize = 8;
/// The width of a coefficient.
pub const PRECISION: u32 = 14;

/// Predicts a sample as `Σ coefficients[i] · x[n − 1 − i] >> shift`.
pub struct Predictor {
    pub coefficients: Vec<i32>,
    pub shift: u32,
}

impl Predictor {
    /// The least-squares predictor for a windowed block, by Levinson–Durbin recursion.
    pub fn fit(samples: &[i32]) -> Option<Self> {
        if samples.len() <= 4 * MAX_ORDER {
            return None;
        }
        let correlation = autocorrelation(samples);
        let (mut taps, mut error) = (Vec::<f64>::new(), correlation[0]);
        for order in 1..=MAX_ORDER {
            let predicted: f64 =
                taps.iter().zip(correlation[..order].iter().rev()).map(|(a, r)| a * r).sum();
            let reflection = (correlation[order] - predicted) / error;
            if reflection.is_nan() || reflection.abs() >= 1.0 {
                break;
            }
            taps = taps.iter().zip(taps.iter().rev()).map(|(a, b)| a - reflection * b).collect();
            taps.push(reflection);
            error *= 1.0 - reflection * reflection;
        }
        let largest = taps.iter().map(|tap| tap.abs()).reduce(f64::max)?;
        let limit = f64::from((1 << (PRECISION - 1)) - 2);
        let shift = (0..16).rev().find(|&shift| largest * f64::from(1 << shift) <= limit)?;
        // Carrying each rounding error into the next tap keeps the gain at low frequencies.
        let mut carry = 0.0;
        let quantize = |tap: &f64| {
            let exact = tap * f64::from(1 << shift) + carry;
            carry = exact - exact.round();
            exact.round() as i32
        };
        Some(Self { coefficients: taps.iter().map(quantize).collect(), shift })
    }

    /// The prediction errors with their signs folded in, unless one is too large for the format.
    pub fn residual(&self, samples: &[i32]) -> Option<Vec<u32>> {
        let order = self.coefficients.len();
        let mut weights = [0; MAX_ORDER];
        for (weight, &coefficient) in weights.iter_mut().rev().zip(&self.coefficients) {
            *weight = i64::from(coefficient);
        }
        // Leading zeros let every order share one loop of fixed length.
        let padded = [&[0; MAX_ORDER][order..], samples].concat();
        let mut largest = 0;
        let fold = |window: &[i32; MAX_ORDER + 1]| {
            let sum: i64 = (0..MAX_ORDER).map(|tap| weights[tap] * i64::from(window[tap])).sum();
            let error = i64::from(window[MAX_ORDER]) - (sum >> self.shift);
            let folded = (error << 1 ^ error >> 63) as u64;
            largest = largest.max(folded);
            folded as u32
        };
        let residual = padded.array_windows().map(fold).collect();
        (largest < u32::MAX.into()).then_some(residual)
    }
}

fn autocorrelation(samples: &[i32]) -> [f64; MAX_ORDER + 1] {
    // A flat top between smooth-step edges, close to a Tukey window.
    let slope = 4.0 / samples.len() as f64;
    let mut windowed = vec![0.0; MAX_ORDER];
    windowed.extend(samples.iter().enumerate().map(|(index, &sample)| {
        let edge = ((index + 1).min(samples.len() - index) as f64 * slope).min(1.0);
        f64::from(sample) * edge * edge * (3.0 - 2.0 * edge)
    }));
    let mut sums = [0.0; MAX_ORDER + 1];
    for window in windowed.array_windows::<{ MAX_ORDER + 1 }>() {
        for (sum, earlier) in sums.iter_mut().zip(window) {
            *sum += earlier * window[MAX_ORDER];
        }
    }
    sums.reverse();
    sums
}

/// The mean size of the second difference: a cheap guess at the residual, for up to 25 bits.
pub fn roughness(samples: &[i32]) -> f64 {
    let sizes = samples.array_windows().map(|[a, b, c]| u64::from((a - 2 * b + c).unsigned_abs()));
    sizes.sum::<u64>() as f64 / samples.len() as f64
}
