//! The extremes of some audio.

/// The lowest and the highest sample of some audio, over all channels. Full scale is ±1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Peak {
    /// The lowest sample.
    pub low: f32,
    /// The highest sample.
    pub high: f32,
}

impl Peak {
    /// The peak of some samples.
    pub fn of(samples: &[f32]) -> Self {
        // Independent lanes and plain comparisons, which the compiler turns into vector code.
        const LANES: usize = 8;
        let first = samples.first().copied().unwrap_or_default();
        let (mut low, mut high) = ([first; LANES], [first; LANES]);
        let (rows, rest) = samples.as_chunks::<LANES>();
        for row in rows {
            for lane in 0..LANES {
                low[lane] = if row[lane] < low[lane] { row[lane] } else { low[lane] };
                high[lane] = if row[lane] > high[lane] { row[lane] } else { high[lane] };
            }
        }
        let low = low.iter().chain(rest).copied().fold(first, f32::min);
        Self { low, high: high.iter().chain(rest).copied().fold(first, f32::max) }
    }

    /// The peak of both pieces of audio together.
    pub fn merge(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The peak after a positive gain.
    pub fn scaled(self, gain: f64) -> Self {
        Self { low: self.low * gain as f32, high: self.high * gain as f32 }
    }
}
