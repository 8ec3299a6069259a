//! `stretch`, `pitch` and `bench`.

use std::f64::consts::TAU;
use std::fs::File;

use ferrotone_audio::{Audio, SampleFormat};

use crate::play::write_sine;
use crate::support::{Scratch, corpus};

/// A gliding tone with harmonics that swells and fades, unlike in each channel.
fn write_glide(scratch: &Scratch, name: &str, rate: u32, channels: usize, frames: usize) {
    let sample = |index: usize| {
        let time = (index / channels) as f64 / f64::from(rate);
        let turns = 120.0 * time + 90.0 * time * time + 0.3 * (index % channels) as f64;
        let wave: f64 = (1..6).map(f64::from).map(|k| (TAU * k * turns).sin() / k).sum();
        (12_000.0 * (17.0 * time).sin() * wave) as i16
    };
    let samples = (0..channels * frames).map(sample).collect();
    Audio::new(rate, channels, samples).save(scratch.path(name)).unwrap();
}

fn assert_sim_matches_model(scratch: &Scratch, flags: &str) {
    let [model, sim] = ["model", "sim"].map(|device| {
        let on = format!("--device {device} {flags}");
        let work = scratch.json(&format!("{on} stretch in.wav slow.wav --speed 0.7"));
        assert!(work["searches"].as_u64().unwrap() > 1);
        scratch.run(&format!("{on} stretch in.wav fast.wav --speed 1.5 --classic"));
        let track = scratch.run(&format!("{on} pitch in.wav")).stdout;
        [scratch.read("slow.wav"), scratch.read("fast.wav"), track]
    });
    assert!(model == sim, "with `{flags}`");
}

#[test]
fn stretch_and_pitch_are_the_same_on_the_model_and_the_gateware() {
    let scratch = Scratch::new();
    write_glide(&scratch, "in.wav", 11_025, 2, 1400);
    assert_sim_matches_model(&scratch, "");
    assert_sim_matches_model(&scratch, "--board icebreaker");
}

#[test]
#[ignore = "needs the corpus"]
fn speech_and_music_are_the_same_on_the_model_and_the_gateware() {
    let scratch = Scratch::new();
    for (name, flags) in [("real-speech.ogg", "--board icebreaker"), ("real-mix-vibe-ace.ogg", "")]
    {
        let whole = Audio::<i16>::load(corpus().join("audio").join(name)).unwrap();
        let excerpt = whole.samples[44_100..][..4000].to_vec();
        Audio::new(whole.info.rate, 1, excerpt).save(scratch.path("in.wav")).unwrap();
        assert_sim_matches_model(&scratch, flags);
    }
}

#[cfg(unix)]
#[test]
fn the_splicer_stretches_an_upload_as_the_host_would() {
    let scratch = Scratch::new();
    write_glide(&scratch, "in.wav", 8000, 2, 1200);
    scratch.run("stretch in.wav host.wav --speed 1.4");
    scratch.run("--device sim stretch in.wav core.wav --speed 1.4 --in-core");
    assert!(scratch.read("core.wav") == scratch.read("host.wav"));

    let board = scratch.serve("--board ulx3s");
    let on = format!("--device {}", board.port);
    scratch.run(&format!("{on} upload in.wav --name source"));
    scratch.run(&format!("{on} stretch --stored source quick --speed 1.4"));
    scratch.run(&format!("{on} download quick -o stored.wav"));
    let load = |name| Audio::<i16>::load(scratch.path(name)).unwrap().samples;
    assert!(load("stored.wav") == load("host.wav"));
}

#[test]
fn a_missing_splicer_is_named_before_memory_or_names_are_looked_at() {
    let scratch = Scratch::new();
    write_sine(&scratch, "long.wav", 100_000);
    for words in ["long.wav out.wav --in-core", "absent other --stored"] {
        let refusal = scratch.error(&format!("--board icebreaker stretch {words} --speed 2"));
        assert!(refusal.contains("no splicer"), "{refusal}");
    }
}

#[test]
fn the_lanes_are_busy_for_nine_tenths_of_a_search() {
    for board in ["icebreaker", "ulx3s"] {
        let report = Scratch::new().json(&format!("--device sim --board {board} bench"));
        assert_eq!(report["cycles_counted"], true);
        assert!((0.9..1.0).contains(&report["lane_use"].as_f64().unwrap()), "{report}");
    }
}

#[test]
fn depth_and_length_are_kept_through_files_and_pipes() {
    let scratch = Scratch::new();
    let mut audio =
        Audio::new(96_000, 3, (0..60_000).map(|n| (n * 7919 % 9001) << 8).collect::<Vec<i32>>());
    audio.info.format = SampleFormat::I24;
    audio.save(scratch.path("in.wav")).unwrap();
    scratch.run("stretch in.wav same.wav --speed 1");
    assert!(scratch.read("same.wav") == scratch.read("in.wav"));

    assert_eq!(scratch.json("stretch in.wav out.wav --to 0.3s --pitch -2")["frames"], 28_800);
    let info = Audio::<i32>::load(scratch.path("out.wav")).unwrap().info;
    assert_eq!(info, audio.info.with_frames(28_800));
    let mut piped = scratch.command("stretch - - --to 0.3s --pitch -2");
    let piped = piped.stdin(File::open(scratch.path("in.wav")).unwrap()).output().unwrap();
    assert!(piped.stdout == scratch.read("out.wav"));
}

#[test]
fn bad_requests_are_refused_and_write_nothing() {
    let scratch = Scratch::new();
    write_sine(&scratch, "in.wav", 4410);
    for (flags, remedy) in [
        ("--speed 0", "0.25 to 4"),
        ("--speed nan", "0.25 to 4"),
        ("--to 9s", "four times"),
        ("--pitch 30", "-24 to 24"),
        ("--speed 2 --decimation 3", "try decimation = 4"),
        ("", "--speed"),
    ] {
        let message = scratch.error(&format!("stretch in.wav out.wav {flags}"));
        assert!(message.contains(remedy) && !scratch.path("out.wav").exists(), "{message}");
    }
}

#[test]
fn pitch_prints_csv_or_json_and_draws_a_plot() {
    let scratch = Scratch::new();
    write_sine(&scratch, "in.wav", 8820);
    let csv = String::from_utf8(scratch.run("pitch in.wav --plot track.svg").stdout).unwrap();
    assert!(csv.starts_with("time,hz,confidence\n0.00,44") && csv.lines().count() == 21, "{csv}");
    assert!(scratch.read("track.svg").starts_with(b"<svg"));
    let point = &scratch.json("pitch in.wav")[19];
    assert!((point["hz"].as_f64().unwrap() - 441.0).abs() < 0.05, "{point}");
}
