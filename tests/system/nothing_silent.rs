//! No flag is passed over, and nothing is dropped or clipped, without a word.

use ferrotone_audio::{Audio, Broadcast, Cue, LoopKind, Tag};

use crate::support::Scratch;

fn sine(level: f32) -> Audio<f32> {
    let sample =
        |frame: u16| level * (f32::from(frame % 120) * std::f32::consts::TAU / 120.0).sin();
    Audio::new(48_000, 1, (0..48_000).map(sample).collect())
}

fn load(scratch: &Scratch, name: &str) -> Audio<f32> {
    Audio::load(scratch.path(name)).unwrap()
}

fn with_song() -> Scratch {
    let scratch = Scratch::new();
    sine(0.5).save(scratch.path("a.wav")).unwrap();
    scratch.run("song new p");
    scratch.run("song import p a.wav");
    scratch
}

#[test]
fn a_command_uses_its_device_or_refuses() {
    let scratch = with_song();
    for words in [
        "song stretch p --speed 1.2",
        "edit a.wav o.wav stretch --speed 1.2",
        "edit a.wav o.wav gain --db -1 then loop",
    ] {
        assert!(scratch.error(&format!("--device ./absent {words}")).contains("absent"), "{words}");
        scratch
            .run(&format!("--device sim --board icebreaker --trace t.vcd {words} --range 0..0.13"));
        assert!(scratch.read("t.vcd").len() > 100_000, "{words}");
        std::fs::remove_file(scratch.path("t.vcd")).unwrap();
    }
    for words in
        ["song play p", "song record p --from a.wav", "song punch p --range 0..0.1 --from a.wav"]
    {
        assert!(scratch.error(&format!("--device sim {words}")).contains("leave out --device"));
        assert!(scratch.error(&format!("--trace t.vcd {words}")).contains("leave out --trace"));
    }
    assert!(scratch.warnings("--device sim song show p").contains("is not opened"));
}

#[test]
fn selftest_names_its_device_and_owns_up_to_the_model() {
    let output = Scratch::new().run("selftest --short");
    assert!(output.stdout.starts_with(b"Device: model"));
    assert!(String::from_utf8(output.stderr).unwrap().contains("the model with itself"));
}

#[test]
fn edits_and_stretches_keep_metadata_on_its_audio() {
    let scratch = Scratch::new();
    let mut audio = sine(0.5);
    audio.info.format = ferrotone_audio::SampleFormat::I24;
    audio.info.sample_loop = Some(30_000..36_000);
    audio.info.metadata.loop_kind = LoopKind::Alternating;
    audio.info.metadata.tags = vec![Tag::new("title", "A title")];
    audio.info.metadata.cues =
        vec![Cue::new(1000..1000, "early"), Cue::new(24_000..24_000, "late")];
    audio.info.metadata.broadcast = Some(Broadcast::new("A scene"));
    audio.save(scratch.path("a.wav")).unwrap();
    let result = |words: &str, name: &str| {
        let warnings = scratch.warnings(words);
        let metadata = load(&scratch, name).info.metadata;
        assert_eq!(metadata.tag("title"), Some("A title"), "{words}");
        (Vec::from_iter(metadata.cues.iter().map(|cue| cue.span.start)), metadata, warnings)
    };

    let (cues, metadata, warnings) = result("edit a.wav o.flac gain --db -3", "o.flac");
    assert_eq!((&cues[..], &warnings[..]), (&[1000, 24_000][..], ""));
    assert_eq!(metadata, audio.info.metadata);
    let (cues, metadata, warnings) = result("edit a.wav o.wav trim --range 0.25..", "o.wav");
    assert_eq!((cues, metadata.broadcast.unwrap().time_reference()), (vec![12_000], 12_000));
    assert!(warnings.contains("removed 1 of 2 cue points"), "{warnings}");
    assert_eq!(result("edit a.wav o.wav reverse", "o.wav").0, [24_000, 47_000]);
    let (cues, _, warnings) = result("stretch a.wav o.aiff --speed 2", "o.aiff");
    assert_eq!(cues, [500, 12_000]);
    assert!(warnings.contains("cannot hold the broadcast data"), "{warnings}");
}

#[test]
fn every_writer_reports_clipping() {
    let scratch = with_song();
    sine(2.0).save(scratch.path("hot.wav")).unwrap();
    scratch.run("song gain p --db 12");
    for words in [
        "edit hot.wav o.flac reverse",
        "stretch hot.wav o.flac --speed 1.2",
        "stretch hot.wav o.flac --speed 1.02 --method zero-cross",
        "song export p -o o.wav --depth 16",
        "song upload p",
        "upload hot.wav",
        "play hot.wav --gain 0 -o o.wav",
    ] {
        assert!(scratch.warnings(words).contains("clip"), "{words}");
    }
}

#[test]
fn floats_past_full_scale_play_cleanly_when_turned_down() {
    let scratch = Scratch::new();
    sine(4.0).save(scratch.path("hot.wav")).unwrap();
    std::fs::write(scratch.path("hot.sfz"), "<region> sample=hot.wav").unwrap();
    for (flags, level) in
        [("hot.wav --gain -18", 0.5036), ("hot.sfz --gain -18", 0.5036), ("hot.wav", 0.634)]
    {
        assert_eq!(scratch.warnings(&format!("play {flags} -o o.wav")), "");
        let played = load(&scratch, "o.wav").samples.into_iter().step_by(2);
        let errors = played.zip(sine(level).samples).map(|(played, ideal)| (played - ideal).abs());
        assert!(errors.take(40_000).fold(0.0, f32::max) < 1e-3, "{flags}");
    }
}

#[test]
fn numbers_are_taken_as_typed() {
    let scratch = with_song();
    for speed in ["125%", "1.25x", "5/4", "1,25", "1.25X"] {
        assert_eq!(scratch.json(&format!("stretch a.wav o.wav --speed {speed}"))["frames"], 38_400);
    }
    for gain in ["-.5", "-0,5dB", "-0.5DB"] {
        scratch.run(&format!("edit a.wav o.wav gain --db {gain}"));
        assert!((load(&scratch, "o.wav").samples[6030] - 0.47203).abs() < 1e-4, "{gain}");
    }
    scratch.run("stretch a.wav o.wav --pitch -3st");
    assert!(scratch.error("song new q --rate 48").contains("48k"));
    scratch.run("song new q --rate 48k");
    scratch.run("song import q a.wav");
    assert_eq!(scratch.json("song export q -o o.wav")["frames"], 48_000);
}

#[test]
fn edit_needs_no_temporary_folder() {
    let scratch = with_song();
    scratch.run("edit a.wav a.flac gain --db 0");
    for input in ["a.wav", "a.flac"] {
        let mut edit = scratch.command(&format!("edit {input} o.wav stretch --speed 2"));
        assert!(edit.env("TMPDIR", "absent").status().unwrap().success());
        assert_eq!(load(&scratch, "o.wav").frames(), 24_000);
    }
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 4);
}
