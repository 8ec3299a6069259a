//! The elements of a Matroska file (RFC 9559) that Symphonia passes over: the title, and what
//! the encoder added to the audio.

use std::io::{self, BufReader, Read};

use super::chunks::MAX_CHUNKS;
use super::input::Input;
use crate::ErrorKind;

const SEGMENT: u64 = 0x1853_8067;
const INFO: u64 = 0x1549_a966;
const TITLE: u64 = 0x7ba9;
const TRACKS: u64 = 0x1654_ae6b;
const TRACK_ENTRY: u64 = 0xae;
const TRACK_NUMBER: u64 = 0xd7;
const CODEC_DELAY: u64 = 0x56aa;
const CLUSTER: u64 = 0x1f43_b675;
const BLOCK_GROUP: u64 = 0xa0;
const DISCARD_PADDING: u64 = 0x75a2;
const MAX_TITLE_BYTES: u64 = 1 << 16;

/// Times are in nanoseconds.
#[derive(Default)]
pub struct Survey {
    /// Each track's number and delay.
    tracks: Vec<(u64, u64)>,
    padding: u64,
    pub title: String,
}

/// Reads the delays and the padding, and checks that a file which states its size has it.
pub fn survey(input: &Input) -> Result<Survey, ErrorKind> {
    let mut survey = Survey::default();
    let mut file = BufReader::with_capacity(1 << 16, input.clone());
    // No size is needed to step into an element, which suits live recordings: they state none.
    while let (Some(id), Some(size)) = (Number::read(&mut file)?, Number::read(&mut file)?) {
        match id.whole {
            SEGMENT => {
                let present = input.length() - io::Seek::stream_position(&mut file)?;
                if !size.is_unknown() && size.value() > present {
                    return Err(ErrorKind::Truncated("it is shorter than its header says".into()));
                }
            }
            TRACK_ENTRY if survey.tracks.len() < MAX_CHUNKS => survey.tracks.push((0, 0)),
            INFO | TRACKS | CLUSTER | BLOCK_GROUP => {}
            TITLE if size.value() <= MAX_TITLE_BYTES => {
                let mut bytes = Vec::new();
                file.by_ref().take(size.value()).read_to_end(&mut bytes)?;
                survey.title = crate::fields::text(&bytes);
            }
            TRACK_NUMBER | CODEC_DELAY | DISCARD_PADDING if size.value() <= 8 => {
                let mut bytes = Vec::new();
                file.by_ref().take(size.value()).read_to_end(&mut bytes)?;
                let value = bytes.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
                let is_negative = bytes.first().is_some_and(|&byte| byte >= 0x80);
                match (id.whole, survey.tracks.last_mut()) {
                    (TRACK_NUMBER, Some((number, _))) => *number = value,
                    (CODEC_DELAY, Some((_, delay))) => *delay = value,
                    (DISCARD_PADDING, _) if !is_negative => survey.padding = value,
                    _ => {}
                }
            }
            _ => file.seek_relative(size.value().cast_signed())?,
        }
    }
    Ok(survey)
}

impl Survey {
    /// The frames that a track decodes to before its audio.
    pub fn delay(&self, track: u32, rate: u32) -> u64 {
        let own = self.tracks.iter().find(|(number, _)| *number == track.into());
        own.map_or(0, |&(_, delay)| frames(delay, rate))
    }

    /// The frames after the audio.
    pub fn padding(&self, rate: u32) -> u64 {
        frames(self.padding, rate)
    }
}

fn frames(nanoseconds: u64, rate: u32) -> u64 {
    (nanoseconds as f64 * f64::from(rate) / 1e9).round() as u64
}

/// An element's name or size. The zeros before its first one count its further bytes.
struct Number {
    whole: u64,
    /// That first one.
    marker: u64,
}

impl Number {
    /// Nothing at the end of the file, or where there is no such number.
    fn read(file: &mut BufReader<Input>) -> io::Result<Option<Self>> {
        let mut bytes = file.bytes();
        let Some(first @ 1..) = bytes.next().transpose()? else { return Ok(None) };
        let mut whole = first.into();
        for _ in 0..first.leading_zeros() {
            let Some(byte) = bytes.next().transpose()? else { return Ok(None) };
            whole = whole << 8 | u64::from(byte);
        }
        Ok(Some(Self { whole, marker: 1 << (7 * (first.leading_zeros() + 1)) }))
    }

    fn value(&self) -> u64 {
        self.whole - self.marker
    }

    fn is_unknown(&self) -> bool {
        self.value() == self.marker - 1
    }
}
