//! Writing a stream to an audio file.

use std::path::{Path, PathBuf};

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
    pub fn export(self, path: impl AsRef<Path>, info: Option<&AudioInfo>) -> Result<Exported> {
        let (writer, exported) = self.write(path.as_ref(), info)?;
        writer.finish()?;
        Ok(exported)
    }

    /// Writes several streams as [`export`](Self::export) does. No file appears until all are whole.
    pub fn export_all(files: Vec<(Self, PathBuf, AudioInfo)>) -> Result<Vec<Exported>> {
        let written =
            files.into_iter().map(|(stream, path, info)| stream.write(&path, Some(&info)));
        let (writers, exported) = written.collect::<Result<_>>()?;
        Writer::finish_all(writers)?;
        Ok(exported)
    }

    fn write(mut self, path: &Path, info: Option<&AudioInfo>) -> Result<(Writer, Exported)> {
        let mut info = info.unwrap_or(self.info()).clone().with_frames(self.remaining());
        info.rate = self.info().rate;
        info.channels = self.info().channels;
        let mut writer = Writer::create(path, &info)?;
        self.each_block(|block| Ok(writer.write(block)?))?;
        let exported = Exported {
            frames: writer.frames(),
            clipped: writer.clipped(),
            salvaged: self.salvaged(),
        };
        Ok((writer, exported))
    }
}
