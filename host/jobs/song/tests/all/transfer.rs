//! Copying a song into another project.

use ferrotone_audio::Time;
use ferrotone_song::{Edit, Marker, Place, Project, Selection};

use crate::automation::automate;
use crate::properties::random_edit;
use crate::support::{Studio, fade, markers, mix, noise, refusal};

/// Two tracks after many edits, with a marker, automation and a master gain.
pub fn edited(seed: u64, edits: usize) -> Studio {
    let (mut random, studio) = (fastrand::Rng::with_seed(seed), Studio::with(&noise(seed, 70_000)));
    studio.add(1, 2, &noise(seed + 1, 100_000));
    studio.edit(&Edit::Copy(0..900), &fade(0)).unwrap();
    for _ in 0..edits {
        let edit = random_edit(&mut random, studio.song().unwrap().frames(), 5000);
        studio.edit(&edit, &fade(random.u64(..300))).unwrap();
    }
    studio.mark(Marker::new("it's \"here\"", 441..4410)).unwrap();
    automate(&studio, 0, Place::Area(6400..9600), Some(-9.0), None);
    studio.set_master_gain(-3.0).unwrap();
    studio
}

#[test]
fn a_copy_sounds_the_same_and_brings_only_the_takes_that_it_plays() {
    let (studio, mut other) = (edited(1, 60), Studio::with(&noise(9, 100)));
    studio.add(5, 1, &noise(5, 77));
    studio.undo().unwrap();
    studio.set_groups(&[vec![0, 1]]).unwrap();
    assert!(refusal(studio.copy_song_to(&other, "main")).contains("already a song"));
    assert_eq!(other.takes().unwrap().len(), 1);
    studio.copy_song_to(&other, "copy").unwrap();
    other.open_again();
    let mut other = other.reopen().unwrap();
    other.select_song("copy").unwrap();
    assert!(
        mix::<f64>(&other, &Selection::default()) == mix::<f64>(&studio, &Selection::default())
    );
    assert_eq!(
        (markers(&other), other.song().unwrap().groups),
        (markers(&studio), vec![vec![0, 1]])
    );
    assert!(other.takes().unwrap().iter().all(|take| take.frames != 77));
    assert!(other.check().unwrap().is_sound());
    studio.copy_song_to(&studio.reopen().unwrap(), "twin").unwrap();
    assert_eq!(studio.songs().unwrap(), ["main", "twin"]);
}

#[test]
fn a_new_project_at_another_rate_gets_the_song_converted() {
    let studio = Studio::new();
    let tone = Vec::from_iter((0..44_100).map(|at| (f64::from(at) * 0.05).sin() / 2.0));
    studio.import(&[studio.wav(1, &tone)], None, Time::ZERO).unwrap();
    studio.mark(Marker::new("a", 441..882)).unwrap();
    automate(&studio, 0, Place::Area(0..22_050), Some(f64::NEG_INFINITY), None);
    let other = Project::create(studio.path("other"), Some(88_200)).unwrap();
    studio.copy_song_to(&other, "main").unwrap();
    assert_eq!(markers(&other), [("a".into(), 882, 1764)]);
    let copy = mix::<f64>(&other, &Selection::default());
    assert_eq!((copy.len(), copy[44_000]), (88_200, 0.0));
    assert!((copy[60_000] - tone[30_000]).abs() < 1e-4);
}
