//! Input that cannot seek.

use std::io::{self, BufReader, Cursor, Read, Write};

use super::chunks::Source;
use super::input::Input;
use super::uncompressed::{Stream, Uncompressed};
use super::{Decoder, Opened, identify, open_input, wav};
use crate::{Container, ErrorKind};

pub type Pipe = Box<dyn Read + Send>;

/// A WAV header longer than this is not held in memory, but goes through a temporary file.
const MAX_HEADER: u64 = 1 << 20;
/// Enough of a stream to tell whether it is audio.
const PROBE_BYTES: u64 = 1 << 16;

/// Keeps what it reads, in case the stream has to be started again.
struct Recording {
    pipe: io::Take<Pipe>,
    seen: Vec<u8>,
}

impl Read for Recording {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.pipe.read(bytes)?;
        self.seen.extend_from_slice(&bytes[..count]);
        Ok(count)
    }
}

impl Source for BufReader<Recording> {}

/// Streams a WAV whose format comes before its audio, and spools anything else.
pub fn open(mut pipe: Pipe) -> Result<Opened, ErrorKind> {
    let mut head = Vec::new();
    pipe.by_ref().take(12).read_to_end(&mut head)?;
    let is_wav = Container::from_signature(&head) == Some(Container::Wav);
    let pipe = prepend(head, pipe);
    if !is_wav {
        return spool(pipe);
    }
    let mut source = BufReader::new(Recording { pipe: pipe.take(MAX_HEADER), seen: Vec::new() });
    let header = wav::read_streamed_header(&mut source)?;
    let unread = source.buffer().to_vec();
    let Recording { pipe, seen } = source.into_inner();
    let Some((info, layout)) = header else { return spool(prepend(seen, pipe.into_inner())) };
    let input = Stream::Pipe(prepend(unread, pipe.into_inner()));
    let decoder = Decoder::Uncompressed(Uncompressed::new(input, layout));
    Ok(Opened::new(Container::Wav, info, decoder))
}

/// Copies the stream to a file without a name, and opens that.
pub fn spool(mut pipe: Pipe) -> Result<Opened, ErrorKind> {
    let mut head = Vec::new();
    pipe.by_ref().take(PROBE_BYTES).read_to_end(&mut head)?;
    let mut file = tempfile::tempfile()?;
    file.write_all(&head)?;
    // An endless stream of something else must not fill the disk before it is refused.
    if let Err(ErrorKind::Foreign) = identify(&Input::of_file(file.try_clone()?)?) {
        return Err(ErrorKind::Foreign);
    }
    io::Seek::seek(&mut file, io::SeekFrom::End(0))?;
    io::copy(&mut pipe, &mut file).map_err(|error| match error.kind() {
        io::ErrorKind::StorageFull => io::Error::other(format!(
            "no room to hold it in {}; give a file, or set TMPDIR to a folder with room",
            std::env::temp_dir().display()
        )),
        _ => error,
    })?;
    open_input(Input::of_file(file)?)
}

fn prepend(head: Vec<u8>, pipe: Pipe) -> Pipe {
    Box::new(Cursor::new(head).chain(pipe))
}
