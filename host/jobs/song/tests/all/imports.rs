//! Importing a recorder's files.

use ferrotone_audio::{Audio, Broadcast, Cue, Time};
use ferrotone_song::ImportOptions;

use crate::support::{Studio, markers, noise, refusal, track};

#[test]
fn each_channel_gets_a_track_with_its_own_samples() {
    let (studio, samples) = (Studio::with(&noise(1, 10)), noise(2, 40 * 9000));
    let mut options = ImportOptions::default();
    options.split = true;
    let outcome = studio.import_with(&[studio.wav(40, &samples)], &options).unwrap();
    assert_eq!(outcome.description, "Import in.wav at 0:00.000 on tracks 2-41");
    for channel in [0, 17, 39] {
        let own = Vec::from_iter(samples[channel..].iter().copied().step_by(40));
        assert!(track::<i16>(&studio, 1 + channel) == own);
    }
    assert_eq!(studio.song().unwrap().tracks[3].name, "in 3");
}

#[test]
fn files_land_at_their_stamps_in_a_project_of_the_highest_rate() {
    let studio = Studio::new();
    let stamped = |name: &str, rate: u32, seconds: u64| {
        let mut audio = Audio::new(rate, 1, vec![1000i16; rate as usize]);
        let mut broadcast = Broadcast::new("");
        broadcast.set_time_reference(seconds * u64::from(rate));
        audio.info.metadata.broadcast = Some(broadcast);
        audio.info.metadata.cues = vec![Cue::new(u64::from(rate / 2)..u64::from(rate / 2), name)];
        audio.save(studio.path(name)).unwrap();
        studio.path(name)
    };
    let files = [stamped("low.wav", 8000, 36_003), stamped("high.wav", 16_000, 36_001)];
    let mut options = ImportOptions::default();
    (options.origin, options.markers) = (Some("10:00:02".parse().unwrap()), true);
    assert!(refusal(studio.import_with(&files, &options)).contains("before the song's start"));
    assert_eq!(studio.rate().unwrap(), None);
    options.origin = Some("10:00:00".parse().unwrap());
    studio.import_with(&files, &options).unwrap();
    let song = studio.song().unwrap();
    assert_eq!(
        (song.rate, song.tracks[0].frames(), song.tracks[1].frames()),
        (16_000, 64_000, 32_000)
    );
    assert_eq!(track::<i16>(&studio, 1)[15_999..16_001], [0, 1000]);
    assert_eq!(
        markers(&studio),
        [("high.wav".into(), 24_000, 24_000), ("low.wav".into(), 56_000, 56_000)]
    );
    options.origin = Some(Time::ZERO);
    assert!(
        refusal(studio.import_with(&[studio.wav(1, &[1i16])], &options)).contains("no time stamp")
    );
}
