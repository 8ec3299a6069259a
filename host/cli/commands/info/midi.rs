//! `info` on a MIDI file.

use std::path::Path;

use ferrotone::sampler::midi::MidiFile;
use serde_json::json;

use super::fields;
use crate::console;
use crate::options::Options;

pub fn describe(path: &Path, options: &Options) -> anyhow::Result<()> {
    let MidiFile { score, summary, .. } = crate::sampler::open_midi(path)?;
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
