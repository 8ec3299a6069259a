//! One channel of a FLAC frame, in whichever form is smallest.

use super::bits::Bits;
use super::predict::{PRECISION, Predictor};

const CONSTANT: u32 = 0;
const VERBATIM: u32 = 1;
const PREDICTED: u32 = 32;
const MAX_PARTITION_ORDER: u32 = 5;

pub fn encode(samples: &mut [i32], depth: u32, bits: &mut Bits) {
    if samples.iter().all(|&sample| sample == samples[0]) {
        put_header(bits, CONSTANT, 0);
        return bits.put(samples[0] as u32, depth);
    }
    let wasted = samples.iter().fold(0, |any, sample| any | sample).trailing_zeros();
    samples.iter_mut().for_each(|sample| *sample >>= wasted);
    let depth = depth - wasted;

    let predicted = Predictor::fit(samples).and_then(|predictor| {
        let order = predictor.coefficients.len();
        let residual = Residual::plan(predictor.residual(samples)?, order);
        let size = residual.size + order as u64 * u64::from(depth + PRECISION);
        (size < samples.len() as u64 * u64::from(depth)).then_some((predictor, order, residual))
    });
    let Some((predictor, order, residual)) = predicted else {
        put_header(bits, VERBATIM, wasted);
        return samples.iter().for_each(|&sample| bits.put(sample as u32, depth));
    };
    put_header(bits, PREDICTED + order as u32 - 1, wasted);
    samples[..order].iter().for_each(|&sample| bits.put(sample as u32, depth));
    bits.put(PRECISION - 1, 4);
    bits.put(predictor.shift, 5);
    predictor.coefficients.iter().for_each(|&coefficient| bits.put(coefficient as u32, PRECISION));
    residual.put(order, bits);
}

fn put_header(bits: &mut Bits, kind: u32, wasted: u32) {
    bits.put(kind << 1 | u32::from(wasted > 0), 8);
    if wasted > 0 {
        bits.put(1, wasted);
    }
}

/// Prediction errors, split into equal partitions that each have their own Rice parameter.
struct Residual {
    values: Vec<u32>,
    parameters: Vec<u32>,
    /// An estimate, in bits.
    size: u64,
}

impl Residual {
    /// The first partition is short by the `order` samples that start the predictor.
    fn plan(values: Vec<u32>, order: usize) -> Self {
        let frames = values.len() + order;
        let finest =
            frames.trailing_zeros().min(MAX_PARTITION_ORDER).min((frames / (order + 1)).ilog2());
        let tally =
            |part: &[u32]| (part.iter().map(|&value| u64::from(value)).sum(), part.len() as u64);
        let mut tallies: Vec<(u64, u64)> =
            partitions(&values, order, 1 << finest).map(tally).collect();
        let mut best = Self { values, parameters: Vec::new(), size: u64::MAX };
        while !tallies.is_empty() {
            let choices = tallies.iter().map(|&(sum, count)| rice_parameter(sum, count));
            let (parameters, sizes): (Vec<u32>, Vec<u64>) = choices.unzip();
            let size = sizes.iter().sum();
            if size <= best.size {
                (best.parameters, best.size) = (parameters, size);
            }
            tallies = tallies.as_chunks().0.iter().map(|[a, b]| (a.0 + b.0, a.1 + b.1)).collect();
        }
        best
    }

    fn put(&self, order: usize, bits: &mut Bits) {
        let wide = u32::from(self.parameters.iter().any(|&parameter| parameter > 14));
        bits.put(wide, 2);
        bits.put(self.parameters.len().ilog2(), 4);
        for (part, &parameter) in
            partitions(&self.values, order, self.parameters.len()).zip(&self.parameters)
        {
            bits.put(parameter, 4 + wide);
            part.iter().for_each(|&value| bits.put_rice(value, parameter));
        }
    }
}

fn partitions(values: &[u32], order: usize, count: usize) -> impl Iterator<Item = &[u32]> {
    values.rchunks((values.len() + order) / count).rev()
}

/// The best parameter for `count` values that add up to `sum`, and the bits they then take.
fn rice_parameter(sum: u64, count: u64) -> (u32, u64) {
    let parameter = (sum / count).max(1).ilog2().min(30);
    (parameter, 5 + count * u64::from(parameter + 1) + (sum >> parameter))
}
