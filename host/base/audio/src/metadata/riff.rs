//! Metadata as the chunks of a WAV file, which FLAC can carry too.

use std::collections::{HashMap, HashSet};

use super::{
    Broadcast, Chunk, Cue, Home, Loop, LoopKind, Lost, MAX_ITEMS, Metadata, Opaque, Zone, id3,
};
use crate::AudioInfo;
use crate::fields::{Fields, text};

/// The tags that a `LIST` chunk of type `INFO` has names for.
const INFO_NAMES: [(&[u8; 4], &str); 17] = [
    (b"INAM", "TITLE"),
    (b"IART", "ARTIST"),
    (b"IPRD", "ALBUM"),
    (b"ICRD", "DATE"),
    (b"IGNR", "GENRE"),
    (b"ICMT", "COMMENT"),
    (b"ICOP", "COPYRIGHT"),
    (b"ITRK", "TRACKNUMBER"),
    (b"IPRT", "TRACKNUMBER"),
    (b"ISFT", "ENCODER"),
    (b"ITCH", "ENCODEDBY"),
    (b"IENG", "ENGINEER"),
    (b"IKEY", "KEYWORDS"),
    (b"ILNG", "LANGUAGE"),
    (b"ISBJ", "SUBJECT"),
    (b"ISRC", "SOURCE"),
    (b"IMED", "MEDIA"),
];
/// Any other `INFO` tag is named by this and its four letters.
const INFO_PREFIX: &str = "INFO_";
const LOOP_KINDS: [LoopKind; 3] = [LoopKind::Forward, LoopKind::Alternating, LoopKind::Backward];

/// Whether a chunk of WAV or AIFF is padding or garbage, or is worked out from the audio, and so is
/// never worth keeping.
pub fn is_disposable(name: &[u8; 4]) -> bool {
    const NAMES: [&[u8; 4]; 17] = [
        b"JUNK", b"junk", b"PAD ", b"FLLR", b"filr", b"PEAK", b"levl", b"MD5 ", b"RIFF", b"fmt ",
        b"fact", b"ds64", b"data", b"FORM", b"FVER", b"COMM", b"SSND",
    ];
    NAMES.contains(&name) || !name.iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// Takes what it can from the chunks beside the format and the audio. Damage in one of them must
/// not cost the audio.
pub fn read(chunks: &[Chunk], big_endian: bool, info: &mut AudioInfo) {
    let mut cues = CueChunks::default();
    let mut tags = Metadata::default();
    // `smpl` comes last, as its root note is the finer.
    let (samplers, others): (Vec<_>, Vec<_>) = chunks.iter().partition(|it| &it.name == b"smpl");
    for chunk in others.into_iter().chain(samplers) {
        let fields = Fields::new(&chunk.body, big_endian);
        match (&chunk.name, chunk.body.split_first_chunk()) {
            (b"smpl", _) => _ = read_sampler(fields, info),
            (b"inst", _) => read_instrument(&chunk.body, info),
            (b"cue ", _) => _ = cues.read_points(fields),
            (b"id3 " | b"ID3 ", _) => id3::read(&chunk.body, info),
            (b"LIST", Some((b"INFO", list))) => read_info(list, big_endian, &mut tags),
            (b"LIST", Some((b"adtl", list))) => cues.read_labels(list, big_endian),
            (b"bext", _) if !big_endian => {
                info.metadata.broadcast = Some(Broadcast::from_chunk(&chunk.body));
            }
            _ => {
                let opaque = Opaque { home: Home::Riff, chunk: chunk.clone() };
                if big_endian {
                    info.metadata.pass_over(opaque.describe());
                } else {
                    info.metadata.opaque.push(opaque);
                }
            }
        }
    }
    info.metadata.add_missing_tags(tags.tags);
    if !cues.points.is_empty() {
        info.metadata.cues = cues.join();
    }
}

/// The chunks inside a `LIST`.
fn members(list: &[u8], big_endian: bool) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    let mut fields = Fields::new(list, big_endian);
    std::iter::from_fn(move || {
        let member = (fields.name()?, fields.counted()?);
        if fields.rest().first() == Some(&0) {
            fields.u8();
        }
        Some(member)
    })
}

fn read_info(list: &[u8], big_endian: bool, metadata: &mut Metadata) {
    for (id, body) in members(list, big_endian) {
        match INFO_NAMES.iter().find(|(known, _)| **known == id) {
            Some((_, name)) => metadata.add_tag(name, text(body)),
            None => metadata.add_tag(&format!("{INFO_PREFIX}{}", text(&id)), text(body)),
        }
    }
}

fn read_sampler(mut fields: Fields, info: &mut AudioInfo) -> Option<()> {
    fields.bytes(12)?;
    let note = fields.u32()?;
    let fraction = fields.u32()?;
    if note < 128 {
        info.root_note = Some(note as u8);
        info.root_cents = f64::from(fraction) * 100.0 / (1u64 << 32) as f64;
    }
    fields.bytes(8)?;
    let count = fields.u32()? as usize;
    fields.u32()?;
    let loops = std::iter::from_fn(|| {
        fields.u32()?;
        let kind = LOOP_KINDS.get(fields.u32()? as usize).copied().unwrap_or_default();
        let span = fields.u32()?.into()..u64::from(fields.u32()?) + 1;
        let plays = fields.u32().and_then(|_fraction| fields.u32()).unwrap_or(0);
        Some(Loop { span, kind, plays })
    });
    info.set_loops(loops.take(count.min(MAX_ITEMS)));
    Some(())
}

fn read_instrument(body: &[u8], info: &mut AudioInfo) {
    read_root(body, info);
    if let [_, _, gain, a, b, c, d, ..] = *body {
        let zone = Zone { bounds: [a, b, c, d], gain_db: gain as i8 };
        info.metadata.zone = (zone != Zone::WHOLE).then_some(zone);
    }
}

/// Reads the note and the correction that open an `inst` chunk, in WAV or AIFF. The correction is
/// the opposite of the recording's error.
pub fn read_root(body: &[u8], info: &mut AudioInfo) {
    if let [note @ 0..128, correction, ..] = *body {
        info.root_note = Some(note);
        info.root_cents = (-i32::from(correction as i8)).into();
    }
}

/// The note and the correction, of at most half a semitone, that open an `inst` chunk.
pub fn root(info: &AudioInfo) -> [u8; 2] {
    let semitones = (info.root_cents / 100.0).round_ties_even();
    let note = (f64::from(info.root_note.unwrap_or(60)) + semitones).clamp(0.0, 127.0) as u8;
    [note, (100.0 * semitones - info.root_cents).round() as i8 as u8]
}

/// A cue point's place, label, note and length lie in four chunks, which share its number.
#[derive(Default)]
struct CueChunks {
    points: Vec<(u32, u64)>,
    names: HashMap<u32, String>,
    notes: HashMap<u32, String>,
    lengths: HashMap<u32, u64>,
}

impl CueChunks {
    fn read_points(&mut self, mut fields: Fields) -> Option<()> {
        for _ in 0..(fields.u32()? as usize).min(MAX_ITEMS - self.points.len()) {
            let id = fields.u32()?;
            fields.bytes(16)?;
            self.points.push((id, fields.u32()?.into()));
        }
        Some(())
    }

    fn read_labels(&mut self, list: &[u8], big_endian: bool) {
        for (name, body) in members(list, big_endian).take(3 * MAX_ITEMS) {
            let mut fields = Fields::new(body, big_endian);
            let Some(id) = fields.u32() else { continue };
            match &name {
                b"labl" => _ = self.names.insert(id, text(fields.rest())),
                b"note" => _ = self.notes.insert(id, text(fields.rest())),
                b"ltxt" => {
                    self.lengths.insert(id, fields.u32().unwrap_or(0).into());
                    let label = text(fields.rest().get(12..).unwrap_or_default());
                    self.notes.entry(id).or_insert(label);
                }
                _ => {}
            }
        }
    }

    fn join(mut self) -> Vec<Cue> {
        let cues = self.points.into_iter().map(|(id, start)| Cue {
            span: start..start + self.lengths.remove(&id).unwrap_or(0),
            name: self.names.remove(&id).unwrap_or_default(),
            note: self.notes.remove(&id).unwrap_or_default(),
        });
        cues.collect()
    }
}

/// The chunks for all but the tags, the pictures and what is opaque.
pub fn write(info: &AudioInfo, lost: &mut Lost) -> Vec<Chunk> {
    let metadata = &info.metadata;
    let broadcast = metadata.broadcast.as_ref().map(|it| Chunk::new(b"bext", it.as_chunk()));
    let instrument = metadata.zone.map(|zone| {
        Chunk::new(b"inst", [&root(info)[..], &[zone.gain_db as u8], &zone.bounds].concat())
    });
    let mut chunks =
        Vec::from_iter([broadcast, sampler(info, lost), instrument].into_iter().flatten());
    chunks.extend(cues(&metadata.narrow_cues(lost)));
    chunks
}

/// The chunks for the tags and pictures: `INFO`, which most programs read, and ID3 for the rest.
pub fn write_tags(metadata: &Metadata, lost: &mut Lost) -> Vec<Chunk> {
    let mut used = HashSet::new();
    let mut list = b"INFO".to_vec();
    for tag in &metadata.tags {
        let known = INFO_NAMES.iter().find(|(_, name)| *name == tag.name).map(|(id, _)| **id);
        let other = || tag.name.strip_prefix(INFO_PREFIX)?.as_bytes().try_into().ok();
        if let Some(id) = known.or_else(other).filter(|&id| used.insert(id)) {
            list.extend(Chunk::new(&id, [tag.value.as_bytes(), &[0]].concat()).little_endian());
        }
    }
    let mut chunks = Vec::from_iter((!used.is_empty()).then(|| Chunk::new(b"LIST", list)));
    if metadata.needs_id3(used.len()) {
        chunks.push(Chunk::new(b"id3 ", id3::write(metadata, Vec::new(), lost)));
    }
    chunks
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn sampler(info: &AudioInfo, lost: &mut Lost) -> Option<Chunk> {
    let loops = info.narrow_loops(lost);
    if info.root_note.is_none() && loops.is_empty() {
        return None;
    }
    // The chunk can only raise a note, so a flat recording counts from the note below.
    let pitch =
        (f64::from(info.root_note.unwrap_or(60)) + info.root_cents / 100.0).clamp(0.0, 127.999);
    let fraction = (pitch.fract() * (1u64 << 32) as f64).round() as u32;
    let period = 1_000_000_000 / info.rate;
    let mut body = words(&[0, 0, period, pitch as u32, fraction, 0, 0, loops.len() as u32, 0]);
    for Loop { span, kind, plays } in loops {
        let kind = LOOP_KINDS.iter().position(|&known| known == kind).unwrap_or(0) as u32;
        body.extend(words(&[0, kind, span.start as u32, span.end as u32 - 1, 0, plays]));
    }
    Some(Chunk::new(b"smpl", body))
}

fn cues(cues: &[&Cue]) -> Vec<Chunk> {
    let mut points = words(&[cues.len() as u32]);
    let mut labels = Vec::new();
    for (id, cue) in (1..).zip(cues) {
        let start = cue.span.start as u32;
        points.extend(words(&[id, start, u32::from_le_bytes(*b"data"), 0, 0, start]));
        for (name, label) in [(b"labl", &cue.name), (b"note", &cue.note)] {
            if !label.is_empty() {
                let body = [&words(&[id]), label.as_bytes(), &[0]].concat();
                labels.extend(Chunk::new(name, body).little_endian());
            }
        }
        if !cue.span.is_empty() {
            let region = [id, cue.span.end as u32 - start, u32::from_le_bytes(*b"rgn "), 0, 0];
            labels.extend(Chunk::new(b"ltxt", words(&region)).little_endian());
        }
    }
    let points = (!cues.is_empty()).then(|| Chunk::new(b"cue ", points));
    let labels = (!labels.is_empty()).then(|| Chunk::new(b"LIST", [b"adtl", &labels[..]].concat()));
    points.into_iter().chain(labels).collect()
}
