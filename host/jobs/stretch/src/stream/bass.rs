//! Notices bass whose period is longer than PICOLA can splice.

use std::ops::Range;

use ferrotone_audio::Sample;

use super::source::Source;

/// The audio before a splice is boiled down to this many points, one a millisecond.
const POINTS: usize = 76;
/// In points: the periods that are spliced, and those from there down to 26 Hz.
const SPLICED: Range<usize> = 10..26;
const TOO_LONG: Range<usize> = 26..39;
/// The misfit of a period that is there, and of one that is not.
const FITS: f64 = 0.05;
const MISSES: f64 = 0.1;

pub struct BassWatch {
    step: i64,
    next_frame: i64,
    looks: u32,
    finds: u32,
}

impl BassWatch {
    pub fn new(rate: u32) -> Self {
        let step = i64::from(rate / 1000).max(1);
        Self { step, next_frame: POINTS as i64 * step, looks: 0, finds: 0 }
    }

    /// Looks behind `frame`, twice a second at most.
    pub fn listen<S: Sample>(&mut self, source: &Source<S>, frame: i64) {
        if frame < self.next_frame {
            return;
        }
        self.next_frame = frame + 500 * self.step;
        let audio = source.get(frame - POINTS as i64 * self.step..frame);
        let mut blocks = audio.chunks(self.step as usize * source.channels());
        let points: [f64; POINTS] = std::array::from_fn(|_| {
            let first_channel =
                blocks.next().unwrap_or_default().iter().step_by(4 * source.channels());
            first_channel.map(|sample| sample.to_f64()).sum()
        });
        let misfit = |lag: usize| {
            let pairs = || points.iter().zip(&points[lag..]);
            let power: f64 = pairs().map(|(a, b)| a * a + b * b).sum();
            pairs().map(|(a, b)| (a - b) * (a - b)).sum::<f64>() / (power + f64::MIN_POSITIVE)
        };
        self.looks += 1;
        self.finds += u32::from(
            SPLICED.map(misfit).all(|it| it > MISSES) && TOO_LONG.map(misfit).any(|it| it < FITS),
        );
    }

    pub fn warn(&self) {
        if self.finds > self.looks / 4 {
            log::warn!("PICOLA cannot keep bass under 40 Hz in tune; the spectral method can");
        }
    }
}
