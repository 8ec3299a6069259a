//! What a reel reads.

use ferrotone_audio::{Interleaver, Reader};
use ferrotone_song::{Project, Selection, Song, Stream};

use crate::Error;

const BLOCK_FRAMES: usize = Interleaver::<f64>::BLOCK_FRAMES;

pub trait Source {
    /// The next interleaved frames; none at the end.
    fn read(&mut self) -> Result<&[f64], Error>;

    fn rewind(&mut self) -> Result<(), Error>;
}

/// Mixes of a song over one range, side by side.
pub struct Mixes<'a> {
    project: &'a Project,
    song: Song,
    selections: Vec<Selection>,
    pub streams: Vec<Stream<'a>>,
    all: Interleaver<f64>,
}

impl<'a> Mixes<'a> {
    pub fn new(
        project: &'a Project,
        song: &Song,
        selections: Vec<Selection>,
    ) -> Result<Self, Error> {
        let (song, streams, all) = (song.clone(), Vec::new(), Interleaver::new([]));
        let mut mixes = Self { project, song, selections, streams, all };
        mixes.rewind()?;
        mixes.all = Interleaver::new(mixes.widths());
        Ok(mixes)
    }

    pub fn widths(&self) -> Vec<usize> {
        self.streams.iter().map(|stream| stream.info().channels).collect()
    }
}

impl Source for Mixes<'_> {
    fn read(&mut self) -> Result<&[f64], Error> {
        Ok(self.all.read(|index, block| self.streams[index].read(block))?)
    }

    fn rewind(&mut self) -> Result<(), Error> {
        let streams = self.selections.iter().map(|it| self.project.stream(&self.song, it));
        self.streams = streams.collect::<Result<_, _>>()?;
        Ok(())
    }
}

pub struct File {
    reader: Reader,
    block: Vec<f64>,
}

impl File {
    pub fn new(reader: Reader) -> Self {
        Self { block: vec![0.0; BLOCK_FRAMES * reader.info().channels], reader }
    }
}

impl Source for File {
    fn read(&mut self) -> Result<&[f64], Error> {
        Ok(self.reader.read_block(&mut self.block)?)
    }

    fn rewind(&mut self) -> Result<(), Error> {
        Ok(self.reader.seek(0)?)
    }
}
