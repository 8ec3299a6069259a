//! Turns the planner's steps into samples: as the splicer does for 16 bits, and at full depth for
//! deeper audio.

use ferrotone_audio::Sample;
use ferrotone_contract::correlator::FRACTION_BITS;
use ferrotone_contract::splicer::{self, CENTRE_TAP, PHASES, TAPS};
use ferrotone_dsp::{Kernels, Step};

use super::source::Source;
use crate::correlator::as_i16;

pub struct Renderer<S> {
    kernels: Kernels,
    landing: Vec<S>,
    exact_taps: Vec<Option<[f64; TAPS]>>,
    wide: Vec<f64>,
}

impl<S: Sample> Renderer<S> {
    pub fn new() -> Self {
        let exact_taps = vec![None; PHASES];
        Self { kernels: Kernels::detect(), landing: Vec::new(), exact_taps, wide: Vec::new() }
    }

    /// Appends the frames of `step`, which starts at `position`.
    pub fn render(&mut self, source: &Source<S>, position: i64, step: &Step, output: &mut Vec<S>) {
        self.read(source, position, step.frames(), output);
        let mut landing = std::mem::take(&mut self.landing);
        landing.clear();
        let after_jump = position + ((step.copy as i64) << FRACTION_BITS) + step.jump;
        self.read(source, after_jump, step.faded, &mut landing);
        let start = output.len() - landing.len();
        cross_fade(&mut output[start..], &landing, source.channels(), step.fade as usize);
        self.landing = landing;
    }

    fn read(&mut self, source: &Source<S>, position: i64, frames: u64, output: &mut Vec<S>) {
        let (first, phase) = (position >> FRACTION_BITS, position as u8);
        if phase == 0 || frames == 0 {
            return output.extend_from_slice(source.get(first..first + frames as i64));
        }
        let first = first - CENTRE_TAP as i64;
        let input = source.get(first..first + frames as i64 + TAPS as i64 - 1);
        let (start, channels) = (output.len(), source.channels());
        output.resize(start + frames as usize * channels, S::default());
        let output = &mut output[start..];
        match as_i16(input) {
            Some(input) => {
                self.kernels.interpolate(input, channels, phase, bytemuck::cast_slice_mut(output));
            }
            None => self.interpolate_deep(input, channels, phase.into(), output),
        }
    }

    fn interpolate_deep(&mut self, input: &[S], channels: usize, phase: usize, output: &mut [S]) {
        const RUN: usize = 16;
        let taps = self.exact_taps[phase].get_or_insert_with(|| splicer::exact_taps(phase));
        self.wide.clear();
        self.wide.extend(input.iter().map(|sample| sample.to_f64()).chain([0.0; RUN]));
        for (run, output) in output.chunks_mut(RUN).enumerate() {
            let mut sums = [0.0; RUN];
            for (index, tap) in taps.iter().enumerate() {
                let samples = &self.wide[run * RUN + index * channels..][..RUN];
                sums.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample * tap);
            }
            output.iter_mut().zip(sums).for_each(|(sample, sum)| *sample = S::from_f64(sum));
        }
    }
}

/// Fades interleaved `audio` towards `into` along a straight line, which would arrive after
/// `frames` frames; the slices may end sooner. At 16 bits it is the splicer's fade, bit for bit.
///
/// # Panics
///
/// If the slices differ in length, or are longer than `frames`.
pub fn cross_fade<S: Sample>(audio: &mut [S], into: &[S], channels: usize, frames: usize) {
    assert!(audio.len() == into.len() && audio.len() <= frames * channels);
    if let Some(into) = as_i16(into) {
        return Kernels::detect().cross_fade(
            bytemuck::cast_slice_mut(audio),
            into,
            channels,
            frames,
        );
    }
    let pairs = audio.chunks_exact_mut(channels).zip(into.chunks_exact(channels));
    for (index, (frame, into)) in pairs.enumerate() {
        let gain = index as f64 / frames as f64;
        for (sample, into) in frame.iter_mut().zip(into) {
            *sample = S::from_f64(sample.to_f64() * (1.0 - gain) + into.to_f64() * gain);
        }
    }
}
