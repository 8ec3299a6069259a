//! What a file holds beside its audio, in a form that every kind of file converts to and from.
//!
//! Each submodule reads and writes one notation. A writer names what its notation cannot hold in a
//! list of `Lost` things, which becomes one warning.

pub(crate) mod aiff;
mod broadcast;
pub(crate) mod comments;
mod follow;
pub(crate) mod id3;
pub(crate) mod riff;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

pub use self::broadcast::Broadcast;
use crate::AudioInfo;

/// The most tags, pictures, cue points or loops that are read from one file.
pub(crate) const MAX_ITEMS: usize = 1 << 16;
/// The most bytes of metadata that are read from one file.
pub(crate) const MAX_BYTES: u64 = 64 << 20;

/// Things that a file cannot hold, in words that follow "the".
pub(crate) type Lost = Vec<String>;

/// The tags, pictures, cue points and broadcast data of an audio file.
///
/// It also carries the chunks and ID3 frames that it does not interpret, so that a
/// [`Writer`](crate::Writer) can put them back.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Metadata {
    /// The title, the artist and so on. A name may occur more than once.
    pub tags: Vec<Tag>,
    /// Cover art.
    pub pictures: Vec<Picture>,
    /// Markers, regions and chapters.
    pub cues: Vec<Cue>,
    /// What makes a WAV file a broadcast WAV.
    pub broadcast: Option<Broadcast>,
    /// The direction of [`AudioInfo::sample_loop`](crate::AudioInfo::sample_loop).
    pub loop_kind: LoopKind,
    /// How often that loop plays; zero is for ever.
    pub(crate) loop_plays: u32,
    pub(crate) further_loops: Vec<Loop>,
    pub(crate) zone: Option<Zone>,
    pub(crate) opaque: Vec<Opaque>,
    /// ID3 frames that are no plain text, picture or chapter.
    pub(crate) frames: Vec<::id3::Frame>,
    /// What the file held and the reader passed over.
    pub(crate) unread: Lost,
}

/// A named piece of text about a recording.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tag {
    /// The name as a Vorbis comment has it, in capitals: `TITLE`, `ARTIST`, `ALBUM`, `DATE`.
    pub name: String,
    /// The text.
    pub value: String,
}

impl Tag {
    /// A tag whose name may be in any letter case.
    pub fn new(name: &str, value: impl Into<String>) -> Self {
        Self { name: name.to_ascii_uppercase(), value: value.into() }
    }
}

/// An image that is stored in an audio file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Picture {
    /// What it shows, as ID3 and FLAC number it: 3 is the front cover.
    pub role: u8,
    /// Its format, such as `image/jpeg`.
    pub media_type: String,
    /// Its caption.
    pub description: String,
    /// The image file.
    pub data: Arc<[u8]>,
    /// Width, height, bits a pixel and colours in the palette, which only FLAC states.
    pub(crate) shape: [u32; 4],
}

impl Picture {
    /// The front cover, if `data` is a JPEG or PNG file, which are what players show.
    pub fn front_cover(data: impl Into<Arc<[u8]>>) -> Option<Self> {
        let data = data.into();
        let media_type = match *data {
            [0xff, 0xd8, 0xff, ..] => "image/jpeg",
            [0x89, b'P', b'N', b'G', ..] => "image/png",
            _ => return None,
        };
        let media_type = media_type.into();
        Some(Self { role: 3, media_type, description: String::new(), data, shape: [0; 4] })
    }
}

/// A marked place in a recording: a cue point, a region or a chapter.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cue {
    /// Its frames, which are none if it marks a point.
    pub span: Range<u64>,
    /// Its label, which may be empty.
    pub name: String,
    /// A longer remark, which only WAV has.
    pub(crate) note: String,
}

impl Cue {
    /// A region or, if `span` is empty, a point.
    pub fn new(span: Range<u64>, name: impl Into<String>) -> Self {
        Self { span, name: name.into(), note: String::new() }
    }
}

/// The direction in which a sampler is asked to play a loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoopKind {
    /// From start to end, again and again.
    #[default]
    Forward,
    /// Back and forth.
    Alternating,
    /// From end to start.
    Backward,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Loop {
    pub span: Range<u64>,
    pub kind: LoopKind,
    pub plays: u32,
}

/// The keys and velocities that a sample is for, and its gain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Zone {
    /// The lowest and highest key, then the lowest and highest velocity.
    pub bounds: [u8; 4],
    pub gain_db: i8,
}

impl Zone {
    pub const WHOLE: Self = Self { bounds: [0, 127, 1, 127], gain_db: 0 };
}

/// A chunk of a WAV or AIFF file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Chunk {
    pub name: [u8; 4],
    pub body: Arc<[u8]>,
}

impl Chunk {
    pub fn new(name: &[u8; 4], body: impl Into<Arc<[u8]>>) -> Self {
        Self { name: *name, body: body.into() }
    }

    pub fn little_endian(&self) -> Vec<u8> {
        self.framed((self.body.len() as u32).to_le_bytes())
    }

    pub fn big_endian(&self) -> Vec<u8> {
        self.framed((self.body.len() as u32).to_be_bytes())
    }

    fn framed(&self, size: [u8; 4]) -> Vec<u8> {
        [&self.name[..], &size, &self.body, &[0][..self.body.len() % 2]].concat()
    }
}

/// A chunk or block that is not interpreted, and so fits only the kind of file that it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Opaque {
    pub home: Home,
    pub chunk: Chunk,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Home {
    Riff,
    Aiff,
    FlacApplication,
    FlacCueSheet,
}

impl Opaque {
    pub fn describe(&self) -> String {
        let name = self.chunk.name.trim_ascii().escape_ascii();
        match self.home {
            Home::Riff | Home::Aiff => format!("'{name}' chunk"),
            Home::FlacApplication => format!("'{name}' block"),
            Home::FlacCueSheet => "cue sheet".into(),
        }
    }
}

impl Metadata {
    /// The first tag of this name, in any letter case.
    pub fn tag(&self, name: &str) -> Option<&str> {
        self.tags.iter().find(|tag| tag.name.eq_ignore_ascii_case(name)).map(|tag| &*tag.value)
    }

    /// Adds a tag from a file, unless it is empty.
    pub(crate) fn add_tag(&mut self, name: &str, value: impl Into<String>) {
        let tag = Tag::new(name, value);
        if self.tags.len() == MAX_ITEMS {
            self.pass_over(format!("tags after the first {MAX_ITEMS}"));
        } else if !tag.value.is_empty() {
            self.tags.push(tag);
        }
    }

    /// Adds the tags of a poorer notation in the same file, where the richer one has no such name.
    pub(crate) fn add_missing_tags(&mut self, tags: Vec<Tag>) {
        let present: HashSet<_> = self.tags.iter().map(|tag| tag.name.clone()).collect();
        self.tags.extend(tags.into_iter().filter(|tag| !present.contains(&tag.name)));
    }

    /// Whether an ID3 tag is needed beside a file's own notation, which took `written` tags.
    pub(crate) fn needs_id3(&self, written: usize) -> bool {
        written < self.tags.len() || !self.pictures.is_empty() || !self.frames.is_empty()
    }

    /// The cue points that WAV and AIFF, which count frames in 32 bits, can hold.
    pub(crate) fn narrow_cues(&self, lost: &mut Lost) -> Vec<&Cue> {
        let fits = |cue: &&Cue| cue.span.start.max(cue.span.end) <= u32::MAX.into();
        let cues = Vec::from_iter(self.cues.iter().filter(fits));
        lost.extend((cues.len() < self.cues.len()).then(|| "cue points past frame 2^32".into()));
        cues
    }

    pub(crate) fn pass_over(&mut self, what: impl Into<String>) {
        const MOST_NAMED: usize = 16;
        let what = what.into();
        if self.unread.len() < MOST_NAMED && !self.unread.contains(&what) {
            self.unread.push(what);
        }
    }

    /// The opaque chunks that belong in one of `homes`. The others are lost.
    pub(crate) fn opaque_for(&self, homes: &[Home], lost: &mut Lost) -> Vec<&Opaque> {
        let (kept, foreign): (Vec<_>, Vec<_>) =
            self.opaque.iter().partition(|opaque| homes.contains(&opaque.home));
        lost.extend(foreign.into_iter().map(Opaque::describe));
        kept
    }
}

impl AudioInfo {
    pub(crate) fn set_loops(&mut self, mut loops: impl Iterator<Item = Loop>) {
        let Some(first) = loops.next() else { return };
        self.sample_loop = Some(first.span);
        self.metadata.loop_kind = first.kind;
        self.metadata.loop_plays = first.plays;
        self.metadata.further_loops = loops.filter(|further| !further.span.is_empty()).collect();
    }

    /// The loops that WAV and AIFF, which count frames in 32 bits, can hold.
    pub(crate) fn narrow_loops(&self, lost: &mut Lost) -> Vec<Loop> {
        let Metadata { loop_kind: kind, loop_plays: plays, ref further_loops, .. } = self.metadata;
        let first = self.sample_loop.clone().map(|span| Loop { span, kind, plays });
        let loops = first.into_iter().chain(further_loops.iter().cloned());
        let (narrow, wide): (Vec<_>, Vec<_>) = loops.partition(|it| it.span.end <= u32::MAX.into());
        lost.extend(wide.first().map(|_| "loop past frame 2^32".into()));
        narrow
    }
}
