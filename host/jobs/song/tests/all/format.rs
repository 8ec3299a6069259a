//! A project that format 1 wrote must open for ever. Never write the `version-1` files again.

use ferrotone_song::{Edit, Marker, PauseSearch, Place, Project, Selection};

use crate::support::{fade, mix, track};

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

/// The CRC-32 of the mix at each entry from the first, in 32-bit floats, as format 1's release gave it.
const MIXES: [u32; 10] = [
    0x1a7f_fc37,
    0x25d8_4179,
    0xeec1_b5fe,
    0x7fc0_472d,
    0x2eac_6796,
    0x26ee_f82d,
    0x107f_012e,
    0xa19e_4113,
    0x651b_0113,
    0xcfb2_2c04,
];

#[test]
fn branches_virtual_tracks_and_bridges_sound_the_same_before_and_after_migration() {
    let folder = tempfile::tempdir().unwrap();
    let (path, stored) =
        (folder.path().join("old.ferro"), include_bytes!("../version-1-branched.ferro"));
    let sql = |sql: &str| rusqlite::Connection::open(&path).unwrap().execute_batch(sql).unwrap();
    // SQLite's header has the number here.
    let version = || std::fs::read(&path).unwrap()[63];
    let crc = |project: &Project| {
        let samples = mix::<f32>(project, &Selection::default());
        crc32fast::hash(&Vec::from_iter(samples.iter().flat_map(|it| it.to_le_bytes())))
    };
    std::fs::write(&path, stored).unwrap();
    let project = Project::open(&path).unwrap();
    let (song, history) = (project.song().unwrap(), project.history().unwrap());
    assert_eq!(project.check().unwrap().bridges.unwrap().built, 2);
    project.loudness(&song, &Selection::default()).unwrap();
    project.tighten("1s".parse().unwrap(), &PauseSearch::default()).unwrap();
    project.mark(Marker::new("late", 9999..9999)).unwrap_err();
    assert!(std::fs::read(&path).unwrap() == stored, "what changes nothing leaves the file alone");

    for (entry, expected) in (1..).zip(MIXES) {
        // Going to an entry is a change, so it is done behind the library's back.
        sql(&format!("UPDATE songs SET entry = {entry}"));
        project.build_bridges().unwrap();
        assert_eq!((crc(&project), version()), (expected, 1), "entry {entry}");
    }
    project.mark(Marker::new("new", 5..5)).unwrap();
    let project = Project::open(&path).unwrap();
    assert_eq!((version(), &project.history().unwrap()[..11]), (2, &history[..]));
    for (entry, expected) in (1..).zip(MIXES) {
        project.go_to(entry).unwrap();
        assert_eq!(crc(&project), expected, "entry {entry}");
    }
    assert!(project.check().unwrap().is_sound());
}
