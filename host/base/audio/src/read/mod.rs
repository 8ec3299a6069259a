//! Opening a file by what it holds, whatever it is called.

mod adpcm;
mod aiff;
mod au;
mod caf;
mod chunks;
mod compressed;
pub(crate) mod contain;
mod demuxed;
mod flac;
mod input;
mod matroska;
mod mp4;
mod ogg;
pub(crate) mod opus;
mod packets;
mod pipe;
mod tags;
mod track;
mod transcode;
mod uncompressed;
mod vorbis;
mod wav;
mod wave64;

use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::adpcm::Adpcm;
use self::compressed::Compressed;
use self::demuxed::Demuxed;
use self::flac::Flac;
use self::input::Input;
use self::packets::Packets;
use self::uncompressed::{Stream, Uncompressed};
use crate::{AudioInfo, Container, Error, ErrorKind, Sample, is_standard_stream};

/// Streams the samples of any [`Container`] in constant memory.
pub struct Reader {
    path: PathBuf,
    container: Container,
    info: AudioInfo,
    decoder: Decoder,
    position: u64,
}

enum Decoder {
    Uncompressed(Uncompressed),
    Compressed(Compressed),
}

struct Opened {
    container: Container,
    info: AudioInfo,
    decoder: Decoder,
    lacks_last_frame: bool,
}

impl Opened {
    fn new(container: Container, info: AudioInfo, decoder: Decoder) -> Self {
        Self { container, info, decoder, lacks_last_frame: false }
    }
}

impl Reader {
    /// Opens a file, or standard input for `-`.
    ///
    /// WAV on a pipe is read as it arrives, so its length may be unknown, and a root note or loop
    /// stored after the audio goes unseen. Other formats on a pipe go through a temporary file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path.as_ref(), pipe::open)
    }

    /// Like [`open`](Self::open), but a pipe always goes through a temporary file, so that the
    /// length is known and [`seek`](Self::seek) can go back.
    pub fn open_seekable(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path.as_ref(), pipe::spool)
    }

    /// Opens a file that is in memory. Errors call it `name`.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: impl Into<Arc<[u8]>>) -> Result<Self, Error> {
        Self::new(name.as_ref(), open_input(Input::of_bytes(bytes.into())))
    }

    fn open_with(
        path: &Path,
        open_pipe: fn(pipe::Pipe) -> Result<Opened, ErrorKind>,
    ) -> Result<Self, Error> {
        let open = || {
            if is_standard_stream(path) {
                return open_pipe(Box::new(io::stdin()));
            }
            let file = File::open(path)?;
            if file.metadata()?.is_file() {
                open_input(Input::of_file(file)?)
            } else {
                open_pipe(Box::new(file))
            }
        };
        let path = if is_standard_stream(path) { Path::new("standard input") } else { path };
        Self::new(path, open())
    }

    fn new(path: &Path, opened: Result<Opened, ErrorKind>) -> Result<Self, Error> {
        let Opened { container, mut info, decoder, lacks_last_frame } =
            opened.map_err(|kind| Error::new(path, kind))?;
        if lacks_last_frame {
            log::warn!(
                "{}: the file ends inside its last frame, which is left out",
                path.display()
            );
        }
        info.clamp_loop();
        Ok(Self { path: path.to_owned(), container, info, decoder, position: 0 })
    }

    /// What the file says about its audio.
    pub fn info(&self) -> &AudioInfo {
        &self.info
    }

    /// The kind of file.
    pub fn container(&self) -> Container {
        self.container
    }

    /// Whether the samples are stored as they are, so that a [`seek`](Self::seek) costs nothing.
    pub fn is_uncompressed(&self) -> bool {
        matches!(self.decoder, Decoder::Uncompressed(_))
    }

    /// If the audio comes through a pipe as it is read, a block that is soon filled: 10 ms.
    pub fn prompt_frames(&self) -> Option<usize> {
        let is_pipe = matches!(&self.decoder, Decoder::Uncompressed(it) if !it.is_seekable());
        is_pipe.then(|| self.info.rate.div_ceil(100) as usize)
    }

    /// The next frame to be read.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Fills `block` with whole interleaved frames and returns how many **frames** it read, which
    /// is fewer than fit only at the end. Samples that are not finite read as silence.
    pub fn read<S: Sample>(&mut self, block: &mut [S]) -> Result<usize, Error> {
        S::run_read(self, block)
    }

    pub(crate) fn read_samples<S: Sample>(&mut self, block: &mut [S]) -> Result<usize, Error> {
        let channels = self.info.channels;
        let left = self.info.frames.map_or(u64::MAX, |frames| frames - self.position);
        let wanted = left.min((block.len() / channels) as u64) as usize;
        let block = &mut block[..wanted * channels];
        let samples = match &mut self.decoder {
            Decoder::Uncompressed(decoder) => decoder.read(block),
            Decoder::Compressed(decoder) => decoder.read(block),
        };
        let frames = samples.map_err(|kind| Error::new(&self.path, kind))? / channels;
        self.position += frames as u64;
        match self.info.frames {
            Some(announced) if frames < wanted => {
                Err(Error::new(&self.path, ErrorKind::short(self.position, announced)))
            }
            _ => Ok(frames),
        }
    }

    /// Like [`read`](Self::read), but returns the part of `block` that it filled.
    pub fn read_block<'a, S: Sample>(&mut self, block: &'a mut [S]) -> Result<&'a [S], Error> {
        let frames = self.read(block)?;
        Ok(&block[..frames * self.info.channels])
    }

    /// Reads all that is left.
    pub fn read_to_end<S: Sample>(&mut self) -> Result<Vec<S>, Error> {
        // Memory grows with the audio that is there, not with what a header claims.
        let (mut all, mut block) = (Vec::new(), vec![S::default(); BLOCK_SAMPLES]);
        while let samples @ [_, ..] = self.read_block(&mut block)? {
            all.try_reserve(samples.len())
                .map_err(|error| Error::new(&self.path, io::Error::from(error)))?;
            all.extend_from_slice(samples);
        }
        Ok(all)
    }

    /// Moves to `frame`, or to the end if that comes first. A compressed file is decoded up to
    /// there, and a pipe cannot go back.
    pub fn seek(&mut self, frame: u64) -> Result<(), Error> {
        let frame = frame.min(self.info.frames.unwrap_or(u64::MAX));
        let reached = match &mut self.decoder {
            Decoder::Uncompressed(decoder) if decoder.is_seekable() || frame < self.position => {
                decoder.seek(frame * self.info.frame_bytes()).map(|()| frame)
            }
            Decoder::Compressed(decoder) if frame < self.position => decoder.rewind().map(|()| 0),
            _ => Ok(self.position),
        };
        self.position = reached.map_err(|kind| Error::new(&self.path, kind))?;
        let mut skipped = Vec::<i16>::new();
        while self.position < frame {
            let samples = (frame - self.position).saturating_mul(self.info.channels as u64);
            skipped.resize(samples.min(BLOCK_SAMPLES as u64) as usize, 0);
            if self.read(&mut skipped)? == 0 {
                break;
            }
        }
        Ok(())
    }
}

const BLOCK_SAMPLES: usize = 1 << 15;

fn open_input(input: Input) -> Result<Opened, ErrorKind> {
    let (container, start) = identify(&input)?;
    let compressed = |info, decoder| Ok(Opened::new(container, info, Decoder::Compressed(decoder)));
    let mut file = BufReader::with_capacity(1 << 16, input.at(start));
    let mut header = match container {
        Container::Wav => wav::read_header(&mut file, input.length())?,
        Container::Aiff => match aiff::read_header(&mut file, input.length()) {
            Err(ErrorKind::Unsupported(what)) if what == track::IMA4 => {
                return transcode::open(&input, container, &what);
            }
            header => header?,
        },
        Container::Wave64 => wave64::read_header(&input, start)?,
        Container::Au => au::read_header(&input, start)?,
        Container::Mp4 | Container::Matroska | Container::Caf | Container::Adts => {
            return match Demuxed::open(&input, container, start) {
                Ok((info, blocks)) => compressed(info, Compressed::new(blocks)),
                Err(ErrorKind::Unsupported(what)) => transcode::open(&input, container, &what),
                Err(other) => Err(other),
            };
        }
        Container::Flac => {
            let (info, blocks) = Flac::open(&input, start)?;
            return compressed(info, Compressed::new(blocks));
        }
        Container::Ogg | Container::Mp3 => {
            let (info, blocks) = Packets::open(&input, container, start)?;
            return compressed(info, Compressed::new(blocks));
        }
    };
    if let Some((coding, size)) = header.adpcm {
        let blocks = Adpcm::new(coding, &header.info, input.at(header.start), size)?;
        return compressed(header.info, Compressed::new(blocks));
    }
    if header.start + header.info.frames.unwrap_or(0) * header.info.frame_bytes() < input.length()
        || start > 0
    {
        tags::read(&input, start, &mut header.info)?;
    }
    let mut decoder = Uncompressed::new(Stream::File { file, start: header.start }, header.layout);
    decoder.seek(0)?;
    let opened = Opened::new(container, header.info, Decoder::Uncompressed(decoder));
    Ok(Opened { lacks_last_frame: header.lacks_last_frame, ..opened })
}

/// Finds the kind of file, and where it starts behind any ID3 tags.
fn identify(input: &Input) -> Result<(Container, u64), ErrorKind> {
    const MAX_TAGS: usize = 16;
    let mut start = 0;
    for _ in 0..MAX_TAGS {
        let head = input.peek(start, 12)?;
        match (Container::from_signature(&head), &head[..]) {
            (_, []) if start == 0 => return Err(ErrorKind::Empty),
            (_, []) => return Err(ErrorKind::Truncated("no audio follows its tag".into())),
            (_, [b'I', b'D', b'3', ..]) => start += tags::id3_size(&head).unwrap_or(12),
            (Some(container), _) => return Ok((container, start)),
            // Taggers leave padding, and stream rippers part of a frame, before an MP3's first.
            _ if start > 0 || packets::holds_mp3_frames(input)? => {
                return Ok((Container::Mp3, start));
            }
            _ => break,
        }
    }
    Err(ErrorKind::Foreign)
}

impl Container {
    /// The kind of file that starts with these twelve bytes. MP3 has no signature.
    fn from_signature(head: &[u8]) -> Option<Self> {
        match (head.get(..4)?, head.get(8..12)) {
            (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", Some(b"WAVE") | None) => Some(Self::Wav),
            (b"FORM", Some(b"AIFF" | b"AIFC") | None) => Some(Self::Aiff),
            (b"fLaC", _) => Some(Self::Flac),
            (b"OggS", _) => Some(Self::Ogg),
            (b"riff", Some(b"\xa5\xd6\x28\xdb")) => Some(Self::Wave64),
            (b".snd", _) => Some(Self::Au),
            (b"caff", _) => Some(Self::Caf),
            (b"\x1a\x45\xdf\xa3", _) => Some(Self::Matroska),
            // MP3 shares the sync word, but never has layer 0.
            ([0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, ..], _) => Some(Self::Adts),
            _ if head.get(4..8) == Some(b"ftyp") => Some(Self::Mp4),
            _ => None,
        }
    }
}
