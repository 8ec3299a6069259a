//! Where a writer's bytes go.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::{AtomicFile, is_standard_stream};

const BUFFER: usize = 1 << 16;

pub enum Output {
    File(BufWriter<AtomicFile>),
    Standard(BufWriter<Box<dyn Write + Send>>),
}

impl Output {
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(if is_standard_stream(path) {
            Self::Standard(BufWriter::with_capacity(BUFFER, standard_output()?))
        } else {
            Self::File(BufWriter::with_capacity(BUFFER, AtomicFile::create(path)?))
        })
    }

    pub fn is_seekable(&mut self) -> bool {
        self.seekable().is_some()
    }

    fn seekable(&mut self) -> Option<&mut File> {
        match self {
            Self::File(file) => file.get_mut().seekable(),
            Self::Standard(_) => None,
        }
    }

    /// Puts `header` in place of the first `old_size` bytes. The audio has to move only if the
    /// length was not known at the start and then outgrew plain WAV, or cut off the loop.
    pub fn replace_header(&mut self, old_size: usize, header: &[u8]) -> io::Result<()> {
        self.flush()?;
        let file = self.seekable().ok_or(io::ErrorKind::NotSeekable)?;
        if header.len() != old_size {
            move_tail(file, old_size as u64, header.len() as u64)?;
        }
        file.rewind()?;
        file.write_all(header)
    }

    pub fn commit(self) -> io::Result<()> {
        match self {
            Self::File(file) => file.into_inner()?.commit(),
            Self::Standard(mut stream) => stream.flush(),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.write(bytes),
            Self::Standard(stream) => stream.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::File(file) => file.flush(),
            Self::Standard(stream) => stream.flush(),
        }
    }
}

fn standard_output() -> io::Result<Box<dyn Write + Send>> {
    if io::IsTerminal::is_terminal(&io::stdout()) {
        return Err(io::Error::other("it is a terminal; redirect it, or name a file"));
    }
    // `Stdout` would search the audio for line ends, and split its writes there.
    #[cfg(unix)]
    return Ok(Box::new(File::from(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?)));
    #[cfg(not(unix))]
    return Ok(Box::new(io::stdout()));
}

/// Moves everything from offset `from` on to offset `to`.
fn move_tail(file: &mut File, from: u64, to: u64) -> io::Result<()> {
    const STEP: u64 = 1 << 20;
    let size = file.metadata()?.len() - from;
    let steps = size.div_ceil(STEP);
    let mut buffer = vec![0; STEP as usize];
    for step in 0..steps {
        let offset = STEP * if to > from { steps - 1 - step } else { step };
        let bytes = &mut buffer[..STEP.min(size - offset) as usize];
        file.seek(SeekFrom::Start(from + offset))?;
        file.read_exact(bytes)?;
        file.seek(SeekFrom::Start(to + offset))?;
        file.write_all(bytes)?;
    }
    file.set_len(to + size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn audio_moves_intact_behind_a_header_of_another_size() {
        let audio = Vec::from_iter((0..2_500_000).map(|index| (index % 251) as u8));
        let folder = tempfile::tempdir().unwrap();
        for header in ["a longer header", "tiny"] {
            let path = folder.path().join(header);
            let mut output = Output::create(&path).unwrap();
            output.write_all(&[b"a header", &audio[..]].concat()).unwrap();
            output.replace_header(8, header.as_bytes()).unwrap();
            output.commit().unwrap();
            assert!(std::fs::read(path).unwrap() == [header.as_bytes(), &audio].concat());
        }
    }
}
