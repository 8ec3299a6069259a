//! `song export` and `info`, held against ffmpeg's meter and ffprobe.

use std::process::Command;

use ferrotone_audio::{Audio, Reader};
use serde_json::{Value, json};

use crate::song::{RATE, project, samples};
use crate::support::{Scratch, corpus};

fn tool(scratch: &Scratch, line: &str) -> String {
    let mut words = line.split(' ');
    let mut command = Command::new(words.next().unwrap());
    let output = command.args(words).current_dir(scratch.path("")).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{line}: {text}");
    text
}

/// The loudness, its range and the true peak, as ffmpeg measures them.
pub fn measured(scratch: &Scratch, name: &str) -> [f64; 3] {
    let filter = "ebur128=peak=true:metadata=1,ametadata=print:file=-";
    let text = tool(scratch, &format!("ffmpeg -v error -i {name} -af {filter} -f null -"));
    let last = |key: &str| -> f64 {
        let (_, rest) = text.rsplit_once(&format!("lavfi.r128.{key}=")).unwrap();
        rest.lines().next().unwrap().parse().unwrap()
    };
    let channels = Reader::open(scratch.path(name)).unwrap().info().channels;
    let peak = (0..channels).map(|it| last(&format!("true_peaks_ch{it}"))).fold(0.0, f64::max);
    [last("I"), last("LRA"), 20.0 * peak.log10()]
}

/// The tags, with their names in lower case, and each chapter's start and title.
pub fn probed(scratch: &Scratch, name: &str) -> (Value, Vec<(f64, String)>) {
    let line =
        format!("ffprobe -v error -of json -show_format -show_streams -show_chapters {name}");
    let probe: Value = serde_json::from_str(&tool(scratch, &line)).unwrap();
    let mut tags = json!({ "streams": probe["streams"].as_array().unwrap().len() });
    for held in [&probe["format"]["tags"], &probe["streams"][0]["tags"]] {
        held.as_object()
            .into_iter()
            .flatten()
            .for_each(|(name, it)| tags[name.to_lowercase()] = it.clone());
    }
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let chapter =
        |it: &Value| (text(&it["start_time"]).parse().unwrap(), text(&it["tags"]["title"]));
    (tags, probe["chapters"].as_array().unwrap().iter().map(chapter).collect())
}

/// The project `p`, with quiet swells of noise and a few loud clicks.
fn peaky() -> Scratch {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let mut low = 0.0;
    let sample = |index: u32| {
        low += 0.1 * (random.f32() - 0.5 - low);
        let swell = (index as f32 / 30_000.0).sin().abs();
        if index % 50_001 < 6 { 0.5 - random.f32() } else { 0.2 * swell * low }
    };
    Audio::new(RATE, 2, (0..12 * RATE).map(sample).collect()).save(scratch.path("in.wav")).unwrap();
    scratch.run("song new p");
    scratch.run("song import p in.wav");
    scratch
}

fn assert_agrees(scratch: &Scratch, name: &str) {
    let (ours, [loudness, range, peak]) =
        (scratch.json(&format!("info {name}")), measured(scratch, name));
    assert!(
        (ours["loudness"].as_f64().unwrap() - loudness).abs() < 0.1,
        "{name}: {ours}, {loudness}"
    );
    // A clip of a few seconds has too few values for a percentile.
    let tolerance = if ours["seconds"].as_f64() < Some(6.0) { 2.0 } else { 0.5 };
    assert!(
        (ours["loudness_range"].as_f64().unwrap() - range).abs() < tolerance,
        "{name}: {ours}, {range}"
    );
    assert!((ours["true_peak"].as_f64().unwrap() - peak).abs() < 0.2, "{name}: {ours}, {peak}");
}

fn assert_delivers(scratch: &Scratch, name: &str, target: f64, ceiling: f64, flags: &str) -> Value {
    let words =
        format!("song export p -o {name} --loudness {target} --true-peak {ceiling} {flags}");
    let report = scratch.json(&words);
    let [loudness, _, peak] = measured(scratch, name);
    assert!((loudness - target).abs() < 0.3 && peak <= ceiling, "{words}: {loudness}, {peak}");
    report
}

#[test]
fn an_export_reaches_its_loudness_by_gain_alone_or_by_limiting() {
    let scratch = peaky();
    assert_agrees(&scratch, "in.wav");
    assert_eq!(scratch.json("song show p")["loudness"], scratch.json("info in.wav")["loudness"]);
    let report = assert_delivers(&scratch, "a.wav", -40.0, -1.0, "");
    assert_eq!(report["limited_db"], 0.0);
    let gain = 10f64.powf(report["gain_db"].as_f64().unwrap() / 20.0);
    let [before, after] =
        ["in.wav", "a.wav"].map(|it| Audio::<f64>::load(scratch.path(it)).unwrap());
    assert!(before.samples.iter().zip(&after.samples).all(|(a, b)| (a * gain - b).abs() < 1e-6));
    for (name, target, ceiling, flags) in [
        ("a.wav", -16.0, -1.0, ""),
        ("a.flac", -12.0, -2.0, "--depth 16 --dither --rate 48k"),
        ("b.wav", -19.0, -3.0, "--mono --rate 16k"),
        ("a.mp3", -16.0, -1.0, "--bitrate 96k"),
        ("a.opus", -16.0, -1.0, "--mono"),
    ] {
        let report = assert_delivers(&scratch, name, target, ceiling, flags);
        assert!(report["limited_db"].as_f64().unwrap() > 3.0, "{name}");
    }
    scratch.run("song export p -o a.wav --true-peak -20");
    assert!((-20.3..=-20.0).contains(&measured(&scratch, "a.wav")[2]));
    assert!(
        scratch
            .error("song export p -o no.wav --loudness -3 --true-peak -9")
            .contains("cannot be reached")
    );
    assert!(!scratch.path("no.wav").exists());
}

#[test]
#[ignore = "needs FERROTONE_CORPUS"]
fn real_speech_and_music_measure_and_deliver_as_ffmpeg_hears_them() {
    for name in ["real-speech.ogg", "real-mix-vibe-ace.ogg", "real-trumpet.ogg"] {
        let scratch = Scratch::new();
        std::fs::copy(corpus().join("audio").join(name), scratch.path(name)).unwrap();
        assert_agrees(&scratch, name);
        scratch.run("song new p");
        scratch.run(&format!("song import p {name}"));
        assert_delivers(&scratch, "a.wav", -14.0, -1.0, "");
        assert_delivers(&scratch, "a.mp3", -16.0, -1.0, "--range 0..4");
    }
}

#[test]
fn tags_a_cover_and_chapters_reach_ffprobe() {
    let scratch = project();
    scratch.run("song show p --plot cover.png");
    for words in ["--at 0.1 --name early", "--at 0.5 --name Žal", "--range 1.5..1.8 --name a=b;c"]
    {
        scratch.run(&format!("song mark p {words}"));
    }
    for name in ["a.mp3", "a.opus", "a.flac"] {
        let tags =
            "--title Épisode --artist Us --tag genre=Podcast --tag track=3 --cover cover.png";
        scratch.run(&format!("song export p -o {name} --range Žal.. {tags}"));
        let (tags, chapters) = probed(&scratch, name);
        assert_eq!([&tags["title"], &tags["artist"], &tags["genre"]], ["Épisode", "Us", "Podcast"]);
        assert_eq!(tags["track"], "3", "{name}");
        assert_eq!(tags["streams"], 2, "{name} has its cover");
        assert_eq!(chapters, [(0.0, "Žal".into()), (1.0, "a=b;c".into())], "{name}");
        assert_eq!(scratch.json(&format!("info {name}"))["seconds"], 1.5);
    }
}

#[test]
fn a_broadcast_wav_states_its_time_and_loudness_and_lands_there_again() {
    let scratch = project();
    scratch.run("song export p -o a.bwf --range 1.. --broadcast --origin 10:00:00 --rate 48k --loudness -23");
    assert_eq!(probed(&scratch, "a.bwf").0["time_reference"], (36_001 * 48_000).to_string());
    let bytes = scratch.read("a.bwf");
    let chunk = bytes.windows(4).position(|it| it == b"bext").unwrap() + 8;
    assert!((i16::from_le_bytes([bytes[chunk + 412], bytes[chunk + 413]]) + 2300).abs() <= 5);
    let outcome = scratch.json("song import p a.bwf --time-stamp --origin 9:59:58");
    assert_eq!(outcome["frames"], 4 * RATE);
}

#[test]
fn rate_mono_and_dither_change_only_what_they_name() {
    let scratch = project();
    scratch.run("song track p --track 1 --pan -1");
    scratch.run("song track p --track 2 --pan 1");
    scratch.run("song export p -o mono.wav --mono");
    let [a, b, mono] = ["a.wav", "b.wav", "mono.wav"].map(|name| samples(&scratch, name));
    assert!((0..a.len()).all(|at| (a[at] + b[at] - 2 * mono[at]).abs() <= 1));
    scratch.run("song export p --track 1 -o noisy.wav --dither");
    let errors =
        Vec::from_iter(samples(&scratch, "noisy.wav").iter().zip(&a).map(|(x, y)| (x - y).abs()));
    assert!(
        errors.iter().max() == Some(&1) && errors.iter().filter(|&&it| it == 1).count() > 10_000
    );
    scratch.run("song export p --stems stems --rate 8k");
    assert_eq!(scratch.json("info stems/02-b.wav")["frames"], 16_000);
}

#[test]
fn a_flag_that_the_file_cannot_heed_is_refused() {
    let scratch = project();
    for (flags, words) in [
        ("-o x.mp3 --depth 24", "no depth"),
        ("-o x.opus --rate 44100", "use 48000 Hz"),
        ("-o x.wav --bitrate 128", "only MP3 and Opus"),
        ("-o x.wav --depth float --dither", "no dither"),
        ("-o x.flac --broadcast", "only WAV"),
        ("-o x.wav --loudness 16", "such as -16"),
        ("-o x.wav --range 0..0.1 --loudness -16", "shorter than"),
        ("-o x.wav --cover a.wav", "not a JPEG"),
        ("-o x.rpp --mono", "whole song"),
        ("-o x.m4a", "not M4A"),
    ] {
        assert!(scratch.error(&format!("song export p {flags}")).contains(words), "{flags}");
    }
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 3);
}

#[test]
fn only_what_needs_ffmpeg_asks_for_it() {
    let scratch = project();
    tool(&scratch, "ffmpeg -i a.wav a.m4a a.webm -ac 6 surround.m4a");
    let run = |words: &str| scratch.command(words).env("PATH", scratch.path("")).output().unwrap();
    assert!(run("song import p a.m4a a.webm").status.success());
    assert!(run("song export p -o a.opus").status.success());
    for words in ["song export p -o a.mp3", "info surround.m4a"] {
        let said = String::from_utf8(run(words).stderr).unwrap();
        assert!(said.contains("needs the program ffmpeg"), "{said}");
    }
    assert!(!scratch.path("a.mp3").exists());
}
