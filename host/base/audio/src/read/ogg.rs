//! What the Ogg demuxer leaves to its caller: telling a whole file from a truncated one, and tags.

use symphonia::core::formats::FormatReader;
use symphonia::core::meta::{ChapterGroupItem, RawValue, StandardVisualKey};

use super::input::Input;
use crate::metadata::comments;
use crate::{AudioInfo, Cue, ErrorKind, Picture, Tag};

const HEADER: usize = 27;
const MAX_PAGE: u64 = HEADER as u64 + 255 + 255 * 255;

/// Checks that the last page is whole. Its end-of-stream flag proves nothing: recordings of
/// broadcasts, and some encoders, never set it.
pub fn check_whole(input: &Input) -> Result<(), ErrorKind> {
    let tail = input.peek(input.length().saturating_sub(2 * MAX_PAGE), 2 * MAX_PAGE)?;
    let last = tail.windows(5).rposition(|window| window == b"OggS\0");
    match last.and_then(|start| page_body(&tail[start..])) {
        Some(_) => Ok(()),
        None => Err(ErrorKind::Truncated("its last page is incomplete".into())),
    }
}

fn page_body(page: &[u8]) -> Option<&[u8]> {
    let (header, rest) = page.split_at_checked(HEADER)?;
    let (lacing, rest) = rest.split_at_checked(header[HEADER - 1].into())?;
    rest.get(..lacing.iter().map(|&size| usize::from(size)).sum())
}

fn text(tag: &symphonia::core::meta::Tag) -> Option<Tag> {
    match &tag.raw.value {
        RawValue::String(value) => Some(Tag::new(&tag.raw.key, value.as_str())),
        _ => None,
    }
}

/// Takes the comments, pictures and chapters that the demuxer has parsed.
pub fn read_metadata(packets: &mut dyn FormatReader, info: &mut AudioInfo) {
    if let Some(revision) = packets.metadata().current() {
        let tracks = revision.per_track.iter().map(|track| &track.metadata);
        for held in tracks.chain([&revision.media]) {
            comments::adopt(held.tags.iter().filter_map(text), info);
        }
    }
    read_pictures_and_chapters(packets, info);
}

/// The part of [`read_metadata`] that holds for every demuxer.
pub fn read_pictures_and_chapters(packets: &mut dyn FormatReader, info: &mut AudioInfo) {
    if let Some(revision) = packets.metadata().current() {
        let tracks = revision.per_track.iter().map(|track| &track.metadata);
        for held in tracks.chain([&revision.media]) {
            info.metadata.pictures.extend(held.visuals.iter().map(|visual| Picture {
                role: match visual.usage {
                    Some(StandardVisualKey::FrontCover) => 3,
                    Some(StandardVisualKey::BackCover) => 4,
                    _ => 0,
                },
                media_type: visual.media_type.clone().unwrap_or_default(),
                description:
                    visual.tags.iter().find_map(text).map(|it| it.value).unwrap_or_default(),
                data: visual.data[..].into(),
                shape: [0; 4],
            }));
        }
    }
    for item in packets.chapters().iter().flat_map(|group| &group.items) {
        if let ChapterGroupItem::Chapter(chapter) = item {
            let start = (chapter.start_time.as_secs_f64() * f64::from(info.rate)).round() as u64;
            let name = chapter.tags.iter().find_map(text).map(|it| it.value).unwrap_or_default();
            info.metadata.cues.push(Cue::new(start..start, name));
        }
    }
}
