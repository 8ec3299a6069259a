//! The first release's way to read a MIDI file.

use std::io::Read;
use std::path::Path;

use super::{FileError, MidiFile, Score, Summary};

impl Score {
    /// As [`read`](Self::read), from a file, or from standard input for `-`.
    pub fn open(path: &Path) -> Result<(Self, Summary), FileError> {
        whole(MidiFile::open(path)?)
    }

    /// Reads a Standard MIDI file or its RIFF form, RMID. Having no way to warn, this refuses a
    /// file that holds less than it announces; [`MidiFile`] plays what is there.
    pub fn read(source: impl Read) -> Result<(Self, Summary), FileError> {
        whole(MidiFile::read(source)?)
    }
}

fn whole(file: MidiFile) -> Result<(Score, Summary), FileError> {
    if file.is_short { Err(FileError::Truncated) } else { Ok((file.score, file.summary)) }
}
