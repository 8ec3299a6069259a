//! Metadata as an ID3 tag, which MP3, WAV and AIFF files carry.

use std::collections::HashMap;
use std::io::Cursor;

use id3::frame::{self, PictureType};
use id3::{Content, Frame, TagLike, Version};

use super::{Cue, Lost, Metadata, Picture};
use crate::AudioInfo;
use crate::read::contain::catch;

/// The text frames that have names as Vorbis comments. The first of a name is the one written.
const TEXT_NAMES: [(&str, &str); 30] = [
    ("TIT2", "TITLE"),
    ("TPE1", "ARTIST"),
    ("TALB", "ALBUM"),
    ("TPE2", "ALBUMARTIST"),
    ("TDRC", "DATE"),
    ("TYER", "DATE"),
    ("TDOR", "ORIGINALDATE"),
    ("TCON", "GENRE"),
    ("TRCK", "TRACKNUMBER"),
    ("TPOS", "DISCNUMBER"),
    ("TCOM", "COMPOSER"),
    ("TEXT", "LYRICIST"),
    ("TPE3", "CONDUCTOR"),
    ("TPE4", "REMIXER"),
    ("TCOP", "COPYRIGHT"),
    ("TPUB", "LABEL"),
    ("TSRC", "ISRC"),
    ("TBPM", "BPM"),
    ("TKEY", "KEY"),
    ("TLAN", "LANGUAGE"),
    ("TMED", "MEDIA"),
    ("TMOO", "MOOD"),
    ("TIT1", "GROUPING"),
    ("TIT3", "SUBTITLE"),
    ("TENC", "ENCODEDBY"),
    ("TSSE", "ENCODER"),
    ("TCMP", "COMPILATION"),
    ("TSOT", "TITLESORT"),
    ("TSOP", "ARTISTSORT"),
    ("TSOA", "ALBUMSORT"),
];
/// Frames that describe the encoded bytes, and so do not outlive them.
const DISPOSABLE: [&str; 6] = ["TLEN", "TSIZ", "MLLT", "ASPI", "SEEK", "CTOC"];
/// ID3's code for a language that is not known.
const ANY_LANGUAGE: &str = "XXX";

/// Takes what it can from an ID3v2 tag.
pub fn read(bytes: &[u8], info: &mut AudioInfo) {
    let Some(tag) = catch(|| id3::Tag::read_from2(Cursor::new(bytes))) else {
        return info.metadata.pass_over("damaged ID3 tag");
    };
    let tag = tag.unwrap_or_else(|error| {
        info.metadata.pass_over("damaged part of the ID3 tag");
        error.partial_tag.unwrap_or_default()
    });
    tag.frames().for_each(|frame| read_frame(frame, info));
    info.metadata.cues.sort_by_key(|cue| cue.span.start);
}

/// Reads the ID3v1 tag that may end a file.
pub fn read_version_1(bytes: &[u8], info: &mut AudioInfo) {
    if let Ok(tag) = id3::v1::Tag::read_from(Cursor::new(bytes)) {
        let mut old = AudioInfo::new(info.rate, info.channels, info.format);
        id3::Tag::from(tag).frames().for_each(|frame| read_frame(frame, &mut old));
        info.metadata.add_missing_tags(old.metadata.tags);
    }
}

fn read_frame(frame: &Frame, info: &mut AudioInfo) {
    let metadata = &mut info.metadata;
    let mut add = |name: &str, values: &str| {
        values.split('\0').for_each(|value| metadata.add_tag(name, value));
    };
    let known = TEXT_NAMES.iter().find(|(id, _)| *id == frame.id());
    match (frame.content(), known) {
        (Content::Text(values), Some((_, name))) => add(name, values),
        (Content::ExtendedText(text), _) => add(&text.description, &text.value),
        (Content::Comment(it), _) if it.description.is_empty() => add("COMMENT", &it.text),
        (Content::Lyrics(it), _) if it.description.is_empty() => add("LYRICS", &it.text),
        (Content::Picture(picture), _) => metadata.pictures.push(Picture {
            role: picture.picture_type.into(),
            media_type: picture.mime_type.clone(),
            description: picture.description.clone(),
            data: picture.data[..].into(),
            shape: [0; 4],
        }),
        (Content::Chapter(chapter), _) => {
            let frame = |millis: u32| (u64::from(millis) * u64::from(info.rate) + 500) / 1000;
            let span = frame(chapter.start_time)..frame(chapter.end_time.max(chapter.start_time));
            metadata.cues.push(Cue::new(span, chapter.title().unwrap_or_default()));
            if chapter.frames.iter().any(|frame| frame.id() != "TIT2") {
                metadata.pass_over("pictures and links of chapters");
            }
        }
        _ if DISPOSABLE.contains(&frame.id()) => {}
        _ => metadata.frames.push(frame.clone()),
    }
}

/// An ID3v2.4 tag with the tags, the pictures and `more`.
pub fn write(metadata: &Metadata, more: Vec<Frame>, lost: &mut Lost) -> Vec<u8> {
    let mut values = HashMap::<_, Vec<_>>::new();
    for tag in &metadata.tags {
        values.entry(&*tag.name).or_default().push(&*tag.value);
    }
    let texts = metadata
        .tags
        .iter()
        .filter_map(|tag| Some(text_frame(&tag.name, &values.remove(&*tag.name)?)));
    let pictures = metadata.pictures.iter().map(|picture| {
        Frame::from(frame::Picture {
            mime_type: picture.media_type.clone(),
            picture_type: PictureType::Undefined(picture.role),
            description: picture.description.clone(),
            data: picture.data.to_vec(),
        })
    });
    let mut tag = id3::Tag::new();
    for frame in texts.chain(pictures).chain(metadata.frames.iter().cloned()).chain(more) {
        // One frame that the library refuses must not cost the others.
        if encode(&id3::Tag::from_iter([frame.clone()])).is_none() {
            lost.push(describe(&frame));
        } else if let Some(replaced) = tag.add_frame(frame) {
            lost.push(format!("repeated {}", describe(&replaced)));
        }
    }
    encode(&tag).unwrap_or_default()
}

pub fn describe(frame: &Frame) -> String {
    format!("ID3 frame {}", frame.id())
}

fn encode(tag: &id3::Tag) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    catch(|| tag.write_to(&mut bytes, Version::Id3v24))?.ok()?;
    Some(bytes)
}

fn text_frame(name: &str, values: &[&str]) -> Frame {
    let lang = ANY_LANGUAGE.into();
    let description = String::new();
    match (name, TEXT_NAMES.iter().find(|(_, known)| *known == name)) {
        (_, Some((id, _))) => Frame::text(id, values.join("\0")),
        ("COMMENT", _) => frame::Comment { lang, description, text: values.join("\n") }.into(),
        ("LYRICS", _) => frame::Lyrics { lang, description, text: values.join("\n") }.into(),
        _ => frame::ExtendedText { description: name.into(), value: values.join("\0") }.into(),
    }
}
