//! Files that are damaged, newer or no projects at all.

use ferrotone_song::{CLUSTER_FRAMES, Edit, Error, Project, Selection, Sweep};

use crate::support::{Studio, fade, noise, track};

#[test]
fn other_files_are_refused_untouched() {
    let studio = Studio::with(&[1i16]);
    let (text, empty, database) = (studio.path("text"), studio.path("empty"), studio.path("db"));
    std::fs::write(&text, "verse, chorus\n".repeat(500)).unwrap();
    std::fs::write(&empty, "").unwrap();
    rusqlite::Connection::open(&database).unwrap().execute_batch("CREATE TABLE t (x)").unwrap();
    rusqlite::Connection::open(studio.file())
        .unwrap()
        .execute_batch("PRAGMA user_version = 3")
        .unwrap();
    for file in [text, empty, database, studio.path("in.wav"), studio.file()] {
        let before = std::fs::read(&file).unwrap();
        match Project::open(&file) {
            Err(Error::Newer { version: 3, .. }) => assert_eq!(file, studio.file()),
            result => assert!(matches!(result, Err(Error::Foreign(_))), "{file:?}"),
        }
        assert!(matches!(Project::create(&file, None), Err(Error::Exists(_))));
        assert!(std::fs::read(&file).unwrap() == before);
    }
    assert!(matches!(Project::open(studio.path("none")), Err(Error::NotFound(_))));
    assert_eq!(std::fs::read_dir(studio.path("")).unwrap().count(), 5);
}

#[test]
fn a_damaged_cluster_is_named_and_the_rest_is_saved() {
    let (mut samples, cluster) = (noise(1, 200_000), CLUSTER_FRAMES as usize);
    let studio = Studio::with(&samples);
    let mut bytes = std::fs::read(studio.file()).unwrap();
    let needle: Vec<_> =
        samples[cluster + 9000..][..8].iter().flat_map(|x| x.to_le_bytes()).collect();
    let at = bytes.windows(16).position(|window| window == needle).unwrap();
    bytes[at] ^= 1;
    std::fs::write(studio.path("flipped"), bytes).unwrap();

    let project = Project::open(studio.path("flipped")).unwrap();
    let (song, damaged) = (project.song().unwrap(), project.check().unwrap().damaged_clusters);
    assert_eq!(damaged.iter().map(|c| (c.take, c.number)).collect::<Vec<_>>(), [(1, 1)]);
    let mut selection = Selection::default();
    let failure = project.stream(&song, &selection).unwrap().export(studio.path("out.wav"), None);
    assert!(failure.unwrap_err().to_string().contains("cluster 1 of take 1 (in.wav"));
    assert!(!studio.path("out.wav").exists());

    selection.salvage = true;
    let mut stream = project.stream(&song, &selection).unwrap();
    samples[cluster..2 * cluster].fill(0);
    assert_eq!((stream.read_to_end::<i16>().unwrap(), stream.salvaged()), (samples, damaged));
}

#[test]
fn a_damaged_bridge_is_reported_but_never_heard() {
    let mut studio = Studio::with(&noise(1, 300_000));
    studio.edit(&Edit::Cut(70_000..190_000), &fade(100)).unwrap();
    let expected = track::<i16>(&studio, 0);
    studio.build_bridges().unwrap();
    studio.tamper("UPDATE bridges SET samples = zeroblob(length(samples))");
    assert!(studio.check().unwrap().faults[0].contains("bridge"));
    assert_eq!(track::<i16>(&studio, 0), expected);
}

#[test]
fn damaged_links_stop_a_collection() {
    let mut studio = Studio::with(&noise(1, 100));
    studio.tamper("UPDATE packs SET checksum = 0");
    assert!(matches!(studio.garbage(Sweep::Unused), Err(Error::Damaged(_))));
    assert!(!studio.check().unwrap().is_sound());
}
