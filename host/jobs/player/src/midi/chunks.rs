//! Finding a MIDI file's tracks, whose stated number and lengths are often a little off.

use super::FileError;
use super::track::{Ending, Track};

const TRACK: &[u8; 4] = b"MTrk";
/// A chunk's name and length.
const CHUNK_HEADER_BYTES: usize = 8;
/// A file that lacks no more than this has lost its end marker and at most one event.
const MOST_MISSING_BYTES: usize = 8;

pub(super) struct Header {
    pub format: u16,
    pub division: [u8; 2],
}

/// Reads tracks in turn.
pub(super) struct Tracks<'a> {
    unread: &'a [u8],
    announced: usize,
    /// How many have been read.
    pub count: usize,
    /// The tracks, from 1, that do not end where they say.
    wrong_lengths: Vec<usize>,
    /// Whether the last track claims more bytes than the file has.
    overruns: bool,
}

impl<'a> Tracks<'a> {
    /// Reads the file's header, wherever a RIFF wrapper has put it.
    pub fn after_header(file: &'a [u8]) -> Result<(Header, Self), FileError> {
        let start = position(file, b"MThd").ok_or(FileError::Truncated)?;
        let (length, body) = chunk(&file[start..]).ok_or(FileError::Truncated)?;
        let (&[format, tracks, division, ..], _) = body.as_chunks() else {
            return Err(FileError::Truncated);
        };
        if length < 6 {
            return Err(FileError::Header);
        }
        let tracks = Self {
            unread: body.get(length..).unwrap_or(&body[6..]),
            announced: u16::from_be_bytes(tracks).into(),
            count: 0,
            wrong_lengths: Vec::new(),
            overruns: false,
        };
        Ok((Header { format: u16::from_be_bytes(format), division }, tracks))
    }

    /// The next track. Its end marker outranks its stated length.
    pub fn read(&mut self) -> Result<Option<Track>, FileError> {
        let Some((stated, body)) = self.find_track() else {
            let has_none = self.count == 0 && self.announced > 0;
            return if has_none { Err(FileError::Truncated) } else { Ok(None) };
        };
        self.count += 1;
        let on_boundary =
            body.get(stated..).is_some_and(|rest| rest.is_empty() || rest.starts_with(TRACK));
        let room = if on_boundary { stated } else { position(body, TRACK).unwrap_or(body.len()) };
        let mut track = Track::parse(&body[..room]);
        if track.ending == Ending::Damage && stated < room {
            // A track without a marker, and after it something that is no track.
            track = Track::parse(&body[..stated]);
        }
        let is_cut = stated > body.len() && room == body.len() && track.ending != Ending::Marker;
        if is_cut && stated - body.len() > MOST_MISSING_BYTES {
            return Err(FileError::Truncated);
        } else if !is_cut && track.ending == Ending::Damage {
            return Err(FileError::Damaged { track: self.count, offset: track.bytes });
        }
        let padding = body.get(track.bytes..stated);
        if !padding.is_some_and(|padding| padding.iter().all(|&byte| byte == 0)) {
            self.wrong_lengths.push(self.count);
        }
        self.overruns = stated > body.len();
        self.unread = &body[track.bytes..];
        Ok(Some(track))
    }

    /// The next track's stated length, and all that follows its header.
    fn find_track(&mut self) -> Option<(usize, &'a [u8])> {
        while !self.unread.starts_with(TRACK)
            && let Some((length, body)) = chunk(self.unread)
            && self.unread[..4].iter().all(u8::is_ascii_graphic)
            && let Some(rest) = body.get(length..)
        {
            self.unread = rest;
        }
        chunk(&self.unread[position(self.unread, TRACK)?..])
    }

    /// Whether the file holds less than it announces.
    pub fn is_short(&self) -> bool {
        self.overruns || self.count < self.announced
    }

    pub fn warnings(&self) -> Vec<String> {
        let Self { announced, count, .. } = self;
        let mut warnings = Vec::new();
        if count != announced {
            warnings.push(format!(
                "the header counts {announced} tracks and the file holds {count}, which all play"
            ));
        }
        if let [first, others @ ..] = &self.wrong_lengths[..] {
            let others = match others.len() {
                0 => String::new(),
                count => format!(", as do {count} more"),
            };
            warnings.push(format!(
                "track {first} misstates its length and plays to its real end{others}"
            ));
        }
        warnings
    }
}

/// The length that the chunk at the start of `bytes` states, and all that follows its header.
fn chunk(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let ([_, _, _, _, length @ ..], body) = bytes.split_first_chunk::<CHUNK_HEADER_BYTES>()?;
    Some((u32::from_be_bytes(*length) as usize, body))
}

fn position(bytes: &[u8], name: &[u8; 4]) -> Option<usize> {
    bytes.windows(name.len()).position(|window| window == name)
}
