//! Which frames and tracks an edit takes, and what it says that it did.

use std::ops::Range;

use ferrotone_song::Edit::{self, *};
use ferrotone_song::Place::{Area, Caret};
use ferrotone_song::{Clipboard, Curve, EditOptions, Jump, MAX_FRAMES};

use crate::support::{Studio, fade, on, refusal, track};

/// An edit, its words, the area after it, and marks before and after it.
type Case = (Edit, &'static str, Range<u64>, &'static [(Range<u64>, Range<u64>)]);

/// At 1000 Hz, on a song of 100 frames with a clip of 20 and fades of 4.
#[rustfmt::skip]
const CASES: &[Case] = &[
    (Cut(30..50), "Cut 0:00.030..0:00.050", 26..26, &[(5..26, 5..26), (60..70, 36..46), (30..40, 26..26), (10..50, 10..26)]),
    (Insert(Caret(30)), "Insert 0:00.030..0:00.042", 30..42, &[(10..30, 10..30), (30..40, 42..52), (29..31, 29..43), (30..30, 42..42)]),
    (Paste(Area(30..45)), "Paste 0:00.030..0:00.045", 30..45, &[(35..60, 35..60)]),
    (Mix(Caret(90)), "Mix 0:00.090..0:00.110", 90..110, &[]),
    (Trim(30..50), "Trim to 0:00.030..0:00.050", 0..20, &[(35..40, 5..10), (10..90, 0..20), (60..70, 20..20)]),
    (Reverse(30..50), "Reverse 0:00.030..0:00.050", 30..50, &[(33..38, 42..47), (30..35, 45..50), (45..50, 30..35), (29..35, 29..35), (45..51, 45..51)]),
    (Move { area: 30..50, to: 70, to_track: None }, "Move 0:00.030..0:00.050", 70..90, &[(33..38, 73..78), (10..20, 10..20)]),
    (Gain(30..50, 6.0), "Gain of +6 dB over 0:00.030..0:00.050", 30..50, &[]),
    (Normalise(30..50, -6.0), "Normalise by +6.04 dB 0:00.030..0:00.050", 30..50, &[]),
];

#[test]
fn an_outcome_has_words_an_area_and_follows_marks() {
    let studio = Studio::at(1000, &[-8192i16; 100]);
    for (edit, words, area, marks) in CASES {
        studio.edit(&Copy(0..20), &fade(0)).unwrap();
        let outcome = studio.edit(edit, &fade(4)).unwrap();
        assert!(outcome.description.starts_with(&format!("{words} on track 1")), "{outcome}");
        assert_eq!(outcome.area.as_ref(), Some(area), "{edit:?}");
        for (before, after) in *marks {
            assert_eq!(outcome.follow(before.clone()), *after, "{edit:?}");
        }
        studio.undo().unwrap();
    }
    assert_eq!(
        studio
            .edit(&Move { area: 0..5, to: 61_500, to_track: Some(2) }, &fade(0))
            .unwrap()
            .to_string(),
        "Move 0:00.000..0:00.005 on track 1 to 1:01.500 on track 3; length 1:01.505 (61505 frames)"
    );
}

#[test]
fn marks_inside_a_rewritten_area_keep_their_proportions() {
    let studio = Studio::with(&[1i16; 40]);
    studio.add(2, 2, &[1i16; 80]);
    let rewrite = |lengths: [usize; 2]| {
        studio.rewrite("Slow", 10..20, &fade(0), |_, takes| {
            takes
                .iter_mut()
                .zip(lengths)
                .try_for_each(|(take, frames)| take.write(&vec![2i16; frames * take.channels()]))
        })
    };
    assert!(refusal(rewrite([30, 31])).contains("different lengths"));
    let outcome = rewrite([30, 30]).unwrap();
    assert_eq!((outcome.follow(13..17), outcome.area), (19..31, Some(10..40)));
    assert_eq!(studio.takes().unwrap()[3].name, "Slow, track 3");
}

#[test]
fn an_area_ends_where_its_tracks_do() {
    let studio = Studio::with(&[1i16, 2, 3]);
    studio.add(1, 1, &[9i16; 8]);
    assert!(refusal(studio.edit(&Clear(3..5), &on(0, 0))).contains("no audio"));
    assert_eq!(studio.edit(&Clear(2..5), &on(0, 0)).unwrap().area, Some(2..3));
    assert_eq!(track::<i16>(&studio, 0), [1, 2, 0]);
    studio.edit(&Copy(0..2), &on(0, 0)).unwrap();
    assert_eq!(studio.edit(&Insert(Caret(5)), &on(0, 0)).unwrap().area, Some(5..7));
    assert_eq!(track::<i16>(&studio, 0), [1, 2, 0, 0, 0, 1, 2]);
}

#[test]
fn a_short_track_keeps_no_padding_and_the_longest_keeps_its_silence() {
    let studio = Studio::with(&[10i16; 8]);
    studio.add(1, 1, &[10i16, 20, 30]);
    studio.edit(&Gain(0..8, 20.0), &fade(0)).unwrap();
    assert_eq!(track::<i16>(&studio, 1), [100, 200, 300]);
    studio.edit(&Clear(6..8), &fade(0)).unwrap();
    assert_eq!(track::<i16>(&studio, 0), [100, 100, 100, 100, 100, 100, 0, 0]);
}

#[test]
fn moved_tracks_keep_their_distance() {
    let studio = Studio::new();
    studio.add(1, 1, &[1i16, 2]);
    studio.add(4, 1, &[3i16, 4]);
    studio.edit(&Move { area: 0..1, to: 1, to_track: Some(2) }, &fade(0)).unwrap();
    assert_eq!(
        [1, 2, 4, 5].map(|index| track::<i16>(&studio, index)),
        [[0, 2], [0, 1], [0, 4], [0, 3]]
    );
    let past_the_last = Move { area: 0..1, to: 0, to_track: Some(255) };
    assert!(refusal(studio.edit(&past_the_last, &fade(0))).contains("no such track"));
}

#[test]
fn audio_moved_to_its_own_end_fades_in_from_the_silence_that_it_left() {
    let studio = Studio::with(&[400i16; 8]);
    studio.edit(&Move { area: 5..8, to: 8, to_track: None }, &fade(2)).unwrap();
    assert_eq!(track::<i16>(&studio, 0), [400, 400, 400, 300, 100, 0, 0, 0, 100, 300, 400]);
}

#[test]
fn a_song_may_be_as_long_as_the_limit() {
    let studio = Studio::with(&[1i16]);
    let to = |to| studio.edit(&Move { area: 0..1, to, to_track: None }, &fade(0));
    assert!(refusal(to(MAX_FRAMES)).contains("longer than 1099511627776 frames"));
    assert_eq!(to(MAX_FRAMES - 1).unwrap().frames, MAX_FRAMES);
}

#[test]
fn normalising_takes_one_gain_from_the_area_of_all_tracks() {
    let studio = Studio::with(&[30_000i16, 100, 200, 0]);
    studio.add(1, 2, &[0i16, 0, 5, -4096, 0, 0]);
    assert!(refusal(studio.edit(&Normalise(3..4, 0.0), &fade(0))).contains("silent"));
    studio.edit(&Normalise(1..3, 0.0), &fade(0)).unwrap();
    assert_eq!(track::<i16>(&studio, 0), [30_000, 800, 1600, 0]);
    assert_eq!(track::<i16>(&studio, 1), [0, 0, 40, -32_768, 0, 0]);
}

#[test]
fn ramps_join_at_their_silent_end_and_linearly() {
    let (studio, mut options) = (Studio::with(&[1000i16; 6]), fade(2));
    options.curve = Curve::EqualPower;
    // The ramp is 195, 556, 831 and 981.
    studio.edit(&FadeIn(1..5), &options).unwrap();
    assert_eq!(track::<i16>(&studio, 0), [1000, 799, 667, 831, 981, 1000]);
    studio.undo().unwrap();
    studio.edit(&FadeOut(1..5), &options).unwrap();
    assert_eq!(track::<i16>(&studio, 0), [1000, 981, 831, 667, 799, 1000]);
}

#[test]
fn a_seam_near_the_end_has_a_short_release() {
    let studio = Studio::with(&[100i16, 200, 300, 400, 500, 600, 700]);
    studio.edit(&Seam(3..6), &fade(2)).unwrap();
    assert_eq!(track::<i16>(&studio, 0), [100, 200, 300, 400, 425, 375, 550]);
}

#[test]
fn clips_go_to_the_tracks_that_the_manual_says() {
    let studio = Studio::new();
    (0..3).for_each(|index| studio.add(index, 1, &[index as i16 + 1, 0]));
    let choosing = |tracks: &[usize]| {
        let mut options = fade(0);
        options.tracks = tracks.to_vec();
        options
    };
    let paste = |options: &EditOptions| {
        studio.edit(&Paste(Caret(1)), options).unwrap();
        let pasted = [0, 1, 2, 3].map(|index| track::<i16>(&studio, index).pop().unwrap_or(0));
        studio.undo().map(|_| pasted).unwrap()
    };
    assert_eq!(studio.clipboard().unwrap(), None);
    let cases: [(&[usize], &[usize], _); 5] = [
        (&[1], &[], [0, 2, 0, 0]),
        (&[1], &[3, 0], [2, 0, 0, 2]),
        (&[2, 0], &[], [1, 0, 3, 0]),
        (&[2, 0], &[3, 2, 3], [0, 0, 1, 3]),
        (&[], &[2, 1], [0, 2, 3, 0]),
    ];
    for (from, to, pasted) in cases {
        studio.edit(&Copy(0..1), &choosing(from)).unwrap();
        assert_eq!(paste(&choosing(to)), pasted, "{from:?} to {to:?}");
    }
    let message = refusal(studio.edit(&Paste(Caret(1)), &choosing(&[3])));
    assert!(message.contains("has 3 tracks, and none for track 4"), "{message}");

    let mut from_file = fade(0);
    from_file.from = Some(studio.wav(1, &[7i16]));
    assert_eq!(paste(&from_file), [7, 7, 7, 0]);
    assert!(studio.edit(&Clear(0..1), &from_file).unwrap().imported.is_empty());
    assert!(matches!(studio.clipboard().unwrap(), Some(Clipboard { tracks: 3, frames: 1, .. })));
}

#[test]
fn a_file_pasted_into_an_empty_song_goes_to_its_first_track() {
    let studio = Studio::new();
    let outcome = studio.copy_file(studio.wav(1, &[7i16; 441])).unwrap();
    assert_eq!((&*outcome.description, outcome.imported[0].take), ("Copy in.wav (0:00.010)", 1));
    studio.edit(&Paste(Caret(0)), &fade(0)).unwrap();
    assert_eq!(track::<i16>(&studio, 0), [7; 441]);
}

#[test]
fn edges_snap_to_the_nearest_rise_of_the_sum_within_25_ms() {
    // At 400 Hz that is 10 frames. The sum rises at 20, through zero at 50, and rests at 80..83.
    let level = |frame| match frame {
        15..20 | 45..50 => -300,
        50 | 80..83 | 95 => 0,
        _ => 500,
    };
    let studio = Studio::at(400, &[700i16; 110]);
    let rest: Vec<i16> = (0..110).flat_map(|frame| [level(frame) - 1000, 300]).collect();
    studio.add(1, 2, &rest);
    let mut options = fade(0);
    options.snap = true;
    let snapped = |area| studio.edit(&Copy(area), &options).map(|outcome| outcome.area.unwrap());
    for (area, expected) in
        [(10..60, 20..50), (9..61, 9..61), (0..44, 0..50), (75..110, 81..110), (85..96, 82..96)]
    {
        assert_eq!(snapped(area).unwrap(), expected);
    }
    assert!(refusal(snapped(18..23)).contains("one zero crossing"));
    assert_eq!(studio.edit(&Paste(Caret(23)), &options).unwrap().area.unwrap().start, 20);
}

#[test]
fn jumps_skip_and_repeat_with_their_fades() {
    let studio = Studio::with(&[100i16, 200, 300, 400, 500, 600, 700, 800]);
    studio.add(1, 1, &[100i16, 200]);
    studio.add(2, 1, &[100i16, 200]);
    let (song, jump) = (studio.song().unwrap(), |from, to, fade| Jump { from, to, fade });
    let refused = |jumps: &[Jump]| refusal(studio.retime(&song, "Bad", |_| jumps.to_vec()));
    assert!(refused(&[jump(0, 4, 2), jump(5, 0, 0)]).contains("after the fade"));
    assert!(refused(&[jump(u64::MAX, 0, 2)]).contains("longer"));
    assert!(refused(&[jump(0, 1, u64::MAX)]).contains("longer"));

    let jumps = |index| match index {
        0 | 1 => vec![jump(2, 4, 2), jump(6, 3, 0), jump(4, 6, 0)],
        _ => vec![jump(3, 1, 0)],
    };
    let outcome = studio.retime(&song, "Retime", jumps).unwrap();
    assert_eq!(track::<i16>(&studio, 0), [100, 200, 350, 550, 400, 700, 800]);
    assert_eq!(track::<i16>(&studio, 1), [100, 200]);
    assert_eq!(track::<i16>(&studio, 2), [100, 200, 0, 200]);
    assert_eq!(outcome.follow(0..8), 0..7);
    assert!(refused(&[]).contains("changed meanwhile"));
}
