//! Metadata as Vorbis comments and picture blocks, which FLAC and Ogg files carry.

use std::collections::BTreeMap;

use super::{Cue, Lost, Metadata, Picture, Tag, id3};
use crate::AudioInfo;
use crate::fields::{Fields, text};

const CHANNEL_MASK: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/// `CHAPTER001` is a time, and `CHAPTER001NAME` its title.
const CHAPTER: &str = "CHAPTER";
pub const MAX_CHAPTERS: usize = 1000;

/// Takes what it can from a block of comments.
pub fn read(block: &[u8], info: &mut AudioInfo) {
    let mut fields = Fields::new(block, false);
    let _vendor = fields.counted();
    let count = fields.u32().unwrap_or(0) as usize;
    let comments = std::iter::from_fn(|| fields.counted()).take(count).map(text);
    adopt(
        comments.filter_map(|it| it.split_once('=').map(|(name, value)| Tag::new(name, value))),
        info,
    );
}

/// Sorts comments into tags, chapters and the channel mask.
pub fn adopt(comments: impl Iterator<Item = Tag>, info: &mut AudioInfo) {
    let mut starts = BTreeMap::new();
    let mut names = BTreeMap::new();
    for Tag { name, value } in comments {
        let chapter = name.strip_prefix(CHAPTER).and_then(|rest| rest.split_at_checked(3));
        let chapter =
            chapter.and_then(|(number, field)| Some((number.parse::<u16>().ok()?, field)));
        match (chapter, chapter_start(&value, info.rate)) {
            (Some((number, "")), Some(start)) => _ = starts.insert(number, start),
            (Some((number, "NAME")), _) => _ = names.insert(number, value),
            _ if name == CHANNEL_MASK => {
                let digits = value.trim_start_matches("0x").trim_start_matches("0X");
                info.channel_mask = u32::from_str_radix(digits, 16).ok().filter(|&mask| mask != 0);
            }
            _ => info.metadata.add_tag(&name, value),
        }
    }
    let cue = |(number, start)| Cue::new(start..start, names.remove(&number).unwrap_or_default());
    info.metadata.cues.extend(starts.into_iter().map(cue));
}

/// The frame at `HH:MM:SS.mmm`.
fn chapter_start(clock: &str, rate: u32) -> Option<u64> {
    let add = |sum: f64, part: &str| Some(60.0 * sum + part.parse::<f64>().ok()?);
    let seconds = clock.splitn(3, ':').try_fold(0.0, add).filter(|it| (0.0..1e9).contains(it))?;
    Some((seconds * f64::from(rate)).round() as u64)
}

/// The comments for the tags, the chapters and the channel mask.
pub fn write(info: &AudioInfo, lost: &mut Lost) -> Vec<Tag> {
    let Metadata { tags, cues, frames, .. } = &info.metadata;
    let is_allowed = |tag: &Tag| tag.name.bytes().all(|it| matches!(it, b' '..=b'}') && it != b'=');
    let (mut comments, refused): (Vec<_>, Vec<_>) = tags.iter().cloned().partition(is_allowed);
    lost.extend(refused.iter().map(|tag| format!("tag {:?}", tag.name)));
    lost.extend(frames.iter().map(id3::describe));
    comments.extend(info.channel_mask.map(|mask| Tag::new(CHANNEL_MASK, format!("{mask:#06x}"))));
    for (number, cue) in cues.iter().take(MAX_CHAPTERS).enumerate() {
        let millis = millis(cue.span.start, info.rate);
        let seconds = millis / 1000;
        let clock = format!(
            "{:02}:{:02}:{:02}.{:03}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60,
            millis % 1000
        );
        comments.push(Tag::new(&format!("{CHAPTER}{number:03}"), clock));
        comments.push(Tag::new(&format!("{CHAPTER}{number:03}NAME"), &cue.name));
    }
    comments
}

/// The nearest millisecond to a frame.
pub fn millis(frame: u64, rate: u32) -> u64 {
    frame.saturating_mul(1000).saturating_add((rate / 2).into()) / u64::from(rate)
}

pub fn block(comments: &[Tag]) -> Vec<u8> {
    let counted = |text: &str| [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let mut block = counted("ferrotone");
    block.extend((comments.len() as u32).to_le_bytes());
    block.extend(comments.iter().flat_map(|tag| counted(&format!("{}={}", tag.name, tag.value))));
    block
}

pub fn read_picture(block: &[u8]) -> Option<Picture> {
    let mut fields = Fields::new(block, true);
    Some(Picture {
        role: fields.u32()?.try_into().unwrap_or(0),
        media_type: text(fields.counted()?),
        description: text(fields.counted()?),
        shape: [fields.u32()?, fields.u32()?, fields.u32()?, fields.u32()?],
        data: fields.counted()?.into(),
    })
}

pub fn picture_block(picture: &Picture) -> Vec<u8> {
    let counted = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
    let mut block = u32::from(picture.role).to_be_bytes().to_vec();
    block.extend(counted(picture.media_type.as_bytes()));
    block.extend(counted(picture.description.as_bytes()));
    block.extend(picture.shape.map(u32::to_be_bytes).as_flattened());
    block.extend(counted(&picture.data));
    block
}
