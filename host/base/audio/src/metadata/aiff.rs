//! Metadata as the chunks of an AIFF file.

use super::{Chunk, Cue, Home, Loop, LoopKind, Lost, Metadata, Opaque, Zone, id3, riff};
use crate::AudioInfo;
use crate::fields::{Fields, text};

const TEXT_NAMES: [(&[u8; 4], &str); 4] =
    [(b"NAME", "TITLE"), (b"AUTH", "ARTIST"), (b"(c) ", "COPYRIGHT"), (b"ANNO", "COMMENT")];
/// A sustain loop and a release loop.
const MAX_LOOPS: usize = 2;
/// Markers have positive numbers of 16 bits, and each loop takes two.
const MAX_CUES: usize = i16::MAX as usize - 2 * MAX_LOOPS;
const MAX_NAME_BYTES: usize = 255;

struct Marker {
    id: u16,
    frame: u64,
    name: String,
}

/// Takes what it can from the chunks beside the format and the audio.
pub fn read(chunks: &[Chunk], info: &mut AudioInfo) {
    let mut markers = Vec::new();
    let mut instrument: &[u8] = &[];
    let mut tags = Metadata::default();
    for chunk in chunks {
        match &chunk.name {
            b"MARK" => markers = read_markers(&chunk.body),
            b"INST" => instrument = &chunk.body,
            b"ID3 " | b"id3 " => id3::read(&chunk.body, info),
            id => match TEXT_NAMES.iter().find(|(known, _)| *known == id) {
                Some((_, name)) => tags.add_tag(name, text(&chunk.body)),
                None => {
                    info.metadata.opaque.push(Opaque { home: Home::Aiff, chunk: chunk.clone() })
                }
            },
        }
    }
    info.metadata.add_missing_tags(tags.tags);
    let ends = read_instrument(instrument, &markers, info);
    markers.retain(|marker| !ends.contains(&marker.id));
    if !markers.is_empty() {
        let cue = |marker: Marker| Cue::new(marker.frame..marker.frame, marker.name);
        info.metadata.cues = markers.into_iter().map(cue).collect();
    }
}

fn read_markers(body: &[u8]) -> Vec<Marker> {
    let mut fields = Fields::new(body, true);
    let count = fields.u16().unwrap_or(0);
    let markers = std::iter::from_fn(|| {
        let id = fields.u16()?;
        let frame = fields.u32()?.into();
        let size = usize::from(fields.u8().unwrap_or(0));
        let name = text(fields.bytes(size).unwrap_or_default());
        fields.bytes(1 - size % 2);
        Some(Marker { id, frame, name })
    });
    markers.take(count.into()).collect()
}

/// Returns the numbers of the markers that are the ends of loops.
fn read_instrument(body: &[u8], markers: &[Marker], info: &mut AudioInfo) -> Vec<u16> {
    riff::read_root(body, info);
    let Some((&[_, _, bounds @ .., _, gain], loops)) = body.split_first_chunk::<8>() else {
        return Vec::new();
    };
    let zone = Zone { bounds, gain_db: gain as i8 };
    info.metadata.zone = (zone != Zone::WHOLE).then_some(zone);

    let mut ends = Vec::new();
    let frame = |id| markers.iter().find(|marker| marker.id == id).map(|marker| marker.frame);
    // Without a sustain loop, a release loop must not take its place.
    info.set_loops(loops.chunks(6).take(MAX_LOOPS).map_while(|words| {
        let mut fields = Fields::new(words, true);
        let kind = match fields.u16()? {
            0 => return None,
            2 => LoopKind::Alternating,
            _ => LoopKind::Forward,
        };
        let ids = [fields.u16()?, fields.u16()?];
        let span = frame(ids[0])?..frame(ids[1])?;
        ends.extend(ids);
        Some(Loop { span, kind, plays: 0 })
    }));
    ends
}

/// The chunks for all that AIFF can hold.
pub fn write(info: &AudioInfo, lost: &mut Lost) -> Vec<Chunk> {
    let metadata = &info.metadata;
    let mut loops = info.narrow_loops(lost);
    let mut cues = metadata.narrow_cues(lost);
    for (is_lost, what) in [
        (metadata.broadcast.is_some(), "broadcast data"),
        (loops.len() > MAX_LOOPS, "loops after the second"),
        (loops.iter().any(|it| it.kind == LoopKind::Backward), "backward direction of a loop"),
        (loops.iter().any(|it| it.plays > 0), "play count of a loop"),
        (cues.len() > MAX_CUES, "last cue points"),
        (cues.iter().any(|cue| !cue.span.is_empty()), "lengths of regions"),
        (cues.iter().any(|cue| !cue.note.is_empty()), "notes on cue points"),
        (cues.iter().any(|cue| cue.name.len() > MAX_NAME_BYTES), "ends of long labels"),
    ] {
        lost.extend(is_lost.then(|| what.into()));
    }
    loops.truncate(MAX_LOOPS);
    cues.truncate(MAX_CUES);

    let mut chunks =
        Vec::from_iter(TEXT_NAMES.iter().filter_map(|(id, name)| {
            metadata.tag(name).map(|value| Chunk::new(id, value.as_bytes()))
        }));
    // Taggers and players look only at ID3, and samplers only at the text chunks.
    if metadata.needs_id3(0) {
        chunks.push(Chunk::new(b"ID3 ", id3::write(metadata, Vec::new(), lost)));
    }
    chunks.extend(markers(&loops, &cues));
    if info.root_note.is_some() || !loops.is_empty() {
        chunks.push(instrument(info, &loops));
    }
    let opaque = metadata.opaque_for(&[Home::Aiff], lost);
    chunks.extend(opaque.into_iter().map(|opaque| opaque.chunk.clone()));
    chunks
}

/// The ends of the loops come first, numbered from one.
fn markers(loops: &[Loop], cues: &[&Cue]) -> Option<Chunk> {
    let ends = loops.iter().flat_map(|it| [(it.span.start, ""), (it.span.end, "")]);
    let markers = Vec::from_iter(ends.chain(cues.iter().map(|cue| (cue.span.start, &*cue.name))));
    let mut body = (markers.len() as u16).to_be_bytes().to_vec();
    for (id, (frame, name)) in (1u16..).zip(&markers) {
        let name = &name.as_bytes()[..name.floor_char_boundary(MAX_NAME_BYTES)];
        body.extend(id.to_be_bytes());
        body.extend((*frame as u32).to_be_bytes());
        body.push(name.len() as u8);
        body.extend(name);
        body.resize(body.len().next_multiple_of(2), 0);
    }
    (!markers.is_empty()).then(|| Chunk::new(b"MARK", body))
}

fn instrument(info: &AudioInfo, loops: &[Loop]) -> Chunk {
    let zone = info.metadata.zone.unwrap_or(Zone::WHOLE);
    let mut body =
        [&riff::root(info)[..], &zone.bounds, &i16::from(zone.gain_db).to_be_bytes()].concat();
    for (start, sample_loop) in (1u16..).step_by(2).zip(loops) {
        let play_mode = if sample_loop.kind == LoopKind::Alternating { 2 } else { 1 };
        body.extend([play_mode, start, start + 1].map(u16::to_be_bytes).as_flattened());
    }
    body.resize(20, 0);
    Chunk::new(b"INST", body)
}
