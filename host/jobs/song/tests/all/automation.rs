//! Envelopes in the mix and through edits, the master gain, and ducking.

use ferrotone_audio::Time;
use ferrotone_song::{Control, Ducking, Edit, Levels, Marker, Place, Selection};

use crate::properties::random_edit;
use crate::support::{Studio, cases, fade, mix, on, refusal, seconds, speech, track};

pub fn automate(studio: &Studio, track: usize, place: Place, gain: Option<f64>, pan: Option<f64>) {
    let mut levels = Levels::default();
    (levels.gain, levels.pan, levels.ramp) = (gain, pan, Time::Frames(320));
    studio.automate(&[track], &place, &levels).unwrap();
}

#[test]
fn gain_and_pan_follow_their_lines_wherever_reading_starts() {
    let studio = Studio::with(&[0.5f32; 20_000]);
    automate(&studio, 0, Place::Caret(3200), Some(0.0), Some(0.0));
    automate(&studio, 0, Place::Caret(6400), Some(f64::NEG_INFINITY), None);
    automate(&studio, 0, Place::Area(9600..12_800), Some(-6.0206), Some(1.0));
    let alone = track::<f64>(&studio, 0);
    let expected = [
        (0, 0.5),
        (3200, 0.5),
        (4800, 0.25),
        (6400, 0.0),
        (9440, 0.125),
        (12_000, 0.25),
        (19_999, 0.0),
    ];
    expected.iter().for_each(|&(at, level)| assert!((alone[at] - level).abs() < 1e-5, "{at}"));
    assert!(alone.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.001));

    let mut selection = Selection::default();
    let whole = mix::<f64>(&studio, &selection);
    assert_eq!(whole[2 * 4800..][..2], [0.25; 2]);
    assert_eq!(whole[2 * 12_000..][..2], [0.0, alone[12_000]]);
    selection.range = Some(4807..9501);
    assert!(mix::<f64>(&studio, &selection) == whole[2 * 4807..2 * 9501]);
    selection.before_faders = true;
    assert!(mix::<f64>(&studio, &selection) == [0.5; 9501 - 4807]);

    studio.clear_automation(&[], None).unwrap();
    assert!(mix::<f64>(&studio, &Selection::default()) == [0.5; 20_000]);
    assert!(refusal(studio.clear_automation(&[], None)).contains("no automation"));
}

#[test]
fn the_master_gain_is_applied_once_and_only_to_the_mix() {
    let studio = Studio::with(&[0.5f32; 1000]);
    automate(&studio, 0, Place::Caret(0), Some(-20.0), None);
    studio.set_master_gain(-20.0).unwrap();
    for _ in 0..2 {
        assert!((mix::<f64>(&studio, &Selection::default())[500] - 0.005).abs() < 1e-8);
        assert!((track::<f64>(&studio, 0)[500] - 0.05).abs() < 1e-8);
        studio.bounce(&[], None).unwrap();
    }
}

/// Each sample is its own first frame, so the audio says which gain and marker belong to it.
#[test]
fn random_edits_keep_envelopes_and_markers_on_their_audio() {
    const FRAMES: u64 = 60_000;
    const JOIN: usize = 441;
    for seed in 0..cases("FERROTONE_PROPERTY_CASES", 3000) / 300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut studio = Studio::with(&Vec::from_iter((0..FRAMES).map(|frame| frame as f64)));
        for _ in 0..12 {
            let at = random.u64(..FRAMES);
            automate(&studio, 0, Place::Caret(at), Some(-20.0 * random.f64()), None);
            studio.mark(Marker::new(format!("#{at}"), at..at)).unwrap();
        }
        let first = studio.song().unwrap().tracks[0].envelope(Control::Gain).clone();
        for _ in 0..15 {
            match random_edit(&mut random, studio.song().unwrap().frames(), 4000) {
                edit @ (Edit::Cut(_) | Edit::Trim(_)) => {
                    drop(studio.edit(&edit, &fade(0)).unwrap())
                }
                Edit::Insert(place) => {
                    std::fs::copy(studio.wav(1, &[-1.0; 700]), studio.path("gap.wav")).unwrap();
                    let mut options = fade(0);
                    options.from = Some(studio.path("gap.wav"));
                    studio.edit(&Edit::Insert(place), &options).unwrap();
                }
                _ => continue,
            }
            studio.open_again();
            let (song, mut stored) = (studio.song().unwrap(), Selection::default());
            stored.before_faders = true;
            let origins = mix::<f64>(&studio, &stored);
            for (at, since) in origins.windows(JOIN + 1).enumerate().step_by(37) {
                if since[0] >= 0.0
                    && since[JOIN] == since[0] + JOIN as f64
                    && !since.contains(&-1.0)
                {
                    let now =
                        song.tracks[0].envelope(Control::Gain).at((at + JOIN) as u64).unwrap();
                    assert!(
                        (now - first.at(since[JOIN] as u64).unwrap()).abs() < 1e-4,
                        "seed {seed} at {at}"
                    );
                }
            }
            for marker in &song.markers {
                let origin = origins.get(marker.span.start as usize);
                assert!(origin.is_none_or(|it| format!("#{it}") == marker.name), "seed {seed}");
            }
            let kept = origins
                .iter()
                .filter(|&&it| first.points().iter().any(|point| point.frame as f64 == it));
            assert!(kept.count() <= song.markers.len(), "seed {seed}");
        }
    }
}

#[test]
fn a_cut_leaves_no_step_in_the_gain_and_other_tracks_alone() {
    let studio = Studio::with(&[0.5f32; 20_000]);
    studio.add(1, 1, &[0.5f32; 20_000]);
    (0..2).for_each(|index| automate(&studio, index, Place::Area(8000..16_000), Some(-40.0), None));
    let other = track::<f64>(&studio, 1);
    studio.edit(&Edit::Cut(4000..10_000), &on(0, 441)).unwrap();
    let cut = track::<f64>(&studio, 0);
    assert!(cut.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.002));
    assert!(cut[3500] == 0.5 && cut[4100] < 0.0051 && track::<f64>(&studio, 1) == other);
}

#[test]
fn a_bed_ducks_before_each_voice_and_comes_up_only_in_long_pauses() {
    let studio = Studio::with(&speech(
        1,
        "..........#####.....#####........................................",
    ));
    studio.add(
        1,
        1,
        &speech(2, "..................................................#####.........."),
    );
    studio.add(2, 1, &vec![0.5f32; seconds(6.5) as usize]);
    let mut ducking = Ducking::default();
    (ducking.under, ducking.decibels) = (vec![0, 1], -20.0);
    for _ in 0..2 {
        studio.duck(&[2], &ducking).unwrap();
    }
    let bed = track::<f64>(&studio, 2);
    let level = |at| bed[seconds(at) as usize];
    for at in [1.01, 1.75, 2.45, 5.01, 5.45] {
        assert!((level(at) - 0.05).abs() < 1e-6, "{at}");
    }
    assert_eq!([0.7, 3.3, 4.7, 6.3].map(level), [0.5; 4]);
    assert!(refusal(studio.duck(&[1], &ducking)).contains("under itself"));
    assert!(refusal(studio.duck(&[5], &ducking)).contains("no audio on track 6"));
    studio.stop_ducking(&[]).unwrap();
    assert!(track::<f64>(&studio, 2).iter().all(|&it| it == 0.5));
}

#[test]
fn a_move_takes_the_automation_along() {
    let studio = Studio::with(&[0.5f32; 20_000]);
    automate(&studio, 0, Place::Area(3200..6400), Some(-20.0), None);
    let before = track::<f64>(&studio, 0);
    studio.edit(&Edit::Move { area: 0..20_000, to: 3200, to_track: None }, &fade(0)).unwrap();
    assert!(track::<f64>(&studio, 0)[3200..] == before);
}
