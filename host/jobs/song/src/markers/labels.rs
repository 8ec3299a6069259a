//! Audacity's label files: on each line a start, an end and a name, with tabs between.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use ferrotone_audio::{AtomicFile, Container, Reader, Time};

use super::{MAX_MARKERS, MAX_NAME_BYTES, Marker};
use crate::error::require;
use crate::{Error, MAX_FRAMES, Result, Song};

const MAX_BYTES: u64 = 16 << 20;

/// Reads a label file, in UTF-8 or with a byte order mark, as markers at `rate`.
pub fn read_labels(path: impl AsRef<Path>, rate: u32) -> Result<Vec<Marker>> {
    let path = path.as_ref();
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    let size = read.map_err(|cause| Error::Io { path: path.into(), cause })?;
    let file = path.display();
    require!(size as u64 <= MAX_BYTES, "{file}: a label file has at most {} MiB", MAX_BYTES >> 20);
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
    require!(
        !is_malformed && !text.contains('\0'),
        "{file}: it is not UTF-8 text; save it as that"
    );

    let mut markers = Vec::new();
    for (line, number) in text.replace("\r\n", "\n").split(['\n', '\r']).zip(1..) {
        match line.trim_start().chars().next() {
            None => {}
            Some('\\') => log::warn!("{file}: the labels' ranges of frequency are left out"),
            Some(_) => markers.push(
                label(line, rate)
                    .map_err(|why| Error::Invalid(format!("{file}, line {number}: {why}")))?,
            ),
        }
        require!(markers.len() <= MAX_MARKERS, "{file}: it has more than {MAX_MARKERS} labels");
    }
    require!(!markers.is_empty(), "{file}: it has no labels; export them from Audacity again");
    Ok(markers)
}

fn label(line: &str, rate: u32) -> Result<Marker, String> {
    // An editor may have turned the tabs into spaces.
    fn field(text: &str) -> (&str, &str) {
        text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""))
    }
    let frame = |text: &str| text.parse::<Time>().map(|time| time.frames(rate));
    let (start, rest) = field(line);
    let start = frame(start).map_err(|error| error.to_string())?;
    let (second, name) = field(rest);
    let is_number = second.bytes().all(|byte| b"0123456789.,:-".contains(&byte));
    let (end, name) = match frame(second) {
        Ok(end) => (end, name),
        Err(error) if is_number && !second.is_empty() => return Err(error.to_string()),
        Err(_) => (start, rest),
    };
    match Marker::new(name.replace(char::is_control, " ").trim(), start..end) {
        _ if end < start => Err("the label ends before it starts; put its start first".into()),
        _ if end > MAX_FRAMES => Err("the label lies past the end of any song".into()),
        marker if marker.is_sound() => Ok(marker),
        _ => Err(format!("the name is too long; keep it to {MAX_NAME_BYTES} bytes")),
    }
}

/// Writes a song's markers as a label file, which appears whole or not at all.
pub fn write_labels(path: impl AsRef<Path>, song: &Song) -> Result<()> {
    let seconds = |frame: u64| frame as f64 / f64::from(song.rate);
    let line = |Marker { name, span, .. }: &Marker| {
        format!("{:.6}\t{:.6}\t{name}\n", seconds(span.start), seconds(span.end))
    };
    require!(!song.markers.is_empty(), "the song has no markers; set some with `song mark`");
    let is_audio = || path.as_ref().is_file() && Reader::open(&path).is_ok();
    require!(
        Container::from_extension(&path).is_none() && !is_audio(),
        "{}: that is for audio, and labels are text; name the file .txt",
        path.as_ref().display()
    );
    AtomicFile::write_whole(&path, String::from_iter(song.markers.iter().map(line)))
        .map_err(|cause| Error::Io { path: path.as_ref().into(), cause })
}
