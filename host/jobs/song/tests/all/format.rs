//! A project that format 1 wrote must open for ever. Never write `version-1.ferro` again.

use ferrotone_song::{Edit, Place, Project};

use crate::support::{fade, track};

#[test]
fn a_stored_project_of_version_1_has_its_audio_and_history() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.ferro");
    std::fs::write(&path, include_bytes!("../version-1.ferro")).unwrap();
    let mut project = Project::open(&path).unwrap();
    let check = project.check().unwrap();
    assert!(check.is_sound() && check.bridges.unwrap().built == 1);

    let (song, history) = (project.song().unwrap(), project.history().unwrap());
    let steps =
        history.iter().map(|entry| (entry.parent, entry.description.split(' ').next().unwrap()));
    assert_eq!(
        steps.collect::<Vec<_>>(),
        [
            (None, "New"),
            (Some(0), "Import"),
            (Some(1), "Clear"),
            (Some(1), "Cut"),
            (Some(3), "Mix"),
            (Some(4), "Reverse"),
            (Some(5), "Gain"),
            (Some(6), "Set"),
        ]
    );
    let second = &song.tracks[1];
    assert_eq!((song.rate, &*second.name, second.pan, second.mute), (8000, "pair", -0.5, true));
    assert_eq!(track::<i16>(&project, 0), [12_000, 11_000, 17_000, 13_750, 9250, 2000, 1000]);
    assert_eq!(track::<i32>(&project, 1), [1 << 8, -1 << 8, i32::MAX - 255, i32::MIN]);
    assert_eq!(project.peaks(&song.tracks[1], 0..512, 1).unwrap()[0].unwrap().low, -1.0);

    project.go_to(3).unwrap();
    assert_eq!(track::<i16>(&project, 0), [100, 200, 425, 775, 1000, 1100, 1200]);
    project.go_to(2).unwrap();
    assert_eq!(
        track::<i16>(&project, 0),
        [100, 200, 225, 100, 0, 0, 0, 200, 675, 1000, 1100, 1200]
    );
    project.select_song("empty").unwrap();
    project.edit(&Edit::Paste(Place::Caret(0)), &fade(0)).unwrap();
    assert_eq!(track::<i16>(&project, 0), [500, 600, 700]);
}
