//! Takes that are committed as they arrive.

use ferrotone_audio::SampleFormat::I16;
use ferrotone_song::{Destination, Error, Layer, Project, Sweep};

use crate::support::{RATE, Studio, fade, noise, refusal, set, track};

fn to(track: usize, layer: Layer, at: u64) -> Destination {
    Destination { track, layer, at, channels: 1 }
}

#[test]
fn what_was_committed_is_recovered_once_the_recorder_is_gone() {
    let (studio, samples) = (Studio::new(), noise(1, 200_000));
    let destinations = [to(2, Layer::Playing, 0)];
    let mut recording = studio.record(&destinations, RATE, I16, &fade(441)).unwrap();
    for block in samples.chunks(30_000) {
        recording.commit().unwrap();
        recording.write(0, block);
    }
    let other = Project::open(studio.file()).unwrap();
    assert!(other.recovered().is_empty());
    assert!(matches!(other.record(&destinations, RATE, I16, &fade(0)), Err(Error::Busy)));
    other.collect(&other.garbage(Sweep::History).unwrap()).unwrap();

    drop(recording);
    let next = Project::open(studio.file()).unwrap();
    assert_eq!(next.recovered()[0].area, Some(0..180_000));
    assert_eq!(track::<i16>(&next, 2), samples[..180_000]);
    assert!(next.check().unwrap().is_sound());
}

#[test]
fn passes_go_to_free_virtual_tracks_as_one_step() {
    let studio = Studio::with(&[400i16; 8]);
    let mut recording =
        studio.record(&[to(0, Layer::NextFree, 1); 3], RATE, I16, &fade(2)).unwrap();
    recording.write(0, &[-400i16; 7]);
    recording.write(1, &[800i16; 5]);
    recording.finish("Punch").unwrap().unwrap();
    assert_eq!(track::<i16>(&studio, 0), [400, 500, 700, 800, 700, 500, 400, 400]);
    assert_eq!(studio.song().unwrap().tracks[0].virtual_frames(), [8, 8, 8]);
    studio.undo().unwrap();
    assert_eq!(studio.song().unwrap().tracks[0].virtual_frames(), [8]);
}

#[test]
fn a_commit_writes_from_the_last_unfinished_cluster_on() {
    let studio = Studio::new();
    let stereo = Destination { channels: 2, ..to(0, Layer::Playing, 0) };
    let mut recording = studio.record(&[stereo], RATE, I16, &fade(0)).unwrap();
    let written = [10, 0, 65_536, 5].map(|frames| {
        recording.write(0, &vec![1i16; 2 * frames]);
        recording.commit().map(|traffic| (traffic.seeks, traffic.bytes / 4)).unwrap()
    });
    assert_eq!(written, [(1, 10), (0, 0), (2, 65_546), (1, 15)]);
    assert_eq!(recording.finish("Record").unwrap().unwrap().frames, 65_551);
    assert!(studio.check().unwrap().is_sound());
}

#[test]
fn takes_are_placed_where_they_were_sent_and_unfaded_on_an_empty_track() {
    let studio = Studio::new();
    let destinations = [to(3, Layer::Virtual(2), 2), to(1, Layer::Playing, 1)];
    set(&studio, 1, |track| track.virtual_track = Some(5));
    let mut recording = studio.record(&destinations, 1000, I16, &fade(2)).unwrap();
    recording.write(0, &[400i16; 3]);
    recording.write(1, &[800i16]);
    let outcome = recording.finish("Record").unwrap().unwrap();
    assert_eq!(outcome.description, "Record 0:00.001..0:00.005 on tracks 2, 4");
    assert_eq!(track::<i16>(&studio, 3), [0, 0, 400, 400, 400]);
    let tracks = studio.song().unwrap().tracks;
    assert_eq!((tracks[1].virtual_track(), tracks[3].virtual_frames()), (5, vec![0, 0, 5]));
    assert_eq!(studio.takes().unwrap()[0].name, "recording, track 4");
    assert!(!studio.path("p.ferro-recording").exists());
}

#[test]
fn a_recording_is_refused_before_it_starts_or_leaves_nothing() {
    let studio = Studio::with(&[1i16]);
    let record = |destinations: &[_], rate| studio.record(destinations, rate, I16, &fade(0));
    assert!(refusal(record(&[to(0, Layer::Playing, 0)], 48_000)).contains("48000 Hz"));
    assert!(refusal(record(&[to(0, Layer::Playing, u64::MAX)], RATE)).contains("longer"));
    assert!(refusal(record(&[to(0, Layer::NextFree, 0); 64], RATE)).contains("virtual track"));

    let recording = record(&[to(0, Layer::NextFree, 0); 63], RATE).unwrap();
    studio.add_song("other").unwrap();
    assert!(refusal(studio.delete_song("main")).contains("being recorded"));
    assert_eq!(recording.finish("Record").unwrap(), None);
    assert_eq!((studio.takes().unwrap().len(), studio.song().unwrap().entry), (1, 1));
}

#[test]
fn a_take_whose_free_virtual_track_was_filled_meanwhile_goes_to_the_last() {
    let studio = Studio::new();
    let mut passes = studio.record(&[to(0, Layer::NextFree, 0); 63], RATE, I16, &fade(0)).unwrap();
    (0..63).for_each(|pass| passes.write(pass, &[1i16]));
    passes.finish("Record").unwrap();
    let mut last = studio.record(&[to(0, Layer::NextFree, 0)], RATE, I16, &fade(0)).unwrap();
    last.write(0, &[2i16]);
    set(&studio, 0, |track| track.virtual_track = Some(63));
    studio.add(0, 1, &[3i16]);
    last.finish("Record").unwrap();
    assert_eq!(track::<i16>(&studio, 0), [2]);
}
