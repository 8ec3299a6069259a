//! Audio from a file or a pipe. A pipe that stalls must not keep a take from being stopped.

use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use ferrotone_audio::{AudioInfo, Reader, Sample, is_stream};

use crate::Result;

/// The longest that one read waits for a pipe.
const PATIENCE: Duration = Duration::from_millis(100);
/// A pipe is read in pieces so short that the unfinished one is not missed.
const PIECES_A_SECOND: u32 = 200;
const PIECES_AHEAD: usize = 8;

pub struct Feed<S> {
    pub info: AudioInfo,
    source: Source<S>,
}

enum Source<S> {
    File(Box<Reader>),
    /// A thread does the reading, as that cannot be broken off.
    Pipe {
        pieces: Receiver<Result<Vec<S>>>,
        waiting: Vec<S>,
    },
}

impl<S: Sample + Send + 'static> Feed<S> {
    pub fn open(path: &Path) -> Result<Self> {
        let reader = Reader::open(path)?;
        let info = reader.info().clone();
        let source = match is_stream(path) {
            true => Source::Pipe { pieces: read_ahead(reader), waiting: Vec::new() },
            false => Source::File(Box::new(reader)),
        };
        Ok(Self { info, source })
    }

    /// The next `frames` frames, or `None` at the end. A slow pipe gives fewer, or none at all.
    pub fn read(&mut self, frames: usize) -> Result<Option<Vec<S>>> {
        let (pieces, waiting) = match &mut self.source {
            Source::File(reader) => return read(reader, frames),
            Source::Pipe { pieces, waiting } => (pieces, waiting),
        };
        let (wanted, began) = (frames * self.info.channels, Instant::now());
        while waiting.len() < wanted {
            match pieces.recv_timeout(PATIENCE.saturating_sub(began.elapsed())) {
                Ok(piece) => waiting.extend(piece?),
                Err(RecvTimeoutError::Disconnected) if waiting.is_empty() => return Ok(None),
                Err(_) => break,
            }
        }
        Ok(Some(waiting.drain(..wanted.min(waiting.len())).collect()))
    }
}

fn read<S: Sample>(reader: &mut Reader, frames: usize) -> Result<Option<Vec<S>>> {
    let channels = reader.info().channels;
    let mut block = vec![S::default(); frames * channels];
    let frames = reader.read(&mut block)?;
    block.truncate(frames * channels);
    Ok((frames > 0).then_some(block))
}

fn read_ahead<S: Sample + Send + 'static>(mut reader: Reader) -> Receiver<Result<Vec<S>>> {
    let (sender, pieces) = mpsc::sync_channel(PIECES_AHEAD);
    let frames = reader.info().rate.div_ceil(PIECES_A_SECOND) as usize;
    std::thread::spawn(move || {
        while let Some(piece) = read(&mut reader, frames).transpose() {
            let failed = piece.is_err();
            if sender.send(piece).is_err() || failed {
                break;
            }
        }
    });
    pieces
}
