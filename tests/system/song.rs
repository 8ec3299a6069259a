//! The song commands.

use std::f32::consts::TAU;

use ferrotone_audio::Audio;

use crate::support::Scratch;

pub const RATE: u32 = 44_100;

pub fn tone(hertz: f32, frames: u32) -> Vec<i16> {
    let sample = |i| (12_000.0 * (TAU * (hertz * i as f32 / RATE as f32).fract()).sin()) as i16;
    (0..frames).map(sample).collect()
}

pub fn samples(scratch: &Scratch, name: &str) -> Vec<i16> {
    Audio::load(scratch.path(name)).unwrap().samples
}

/// The project `p`, with two seconds of `a.wav` and `b.wav` on its tracks.
pub fn project() -> Scratch {
    let scratch = Scratch::new();
    for (name, hertz) in [("a.wav", 110.0), ("b.wav", 173.0)] {
        Audio::new(RATE, 1, tone(hertz, 2 * RATE)).save(scratch.path(name)).unwrap();
    }
    scratch.run("song new p");
    scratch.run("song import p a.wav b.wav");
    scratch
}

#[test]
fn tracks_and_stems_come_out_as_they_went_in() {
    let scratch = project();
    assert!(scratch.run("song export p --track 2 -o -").stdout == scratch.read("b.wav"));
    scratch.run("song track p --track 1 --name ../up");
    scratch.run("song export p --stems stems");
    assert!(scratch.read("stems/01-___up.wav") == scratch.read("a.wav"));
    scratch.run("song export p --range 10smp..12smp -o mix.flac");
    let (a, b) = (samples(&scratch, "a.wav"), samples(&scratch, "b.wav"));
    assert_eq!(samples(&scratch, "mix.flac"), [a[10] + b[10], a[11] + b[11]]);
}

#[test]
fn each_edit_prints_the_new_length_and_is_one_step() {
    let scratch = project();
    for (words, change) in [
        ("cut p --range 0.5..1", -22_050 - 441),
        ("cut p --range 0.5..1 --keep-time --curve equal-power", -22_050),
        ("insert p --at 1", 22_050 - 882),
        ("insert p --range 0.2..1 --after --fade 0", 22_050),
        ("paste p --at 1.75 --track 1", 11_025),
        ("mix p --range 1.9.. --align end --from b.wav", 0),
        ("clear p --range ..1 --snap", 0),
        ("move p --range 0..1 --to 3 --track 2 --to-track 5", 88_200),
        ("gain p --db -6", 0),
        ("normalise p --db -1 --track 1-2", 0),
        ("fade-in p --range ..1", 0),
        ("fade-out p --range 1..", 0),
        ("reverse p", 0),
        ("trim p --range 0.5..1.5", -44_100),
        ("stretch p --range 0.5..1 --speed 0.5", 22_050),
        ("stretch p --to 1.5", -22_050),
        ("bounce p", 0),
    ] {
        let printed = String::from_utf8(scratch.run(&format!("song {words}")).stdout).unwrap();
        assert!(printed.contains(&format!("({} frames)", 88_200 + change)), "{words}: {printed}");
        assert_eq!(scratch.json("song undo p")["entry"], 1, "{words}");
    }
    assert_eq!(scratch.json("song history p --goto 2")["frames"], 88_200 - 22_491);
    assert_eq!(scratch.json("song history p")["entries"].as_array().unwrap().len(), 19);
    assert_eq!(scratch.json("song check p")["ok"], true);
}

#[test]
fn a_stretch_keeps_its_tracks_locked_and_the_rest_unchanged() {
    let scratch = project();
    scratch.run("song import p a.wav");
    scratch.run("song stretch p --range 0.5..1 --to 0.7");
    scratch.run("song export p --stems .");
    let (before, after) = (samples(&scratch, "a.wav"), samples(&scratch, "01-a.wav"));
    assert_eq!(after, samples(&scratch, "03-a.wav"));
    assert!(after[..22_050] == before[..22_050] && after[52_920..] == before[44_100..]);
    let rises = after[22_050..52_920].windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
    assert!(rises.abs_diff(77) <= 1, "{rises}");
}

#[test]
fn mistakes_get_a_clear_error_and_change_nothing() {
    let scratch = project();
    let before = scratch.read("p");
    for (words, expected) in [
        ("new p", "already exists"),
        ("show none", "no such project"),
        ("undo a.wav", "not a ferrotone project"),
        ("redo p", "nothing to redo"),
        ("paste p --at 0", "clipboard is empty"),
        ("cut p --range 2..1", "ends before it starts"),
        ("cut p --range 1..100smp", "backwards"),
        ("cut p --range 1..3", "outside the song"),
        ("cut p --range 0..1 --track 0", "count from 1"),
        ("cut p --range 0..1 --song other", "no song"),
        ("stretch p --speed 9", "speed"),
        ("import p p", "not a WAV"),
        ("export p -o p", "that is a project"),
        ("export p --track 3 -o x.wav", "no audio on track 3"),
        ("takes p --delete 1", "uses take 1"),
        ("gc p --forget-history", "--yes"),
        ("history p --goto 99", "no entry 99"),
    ] {
        let message = scratch.error(&format!("song {words}"));
        assert!(message.contains(expected), "{words}: {message}");
    }
    assert!(scratch.read("p") == before);
}

#[test]
fn gc_says_what_it_would_remove_and_waits_for_a_yes() {
    let scratch = project();
    scratch.run("song add p other");
    scratch.run("song import p a.wav --song other");
    scratch.run("song delete p other --yes");
    assert!(scratch.error("song gc p").contains("take 3: a.wav"));
    assert_eq!(scratch.json("song takes p")[2]["used_by"], "nothing");
    let before = scratch.read("p").len();
    assert_eq!(scratch.json("song gc p --yes")["takes"][0]["id"], 3);
    assert!(scratch.read("p").len() < before - 150_000);
}

#[test]
fn show_lists_regions_and_draws_them() {
    let scratch = project();
    scratch.run("song cut p --range 0.5..1 --track 1");
    let regions = &scratch.json("song show p --plot p.svg")["tracks"][0]["regions"];
    assert_eq!((&regions[1]["kind"], &regions[1]["end"]), (&"cross_fade".into(), &22_050.into()));
    assert!(String::from_utf8(scratch.read("p.svg")).unwrap().contains("a.wav"));
    assert!(String::from_utf8(scratch.run("song show p").stdout).unwrap().contains("⠿⠿⠿"));
}

#[test]
fn a_span_goes_to_the_sampler() {
    let listing = project().json("song upload p --range 0.5..1 --name break");
    assert_eq!((&listing["name"], &listing["frames"]), (&"break".into(), &22_050.into()));
}

#[test]
fn no_command_writes_over_a_project() {
    let scratch = project();
    scratch.run("song new other");
    let before = scratch.read("p");
    for command in ["song export p -o", "record --from a.wav -o", "play a.wav -o", "demo -o"] {
        assert!(scratch.error(&format!("{command} other")).contains("that is a project"));
    }
    assert!(scratch.error("edit a.wav p reverse").contains("that is a project"));
    assert!(scratch.read("p") == before);
    scratch.run("song show other");
}

#[test]
fn a_project_that_lost_its_end_is_checked_and_salvaged() {
    // Half a page and a whole one: audio of the last take, but none of the pages that list clusters.
    for lost in [4096, 8192] {
        let scratch = project();
        let whole = scratch.read("p");
        std::fs::write(scratch.path("p"), &whole[..whole.len() - lost]).unwrap();
        let message = scratch.error("song check p");
        assert!(
            !message.contains("permissions") && !message.contains("shows how far"),
            "{message}"
        );
        scratch.run("song export p --salvage --track 1 -o saved.wav");
        assert!(scratch.read("saved.wav") == scratch.read("a.wav"), "{lost} bytes lost");
    }
}
