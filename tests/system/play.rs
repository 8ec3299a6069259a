//! `demo`, `play` and `upload` on the model.

use std::f64::consts::TAU;

use ferrotone_audio::Audio;

use crate::support::{Scratch, corpus};

/// Writes a 441 Hz sine at 44.1 kHz.
pub fn write_sine(scratch: &Scratch, name: &str, frames: usize) {
    let sample = |index| (30_000.0 * (TAU * index as f64 / 100.0).sin()) as i16;
    Audio::new(44_100, 1, (0..frames).map(sample).collect()).save(scratch.path(name)).unwrap();
}

/// Writes a song from messages that each wait so many milliseconds.
pub fn write_song(scratch: &Scratch, name: &str, events: &[(u8, [u8; 3])]) {
    let mut track: Vec<u8> = events.iter().flat_map(|&(wait, [a, b, c])| [wait, a, b, c]).collect();
    track.extend([0, 0xff, 0x2f, 0]);
    let header = b"MThd\0\0\0\x06\0\0\0\x01\x01\xf4MTrk";
    let file = [header, &(track.len() as u32).to_be_bytes()[..], &track].concat();
    std::fs::write(scratch.path(name), file).unwrap();
}

fn load(scratch: &Scratch, name: &str) -> Audio<i16> {
    Audio::load(scratch.path(name)).unwrap()
}

fn peak(audio: &Audio<i16>) -> u16 {
    audio.samples.iter().map(|sample| sample.unsigned_abs()).max().unwrap_or(0)
}

/// The pitch of the left channel's first second.
fn hertz(audio: &Audio<i16>) -> usize {
    let left: Vec<_> = audio.samples.iter().step_by(2).take(audio.info.rate as usize).collect();
    left.windows(2).filter(|pair| *pair[0] < 0 && *pair[1] >= 0).count()
}

#[test]
fn the_demo_needs_nothing_and_fits_the_smallest_board() {
    let scratch = Scratch::new();
    for board in ["", "--board icebreaker"] {
        let report = scratch.json(&format!("demo {board}"));
        let audio = load(&scratch, "demo.wav");
        assert_eq!(report["frames"], audio.frames());
        assert!(audio.info.seconds() > Some(30.0) && (16_000..32_000).contains(&peak(&audio)));
    }
}

#[test]
fn a_bare_sound_plays_once_at_its_own_pitch_and_level() {
    let scratch = Scratch::new();
    write_sine(&scratch, "sine.wav", 5000);
    scratch.run("play sine.wav --root A4 --rate 44100 -o out.flac");
    let (source, out) = (load(&scratch, "sine.wav"), load(&scratch, "out.flac"));
    assert!(out.samples == source.samples.iter().flat_map(|&s| [s, s]).collect::<Vec<_>>());

    let piped = scratch.run("play sine.wav --root A4 --rate 44100 -o -").stdout;
    std::fs::write(scratch.path("piped.wav"), piped).unwrap();
    assert!(load(&scratch, "piped.wav").samples == out.samples);
}

#[test]
fn the_default_gain_backs_off_from_clipping_and_a_chosen_one_warns() {
    let scratch = Scratch::new();
    write_sine(&scratch, "sine.wav", 5000);
    write_song(
        &scratch,
        "unison.mid",
        &Vec::from_iter((0..12).map(|n| (n / 11 * 50, [0x90 + n, 60, 127]))),
    );
    let report = scratch.json("play sine.wav --midi unison.mid -o out.wav");
    assert!(report["clipped"] == false && report["gain"] == -22.0, "{report}");
    assert!((16_000..32_000).contains(&peak(&load(&scratch, "out.wav"))));
    let loud = scratch.run("play sine.wav --midi unison.mid --gain -6 -o out.wav");
    assert!(String::from_utf8_lossy(&loud.stderr).contains("clipped"));
}

#[test]
fn a_passage_starts_with_the_controllers_that_the_song_has_set() {
    let scratch = Scratch::new();
    write_sine(&scratch, "sine.wav", 5000);
    let (pan, first, second) = ([0xb0, 10, 0], [0x90, 60, 90], [0x90, 67, 90]);
    write_song(&scratch, "long.mid", &[(0, pan), (0, first), (110, second), (100, first)]);
    write_song(&scratch, "short.mid", &[(0, pan), (10, second), (40, pan)]);
    scratch.run("play sine.wav --midi long.mid --range 0.1..150ms -o passage.wav");
    scratch.run("play sine.wav --midi short.mid -o short.wav");
    assert!(scratch.read("passage.wav") == scratch.read("short.wav"));
}

#[test]
fn a_sound_too_large_for_the_board_is_refused_with_remedies_that_work() {
    let scratch = Scratch::new();
    write_sine(&scratch, "long.wav", 200_000);
    for command in ["play long.wav -o out.wav", "upload long.wav"] {
        let command = format!("--board icebreaker {command}");
        let message = scratch.error(&command);
        assert!(message.contains("390.6 KiB") && message.contains("127.3 KiB"), "{message}");
        let remedies: Vec<_> = message.split('`').skip(1).step_by(2).collect();
        assert_eq!(remedies, ["--rate 14350", "--fit"]);
        for remedy in remedies {
            scratch.run(&format!("{command} {remedy}"));
            assert!(hertz(&load(&scratch, "out.wav")).abs_diff(441) <= 1);
        }
    }
}

#[test]
fn a_device_that_forgets_says_so() {
    let scratch = Scratch::new();
    write_sine(&scratch, "sine.wav", 100);
    assert!(String::from_utf8_lossy(&scratch.run("upload sine.wav").stderr).contains("sim serve"));
    assert_eq!(scratch.json("ls")["sounds"], serde_json::json!([]));
    for command in ["download sine -o out.wav", "unload sine"] {
        assert!(scratch.error(command).contains("sim serve"));
    }
}

#[test]
fn bad_input_is_named_and_writes_nothing() {
    let scratch = Scratch::new();
    write_sine(&scratch, "sine.wav", 1000);
    write_sine(&scratch, "silent.wav", 0);
    std::fs::write(scratch.path("cut.wav"), &scratch.read("sine.wav")[..500]).unwrap();
    std::fs::write(scratch.path("empty.wav"), "").unwrap();
    std::fs::write(scratch.path("text.wav"), "These are not the samples.").unwrap();
    for (words, expected) in [
        ("cut.wav", "cut.wav: the file is truncated"),
        ("empty.wav", "empty.wav: the file is empty"),
        ("text.wav", "text.wav: not a WAV"),
        ("silent.wav", "silent.wav: the sound has no samples"),
        ("gone.wav", "gone.wav: no such file"),
        ("sine.wav --midi text.wav", "text.wav"),
        ("sine.wav --loop 100..900", "100smp"),
        ("sine.wav --note 128", "0 to 127"),
    ] {
        let message = scratch.error(&format!("play {words} -o out.wav"));
        assert!(message.contains(expected), "{message}");
        assert!(!scratch.path("out.wav").exists());
    }
}

#[test]
#[ignore = "needs FERROTONE_CORPUS"]
fn every_sound_of_the_corpus_plays() {
    let scratch = Scratch::new();
    for file in std::fs::read_dir(corpus().join("audio")).unwrap() {
        let path = file.unwrap().path();
        let mut play = scratch.command("--json play --hold 0.5 --release 10ms -o out.wav");
        let output = play.arg(&path).output().unwrap();
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
        assert!(report["peak_voices"].as_u64() > Some(0) && report["clipped"] == false, "{path:?}");
    }
}

#[test]
fn what_would_be_lost_or_left_out_is_said() {
    let scratch = Scratch::new();
    write_sine(&scratch, "a.wav", 2000);
    write_song(&scratch, "song.mid", &[(0, [0x90, 60, 100]), (50, [0x80, 60, 0])]);
    std::fs::write(scratch.path("dark.sfz"), "<region> sample=a.wav cutoff=200").unwrap();
    for (words, cause) in [
        ("play a.wav -o ./a.wav", "its own source"),
        ("play a.wav --midi song.mid -o song.mid", "its own source"),
        ("play a.wav -o dark.sfz", "but not SFZ"),
        ("play a.wav -o .", "that is a folder"),
        ("play a.wav --midi song.mid --range 5..6 -o out.wav", "the song ends at 0.05 s"),
    ] {
        assert!(scratch.error(words).contains(cause), "{words}");
    }
    let warnings = |board| scratch.run(&format!("play dark.sfz --board {board} -o out.wav")).stderr;
    assert!(String::from_utf8(warnings("icebreaker")).unwrap().contains("no filter"));
    assert!(warnings("ulx3s").is_empty());
}
