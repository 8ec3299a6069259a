//! A render on its way into a file: where it ends, and how loud it is.

use std::path::Path;

use ferrotone_audio::{AudioInfo, Loudness, LoudnessMeter, Sample, Writer};

use crate::Result;

/// A tail is over once it has been silent for longer than any delay line holds sound.
const SILENT_FRAMES: u64 = 2 << ferrotone_contract::effects::LINE_BITS;

pub struct Take {
    writer: Writer,
    meter: LoudnessMeter,
    channels: usize,
    peak: f64,
    levels: Vec<f64>,
    /// Silent frames after the last written, which are kept only if sound follows.
    silence: u64,
}

impl Take {
    pub fn create(path: &Path, info: &AudioInfo) -> Result<Self> {
        let (writer, meter) = (Writer::create(path, info)?, LoudnessMeter::new(info));
        Ok(Self {
            writer,
            meter,
            channels: info.channels,
            peak: 0.0,
            levels: Vec::new(),
            silence: 0,
        })
    }

    pub fn frames(&self) -> u64 {
        self.writer.frames()
    }

    /// Adds the `audio` that lies before the frame `end`, and returns the rest.
    pub fn add_until<'a, S: Sample>(&mut self, audio: &'a [S], end: u64) -> Result<&'a [S]> {
        let frames = end.saturating_sub(self.frames()).min((audio.len() / self.channels) as u64);
        let (kept, rest) = audio.split_at(self.channels * frames as usize);
        self.levels.clear();
        self.levels.extend(kept.iter().map(|sample| sample.convert::<f64>()));
        self.peak = self.levels.iter().fold(self.peak, |peak, level| peak.max(level.abs()));
        self.meter.add(&self.levels);
        self.writer.write(kept)?;
        Ok(rest)
    }

    /// Adds more of a tail, without the silence at its end. True once the tail is over.
    pub fn add_tail<S: Sample>(&mut self, audio: &[S]) -> Result<bool> {
        let last = audio.iter().rposition(|sample| sample.convert::<f64>() != 0.0);
        let (sound, silence) =
            audio.split_at(last.map_or(0, |last| (last + 1).next_multiple_of(self.channels)));
        if !sound.is_empty() {
            let gap = vec![0_i16; self.channels * std::mem::take(&mut self.silence) as usize];
            self.add_until(&gap, u64::MAX)?;
            self.add_until(sound, u64::MAX)?;
        }
        self.silence += (silence.len() / self.channels) as u64;
        Ok(self.silence >= SILENT_FRAMES)
    }

    /// Closes the file. Returns its peak in decibels, unless it is silent, and its loudness.
    pub fn finish(self) -> Result<(Option<f64>, Loudness)> {
        self.writer.finish()?;
        Ok(((self.peak > 0.0).then(|| 20.0 * self.peak.log10()), self.meter.finish()))
    }
}
