//! MP3 files. The good encoder, LAME, is under the LGPL, so an installed `ffmpeg` runs it.

use std::io::Write;
use std::path::Path;

use id3::frame::{Chapter, TableOfContents};
use id3::{Content, Frame};

use crate::ffmpeg::{Ffmpeg, file, words};
use crate::metadata::{self, Lost, comments};
use crate::{AudioInfo, Cue, ErrorKind};

const RATES: [u32; 9] = [8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000];
/// The bit rates of MPEG-1, from 32 kHz up, and of MPEG-2 below that.
const HIGH_KILOBITS: [u32; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const LOW_KILOBITS: [u32; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
/// A table of contents counts its entries in a byte.
const MAX_LISTED_CHAPTERS: usize = 255;
/// ID3's mark for a chapter that is placed by its time, and not by its bytes.
const NO_OFFSET: u32 = u32::MAX;

pub fn rate_for(rate: u32) -> u32 {
    let highest = if rate.is_multiple_of(44_100) { 44_100 } else { 48_000 };
    RATES.into_iter().find(|&known| known >= rate).unwrap_or(highest)
}

pub struct Encoder {
    ffmpeg: Ffmpeg,
    bytes: Vec<u8>,
}

impl Encoder {
    /// It writes to a file, as the header that makes the length exact is filled in last.
    pub fn new(path: &Path, info: &AudioInfo, kilobits: Option<u32>) -> Result<Self, ErrorKind> {
        let AudioInfo { rate, channels, .. } = *info;
        let (allowed, usual) = match rate {
            32_000.. => (&HIGH_KILOBITS[..], 64 + 64 * channels as u32),
            16_000.. => (&LOW_KILOBITS[..], 32 + 32 * channels as u32),
            _ => (&LOW_KILOBITS[..8], 16 + 16 * channels as u32),
        };
        let kilobits = kilobits.unwrap_or(usual);
        if !allowed.contains(&kilobits) {
            let allowed = Vec::from_iter(allowed.iter().map(u32::to_string)).join(", ");
            return Err(ErrorKind::Unencodable(format!(
                "MP3 at {rate} Hz has no bit rate of {kilobits} kbit/s; choose one of {allowed}"
            )));
        }
        let mut arguments = words(&format!(
            "-f f32le -ar {rate} -ac {channels} -i pipe:0 -c:a libmp3lame -b:a {kilobits}k -id3v2_version 0 -f mp3"
        ));
        arguments.push(file(path));
        Ok(Self { ffmpeg: Ffmpeg::start("writing MP3", &arguments)?, bytes: Vec::new() })
    }

    pub fn write(&mut self, samples: &[f64]) -> Result<(), ErrorKind> {
        self.bytes.clear();
        self.bytes
            .extend(samples.iter().flat_map(|&it| (it.clamp(-1.0, 1.0) as f32).to_le_bytes()));
        let written = self.ffmpeg.input()?.write_all(&self.bytes);
        // If it has stopped reading, it can say why.
        written.or_else(|error| self.ffmpeg.wait().and(Err(ErrorKind::Ffmpeg(error.to_string()))))
    }

    pub fn finish(mut self) -> Result<(), ErrorKind> {
        self.ffmpeg.wait()
    }
}

/// The ID3 tag. A cue that is a point starts a chapter that lasts until the next.
pub fn tag(info: &AudioInfo, lost: &mut Lost) -> Vec<u8> {
    let cues = &info.metadata.cues;
    let millis = |frame| comments::millis(frame, info.rate).try_into().unwrap_or(u32::MAX);
    let chapter = |(index, cue): (usize, &Cue)| {
        let next = cues[index..].iter().map(|it| it.span.start).find(|&it| it > cue.span.start);
        let end = if cue.span.is_empty() { next.or(info.frames) } else { None };
        Chapter {
            element_id: format!("ch{index}"),
            start_time: millis(cue.span.start),
            end_time: millis(end.unwrap_or(cue.span.end)),
            start_offset: NO_OFFSET,
            end_offset: NO_OFFSET,
            frames: vec![Frame::text("TIT2", &cue.name)],
        }
    };
    let chapters = Vec::from_iter(cues.iter().take(MAX_LISTED_CHAPTERS).enumerate().map(chapter));
    if cues.len() > chapters.len() {
        lost.push(format!("chapters after the first {MAX_LISTED_CHAPTERS}"));
    }
    let contents = TableOfContents {
        element_id: "toc".into(),
        top_level: true,
        ordered: true,
        elements: chapters.iter().map(|chapter| chapter.element_id.clone()).collect(),
        frames: Vec::new(),
    };
    let contents = Frame::with_content("CTOC", Content::TableOfContents(contents));
    let frames = (!cues.is_empty()).then_some(contents).into_iter();
    metadata::id3::write(
        &info.metadata,
        frames.chain(chapters.into_iter().map(Into::into)).collect(),
        lost,
    )
}
