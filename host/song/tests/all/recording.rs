//! Takes that are committed as they arrive.

use ferrotone_audio::SampleFormat::I16;
use ferrotone_song::{Destination, Error, Layer, Project, Sweep};

use crate::support::{RATE, Studio, fade, noise, track};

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
