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

/// A loop so short that opening it again for each pass would take longer than playing it.
pub struct ShortLoop<'a> {
    source: Box<dyn Source + 'a>,
    /// Whole passes, once it has been read.
    passes: Vec<f64>,
}

impl<'a> ShortLoop<'a> {
    pub const MOST_FRAMES: u64 = BLOCK_FRAMES as u64;

    pub fn new(source: Box<dyn Source + 'a>) -> Self {
        Self { source, passes: Vec::new() }
    }
}

impl Source for ShortLoop<'_> {
    fn read(&mut self) -> Result<&[f64], Error> {
        if self.passes.is_empty() {
            while let block @ [_, ..] = self.source.read()? {
                self.passes.extend(block);
            }
            self.passes = self.passes.repeat(BLOCK_FRAMES.div_ceil(self.passes.len().max(1)));
        }
        Ok(&self.passes)
    }

    fn rewind(&mut self) -> Result<(), Error> {
        Ok(())
    }
}
