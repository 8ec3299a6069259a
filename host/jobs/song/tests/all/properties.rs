//! Random edits, undos and redos against the naive arrays, with the file reopened between them.

use std::collections::HashMap;

use fastrand::Rng;
use ferrotone_song::{Curve, Edit, EditOptions, Error, Origin, Place, Selection, Sweep};

use crate::naive;
use crate::support::{Studio, cases, mix, noise, on, track};

const TRACKS: usize = 2;

pub fn random_edit(random: &mut Rng, frames: u64, longest: u64) -> Edit {
    // Edges are where the cases differ, so they come up often.
    let mut frame = || match random.u8(..10) {
        0 => 0,
        1 => frames - 1,
        _ => random.u64(..frames),
    };
    let (start, to) = (frame(), frame());
    let area = start..frames.min(start + random.u64(1..=longest));
    let place = if random.bool() { Place::Caret(area.end) } else { Place::Area(area.clone()) };
    match random.u8(..100) {
        0..18 => Edit::Cut(area),
        18..26 => Edit::Copy(area),
        26..40 => Edit::Paste(place),
        40..60 => Edit::Insert(place),
        60..72 => Edit::Mix(place),
        72..76 => Edit::Clear(area),
        76..80 => Edit::Move { area, to, to_track: None },
        80..88 => Edit::Reverse(area),
        88..95 => Edit::Gain(area, random.f64() * 12.0 - 7.0),
        95..99 => Edit::FadeOut(area),
        _ => Edit::Trim(area.start / 8..frames),
    }
}

fn random_options(random: &mut Rng, track: usize, longest_fade: u64) -> EditOptions {
    let mut options = on(track, if random.u8(..5) == 0 { 0 } else { random.u64(..longest_fade) });
    options.curve = if random.bool() { Curve::Linear } else { Curve::EqualPower };
    (options.keep_time, options.align_end, options.after) =
        (random.bool(), random.bool(), random.bool());
    options
}

/// The history as whole copies of the audio.
struct Past {
    tracks: [Vec<f64>; TRACKS],
    parent: Option<u64>,
    redo: Option<u64>,
}

fn wander(seed: u64, steps: u64, frames: usize, longest_fade: u64) -> Studio {
    let (mut random, mut studio) = (Rng::with_seed(seed), Studio::new());
    (0..TRACKS).for_each(|index| studio.add(index, 1, &noise(seed + index as u64, frames)));
    let tracks = std::array::from_fn(|index| track(&studio, index));
    let first = studio.song().unwrap().entry;
    let mut past = HashMap::from([(first, Past { tracks, parent: None, redo: None })]);
    let (mut now, mut clipboard) = (first, Vec::new());

    for step in 0..steps {
        match (random.u8(..20), past[&now].parent, past[&now].redo) {
            (0..3, Some(parent), _) => {
                studio.undo().unwrap();
                past.get_mut(&parent).unwrap().redo = Some(now);
                now = parent;
            }
            (3..6, _, Some(child)) => now = studio.redo().map(|_| child).unwrap(),
            (3, _, None) => assert!(matches!(studio.redo(), Err(Error::NothingToRedo))),
            (6, ..) if step % 8 == 0 => {
                now = first + random.u64(..past.len() as u64);
                studio.go_to(now).unwrap();
            }
            (7, ..) if step % 8 == 0 => {
                studio.collect(&studio.garbage(Sweep::Unused).unwrap()).unwrap()
            }
            (8, ..) if step % 4 == 0 => studio.build_bridges().unwrap(),
            _ => {
                let (mut tracks, index) = (past[&now].tracks.clone(), random.usize(..TRACKS));
                let length = tracks[index].len() as u64;
                let edit = match length {
                    0 => Edit::Paste(Place::Caret(0)),
                    _ if clipboard.is_empty() => Edit::Copy(0..length),
                    _ => random_edit(&mut random, length, frames as u64 / 3),
                };
                let options = random_options(&mut random, index, longest_fade);
                let outcome = studio.edit(&edit, &options).unwrap();
                tracks[index] = naive::edit(&tracks[index], &mut clipboard, &edit, &options);
                if !matches!(edit, Edit::Copy(_)) {
                    past.get_mut(&now).unwrap().redo = Some(outcome.entry);
                    past.insert(outcome.entry, Past { tracks, parent: Some(now), redo: None });
                    now = outcome.entry;
                }
            }
        }
        studio.open_again();
        assert_eq!(studio.song().unwrap().entry, now);
        for (index, expected) in past[&now].tracks.iter().enumerate() {
            let actual = track::<f64>(&studio, index);
            assert_eq!(actual.len(), expected.len(), "seed {seed}, step {step}");
            // Layers that were rendered are 32-bit floats.
            let wrong = actual
                .iter()
                .zip(expected)
                .position(|(a, b)| (a - b).abs() > 1e-5 * b.abs().max(1.0));
            assert_eq!(wrong, None, "seed {seed}, step {step}");
        }
    }
    assert!(studio.check().unwrap().is_sound());
    studio
}

#[test]
fn short_songs_whose_fades_pile_up_match_the_arrays() {
    for seed in 0..cases("FERROTONE_PROPERTY_CASES", 3000) / 500 {
        let studio = wander(seed, 500, 600, 80);
        assert!(studio.takes().unwrap().iter().any(|take| take.origin == Origin::Rendered));
    }
}

#[test]
fn songs_of_several_clusters_match_the_arrays() {
    for seed in 0..cases("FERROTONE_PROPERTY_CASES", 3000) / 3000 {
        let studio = wander(seed, 120, 250_000, 5000);
        let mut unbridged = Selection::default();
        unbridged.bridges = false;
        studio.build_bridges().unwrap();
        assert!(mix::<f64>(&studio, &unbridged) == mix::<f64>(&studio, &Selection::default()));
    }
}

#[test]
fn effects_piled_on_a_long_area_render_only_now_and_then() {
    let samples = noise(1, 100_000);
    let (studio, mut clipboard) = (Studio::with(&samples), Vec::new());
    let mut expected = track::<f64>(&studio, 0);
    for round in 0..60 {
        let edit =
            [Edit::Gain(round..99_000, 0.1), Edit::Reverse(0..100_000)][round as usize % 2].clone();
        studio.edit(&edit, &on(0, 50)).unwrap();
        expected = naive::edit(&expected, &mut clipboard, &edit, &on(0, 50));
    }
    assert!(track::<f64>(&studio, 0).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5));
    let rendered: u64 = studio.takes().unwrap()[1..].iter().map(|take| take.frames).sum();
    assert!((1..1_000_000).contains(&rendered), "{rendered}");
}
