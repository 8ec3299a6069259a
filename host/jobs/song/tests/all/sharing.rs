//! One project in several hands, on a slow disk, or in memory.

use ferrotone_song::{Edit, EditOptions, Error, Project, Selection, Sweep};

use crate::support::Studio;

const FRAMES: u64 = 400_000;

/// A song with many joins.
fn chopped() -> Studio {
    let studio = Studio::with(&Vec::from_iter((0..FRAMES).map(|frame| (frame * 7) as i16)));
    for start in (1..12).rev().map(|cut| cut * 30_000) {
        studio.edit(&Edit::Cut(start..start + 5000), &EditOptions::default()).unwrap();
    }
    studio
}

fn mix(project: &Project) -> Vec<i16> {
    project.stream(&project.song().unwrap(), &Selection::default()).unwrap().read_to_end().unwrap()
}

#[test]
fn a_collection_during_an_export_changes_nothing_that_it_reads() {
    let studio = chopped();
    studio.build_bridges().unwrap();
    let expected = mix(&studio);
    let mut stream = studio.stream(&studio.song().unwrap(), &Selection::default()).unwrap();
    let other = studio.reopen().unwrap();
    other.collect(&other.garbage(Sweep::History).unwrap()).unwrap();
    assert!(stream.read_to_end::<i16>().unwrap() == expected);
}

#[test]
fn audio_that_is_collected_from_under_an_export_is_not_called_damage() {
    for salvage in [false, true] {
        let studio = chopped();
        let mut selection = Selection::default();
        selection.salvage = salvage;
        let mut stream = studio.stream(&studio.song().unwrap(), &selection).unwrap();
        let other = studio.reopen().unwrap();
        let all = 0..other.song().unwrap().frames();
        other.edit(&Edit::Cut(all), &EditOptions::default()).unwrap();
        other.collect(&other.garbage(Sweep::History).unwrap()).unwrap();
        assert!(matches!(stream.read_to_end::<i16>(), Err(Error::Collected)));
        assert!(other.bytes().unwrap() < FRAMES / 2 && other.check().unwrap().is_sound());
    }
}

#[test]
fn playback_that_nobody_hears_writes_nothing() {
    let studio = chopped();
    let before = std::fs::read(studio.file()).unwrap();
    let playback = studio.start_playback(&studio.song().unwrap(), &Selection::default()).unwrap();
    playback.finish().unwrap();
    assert!(std::fs::read(studio.file()).unwrap() == before);
}

#[test]
fn a_project_goes_to_bytes_and_back() {
    let studio = chopped();
    let mut copy = Project::from_bytes("copy", &std::fs::read(studio.file()).unwrap()).unwrap();
    assert!(mix(&copy) == mix(&studio));
    copy.undo().unwrap();
    let again = Project::from_bytes("again", &copy.to_bytes().unwrap()).unwrap();
    assert!(mix(&again) == mix(&copy) && mix(&again) != mix(&studio));
    for bytes in [&b""[..], &[7; 9000]] {
        assert!(matches!(Project::from_bytes("other", bytes), Err(Error::Foreign(_))));
    }
}
