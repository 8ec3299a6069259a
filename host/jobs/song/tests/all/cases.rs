//! Every case of every edit, worked out by hand.
//!
//! The song is 100, 200 .. 1200 and the clip 2000, 2400 .. 3600. A fade of two frames weighs the
//! side that comes by 1/4 and then 3/4; a fade of one frame, by 1/2. Rows that start with a figure
//! are that figure of patent JP 3972912.

use ferrotone_song::Edit::{self, *};
use ferrotone_song::Place::{Area, Caret};
use ferrotone_song::{Curve, EditOptions, Error};

use crate::support::{Studio, fade, on, track};

const SONG: [i16; 12] = [100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100, 1200];
const CLIP: [i16; 5] = [2000, 2400, 2800, 3200, 3600];

type Flag = fn(&mut EditOptions);
const PLAIN: Flag = |_| {};
const KEEP: Flag = |options| options.keep_time = true;
const END: Flag = |options| options.align_end = true;
const AFTER: Flag = |options| options.after = true;
const POWER: Flag = |options| options.curve = Curve::EqualPower;

#[rustfmt::skip]
const CASES: &[(&str, Edit, Flag, &[i16])] = &[
    ("3A cut", Cut(4..7), PLAIN, &[100, 200, 425, 775, 1000, 1100, 1200]),
    ("3B short head", Cut(1..7), PLAIN, &[450, 900, 1000, 1100, 1200]),
    ("3B short tail", Cut(4..11), PLAIN, &[100, 200, 300, 800]),
    ("cut at the start", Cut(0..9), PLAIN, &[1000, 1100, 1200]),
    ("cut at the end", Cut(3..12), PLAIN, &[100, 200, 300]),
    ("cut of everything", Cut(0..12), PLAIN, &[]),
    ("cut keeping time", Cut(4..7), KEEP, &[100, 200, 300, 475, 725, 900, 1000, 1100, 1200]),
    // cos and sin of 22.5 degrees are 0.92388 and 0.38268.
    ("cut at equal power", Cut(4..7), POWER, &[100, 200, 583, 985, 1000, 1100, 1200]),

    ("7A paste at a caret", Paste(Caret(3)), PLAIN, &[100, 200, 300, 800, 1925, 2800, 2575, 1500, 900, 1000, 1100, 1200]),
    ("7B longer than the tail", Paste(Caret(9)), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 800, 900, 1250, 2075, 2800, 3200, 3600]),
    ("tail shorter than the fade", Paste(Caret(11)), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100, 1600, 2400, 2800, 3200, 3600]),
    ("caret at the start", Paste(Caret(0)), PLAIN, &[2000, 2400, 2800, 2500, 1275, 600, 700, 800, 900, 1000, 1100, 1200]),
    ("caret at the end", Paste(Caret(12)), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1100, 1200, 2000, 2400, 2800, 3200, 3600]),
    ("7C as long as the area", Paste(Area(3..8)), PLAIN, &[100, 200, 300, 800, 1925, 2800, 2575, 1500, 900, 1000, 1100, 1200]),
    ("7D shorter than the area", Paste(Area(3..10)), END, &[100, 200, 300, 800, 1925, 2800, 2575, 1500, 900, 1000, 1100, 1200]),
    ("7E longer than the area", Paste(Area(3..7)), PLAIN, &[100, 200, 300, 800, 1925, 2250, 1325, 800, 900, 1000, 1100, 1200]),
    ("7E its last part", Paste(Area(3..7)), END, &[100, 200, 300, 900, 2225, 2550, 1425, 800, 900, 1000, 1100, 1200]),
    ("7F area at the start", Paste(Area(0..4)), PLAIN, &[2000, 2400, 2175, 1100, 500, 600, 700, 800, 900, 1000, 1100, 1200]),
    ("7G area at the end", Paste(Area(8..12)), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 800, 1175, 2050, 2800, 3200]),
    ("area shorter than two fades", Paste(Area(3..5)), PLAIN, &[100, 200, 300, 1200, 1450, 600, 700, 800, 900, 1000, 1100, 1200]),

    ("8A insert at a caret", Insert(Caret(4)), PLAIN, &[100, 200, 725, 1900, 2800, 2525, 1350, 700, 800, 900, 1000, 1100, 1200]),
    ("8B before an area", Insert(Area(4..7)), PLAIN, &[100, 200, 725, 1900, 2800, 2525, 1350, 700, 800, 900, 1000, 1100, 1200]),
    ("8C after an area", Insert(Area(1..4)), AFTER, &[100, 200, 725, 1900, 2800, 2525, 1350, 700, 800, 900, 1000, 1100, 1200]),
    ("8D at the start", Insert(Area(0..3)), PLAIN, &[2000, 2400, 2800, 2425, 1050, 300, 400, 500, 600, 700, 800, 900, 1000, 1100, 1200]),
    ("8E at the end", Insert(Area(9..12)), AFTER, &[100, 200, 300, 400, 500, 600, 700, 800, 900, 1000, 1325, 2100, 2800, 3200, 3600]),
    ("insert after a short head", Insert(Caret(1)), PLAIN, &[1050, 2400, 2800, 2450, 1125, 400, 500, 600, 700, 800, 900, 1000, 1100, 1200]),
    ("insert before a short tail", Insert(Caret(11)), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 800, 900, 1250, 2075, 2800, 3200, 2400]),
    ("insert keeping time", Insert(Caret(4)), KEEP, &[100, 200, 300, 400, 875, 1950, 2800, 2475, 1200, 500, 600, 700, 800, 900, 1000, 1100, 1200]),

    ("9A mix at a caret", Mix(Caret(3)), PLAIN, &[100, 200, 300, 900, 2300, 3400, 3100, 1700, 900, 1000, 1100, 1200]),
    ("9B longer than the tail", Mix(Caret(9)), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 800, 900, 1500, 2900, 4000, 3200, 3600]),
    ("9C as long as the area", Mix(Area(3..8)), PLAIN, &[100, 200, 300, 900, 2300, 3400, 3100, 1700, 900, 1000, 1100, 1200]),
    ("9D shorter than the area", Mix(Area(3..10)), PLAIN, &[100, 200, 300, 900, 2300, 3400, 3100, 1700, 900, 1000, 1100, 1200]),
    ("9E longer than the area", Mix(Area(3..7)), PLAIN, &[100, 200, 300, 900, 2300, 2700, 1500, 800, 900, 1000, 1100, 1200]),
    ("9E its last part", Mix(Area(3..7)), END, &[100, 200, 300, 1000, 2600, 3000, 1600, 800, 900, 1000, 1100, 1200]),
    ("9F area at the start", Mix(Area(0..4)), PLAIN, &[2100, 2600, 2400, 1200, 500, 600, 700, 800, 900, 1000, 1100, 1200]),
    ("9G area at the end", Mix(Area(8..12)), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 800, 1400, 2800, 3900, 4400]),

    ("10A clear", Clear(4..7), PLAIN, &[100, 200, 225, 100, 0, 0, 0, 200, 675, 1000, 1100, 1200]),
    ("10B at the start", Clear(0..3), PLAIN, &[0, 0, 0, 100, 375, 600, 700, 800, 900, 1000, 1100, 1200]),
    ("10C at the end", Clear(9..12), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 600, 225, 0, 0, 0]),
    ("short head and tail", Clear(1..11), PLAIN, &[50, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 600]),

    ("reverse", Reverse(3..8), PLAIN, &[100, 200, 300, 500, 650, 600, 550, 700, 900, 1000, 1100, 1200]),
    ("gain", Gain(3..8, 20.0), POWER, &[100, 200, 300, 1300, 3875, 6000, 5425, 2600, 900, 1000, 1100, 1200]),
    ("normalise", Normalise(0..12, -20.0), PLAIN, &[273, 546, 819, 1092, 1365, 1638, 1911, 2185, 2458, 2731, 3004, 3277]),
    ("fade in", FadeIn(0..5), PLAIN, &[10, 60, 150, 280, 450, 600, 700, 800, 900, 1000, 1100, 1200]),
    ("fade out", FadeOut(7..12), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 720, 630, 500, 330, 120]),
    ("trim", Trim(3..6), PLAIN, &[400, 500, 600]),
    ("move", Move { area: 0..4, to: 8, to_track: None }, PLAIN, &[0, 0, 0, 0, 125, 450, 700, 800, 700, 400, 300, 400]),
    ("move past the end", Move { area: 9..12, to: 13, to_track: None }, PLAIN, &[100, 200, 300, 400, 500, 600, 700, 600, 225, 0, 0, 0, 0, 250, 825, 1200]),
    ("loop seam", Seam(3..9), PLAIN, &[100, 200, 300, 400, 500, 600, 700, 650, 450, 550, 950, 1200]),
];

#[test]
fn each_case_gives_its_samples_and_is_one_undo_step() {
    let studio = Studio::with(&SONG);
    for (name, edit, flag, expected) in CASES {
        studio.copy_file(studio.wav(1, &CLIP)).unwrap();
        let (mut options, takes) = (fade(2), studio.takes().unwrap());
        flag(&mut options);
        let outcome = studio.edit(edit, &options).unwrap();
        assert_eq!(track::<i16>(&studio, 0), *expected, "{name}");
        assert_eq!(outcome.frames, expected.len() as u64, "{name}");
        assert_eq!(studio.takes().unwrap(), takes, "{name}");
        studio.undo().unwrap();
        assert_eq!(track::<i16>(&studio, 0), SONG, "{name}");
    }
}

#[test]
#[allow(clippy::reversed_empty_ranges)]
fn a_bad_request_changes_nothing() {
    let studio = Studio::with(&SONG);
    let before = std::fs::read(studio.file()).unwrap();
    assert!(matches!(studio.edit(&Paste(Caret(0)), &fade(2)), Err(Error::EmptyClipboard)));
    let mut from_file = fade(2);
    from_file.from = Some(studio.wav(1, &CLIP));
    for (edit, options, words) in [
        (Cut(7..4), fade(2), "backwards"),
        (Cut(4..4), fade(2), "empty"),
        (Clear(4..13), fade(2), "outside the song"),
        (Copy(u64::MAX - 1..u64::MAX), fade(2), "outside the song"),
        (Insert(Caret(13)), from_file, "outside the song"),
        (Cut(0..4), on(1, 2), "no audio"),
        (Cut(0..4), on(usize::MAX, 2), "no such track"),
        (Gain(0..4, f64::NAN), fade(2), "level"),
        (Move { area: 0..4, to: u64::MAX, to_track: None }, fade(2), "longer"),
    ] {
        let message = studio.edit(&edit, &options).unwrap_err().to_string();
        assert!(message.contains(words), "{edit:?}: {message}");
    }
    assert!(std::fs::read(studio.file()).unwrap() == before);
}

#[test]
fn tracks_of_unequal_length_stay_in_step() {
    let studio = Studio::with(&SONG);
    studio.add(1, 1, &SONG[..8]);
    studio.add(2, 1, &SONG[..2]);
    studio.edit(&Cut(4..7), &fade(2)).unwrap();
    assert_eq!(track::<i16>(&studio, 1), [100, 200, 425, 100]);
    assert_eq!(track::<i16>(&studio, 2), [100, 200]);
    studio.undo().unwrap();

    // A clip from one track opens a gap in the others.
    studio.edit(&Copy(0..2), &on(0, 0)).unwrap();
    studio.edit(&Insert(Caret(6)), &fade(0)).unwrap();
    assert_eq!(track::<i16>(&studio, 0)[5..10], [600, 100, 200, 700, 800]);
    assert_eq!(track::<i16>(&studio, 1)[5..], [600, 0, 0, 700, 800]);
}

#[test]
fn a_stereo_clip_widens_a_mono_track_without_loss() {
    let studio = Studio::with(&SONG[..3]);
    studio.add(1, 2, &[0.001f32, -0.002]);
    studio.edit(&Copy(0..1), &on(1, 0)).unwrap();
    studio.edit(&Paste(Caret(1)), &on(0, 0)).unwrap();
    let (a, c) = (100.0 / 32768.0, 300.0 / 32768.0);
    assert_eq!(track::<f32>(&studio, 0), [a, a, 0.001, -0.002, c, c]);
    studio.edit(&Reverse(0..3), &on(0, 0)).unwrap();
    assert_eq!(track::<f32>(&studio, 0), [c, c, 0.001, -0.002, a, a]);
}

#[test]
fn a_rewrite_is_faded_in_place_or_not_made_at_all() {
    let studio = Studio::with(&SONG);
    let failed = studio.rewrite("Fail", 3..5, &fade(2), |_, takes| {
        takes[0].write(&[1i16; 100_000])?;
        Err(Error::Interrupted)
    });
    assert!(failed.is_err() && studio.takes().unwrap().len() == 1);
    let outcome = studio.rewrite("Stretch", 3..5, &fade(2), |areas, takes| {
        assert_eq!(areas[0].read_to_end::<i16>()?, [400, 500]);
        takes[0].write(&CLIP)
    });
    assert_eq!(track::<i16>(&studio, 0)[2..9], [300, 800, 1925, 2800, 2500, 1275, 600]);
    assert_eq!(outcome.unwrap().follow(1..8), 1..11);
}
