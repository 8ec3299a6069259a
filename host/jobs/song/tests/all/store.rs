//! Import and export, songs, history, the mixer and garbage.

use std::ops::ControlFlow;

use ferrotone_audio::{Audio, SampleFormat, Time};
use ferrotone_song::{Edit, Error, Place, Project, Selection, Stream, Sweep, TakeWriter};

use crate::support::{RATE, Studio, fade, mix, noise, on, set, track};

#[test]
fn import_then_export_is_exact_at_each_depth() {
    use SampleFormat::*;
    let (studio, mut random) = (Studio::new(), fastrand::Rng::with_seed(1));
    let shapes =
        [(I8, 1), (I16, 1), (I16, 2), (I24, 2), (I24, 6), (I32, 1), (F32, 2), (F64, 1), (ALaw, 1)];
    for (index, (format, channels)) in shapes.into_iter().enumerate() {
        let mut samples: Vec<_> =
            (0..70_001 * channels).map(|_| random.f64() * 2.2 - 1.1).collect();
        samples[0] = -0.0;
        let mut audio = Audio::new(RATE, channels, samples);
        audio.info.format = format;
        audio.save(studio.path("in.wav")).unwrap();
        studio.import(&[studio.path("in.wav")], None, Time::ZERO).unwrap();
        let stream = studio.stream(&studio.song().unwrap(), &Selection::track(index)).unwrap();
        assert_eq!(stream.export(studio.path("out.wav"), None).unwrap().clipped, 0);
        let read = |name| std::fs::read(studio.path(name)).unwrap();
        assert!(read("in.wav") == read("out.wav"), "{format} with {channels} channels");
    }
}

#[test]
fn another_rate_is_converted_and_keeps_its_pitch() {
    let sine = |rate: u32| {
        (0..rate)
            .map(move |i| (i as f32 / rate as f32 * 100.0).fract() * std::f32::consts::TAU)
            .map(f32::sin)
    };
    let studio = Studio::with(&[0i16]);
    Audio::new(48_000, 1, sine(48_000).collect()).save(studio.path("48.wav")).unwrap();
    let outcome = studio.import(&[studio.path("48.wav")], None, Time::ZERO).unwrap();
    assert_eq!((outcome.imported[0].converted_from, outcome.frames), (Some(48_000), 44_100));
    let errors = track::<f32>(&studio, 1).into_iter().zip(sine(RATE)).map(|(a, b)| (a - b).abs());
    assert!(errors.skip(500).take(43_000).fold(0.0, f32::max) < 2e-4);
}

#[test]
fn a_failed_or_interrupted_import_leaves_nothing() {
    let studio = Studio::new();
    let (before, good) = (std::fs::read(studio.file()).unwrap(), studio.wav(1, &noise(1, 200_000)));
    assert!(studio.import(&[good.clone(), studio.path("none.wav")], None, Time::ZERO).is_err());
    let mut project = studio.reopen().unwrap();
    project.on_progress(|done, _| {
        if done > 150_000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    assert!(matches!(project.import(&[good], None, Time::ZERO), Err(Error::Interrupted)));
    assert!(std::fs::read(studio.file()).unwrap() == before);
    project.import(&[studio.wav(2, &[1i16, 2])], None, Time::ZERO).unwrap();
    assert_eq!(track::<i16>(&project, 0), [1, 2]);
}

#[test]
fn the_mixer_applies_gain_pan_mute_and_solo() {
    let (studio, all) = (Studio::with(&[1000i16, 1000]), Selection::default());
    studio.add(1, 1, &[30i16]);
    assert_eq!(mix::<i16>(&studio, &all), [1030, 1000]);
    set(&studio, 0, |track| (track.gain, track.pan) = (Some(-20.0), Some(0.5)));
    assert_eq!(mix::<i16>(&studio, &all), [101, 130, 71, 100]);
    assert_eq!(track::<i16>(&studio, 0), [100, 100]);
    set(&studio, 1, |track| track.solo = Some(true));
    assert_eq!(mix::<i16>(&studio, &all), [30, 30, 0, 0]);
    set(&studio, 1, |track| track.mute = Some(true));
    assert_eq!((mix::<i16>(&studio, &all), track::<i16>(&studio, 1)), (vec![0; 4], vec![30]));
}

#[test]
fn a_bounce_sounds_as_its_sources_did_even_past_full_scale() {
    let studio = Studio::with(&noise(1, 1000));
    studio.add(1, 2, &noise(2, 1200));
    set(&studio, 0, |track| track.pan = Some(-1.0));
    let before = mix::<f32>(&studio, &Selection::default());
    for target in [None, Some(0)] {
        studio.bounce(&[], target).unwrap();
        assert_eq!(mix::<f32>(&studio, &Selection::default()), before);
        assert_eq!(track::<f32>(&studio, target.unwrap_or(2)), before);
    }
    assert_eq!(studio.song().unwrap().tracks[0].virtual_frames(), [1000, 1000]);
}

#[test]
fn virtual_tracks_hold_alternatives() {
    let studio = Studio::with(&[1i16, 2]);
    set(&studio, 0, |track| track.virtual_track = Some(7));
    studio.add(0, 1, &[3i16]);
    assert_eq!(track::<i16>(&studio, 0), [3]);
    set(&studio, 0, |track| track.virtual_track = Some(0));
    assert_eq!(track::<i16>(&studio, 0), [1, 2]);
}

#[test]
fn songs_share_takes_and_the_clipboard() {
    let samples = noise(1, 500_000);
    let studio = Studio::with(&samples);
    let (before, mut other) = (studio.bytes().unwrap(), studio.reopen().unwrap());
    studio.copy_song("it's a \"copy\"").unwrap();
    other.select_song("it's a \"copy\"").unwrap();
    other.edit(&Edit::Cut(10..400_000), &fade(0)).unwrap();
    assert_eq!(track::<i16>(&studio, 0), samples);
    studio.edit(&Edit::Paste(Place::Caret(0)), &on(3, 0)).unwrap();
    assert_eq!(track::<i16>(&studio, 3), samples[10..400_000]);
    assert!(studio.bytes().unwrap() - before < 20_000);
}

#[test]
fn an_edit_on_sixteen_tracks_costs_a_few_kilobytes() {
    let (studio, mut random) = (Studio::new(), fastrand::Rng::with_seed(1));
    let project = Project::temporary().unwrap();
    project.import(&vec![studio.wav(1, &noise(1, 400_000)); 16], None, Time::ZERO).unwrap();
    let before = project.bytes().unwrap();
    for _ in 0..500 {
        let start = random.u64(..300_000);
        project.edit(&Edit::Cut(start..start + 50), &fade(20)).unwrap();
    }
    assert!((project.bytes().unwrap() - before) / 500 < 12_000);
}

#[test]
fn garbage_is_only_what_nothing_can_reach() {
    let (studio, kept) = (Studio::with(&noise(1, 100_000)), noise(2, 1000));
    studio.add(1, 1, &kept);
    studio.edit(&Edit::Cut(0..100_000), &on(0, 0)).unwrap();
    studio.copy_file(studio.wav(1, &noise(3, 100_000))).unwrap();
    studio.copy_file(studio.wav(1, &[1i16])).unwrap();
    let ids =
        |sweep| studio.garbage(sweep).unwrap().takes.iter().map(|take| take.id).collect::<Vec<_>>();
    assert_eq!((ids(Sweep::Unused), ids(Sweep::History)), (vec![3], vec![1, 3, 4]));
    assert!([1, 2, 4, 9].iter().all(|&id| studio.delete_take(id).is_err()));

    let stale = studio.garbage(Sweep::History).unwrap();
    studio.undo().unwrap();
    assert!(studio.collect(&stale).is_err());
    studio.delete_take(3).unwrap();
    assert_eq!(track::<i16>(&studio, 0), noise(1, 100_000));
    studio.redo().unwrap();

    let before = std::fs::metadata(studio.file()).unwrap().len();
    studio.collect(&studio.garbage(Sweep::History).unwrap()).unwrap();
    assert!(std::fs::metadata(studio.file()).unwrap().len() < before - 180_000);
    assert!(matches!(studio.undo(), Err(Error::NothingToUndo)));
    assert_eq!(track::<i16>(&studio.reopen().unwrap(), 1), kept);
}

#[test]
fn a_block_of_several_clusters_is_stored_whole_and_at_once() {
    let (studio, samples) = (Studio::with(&[1i16]), noise(1, 140_000));
    let before = studio.bytes().unwrap();
    let write = |_: &mut [Stream], takes: &mut [TakeWriter]| {
        takes[0].write(&samples)?;
        studio.bytes().map(|bytes| assert!(bytes - before > 250_000))
    };
    studio.rewrite("Grow", 0..1, &fade(0), write).unwrap();
    assert!(track::<i16>(&studio, 0) == samples);
}
