//! Between a stream's rate and channels and a device's.

use ferrotone_audio::Resampler;

use crate::{Direction, Error, Format};

pub struct Converter {
    direction: Direction,
    from: usize,
    to: usize,
    /// `None` once finished.
    resampler: Option<Resampler>,
    resampled: Vec<f32>,
    output: Vec<f32>,
}

impl Converter {
    pub fn new(direction: Direction, from: Format, to: Format) -> Result<Self, Error> {
        Ok(Self {
            direction,
            from: from.channels,
            to: to.channels,
            resampler: Some(Resampler::new(from.rate, to.rate, from.channels)?),
            resampled: Vec::new(),
            output: Vec::new(),
        })
    }

    /// Replaces the output with what `samples` become.
    pub fn convert(&mut self, samples: &[f32]) {
        if let Some(resampler) = &mut self.resampler {
            resampler.process(samples, &mut self.resampled);
        }
        self.route();
    }

    /// Replaces the output with what the resampler still holds.
    pub fn finish(&mut self) {
        if let Some(resampler) = self.resampler.take() {
            resampler.finish(&mut self.resampled);
        }
        self.route();
    }

    pub fn output(&self) -> &[f32] {
        &self.output
    }

    fn route(&mut self) {
        self.output.clear();
        for frame in self.resampled.chunks_exact(self.from) {
            let start = self.output.len();
            match (self.direction, frame, self.to) {
                (Direction::Output, &[mono], _) => self.output.extend([mono; 2]),
                (Direction::Output, &[left, right, ..], 1) => {
                    self.output.push((left + right) / 2.0)
                }
                _ => self.output.extend(frame),
            }
            self.output.resize(start + self.to, 0.0);
        }
        self.resampled.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn routed(direction: Direction, frame: &[f32], to: usize) -> Vec<f32> {
        let format = |channels| Format { rate: 48_000, channels };
        let mut converter = Converter::new(direction, format(frame.len()), format(to)).unwrap();
        converter.convert(frame);
        converter.output().to_vec()
    }

    #[test]
    fn an_output_loses_no_side_and_an_input_gives_its_first_channels() {
        assert_eq!(routed(Direction::Output, &[0.5], 4), [0.5, 0.5, 0.0, 0.0]);
        assert_eq!(routed(Direction::Output, &[0.5, 0.25], 1), [0.375]);
        assert_eq!(routed(Direction::Input, &[0.5, 0.25], 1), [0.5]);
    }
}
