//! `ferrotone info`

use std::collections::HashMap;
use std::io::Write;
use std::process::Stdio;

use ferrotone_audio::Audio;
use serde_json::{Value, json};

use crate::support::{Scratch, corpus};

fn scratch_with_sound() -> Scratch {
    let (scratch, mut audio) =
        (Scratch::new(), Audio::new(8000, 2, [16_384i16, -100].repeat(4000)));
    (audio.info.root_note, audio.info.sample_loop) = (Some(57), Some(1000..3000));
    audio.save(scratch.path("a.flac")).unwrap();
    audio.save(scratch.path("a.wav")).unwrap();
    scratch
}

#[test]
fn audio_is_described_and_drawn() {
    let scratch = scratch_with_sound();
    let report = scratch.json("info a.flac --plot a.svg");
    let fields = ["rate", "channels", "frames", "root_note", "loop"].map(|field| &report[field]);
    assert_eq!(json!(fields), json!([8000, 2, 4000, 57, { "start": 1000, "end": 3000 }]));
    assert!(String::from_utf8(scratch.read("a.svg")).unwrap().contains("a.flac"));

    let text = String::from_utf8(scratch.run("info a.flac").stdout).unwrap();
    for words in ["FLAC, 16-bit", "57 (A3)", "1000..3000", "-6.0 dBFS", "left", "right"] {
        assert!(text.contains(words), "{words} in {text}");
    }
}

#[test]
fn standard_input_is_read_like_a_file() {
    let scratch = scratch_with_sound();
    for name in ["a.wav", "a.flac"] {
        let mut command = scratch.command("--json info -");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(&scratch.read(name)).unwrap();
        let piped: Value =
            serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
        assert_eq!(piped, scratch.json(&format!("info {name}")));
    }
}

#[test]
fn bad_files_are_named_with_the_cause() {
    let scratch = scratch_with_sound();
    let flac = scratch.read("a.flac");
    for (name, bytes, cause) in [
        ("empty.wav", &b""[..], "empty"),
        ("text.wav", b"not audio at all", "not a WAV"),
        ("cut.wav", &scratch.read("a.wav")[..999], "truncated"),
        ("cut.flac", &flac[..flac.len() - 3], "truncated"),
        ("cut.mid", b"MThd\0\0", "cut short"),
        ("text.sf2", b"not a bank at all", "not a SoundFont"),
        ("text.sfz", b"not an instrument", "no <region>"),
    ] {
        std::fs::write(scratch.path(name), bytes).unwrap();
        let message = scratch.error(&format!("info {name}"));
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
}

#[test]
fn an_instrument_lists_its_regions_and_warns_once() {
    let scratch = scratch_with_sound();
    let text =
        "<region> sample=A.WAV key=c4 eq1_gain=3\n<region> sample=gone.wav key=61 eq1_gain=2";
    std::fs::write(scratch.path("x.sfz"), text).unwrap();
    let region = &scratch.json("info x.sfz")["presets"][0]["regions"][0];
    assert_eq!(json!([region["keys"], region["loop"]["end"]]), json!([[60, 60], 3000]));

    let output = scratch.run("info x.sfz");
    let warnings = String::from_utf8(output.stderr).unwrap();
    assert_eq!(warnings.matches("eq1_gain").count(), 1);
    assert!(warnings.contains("x.sfz, line 2: the sample \"gone.wav\" is missing"), "{warnings}");
    assert!(String::from_utf8(output.stdout).unwrap().contains("loop 1000..3000"));
}

#[test]
#[ignore = "needs FERROTONE_CORPUS"]
fn every_corpus_file_agrees_with_the_manifest() {
    let manifest = std::fs::read_to_string(corpus().join("MANIFEST.tsv")).unwrap();
    let rows = Vec::from_iter(manifest.lines().map(|line| Vec::from_iter(line.split('\t'))));
    let (scratch, mut seen) = (Scratch::new(), HashMap::new());
    for row in &rows[1..] {
        let row: HashMap<&str, &str> = rows[0].iter().copied().zip(row.iter().copied()).collect();
        let path = row["path"];
        let output = scratch.command("--json info").arg(corpus().join(path)).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        match report["kind"].as_str().unwrap() {
            "audio" => check_audio(&row, &report),
            "midi" => check_midi(&row, &report),
            _ => assert!(report["presets"][0]["regions"][0].is_object(), "{path}"),
        }
        *seen.entry(path.split('/').next().unwrap()).or_insert(0) += 1;
    }
    for folder in ["audio", "midi"] {
        assert_eq!(seen[folder], corpus().join(folder).read_dir().unwrap().count());
    }
}

fn check_audio(row: &HashMap<&str, &str>, report: &Value) {
    let (path, cell) = (row["path"], |column| row[column].parse::<u64>().ok());
    for column in ["rate", "channels", "root_note"] {
        assert_eq!(report[column].as_u64(), cell(column), "{path}: {column}");
    }
    // Decoders differ on an MP3's length.
    let (frames, slack) =
        (report["frames"].as_u64().unwrap(), if path.ends_with("mp3") { 2304 } else { 0 });
    assert!(frames.abs_diff(cell("frames").unwrap()) <= slack, "{path}: {frames} frames");
    // The manifest has ends as they are stored, which in WAV means the loop's last frame.
    let end = cell("loop_end").map(|end| frames.min(end + u64::from(report["format"] != "AIFF")));
    assert_eq!(
        [&report["loop"]["start"], &report["loop"]["end"]].map(Value::as_u64),
        [cell("loop_start"), end],
        "{path}"
    );
}

fn check_midi(row: &HashMap<&str, &str>, report: &Value) {
    let [format, tracks, ticks, notes, tempos] =
        ["format", "tracks", "ticks_per_quarter", "notes", "tempo_changes"]
            .map(|field| &report[field]);
    let counts = format!(
        "format {format}, tracks {tracks}, ppq {ticks}, note-ons {notes}, tempo events {tempos},"
    );
    let seconds = format!(", {:.3} s", report["seconds"].as_f64().unwrap());
    assert!(
        row["note"].contains(&counts) && row["note"].ends_with(&seconds),
        "{}: {counts}{seconds}",
        row["path"]
    );
}

#[test]
fn a_file_that_upsets_its_decoder_gets_an_error_and_no_panic() {
    let scratch = Scratch::new();
    let damaged = include_bytes!("../fuzz/tests/fuzz/overflow.ogg");
    std::fs::write(scratch.path("damaged.ogg"), damaged).unwrap();
    let message = scratch.error("info damaged.ogg");
    assert!(message.starts_with("error: damaged.ogg") && !message.contains("panic"), "{message}");
}

#[test]
fn a_project_is_sent_to_song_show() {
    let scratch = Scratch::new();
    scratch.run("song new first.ferro");
    assert!(scratch.error("info first.ferro").contains("`song show`"));
}
