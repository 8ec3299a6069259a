//! No join clicks, and nothing outside the fades changes.

use std::f64::consts::TAU;

use ferrotone_song::Edit::{self, *};
use ferrotone_song::Place::{Area, Caret};
use ferrotone_song::{Curve, EditOptions};

use crate::support::{RATE, Studio, fade, track};

/// 60 Hz.
const PERIOD: u64 = RATE as u64 / 60;
const FADE: u64 = 441;
const START: u64 = 3000;

fn sine(period: u64) -> Vec<f32> {
    (0..12_000).map(|frame| (TAU * f64::from(frame) / period as f64).sin() as f32).collect()
}

fn largest_step(samples: &[f32]) -> f32 {
    samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

/// Each edit, with the tail at another phase than the head.
fn edits(at: u64, end: u64) -> [Edit; 10] {
    [
        Cut(at..end),
        Paste(Caret(at)),
        Paste(Area(at..end)),
        Insert(Caret(at)),
        Clear(at..end),
        Reverse(at..end),
        Gain(at..end, -12.0),
        FadeIn(at..end),
        FadeOut(at..end),
        Move { area: at..end, to: end + 1000, to_track: None },
    ]
}

/// For each edit, its worst step at any phase, over the sine's own.
fn worst_steps(period: u64, options: &EditOptions) -> [f32; 10] {
    let (sine, mut worst) = (sine(period), [0f32; 10]);
    let project = ferrotone_song::Project::temporary().unwrap();
    project.import(&[Studio::new().wav(1, &sine)], None, ferrotone_audio::Time::ZERO).unwrap();
    for (head, tail) in (0..8).flat_map(|head| (0..8).map(move |tail| (head, tail))) {
        let (at, end) = (START + head * period / 8, START + 2 * PERIOD + tail * period / 8);
        for (edit, worst) in edits(at, end).iter().zip(&mut worst) {
            project.edit(&Copy(end..end + 2500), options).unwrap();
            project.edit(edit, options).unwrap();
            let edited = track::<f32>(&project, 0);
            *worst = worst.max(largest_step(&edited) / largest_step(&sine));
            let (head, tail) = ((at - FADE) as usize, 2000);
            assert_eq!(edited[..head], sine[..head], "{edit:?}");
            assert_eq!(edited[edited.len() - tail..], sine[sine.len() - tail..], "{edit:?}");
            project.undo().unwrap();
        }
    }
    worst
}

#[test]
fn no_step_exceeds_one_and_a_half_of_the_sines_own() {
    // Equal power lifts a sine that meets itself in phase by 3 dB, which leaves less for the fade.
    for (curve, keep_time, hertz) in
        [(Curve::Linear, false, 50), (Curve::Linear, true, 50), (Curve::EqualPower, false, 100)]
    {
        let mut options = EditOptions::default();
        (options.curve, options.keep_time) = (curve, keep_time);
        let worst = worst_steps(u64::from(RATE) / hertz, &options);
        println!("{curve:?}: {worst:?}");
        assert!(worst.iter().all(|&step| step <= 1.5), "{curve:?}: {worst:?}");
    }
}

#[test]
fn without_a_fade_every_edit_clicks() {
    let worst = worst_steps(PERIOD, &fade(0));
    println!("hard: {worst:?}");
    assert!(worst.iter().all(|&step| step > 50.0), "{worst:?}");
}

#[test]
fn a_mixed_clip_comes_and_goes_without_a_click() {
    let (sine, studio) = (sine(PERIOD), Studio::with(&[0f32; 12_000]));
    studio.copy_file(studio.wav(1, &sine[PERIOD as usize / 4..][..3 * PERIOD as usize])).unwrap();
    for (frames, clicks) in [(FADE, false), (0, true)] {
        studio.edit(&Mix(Caret(START)), &fade(frames)).unwrap();
        assert_eq!(largest_step(&track(&studio, 0)) > 1.5 * largest_step(&sine), clicks);
        studio.undo().unwrap();
    }
}

#[test]
fn a_snapped_hard_cut_removes_whole_periods() {
    let (sine, studio) = (sine(PERIOD), Studio::with(&sine(PERIOD)));
    let mut options = fade(0);
    options.snap = true;
    let outcome = studio.edit(&Cut(4 * PERIOD + 200..7 * PERIOD - 300), &options).unwrap();
    assert!(outcome.frames.abs_diff(12_000 - 3 * PERIOD) <= 1);
    assert!(largest_step(&track(&studio, 0)) <= 2.01 * largest_step(&sine));
}
