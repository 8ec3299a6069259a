//! The choice of method, tempi, maps and pitch shifts, in files and in songs.

use ferrotone_audio::Audio;

use crate::song::{RATE, project, samples, tone};
use crate::support::Scratch;

fn with_a_note_and_a_chord() -> Scratch {
    let scratch = Scratch::new();
    let [root, third, seventh] = [130.81, 164.81, 233.08].map(|hertz| tone(hertz, 2 * RATE));
    let chord = (0..root.len()).map(|at| (root[at] + third[at]) / 2 + seventh[at] / 2).collect();
    Audio::new(RATE, 1, chord).save(scratch.path("chord.wav")).unwrap();
    Audio::new(RATE, 1, root).save(scratch.path("note.wav")).unwrap();
    scratch
}

/// The pitch of a sine, by its rises through zero.
fn hertz(audio: &[i16]) -> f64 {
    let rises = audio.windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
    rises as f64 * f64::from(RATE) / audio.len() as f64
}

#[test]
fn the_audio_picks_the_method_unless_a_core_is_named() {
    let scratch = with_a_note_and_a_chord();
    for (words, method) in [
        ("note.wav", "picola"),
        ("chord.wav", "spectral"),
        ("note.wav --method spectral", "spectral"),
        ("chord.wav --method picola", "picola"),
        ("chord.wav --classic", "picola"),
        ("chord.wav --in-core", "picola"),
        ("chord.wav --board icebreaker", "picola"),
        ("chord.wav --board icebreaker --method auto", "picola"),
    ] {
        let report = scratch.json(&format!("stretch {words} out.wav --bpm 128:160"));
        assert_eq!((&report["method"], &report["frames"]), (&method.into(), &70_560.into()));
    }
    for (flags, cause) in [
        ("--speed 2 --method spectral --board ulx3s", "this computer alone"),
        ("--speed 2 --method spectral --classic", "--method picola"),
        ("--pitch 7 --formants --method picola", "formants"),
        ("--bpm 128", "128:120"),
        ("--map absent.txt", "absent.txt"),
    ] {
        let message = scratch.error(&format!("stretch chord.wav no.wav {flags}"));
        assert!(message.contains(cause) && !scratch.path("no.wav").exists(), "{message}");
    }
}

#[test]
fn picola_says_when_the_bass_is_too_low_for_it() {
    let scratch = Scratch::new();
    for (hertz, is_low) in [(27.5, true), (33.0, true), (41.2, false), (220.0, false)] {
        Audio::new(RATE, 1, tone(hertz, 2 * RATE)).save(scratch.path("in.wav")).unwrap();
        let warnings = scratch.warnings("stretch in.wav out.wav --speed 0.5 --method picola");
        assert_eq!(warnings.contains("under 40 Hz"), is_low, "{hertz} Hz: {warnings}");
        assert_eq!(scratch.warnings("stretch in.wav out.wav --speed 0.5"), "");
        assert!((self::hertz(&samples(&scratch, "out.wav")) - f64::from(hertz)).abs() < 0.5);
    }
}

#[test]
fn a_map_sets_the_length_and_one_past_the_end_is_refused() {
    let scratch = with_a_note_and_a_chord();
    std::fs::write(scratch.path("map.txt"), "0.5 1\n1.5 1.5\n").unwrap();
    assert_eq!(scratch.json("stretch chord.wav out.wav --map map.txt --speed 2")["frames"], 77_175);
    std::fs::write(scratch.path("map.txt"), "44100 50000\n").unwrap();
    assert!(scratch.error("stretch chord.wav out.wav --map map.txt").contains("44100smp"));
}

#[test]
fn a_looped_file_keeps_its_loop_under_pitch() {
    let scratch = with_a_note_and_a_chord();
    scratch.run("edit chord.wav looped.wav loop --root C3");
    for words in ["stretch looped.wav out.wav", "edit looped.wav out.wav stretch"] {
        assert!(!scratch.warnings(&format!("{words} --pitch -2")).contains("warning"));
        let Audio::<i16> { info, samples } = Audio::load(scratch.path("out.wav")).unwrap();
        let span = info.sample_loop.unwrap();
        let step = samples[span.start as usize].abs_diff(samples[span.end as usize - 1]);
        assert!(step < 500 && info.root_note == Some(46), "{words}: {step}");
    }
}

#[test]
fn an_area_changes_pitch_and_nothing_round_it_moves() {
    let scratch = project();
    scratch.run("song stretch p --range 0.5..1.5 --pitch 12");
    scratch.run("song export p --track 1 -o out.wav");
    let [before, after] = ["a.wav", "out.wav"].map(|name| samples(&scratch, name));
    assert!(before[..20_000] == after[..20_000] && before[70_000..] == after[70_000..]);
    assert!((hertz(&after[25_000..63_000]) - 220.0).abs() < 2.0);
}

#[test]
fn a_song_fits_past_five_per_cent_at_its_pitch_in_one_step() {
    let scratch = project();
    scratch.run("song fit p --to 1.5s");
    scratch.run("song export p --track 2 -o out.wav");
    let fitted = samples(&scratch, "out.wav");
    assert!(fitted.len() == 66_150 && (hertz(&fitted) - 173.0).abs() < 1.5);
    scratch.run("song undo p");
    assert!(scratch.run("song export p --track 2 -o -").stdout == scratch.read("b.wav"));
}
