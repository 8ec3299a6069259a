//! Files whose checksums hold but whose contents are out of range, and files that cannot be used.

use ferrotone_song::{Edit, Error, MAX_FRAMES, Place, Project, Result, Selection, Sweep};
use serde::Serialize;

use crate::layout::{Body, Lane, Track};
use crate::support::{Studio, fade, noise, refusal, track};

/// A sealed record, as SQL.
fn sealed(record: &impl Serialize) -> String {
    let mut bytes = postcard::to_allocvec(record).unwrap();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    blob(&bytes)
}

fn blob(bytes: &[u8]) -> String {
    format!("x'{}'", bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>())
}

fn forge(studio: &mut Studio, count: usize, playing: u64, lane: Lane) {
    let tracks: Vec<Track> =
        vec![(String::new(), 0.0, 0.0, false, false, playing, vec![lane]); count];
    studio.tamper(&format!("UPDATE history SET tracks = {}", sealed(&tracks)));
}

fn is_damaged<T>(result: Result<T>) -> bool {
    result.inspect_err(|error| assert!(matches!(error, Error::Damaged(_)), "{error}")).is_err()
}

fn play(project: &Project) -> Result<Vec<i16>> {
    project.stream(&project.song()?, &Selection::default())?.read_to_end()
}

#[test]
fn tracks_are_read_up_to_each_limit_and_no_further() {
    let mut studio = Studio::new();
    for (count, playing, lane, damaged) in [
        (256, 63, (0, MAX_FRAMES, 32, 7), false),
        (257, 0, (0, 1, 1, 1), true),
        (1, 64, (0, 1, 1, 1), true),
        (1, 0, (0, MAX_FRAMES + 1, 1, 1), true),
        (1, 0, (0, 1, 0, 1), true),
        (1, 0, (0, 1, 33, 1), true),
        (1, 0, (0, 1, 1, 8), true),
        (1, 0, (1 << 63, 1, 1, 1), true),
    ] {
        forge(&mut studio, count, playing, lane);
        assert_eq!(is_damaged(studio.song()), damaged, "{count} {playing} {lane:?}");
    }
}

#[test]
fn a_stored_gain_and_pan_must_be_ones_that_could_be_set() {
    let mut studio = Studio::new();
    for (gain, pan, damaged) in [(200.0, -1.0, false), (f32::NAN, 0.0, true), (0.0, 1.5, true)] {
        let tracks: Vec<Track> = vec![(String::new(), gain, pan, false, false, 0, vec![])];
        studio.tamper(&format!("UPDATE history SET tracks = {}", sealed(&tracks)));
        assert_eq!(is_damaged(studio.song()), damaged, "{gain} {pan}");
    }
}

#[test]
fn a_node_may_not_understate_what_is_under_it_or_reach_outside_it() {
    // The node is at 1000, so 999 leads back to the import's span of four frames.
    let (span, join) = (Body::Span(1, 0), Body::Join(999, 999, 2));
    let cross = |skipped, length| Body::Cross(999, 999, (0, skipped, length));
    let mut studio = Studio::with(&[1i16; 4]);
    forge(&mut studio, 1, 0, (1000, 4, 1, 1));
    for (height, load, body, damaged) in [
        (64u8, 32u8, span, false),
        (65, 1, span, true),
        (0, 33, span, true),
        (0, 1, Body::Span(1, 1), true),
        (1, 1, join, false),
        (0, 1, join, true),
        (1, 0, join, true),
        (0, 3, cross(1, 5), false),
        (0, 2, cross(1, 5), true),
        (0, 3, cross(2, 5), true),
        (0, 3, cross(u64::MAX, u64::MAX), true),
        (0, 3, Body::Sum(999, 999), false),
        (0, 2, Body::Sum(999, 999), true),
        (0, 2, Body::Scale(999, 2.0), false),
        (0, 1, Body::Reverse(999), true),
        (0, 2, Body::Reverse(1001), true),
    ] {
        let node = postcard::to_allocvec(&(height, load, [0u8; 4], body)).unwrap();
        let checksum = crc32fast::hash(&[&1000u64.to_le_bytes(), &node[..]].concat());
        studio.tamper(&format!("REPLACE INTO packs VALUES (1000, {checksum}, {})", blob(&node)));
        let regions = studio.regions(&studio.song().unwrap().tracks[0], 0..4, 0);
        assert_eq!(is_damaged(regions), damaged, "{height} {load} {body:?}");
    }
}

#[test]
fn new_nodes_never_land_among_old_ones() {
    let mut studio = Studio::with(&[1i16, 2]);
    for (address, damaged) in [(9u64, true), (1 << 62, true), (1 << 61, false)] {
        studio.tamper(&format!("UPDATE project SET next_address = {address}"));
        assert_eq!(is_damaged(studio.edit(&Edit::Cut(0..1), &fade(0))), damaged, "{address}");
    }
}

#[test]
fn a_track_of_too_many_pieces_plays_without_a_plan() {
    let studio = Studio::with(&[1i16, 2]);
    for doublings in 1..=19 {
        studio.edit(&Edit::Copy(0..1 << doublings), &fade(0)).unwrap();
        studio.edit(&Edit::Insert(Place::Caret(0)), &fade(0)).unwrap();
        if doublings == 3 {
            assert_eq!(studio.bridges().unwrap().shortest_read_unbridged, Some(2));
        }
    }
    assert_eq!(studio.bridges().unwrap().shortest_read_unbridged, None);
}

#[test]
fn a_recording_that_is_out_of_range_is_left_unplaced() {
    for (at, fade, frames, placed) in
        [(5, MAX_FRAMES, 2, 1), (u64::MAX, 0, 2, 0), (0, u64::MAX, 2, 0), (0, 0, 65_537, 0)]
    {
        let mut studio = Studio::with(&[1i16, 2]);
        let destination = sealed(&(1u8, 0u8, at, 1u8, fade, 0u8));
        studio.tamper(&format!(
            "UPDATE takes SET frames = {frames}; INSERT INTO recordings VALUES (1, 1, {destination})"
        ));
        assert_eq!(studio.recovered().len(), placed, "{at} {fade} {frames}");
    }
}

#[test]
fn a_file_whose_index_computes_values_is_refused() {
    let studio = Studio::new();
    let file = rusqlite::Connection::open(studio.file()).unwrap();
    file.execute_batch("CREATE INDEX costly ON songs (hex(name))").unwrap();
    assert!(refusal(Project::open(studio.file())).contains("\"costly\" computes values"));
}

#[test]
fn clips_must_be_in_range_and_equally_long() {
    let mut studio = Studio::new();
    for (second, damaged) in [((0, 5, 2, 1), false), ((0, 6, 1, 1), true), ((0, 5, 0, 1), true)] {
        let clips: Vec<(Option<u64>, Lane)> = vec![(Some(0), (0, 5, 1, 1)), (Some(1), second)];
        studio.tamper(&format!(
            "REPLACE INTO clipboard (rowid, clips) VALUES (1, {})",
            sealed(&clips)
        ));
        assert_eq!(is_damaged(studio.clipboard()), damaged, "{second:?}");
    }
}

#[test]
fn a_lane_must_fit_its_nodes_and_its_take() {
    let mut studio = Studio::new();
    studio.add(0, 2, &[1i16, 2, 3, 4]);
    // The import's span is at address 1, and the clipboard's copy is the same node.
    studio.edit(&Edit::Copy(0..2), &fade(0)).unwrap();
    studio.edit(&Edit::Paste(Place::Caret(2)), &fade(0)).unwrap();
    let join = 10;
    for (lane, damaged) in [
        ((1, 2, 2, 1), false),
        ((1, 3, 2, 1), true),
        ((1, 2, 1, 1), true),
        ((join, 4, 2, 1), false),
        ((join, 2, 2, 1), true),
        ((1000, 2, 2, 1), true),
    ] {
        forge(&mut studio, 1, 0, lane);
        assert_eq!(is_damaged(play(&studio)), damaged, "{lane:?}");
    }
}

#[test]
fn rows_that_are_out_of_range_or_altered_are_damage() {
    for change in [
        "takes SET channels = 0",
        "takes SET channels = 33",
        "takes SET frames = (1 << 40) + 1",
        "takes SET origin = 3",
        "takes SET format = 8",
        "takes SET frames = 'many'",
        "project SET rate = 0",
        "history SET tracks = CAST(replace(tracks, 'in', 'on') AS BLOB)",
        "packs SET checksum = checksum + 1",
    ] {
        let mut studio = Studio::with(&[1i16, 2]);
        studio.tamper(&format!("UPDATE {change}"));
        assert!(is_damaged(play(&studio)), "{change}");
        assert_eq!(studio.check().unwrap().faults.len(), 1, "{change}");
    }
}

#[test]
fn a_cluster_is_damaged_unless_it_is_whole_and_in_its_place() {
    for change in [
        "DELETE FROM clusters WHERE take = 1",
        "DELETE FROM clusters WHERE take = 1; UPDATE clusters SET take = 1",
        "UPDATE clusters SET checksum = 'none'",
        "UPDATE clusters SET samples = 7",
        "UPDATE takes SET frames = 3",
        "UPDATE takes SET format = 6, frames = 4",
    ] {
        let mut studio = Studio::with(&[1i16, 2]);
        studio.copy_file(studio.wav(1, &[3i16, 4])).unwrap();
        studio.tamper(change);
        let (check, message) = (studio.check().unwrap(), refusal(play(&studio)));
        assert!(message.starts_with("cluster 0 of take 1 (in.wav, frames 0.."), "{message}");
        assert!(!check.is_sound() && check.faults.is_empty() && check.clusters == 2, "{change}");
    }
}

#[test]
fn a_check_lists_each_different_fault() {
    let mut studio = Studio::with(&[1i16, 2]);
    studio.add(1, 1, &[3i16]);
    studio.tamper("DELETE FROM takes");
    assert_eq!(
        studio.check().unwrap().faults,
        ["take 1 is missing or unreadable", "take 2 is missing or unreadable"]
    );
}

#[test]
fn a_file_that_has_lost_its_end_is_read_but_not_changed() {
    let studio = Studio::with(&[1i16, 2]);
    studio.add(1, 1, &noise(1, 30_000));
    let bytes = std::fs::read(studio.file()).unwrap();
    std::fs::write(studio.path("short"), &bytes[..bytes.len() - 8192]).unwrap();
    let project = Project::open(studio.path("short")).unwrap();
    assert_eq!(track::<i16>(&project, 0), [1, 2]);
    assert_eq!(project.check().unwrap().damaged_clusters[0].take, 2);
    assert!(refusal(project.undo()).contains("its end is missing, so it cannot be changed"));
    assert!(is_damaged(project.collect(&project.garbage(Sweep::Unused).unwrap())));
}

#[test]
fn what_cannot_be_a_project_is_told_apart() {
    let studio = Studio::new();
    assert!(matches!(Project::open(studio.path("")), Err(Error::Foreign(_))));
    assert!(matches!(Project::open(studio.path("nul\0")), Err(Error::Io { .. })));
    assert!(matches!(Project::create(studio.path("no/folder"), None), Err(Error::Io { .. })));
    let file = rusqlite::Connection::open(studio.file()).unwrap();
    file.execute_batch("PRAGMA user_version = 0").unwrap();
    assert!(matches!(Project::open(studio.file()), Err(Error::Foreign(_))));
    file.execute_batch("PRAGMA user_version = 3").unwrap();
    assert!(matches!(Project::open(studio.file()), Err(Error::Newer { version: 3, .. })));
    file.execute_batch("PRAGMA user_version = 1; DROP TABLE songs").unwrap();
    assert!(is_damaged(Project::open(studio.file())));
}

#[test]
fn sqlites_errors_get_their_remedies() {
    use rusqlite::ffi;
    for (code, words) in [
        (ffi::SQLITE_BUSY, "is busy"),
        (ffi::SQLITE_FULL, "free some space"),
        (ffi::SQLITE_IOERR_SHORT_READ, "its end is missing"),
        (ffi::SQLITE_CORRUPT, "is damaged"),
        (ffi::SQLITE_READONLY, "check its permissions"),
    ] {
        let error = Error::from(rusqlite::Error::SqliteFailure(ffi::Error::new(code), None));
        assert!(error.to_string().contains(words), "{error}");
    }
}
