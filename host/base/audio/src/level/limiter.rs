//! A look-ahead limiter for true peaks.

use std::collections::VecDeque;

use super::true_peak::{CELL, TruePeaks};

/// The gain falls over this many seconds before a peak.
const LOOK_AHEAD: f64 = 0.005;
/// It then stays down for half a period of a low note, so that it does not follow the waveform.
const HOLD: f64 = 0.015;
/// The time constant with which it comes back.
const RELEASE: f64 = 0.06;

/// Keeps interleaved audio under a true peak, with one gain for all channels and no delay.
///
/// Each cell of frames needs some gain. The least need in a window is held, released slowly, and
/// averaged over the look-ahead. Every value in that average has seen the cell, so the gain is
/// low enough when it comes. Audio that needs nothing passes unchanged.
pub struct Limiter {
    ceiling: f32,
    channels: usize,
    recovery: f64,
    peaks: TruePeaks,
    cells: Vec<f32>,
    needs: VecDeque<f64>,
    released: VecDeque<f64>,
    /// The gain at the start of the waiting audio.
    gain: f64,
    lowest: f64,
    /// The cells that must still come in before the first goes out.
    filling: usize,
    waiting: Vec<f64>,
}

impl Limiter {
    /// For a `ceiling` in dBTP.
    pub fn new(rate: u32, channels: usize, ceiling: f64) -> Self {
        let cells = |seconds: f64| seconds * f64::from(rate) / CELL as f64;
        let ahead = (cells(LOOK_AHEAD).ceil() as usize).max(2);
        Self {
            ceiling: 10f64.powf(ceiling / 20.0) as f32,
            channels,
            recovery: 1.0 - (-1.0 / cells(RELEASE)).exp(),
            peaks: TruePeaks::new(channels),
            cells: Vec::new(),
            needs: vec![1.0; ahead + 1 + cells(HOLD) as usize].into(),
            released: vec![1.0; ahead].into(),
            gain: 1.0,
            lowest: 1.0,
            filling: ahead,
            waiting: Vec::new(),
        }
    }

    /// Takes whole frames, and appends to `output` those whose gain is now known.
    pub fn process(&mut self, input: &[f64], output: &mut Vec<f64>) {
        self.waiting.extend_from_slice(input);
        self.look_at(input, output);
    }

    /// Appends the last frames, and returns the most that any was turned down, in decibels.
    pub fn finish(mut self, output: &mut Vec<f64>) -> f64 {
        let silence = self.peaks.flush();
        while !self.waiting.is_empty() {
            self.look_at(&silence, output);
        }
        20.0 * self.lowest.recip().log10()
    }

    fn look_at(&mut self, samples: &[f64], output: &mut Vec<f64>) {
        let mut cells = std::mem::take(&mut self.cells);
        self.peaks.process(samples, self.ceiling, &mut cells);
        let mut done = 0;
        for peak in cells.drain(..) {
            let next = self.next_gain(f64::from(self.ceiling / peak).min(1.0));
            if self.filling == 0 {
                let end = self.waiting.len().min(done + CELL * self.channels);
                let first = output.len();
                output.extend_from_slice(&self.waiting[done..end]);
                if self.gain.min(next) < 1.0 {
                    let step = (next - self.gain) / CELL as f64;
                    for (frame, index) in output[first..].chunks_mut(self.channels).zip(0..) {
                        let gain = self.gain + step * f64::from(index);
                        frame.iter_mut().for_each(|sample| *sample *= gain);
                    }
                }
                done = end;
            }
            self.filling = self.filling.saturating_sub(1);
            self.gain = next;
            self.lowest = self.lowest.min(next);
        }
        self.waiting.drain(..done);
        self.cells = cells;
    }

    fn next_gain(&mut self, need: f64) -> f64 {
        /// Closer to unity than a step of 24 bits.
        const RECOVERED: f64 = 1.0 - 1e-7;
        self.needs.pop_front();
        self.needs.push_back(need);
        let held = self.needs.iter().copied().fold(1.0, f64::min);
        let last = self.released.back().copied().unwrap_or(1.0);
        let recovered = if last > RECOVERED { 1.0 } else { last + (1.0 - last) * self.recovery };
        self.released.pop_front();
        self.released.push_back(held.min(recovered));
        self.released.iter().sum::<f64>() / self.released.len() as f64
    }
}
