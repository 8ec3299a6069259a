//! Undo for some tracks.

use ferrotone_song::{Edit, Marker};

use crate::properties::random_edit;
use crate::support::{Studio, cases, fade, markers, noise, on, refusal, track};

#[test]
fn each_track_goes_back_through_its_own_random_edits() {
    for seed in 0..cases("FERROTONE_PROPERTY_CASES", 3000) / 1000 {
        let (mut random, mut studio) = (fastrand::Rng::with_seed(seed), Studio::new());
        (0..3).for_each(|index| studio.add(index, 1, &noise(seed + index as u64, 3000)));
        studio.edit(&Edit::Copy(0..200), &on(0, 0)).unwrap();
        let mut pasts = [0, 1, 2].map(|index| vec![track::<f64>(&studio, index)]);
        for _ in 0..120 {
            let index = random.usize(..3);
            let before = studio.song().unwrap();
            if pasts[index].len() > 1 && random.u8(..5) < 2 {
                studio.undo_tracks(&[index]).unwrap();
                pasts[index].pop();
            } else {
                let edit = random_edit(&mut random, before.tracks[index].frames(), 200);
                studio.edit(&edit, &on(index, 20)).unwrap();
                if studio.song().unwrap().tracks != before.tracks {
                    pasts[index].push(track(&studio, index));
                }
            }
            studio.open_again();
            (0..3).for_each(|it| {
                assert!(Some(&track(&studio, it)) == pasts[it].last(), "seed {seed}")
            });
        }
    }
}

#[test]
fn an_edit_that_spanned_other_tracks_is_refused_with_the_reason() {
    let studio = Studio::with(&noise(1, 3000));
    studio.add(1, 1, &noise(2, 3000));
    studio.edit(&Edit::Cut(100..200), &fade(0)).unwrap();
    studio.add(2, 1, &noise(3, 50));
    let message = refusal(studio.undo_tracks(&[0]));
    assert!(message.contains("entry 3 (Cut") && message.contains("spanned track 2"), "{message}");
    let lengths = || [0, 1, 2].map(|it| studio.song().unwrap().tracks[it].frames());
    studio.undo_tracks(&[0, 1]).unwrap();
    assert_eq!(lengths(), [3000, 3000, 50]);
    studio.undo_tracks(&[0]).unwrap();
    assert_eq!(lengths(), [0, 3000, 50]);
    assert!(refusal(studio.undo_tracks(&[0])).contains("nothing to undo on track 1"));
    studio.undo().unwrap();
    assert_eq!(lengths(), [3000, 3000, 50]);
}

#[test]
fn markers_go_back_with_the_edit_that_moved_them() {
    let studio = Studio::with(&noise(1, 3000));
    studio.mark(Marker::new("a", 1000..1000)).unwrap();
    studio.edit(&Edit::Cut(100..200), &fade(0)).unwrap();
    studio.add(1, 1, &noise(2, 3000));
    studio.undo_tracks(&[0]).unwrap();
    assert_eq!(markers(&studio), [("a".into(), 1000, 1000)]);
    studio.undo().unwrap();
    studio.mark(Marker::new("b", 5..5)).unwrap();
    assert!(refusal(studio.undo_tracks(&[0])).contains("moved markers"));
}
