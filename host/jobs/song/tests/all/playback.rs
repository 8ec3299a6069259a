//! Bridges, the slow disk, and playing in real time.

use std::time::Duration;

use fastrand::Rng;
use ferrotone_audio::Time;
use ferrotone_song::{CLUSTER_FRAMES, Edit, Error, Place, Project, Selection, SlowDisk, Traffic};

use crate::properties::random_edit;
use crate::support::{Studio, fade, mix, noise, on};

/// Sixteen tracks of twenty seconds, each edited all over and then cut to ribbons in one place.
/// The ribbons come from more clusters than a track keeps.
fn heavily_edited(studio: &Studio) -> Project {
    let (project, mut random) = (Project::temporary().unwrap(), Rng::with_seed(1));
    project.import(&vec![studio.wav(1, &noise(1, 882_000)); 16], None, Time::ZERO).unwrap();
    for track in 0..16 {
        let options = on(track, 441);
        project.edit(&Edit::Copy(0..5000), &options).unwrap();
        for _ in 0..30 {
            let frames = project.song().unwrap().tracks[track].frames();
            project.edit(&random_edit(&mut random, frames, 20_000), &options).unwrap();
        }
        for slot in 0..40 {
            let start = random.u64(..650_000);
            let edit =
                Edit::Move { area: start..start + 2000, to: 660_000 + slot * 2000, to_track: None };
            project.edit(&edit, &options).unwrap();
        }
    }
    project
}

#[test]
fn a_heavily_edited_song_underruns_only_without_bridges() {
    let project = heavily_edited(&Studio::new());
    project.build_bridges().unwrap();
    let disk = SlowDisk { seek: Duration::from_millis(25), bytes_per_second: 10e6 };
    let rehearse = |bridges| {
        let (mut selection, mut heard) = (Selection::default(), Vec::new());
        selection.bridges = bridges;
        let stream = project.stream(&project.song().unwrap(), &selection).unwrap();
        let listen = |block: &[f32]| {
            heard.extend_from_slice(block);
            Ok::<_, Error>(Traffic::default())
        };
        (disk.rehearse(stream, listen).unwrap(), heard)
    };
    let ((with, bridged), (without, unbridged)) = (rehearse(true), rehearse(false));
    let report = project.bridges().unwrap();
    println!("{with:?}\n{without:?}\n{report:?}");
    assert!(bridged == unbridged);
    assert!(without.underruns > 0 && with.underruns == 0);
    assert!(
        report.shortest_read >= Some(CLUSTER_FRAMES / 2)
            && report.shortest_read_unbridged < Some(441)
    );
    assert_eq!((report.built, report.stored_bytes), (report.needed, report.needed_bytes));
    // What the plan promises is what the engine does.
    assert!(with.traffic.seeks <= 16 * project.song().unwrap().frames() / report.threshold);
}

#[test]
fn only_the_bridges_that_an_edit_touches_are_built_again() {
    let studio = Studio::with(&noise(1, 1_200_000));
    for start in [1_000_000, 600_000, 200_000] {
        studio.edit(&Edit::Cut(start..start + 50_000), &fade(441)).unwrap();
    }
    studio.build_bridges().unwrap();
    let before = studio.bridges().unwrap();
    studio.edit(&Edit::Cut(100..70_000), &fade(441)).unwrap();
    assert!(before.needed >= 3 && studio.bridges().unwrap().built >= before.needed - 1);
    studio.set_bridge_threshold(0).unwrap();
    studio.build_bridges().unwrap();
    assert_eq!(studio.bridges().unwrap().stored_bytes, 0);
    assert!((1..=CLUSTER_FRAMES / 2).contains(&studio.measure_bridge_threshold().unwrap()));
}

#[test]
fn silence_counts_towards_a_read() {
    let studio = Studio::with(&noise(1, 4 * CLUSTER_FRAMES as usize));
    // The tail of 100 frames has a long rest after it; the head of 50 has nothing before it.
    studio.edit(&Edit::Clear(CLUSTER_FRAMES + 100..3 * CLUSTER_FRAMES - 50), &fade(0)).unwrap();
    let report = studio.bridges().unwrap();
    assert_eq!((report.shortest_read_unbridged, report.needed), (Some(50), 1));
    assert_eq!(report.shortest_read, Some(CLUSTER_FRAMES / 2));
}

#[test]
fn playback_gives_what_export_does() {
    let studio = Studio::new();
    studio.add(0, 2, &noise(1, 700_000));
    studio.edit(&Edit::Cut(70_000..130_000), &fade(441)).unwrap();
    let mut playback = studio.play(&studio.song().unwrap(), &Selection::default()).unwrap();
    let (mut heard, mut block) = (Vec::<f32>::new(), vec![0.0; 4 * CLUSTER_FRAMES as usize]);
    assert_eq!(
        playback.read(&mut block),
        2 * CLUSTER_FRAMES as usize,
        "two clusters are prefetched"
    );
    heard.extend(&block);
    while !playback.is_finished() {
        let frames = playback.read(&mut block);
        heard.extend(&block[..2 * frames]);
        std::thread::sleep(Duration::from_millis(2));
    }
    playback.finish().unwrap();
    assert!(mix::<f32>(&studio, &Selection::default()) == heard);
    assert!(studio.bridges().unwrap().built > 0);
}

#[test]
fn a_cluster_is_kept_until_it_is_played_out_or_six_others_were_needed() {
    const C: u64 = CLUSTER_FRAMES;
    let studio = Studio::with(&vec![1i16; C as usize + 10]);
    let mut pasting = fade(0);
    pasting.from = Some(studio.wav(1, &[2i16; 5000]));
    let reads = |range| {
        let mut selection = Selection::default();
        selection.range = Some(range);
        let mut stream = studio.stream(&studio.song().unwrap(), &selection).unwrap();
        stream.read_to_end::<i16>().map(|_| stream.traffic().seeks).unwrap()
    };
    // Each paste is a take of its own, of which the end is left unplayed.
    for start in (1..=6).map(|slot| slot * 4096) {
        studio.edit(&Edit::Paste(Place::Area(start..start + 4096)), &pasting).unwrap();
        assert_eq!(reads(0..start + 5000), 1 + start / 4096 + u64::from(start == 6 * 4096));
    }
    studio.go_to(1).unwrap();
    studio.edit(&Edit::Move { area: 0..10, to: C + 9000, to_track: None }, &fade(0)).unwrap();
    assert_eq!(reads(C - 10..C + 9010), 3);
    studio.edit(&Edit::Reverse(0..C + 9010), &fade(0)).unwrap();
    assert_eq!(reads(5000..30_000), 2);
}

#[test]
fn a_bridge_is_one_read_however_long_its_pieces_wait() {
    let studio = Studio::with(&noise(1, 10_000));
    studio.import(&[studio.wav(1, &noise(2, 5000))], Some(0), Time::Frames(2000)).unwrap();
    let read = || {
        let mut stream = studio.stream(&studio.song().unwrap(), &Selection::default()).unwrap();
        (stream.read_to_end::<i16>().unwrap(), stream.traffic())
    };
    let (audio, traffic) = read();
    assert_eq!(traffic, Traffic { seeks: 2, bytes: 30_000 });
    studio.build_bridges().unwrap();
    assert!(read() == (audio, Traffic { seeks: 1, bytes: 20_000 }));
}
