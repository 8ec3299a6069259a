//! Writing a stream to an audio file.

use std::path::Path;

use ferrotone_audio::{AudioInfo, Writer};
use serde::Serialize;

use crate::{Cluster, Result, Stream};

/// What was written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Exported {
    /// The length.
    pub frames: u64,
    /// How many samples were past full scale, and did not fit the file's format.
    pub clipped: u64,
    /// The damaged clusters that became silence.
    pub salvaged: Vec<Cluster>,
}

impl Stream<'_> {
    /// Writes the rest of the stream to an audio file, which appears whole or not at all. `info`
    /// gives it another depth, a root note or a loop; its rate, channels and length are ignored.
    pub fn export(mut self, path: impl AsRef<Path>, info: Option<&AudioInfo>) -> Result<Exported> {
        let mut info = info.unwrap_or(self.info()).clone().with_frames(self.remaining());
        (info.rate, info.channels) = (self.info().rate, self.info().channels);
        let mut writer = Writer::create(path, &info)?;
        let ceiling = if writer.info().format.is_float() { f64::INFINITY } else { 1.0 };
        let mut clipped = 0;
        self.each_block(|block| {
            clipped += block.iter().filter(|sample| sample.abs() > ceiling).count() as u64;
            Ok(writer.write(block)?)
        })?;
        Ok(Exported { frames: writer.finish()?, clipped, salvaged: self.salvaged() })
    }
}
