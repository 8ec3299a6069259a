//! Small inputs that once crashed a parser or cost it without bound, each run under the caps.

use std::path::Path;

use ferrotone_audio::{Audio, SampleFormat, Time};
use ferrotone_contract::{Board, CoreSpec, Identity};
use ferrotone_song::{Destination, Edit, EditOptions, Error, Layer, Place, Project};
use rusqlite::Connection;
use rusqlite::types::Value;
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use crate::{WATCHDOG, fuzzer, run};

/// What the fuzzer says of an input that has no fault.
#[track_caller]
fn judge(target: &str, input: &[u8]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    std::fs::write(&path, input).unwrap();
    let run = run(fuzzer(folder.path(), &[target, WATCHDOG, "--input"]).arg(path));
    assert!(run.passed, "{}", run.messages);
    run.messages
}

#[track_caller]
fn expect(target: &str, input: &[u8], verdict: &str) {
    let messages = judge(target, input);
    assert!(messages.contains(verdict), "not {verdict:?}: {messages}");
}

#[test]
fn a_panic_in_a_decoder_is_called_damage() {
    expect("flac", include_bytes!("overflow.flac"), "the file is damaged");
    expect("ogg", include_bytes!("overflow.ogg"), "the file is damaged");
}

#[test]
fn huge_vorbis_codebooks_are_refused() {
    // Each has 2^17 entries of 17 bits, and 16 dimensions of two values: 8 MiB in 21 bytes.
    let codebook =
        [(0x56_4342, 24), (16, 16), (1 << 17, 24), (1, 1), (16, 5), (1 << 17, 18), (1, 4), (0, 71)];
    // One time-domain transform, floor, residue, mapping and mode, each as empty as can be.
    let rest = [(0, 22), (0, 6), (1, 16), (0, 11), (0, 108), (0, 4), (0, 50), (0, 47), (1, 1)];
    let fields = [&[(9u128, 8)][..], &codebook.repeat(10), &rest].concat();
    let bits =
        fields.iter().flat_map(|&(value, width)| (0..width).map(move |bit| value >> bit & 1));
    let byte = |bits: &[u128]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | bit as u8);
    let setup = [b"\x05vorbis".into(), Vec::from_iter(Vec::from_iter(bits).chunks(8).map(byte))];

    let first_page = &include_bytes!("../../seeds/vorbis.ogg")[..58];
    let page = |(number, packet): (u8, &[u8])| {
        let (mut page, mut crc) = (first_page[..26].to_vec(), Crc32::new(0));
        (page[5], page[18]) = (0, number);
        page[22..].fill(0);
        page.extend([&[1, packet.len().try_into().unwrap()], packet].concat());
        crc.process_buf_bytes(&page);
        page[22..26].copy_from_slice(&crc.crc().to_le_bytes());
        page
    };
    let packets = [&b"\x03vorbis\0\0\0\0\0\0\0\0\x01"[..], &setup.concat(), &[0; 9]];
    let file = [first_page.into(), Vec::from_iter((1..).zip(packets).flat_map(page))].concat();
    expect("ogg", &file, "codebooks of more than");
}

#[test]
fn a_plan_that_needs_a_smaller_correlator_names_the_first_pitch_that_gives_one() {
    let spec = "board = 'icebreaker'\nclock_hz = 18000000\nsample_rate = 187500\nvoices = 233";
    expect("plan", spec.as_bytes(), "min_pitch = 156");
}

#[test]
fn a_period_outside_its_search_is_refused() {
    let identity = Identity { spec: CoreSpec::for_board(&Board::ICEBREAKER), build: 1 };
    let page = identity.to_words().map(u16::to_le_bytes).concat();
    // The seventh word of one reply after another becomes zero. In one of them it is the period.
    let input = |spared: usize| [page.clone(), vec![0; 4 * spared], vec![7, 6, 0, 0]].concat();
    assert!((0..40).any(|spared| judge("driver", &input(spared)).contains("outside its search")));
}

/// Makes a project with one take of 100 frames, whose span is the 9 bytes at address 1.
fn project(path: &Path) -> Project {
    let (project, take) = (Project::create(path, None).unwrap(), path.with_extension("wav"));
    Audio::new(8000, 1, vec![7i16; 100]).save(&take).unwrap();
    project.import(&[take], None, Time::ZERO).unwrap();
    project
}

fn changed(change: impl FnOnce(&Project, &Connection)) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p");
    change(&project(&path), &Connection::open(&path).unwrap());
    std::fs::read(path).unwrap()
}

fn sealed(mut record: Vec<u8>) -> Vec<u8> {
    record.extend(crc32fast::hash(&record).to_le_bytes());
    record
}

fn set_track(db: &Connection, gain: f32, address: u64) {
    let track = ("", gain, 0f32, false, false, 0u64, vec![(address, 100u64, 1u64, 1u8)]);
    let tracks = sealed(postcard::to_allocvec(&vec![track]).unwrap());
    db.execute("UPDATE history SET tracks = ?", [tracks]).unwrap();
}

/// Plays the last of `count` copies of a node, each of which points at the one before.
fn piled(count: usize, load: u8, body: impl Fn(u8) -> Vec<u8>) -> Vec<u8> {
    changed(|_, db| {
        let node = |distance| [vec![0, load, 0, 0, 0, 0], body(distance)].concat();
        let size = node(0).len();
        let nodes = [node(9), node(size as u8).repeat(count - 1)].concat();
        let crc = crc32fast::hash(&[&10u64.to_le_bytes()[..], &nodes].concat());
        db.execute("INSERT INTO packs VALUES (10, ?, ?)", (crc, &nodes)).unwrap();
        db.execute("UPDATE project SET next_address = 10 + ?", [nodes.len() as i64]).unwrap();
        set_track(db, 0.0, (10 + nodes.len() - size) as u64);
    })
}

#[test]
fn nodes_that_pile_up_without_bound_or_leave_their_range_are_damage() {
    let (reverse, sum) = (|child| vec![5, child], |child| vec![3, child, child]);
    let huge = postcard::to_allocvec(&u64::MAX).unwrap();
    expect("project-rows", &piled(1, 2, reverse), "accepted");
    for (input, verdict) in [
        (piled(200_000, 2, reverse), "out of range"),
        (piled(60, 3, sum), "out of range"),
        (piled(60, 255, sum), "out of range"),
        (piled(1, 3, |child| [&[2, child, child, 0][..], &huge, &huge].concat()), "out of range"),
        (piled(1, 1, |_| [&[0, 1][..], &huge].concat()), "does not fit take 1"),
        (changed(|_, db| set_track(db, 0.0, 1 << 63)), "out of range"),
        (changed(|_, db| set_track(db, f32::NAN, 1)), "out of range"),
    ] {
        expect("project-rows", &input, verdict);
    }
}

#[test]
fn a_song_that_was_pasted_onto_itself_again_and_again_still_plays() {
    let doubled = changed(|project, _| {
        let mut options = EditOptions::default();
        options.fade = Time::ZERO;
        for frames in (0..30).map(|doublings| 100 << doublings) {
            project.edit(&Edit::Copy(0..frames), &options).unwrap();
            project.edit(&Edit::Paste(Place::Caret(frames)), &options).unwrap();
        }
        assert!(project.check().unwrap().is_sound());
    });
    expect("project-rows", &doubled, "accepted");
}

#[test]
fn rows_cannot_call_for_more_work_than_the_file_holds() {
    let after = |sql: &str| changed(|_, db| db.execute_batch(sql).unwrap());
    expect("project-rows", &after("UPDATE takes SET frames = 1 << 40"), "cluster 0 of take 1");
    let computed = "ALTER TABLE project DROP rate; ALTER TABLE project ADD rate AS (zeroblob(9e8))";
    expect("project-rows", &after(computed), "computes values");

    let linked = changed(|project, db| {
        let mut options = EditOptions::default();
        options.fade = Time::ZERO;
        let take = Path::new(db.path().unwrap()).with_extension("wav");
        Audio::new(8000, 1, vec![7i16; 30_000]).save(&take).unwrap();
        project.import(&[take], Some(0), Time::ZERO).unwrap();
        project.edit(&Edit::Cut(10..20), &options).unwrap();
        project.build_bridges().unwrap();
        let sql = "WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 4000)
                   INSERT INTO bridge_links SELECT run, i, end, bridge FROM bridge_links, n";
        assert_eq!(db.execute(sql, []), Ok(4000));
    });
    expect("project-rows", &linked, "accepted");
}

#[test]
fn a_recording_that_is_out_of_range_stays_unplaced() {
    let far = sealed(postcard::to_allocvec(&(0u8, 0u8, u64::MAX, 1u8, 0u8, 0u8)).unwrap());
    for (change, value) in [
        ("UPDATE recordings SET destination = ?", Value::Blob(far)),
        ("UPDATE takes SET frames = ? WHERE id = 2", Value::Integer(1 << 40)),
    ] {
        let input = changed(|project, db| {
            let place = Destination { track: 0, layer: Layer::Playing, at: 0, channels: 1 };
            let options = EditOptions::default();
            let mut recording =
                project.record(&[place], 8000, SampleFormat::I16, &options).unwrap();
            recording.write(0, &[1i16]);
            recording.commit().unwrap();
            assert_eq!(db.execute(change, [value]), Ok(1));
        });
        expect("project-rows", &input, "accepted");
    }
}

#[test]
fn new_nodes_never_go_among_old_ones() {
    changed(|project, db| {
        for address in [0, 5, i64::MAX] {
            db.execute("UPDATE project SET next_address = ?", [address]).unwrap();
            let edit = project.edit(&Edit::Reverse(10..90), &EditOptions::default());
            assert!(matches!(edit, Err(Error::Damaged(_))), "{address}");
        }
    });
}
