//! Recordings, which are read only when something plays them.

use std::sync::Arc;

use ferrotone_audio::{Audio, AudioInfo};

use crate::Error;

/// A recording that regions play.
#[derive(Clone, Debug)]
pub struct Waveform {
    /// Its name in the bank, or its file's path as the instrument spells it.
    pub name: String,
    /// Its rate, channels and length, which is always known.
    pub info: AudioInfo,
    source: Source,
}

#[derive(Clone, Debug)]
enum Source {
    Memory(Arc<[i16]>),
}

impl Waveform {
    /// A recording that is already in memory.
    pub fn in_memory(name: impl Into<String>, audio: Audio<i16>) -> Self {
        let info = audio.info.clone().with_frames(audio.frames() as u64);
        Self { name: name.into(), info, source: Source::Memory(audio.samples.into()) }
    }

    /// The length.
    pub fn frames(&self) -> u64 {
        self.info.frames.unwrap_or(0)
    }

    /// Reads the audio, which has exactly the shape of [`info`](Self::info).
    pub fn load(&self) -> Result<Audio<i16>, Error> {
        let samples = match &self.source {
            Source::Memory(samples) => samples.to_vec(),
        };
        Ok(Audio { info: self.info.clone(), samples })
    }
}
