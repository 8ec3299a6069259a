//! `info` on a MIDI file.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::Context;
use ferrotone_player::midi::{Score, is_midi};
use serde_json::json;

use super::fields;
use crate::console;
use crate::options::Options;

/// By its first bytes; or by its extension, so that a damaged file gets the right advice.
pub fn is_midi_file(path: &Path) -> bool {
    let (extension, mut head) = (path.extension().unwrap_or_default(), [0; 12]);
    ["mid", "midi", "rmi", "kar"].iter().any(|name| extension.eq_ignore_ascii_case(name))
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
            && is_midi(&head)
}

pub fn describe(path: &Path, options: &Options) -> anyhow::Result<()> {
    let read = || Score::read(File::open(path)?);
    let (score, summary) = read().with_context(|| path.display().to_string())?;
    let value = json!({
        "kind": "midi",
        "format": summary.format,
        "tracks": summary.tracks,
        "ticks_per_quarter": summary.ticks_a_quarter,
        "notes": score.notes(),
        "tempo_changes": summary.tempo_changes,
        "seconds": score.seconds(),
    });
    let division = summary.ticks_a_quarter.map(|ticks| format!("{ticks} ticks a quarter note"));
    let text = fields([
        ("file", path.display().to_string()),
        ("format", format!("MIDI, format {}", summary.format)),
        ("tracks", summary.tracks.to_string()),
        ("division", division.unwrap_or("timecode".into())),
        ("tempos", summary.tempo_changes.to_string()),
        ("notes", score.notes().to_string()),
        ("length", format!("{:.3} s", score.seconds())),
    ]);
    console::report(options, &value, text)
}
