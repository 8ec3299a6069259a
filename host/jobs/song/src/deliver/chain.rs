//! One pass from the mix to a file's samples: mono, rate, gain, limiter and dither, in that order.

use ferrotone_audio::{AudioInfo, Dither, Limiter, Loudness, LoudnessMeter, Reader, Resampler};

use super::Delivered;
use crate::run::Renderer;
use crate::tracks::amplitude;
use crate::{Error, Exported, Project, Result, Selection, Song};

/// The gain in decibels, and the limiter's ceiling in dBTP if it is on.
#[derive(Clone, Copy)]
pub struct Level {
    pub gain: f64,
    pub ceiling: Option<f64>,
}

impl Level {
    pub const UNITY: Self = Self { gain: 0.0, ceiling: None };
}

pub struct Chain<'a> {
    pub project: &'a Project,
    pub song: &'a Song,
    pub selection: &'a Selection,
    /// What comes out.
    pub info: AudioInfo,
    pub dither: bool,
}

impl Chain<'_> {
    /// Gives `sink` all the audio, in order. Each pass gives the same.
    pub fn run(
        &self,
        level: Level,
        mut sink: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<Delivered> {
        let AudioInfo { rate, channels, format, .. } = self.info;
        let mut stream = self.project.stream(self.song, self.selection)?;
        let width = stream.info().channels;
        let resampler = Resampler::new(self.song.rate, rate, channels);
        let mut resampler = resampler.map_err(|error| Error::Invalid(error.to_string()))?;
        let mut limiter = level.ceiling.map(|ceiling| Limiter::new(rate, channels, ceiling));
        let mut dither = Dither::new(format).filter(|_| self.dither);
        let gain = amplitude(level.gain);
        let mut frames = 0;
        let mut emit = |block: &mut Vec<f64>| {
            dither.iter_mut().for_each(|dither| dither.add(block));
            frames += (block.len() / channels) as u64;
            sink(block).map(|()| block.clear())
        };
        let mut limited = Vec::new();
        let mut amplify = |block: &mut Vec<f64>, output: &mut Vec<f64>| {
            block.iter_mut().for_each(|sample| *sample *= gain);
            match &mut limiter {
                Some(limiter) => limiter.process(block, output),
                None => std::mem::swap(block, output),
            }
            block.clear();
        };
        let (mut mono, mut converted) = (Vec::new(), Vec::new());
        stream.each_block(|block| {
            if channels < width {
                mono.clear();
                mono.extend(block.chunks(width).map(|it| it.iter().sum::<f64>() / width as f64));
            }
            resampler.process(if channels < width { &mono } else { block }, &mut converted);
            amplify(&mut converted, &mut limited);
            emit(&mut limited)
        })?;
        resampler.finish(&mut converted);
        amplify(&mut converted, &mut limited);
        let reduction = limiter.map_or(0.0, |limiter| limiter.finish(&mut limited));
        emit(&mut limited)?;
        let exported = Exported { frames, clipped: 0, salvaged: stream.salvaged() };
        Ok(Delivered { exported, rate, loudness: None, gain: level.gain, limited: reduction })
    }

    pub fn measure(&self, level: Level) -> Result<Loudness> {
        let mut meter = LoudnessMeter::new(&self.info);
        self.run(level, |block| {
            meter.add(block);
            Ok(())
        })?;
        Ok(meter.finish())
    }

    pub fn measure_file(&self, mut reader: Reader) -> Result<Loudness> {
        let mut meter = LoudnessMeter::new(reader.info());
        let mut block = vec![0.0; Renderer::BLOCK_FRAMES as usize * reader.info().channels];
        while let samples @ [_, ..] = reader.read_block(&mut block)? {
            meter.add(samples);
            self.project.store.progress(reader.position(), reader.info().frames.unwrap_or(0))?;
        }
        Ok(meter.finish())
    }
}
