//! The vocoder, for samples of any type.

use ferrotone_audio::{Sample, count_clipping};
use ferrotone_dsp::{Resolution, Vocoder};

use super::tempo::Length;
use crate::{StretchSettings, Work};

pub struct Spectral {
    vocoder: Vocoder,
    channels: usize,
    length: Length,
    frames: u64,
    input: Vec<f32>,
    output: Vec<f32>,
    clipped: u64,
}

impl Spectral {
    pub fn new(settings: &StretchSettings, speed: f64, resolution: Resolution) -> Self {
        let mut vocoder = Vocoder::new(settings.rate, settings.channels, speed, resolution);
        if settings.shifts_formants_back() {
            vocoder = vocoder.keeping_formants(settings.rate, (settings.semitones / 12.0).exp2());
        }
        let length = Length::new(speed);
        Self {
            vocoder,
            channels: settings.channels,
            length,
            frames: 0,
            input: Vec::new(),
            output: Vec::new(),
            clipped: 0,
        }
    }

    pub fn set_speed(&mut self, speed: f64) {
        if self.length.change(self.frames, speed) {
            self.vocoder.set_speed(speed);
        }
    }

    pub fn process<S: Sample>(&mut self, input: &[S], output: &mut Vec<S>) {
        self.frames += (input.len() / self.channels) as u64;
        self.input.clear();
        self.input.extend(input.iter().map(|sample| sample.convert::<f32>()));
        self.vocoder.process(&self.input, &mut self.output);
        self.clipped += hand_over(&mut self.output, output);
    }

    pub fn finish<S: Sample>(mut self, output: &mut Vec<S>) -> Work {
        self.vocoder.finish(self.length.of(self.frames), &mut self.output);
        let clipped = self.clipped + hand_over(&mut self.output, output);
        if clipped > 0 {
            log::warn!(
                "stretching raised the peaks, and {clipped} samples clipped; lower the gain first"
            );
        }
        Work { spectral_frames: self.frames, ..Work::default() }
    }
}

/// Moves `made` to `output`, and returns how many samples clipped.
fn hand_over<S: Sample>(made: &mut Vec<f32>, output: &mut Vec<S>) -> u64 {
    let clipped = count_clipping(made, S::FORMAT);
    output.extend(made.iter().map(|sample| sample.convert::<S>()));
    made.clear();
    clipped
}
