//! The list of songs, their history, and their tracks' settings.

use std::sync::mpsc;
use std::time::SystemTime;

use ferrotone_audio::{Audio, Reader, SampleFormat, Time};
use ferrotone_song::{Edit, Error, Origin, Place, Project, Sweep, TrackSettings};

use crate::support::{RATE, Studio, fade, on, refusal, set, track};

#[test]
fn songs_are_added_renamed_and_deleted() {
    let studio = Studio::with(&[1i16]);
    let (mut other, longest) = (studio.reopen().unwrap(), "x".repeat(255));
    assert!(refusal(studio.delete_song("main")).contains("the only song"));
    studio.add_song("b").unwrap();
    studio.copy_song(&longest).unwrap();
    studio.rename_song("a").unwrap();
    for (name, words) in [("b", "already"), (" ", "needs a name"), (&"x".repeat(256), "too long")] {
        assert!(refusal(studio.rename_song(name)).contains(words));
        assert!(refusal(studio.add_song(name)).contains(words));
    }
    assert!(refusal(other.select_song("main")).contains("the project has a, b, xxx"));
    other.select_song("b").unwrap();
    assert_eq!((other.song().unwrap().tracks.len(), other.song().unwrap().frames()), (16, 0));
    studio.delete_song("b").unwrap();
    assert_eq!(studio.songs().unwrap(), ["a", &longest]);
    assert!(refusal(other.song()).contains("deleted"));
    other.select_song(&longest).unwrap();
    assert_eq!(
        (track::<i16>(&other, 0), &*other.history().unwrap()[0].description),
        (vec![1], "Copy of main")
    );
}

#[test]
fn a_project_has_one_rate_and_knows_its_size() {
    let studio = Studio::new();
    assert_eq!((studio.rate().unwrap(), studio.song().unwrap().rate), (None, 44_100));
    assert!(refusal(Project::create(studio.path("bad"), Some(0))).contains("rate"));
    assert!(!studio.path("bad").exists());
    let project = Project::create_named(studio.path("slow"), Some(8000), "verse").unwrap();
    let song = project.song().unwrap();
    assert_eq!((project.rate().unwrap(), song.rate, &*song.name), (Some(8000), 8000, "verse"));
    assert_eq!(
        [3, 4, 8000 * 3723 + 360].map(|frame| song.clock(frame)),
        ["0:00.000", "0:00.001", "62:03.045"]
    );
    assert_eq!(project.bytes().unwrap(), studio.path("slow").metadata().unwrap().len());
    assert!(refusal(Project::temporary().unwrap().reopen()).contains("twice"));
}

#[test]
fn history_keeps_every_branch_and_redo_follows_the_last() {
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs();
    let (start, studio) = (now(), Studio::with(&[1i16, 2, 3]));
    assert_eq!(studio.edit(&Edit::Cut(0..1), &fade(0)).unwrap().entry, 2);
    assert!(studio.undo().unwrap().description.starts_with("Undo: Cut"));
    assert_eq!(studio.edit(&Edit::Trim(0..1), &fade(0)).unwrap().entry, 3);
    assert!(matches!(studio.redo(), Err(Error::NothingToRedo)));
    studio.go_to(0).unwrap();
    assert!(matches!(studio.undo(), Err(Error::NothingToUndo)));
    assert_eq!([(); 2].map(|()| studio.redo().unwrap().entry), [1, 3]);
    assert!(studio.go_to(2).unwrap().description.starts_with("Go to 2: Cut"));
    studio.undo().unwrap();
    assert!(studio.redo().unwrap().description.starts_with("Redo: Cut"));
    assert_eq!(track::<i16>(&studio, 0), [2, 3]);
    assert!([4, u64::MAX].iter().all(|&entry| refusal(studio.go_to(entry)).contains("no entry")));

    let history = studio.history().unwrap();
    assert!(history.iter().map(|entry| entry.parent).eq([None, Some(0), Some(1), Some(1)]));
    assert!(history.iter().all(|entry| (start..=now()).contains(&entry.time)));
    let entries = |sweep| studio.garbage(sweep).unwrap().entries;
    assert_eq!((entries(Sweep::Unused), entries(Sweep::History)), (0, 3));
    studio.collect(&studio.garbage(Sweep::Unused).unwrap()).unwrap();
    assert_eq!(studio.history().unwrap(), history);
}

#[test]
fn settings_change_only_what_they_name() {
    let (studio, mut settings) = (Studio::new(), TrackSettings::default());
    assert!(refusal(studio.set_tracks(&[0], &settings)).contains("name a setting"));
    (settings.name, settings.gain, settings.pan) = (Some("Bass".into()), Some(200.0), Some(-1.0));
    (settings.mute, settings.solo, settings.virtual_track) = (Some(true), Some(false), Some(63));
    assert!(refusal(studio.set_tracks(&[], &settings)).contains("the song is empty"));
    [1, 2, 255].into_iter().for_each(|index| studio.add(index, 1, &[1i16]));
    assert_eq!(
        studio.set_tracks(&[], &settings).unwrap().description,
        "Set name \"Bass\", gain +200 dB, pan -1, mute on, solo off, virtual track 64 on tracks 2, 3, 256"
    );
    set(&studio, 2, |track| track.solo = Some(true));
    let song = studio.song().unwrap();
    let track = &song.tracks[2];
    assert_eq!((&*track.name, track.gain, track.pan), ("Bass", 200.0, -1.0));
    assert_eq!((track.mute, track.solo, track.virtual_track()), (true, true, 63));
    assert_eq!((song.tracks.len(), song.used_tracks(), track.is_unused()), (256, vec![], false));

    type Change = fn(&mut TrackSettings);
    let changes: [(usize, Change, _); 5] = [
        (256, |_| {}, "no such track"),
        (0, |track| track.virtual_track = Some(64), "no such virtual track"),
        (0, |track| track.gain = Some(-200.5), "level"),
        (0, |track| track.pan = Some(1.01), "pan"),
        (0, |track| track.name = Some("x".repeat(256)), "too long"),
    ];
    for (index, change, words) in changes {
        let mut settings = settings.clone();
        change(&mut settings);
        assert!(refusal(studio.set_tracks(&[index], &settings)).contains(words), "{words}");
    }
}

#[test]
fn files_go_to_the_first_free_tracks_in_a_row() {
    let studio = Studio::at(1000, &[1i16]);
    studio.add(3, 1, &[2i16]);
    let file = studio.wav(1, &[5i16, 6]);
    let import = |count, first| studio.import(&vec![&file; count], first, Time::Frames(2));
    assert_eq!(import(3, None).unwrap().description, "Import 3 files at 0:00.002 on tracks 5-7");
    assert_eq!(import(2, None).unwrap().description, "Import 2 files at 0:00.002 on tracks 2, 3");
    assert_eq!(import(2, Some(254)).unwrap().imported.len(), 2);
    assert!(refusal(import(2, Some(255))).contains("no such track"));
    assert!(refusal(import(0, None)).contains("no file"));

    set(&studio, 0, |track| track.name = Some("Kept".into()));
    let outcome = studio.import_from(&file, Reader::open(&file).unwrap(), Some(0), Time::Frames(2));
    assert_eq!(outcome.unwrap().description, "Import in.wav at 0:00.002 on track 1");
    let tracks = studio.song().unwrap().tracks;
    assert_eq!((&*tracks[0].name, &*tracks[1].name), ("Kept", "in"));
    assert_eq!(track::<i16>(&studio, 0), [1, 0, 5, 6]);
}

#[test]
fn a_take_keeps_every_bit_and_up_to_32_channels() {
    let (studio, fine) = (Studio::new(), 0.5 + 2f64.powi(-31));
    for (index, (format, sample)) in
        [(SampleFormat::F64, 3.0 + 1e-12), (SampleFormat::F32, 3.0), (SampleFormat::I32, fine)]
            .into_iter()
            .enumerate()
    {
        studio.add_as(index, format, &[sample]);
        assert_eq!(track::<f64>(&studio, index), [sample]);
    }
    studio.add(3, 32, &[1i16; 96]);
    let take = &studio.takes().unwrap()[3];
    assert_eq!(
        (take.origin, take.channels, take.frames, take.bytes()),
        (Origin::Imported, 32, 3, 192)
    );
    let import = |file| refusal(studio.import(&[file], None, Time::ZERO));
    assert!(import(studio.wav(33, &[1i16; 33])).contains("33 channels"));
    assert!(import(studio.wav::<i16>(1, &[])).contains("no audio"));

    Audio::new(RATE / 2, 1, vec![0i16; 50]).save(studio.path("slow.wav")).unwrap();
    let outcome = studio.import(&[studio.path("slow.wav")], None, Time::ZERO).unwrap();
    assert_eq!((outcome.imported[0].converted_from, outcome.frames), (Some(RATE / 2), 100));
}

#[test]
fn mono_feeds_every_channel_and_stereo_the_first_two() {
    let studio = Studio::with(&[1i16, 2]);
    studio.import(&[studio.wav(2, &[3i16, 4, 5, 6, 7, 8])], Some(0), Time::Frames(2)).unwrap();
    studio.import(&[studio.wav(3, &[9i16; 3])], Some(0), Time::Frames(5)).unwrap();
    assert_eq!(track::<i16>(&studio, 0), [1, 1, 1, 2, 2, 2, 3, 4, 0, 5, 6, 0, 7, 8, 0, 9, 9, 9]);
}

#[test]
fn silence_has_no_channels_to_keep() {
    let studio = Studio::with(&[1i16; 2]);
    studio.add(1, 2, &[0.5f32; 4]);
    studio.edit(&Edit::Clear(0..2), &on(1, 0)).unwrap();
    let shape_after = |from, to| {
        studio.edit(&Edit::Copy(0..1), &on(from, 0)).unwrap();
        studio.edit(&Edit::Paste(Place::Caret(0)), &on(to, 0)).unwrap();
        let track = &studio.song().unwrap().tracks[to];
        (track.channels(), track.format())
    };
    assert_eq!(shape_after(1, 2), (2, SampleFormat::F32), "unless the track is empty");
    assert_eq!(shape_after(1, 0), (1, SampleFormat::I16));
    studio.undo().unwrap();
    assert_eq!(shape_after(0, 1), (1, SampleFormat::I16));
}

#[test]
fn a_bounce_mutes_its_sources_and_takes_over_their_solo() {
    let studio = Studio::with(&[1i16]);
    studio.add(1, 1, &[2i16]);
    set(&studio, 0, |track| track.solo = Some(true));
    set(&studio, 1, |track| track.solo = Some(true));
    assert_eq!(studio.bounce(&[], None).unwrap().description, "Bounce tracks 1, 2 to track 3");
    let tracks = studio.song().unwrap().tracks;
    let states = tracks[..3].iter().map(|track| (&*track.name, track.mute, track.solo));
    assert!(states.eq([("in", true, true), ("in", true, true), ("bounce", false, true)]));
    assert_eq!((tracks[2].format(), track::<i16>(&studio, 2)), (SampleFormat::I16, vec![3]));

    set(&studio, 2, |track| (track.mute, track.pan) = (Some(true), Some(1.0)));
    assert!(refusal(studio.bounce(&[], None)).contains("no track is heard"));
    studio.bounce(&[2], None).unwrap();
    assert_eq!(track::<i16>(&studio, 3), [0, 3], "one track is panned as in the mix");
}

#[test]
fn long_jobs_report_their_progress() {
    let (studio, (reports, reported)) = (Studio::with(&[1i16; 9000]), mpsc::channel());
    studio.add(1, 1, &[1i16]);
    let mut project = studio.reopen().unwrap();
    project.on_progress(move |done, total| {
        reports.send((done, total)).unwrap();
        std::ops::ControlFlow::Continue(())
    });
    project.edit(&Edit::Normalise(100..9000, 0.0), &on(0, 0)).unwrap();
    assert!(reported.try_iter().eq([(0, 8900), (4096, 8900), (8192, 8900)]));
    assert!(project.check().unwrap().is_sound());
    assert!(reported.try_iter().eq([(0, 2), (1, 2)]));
}

#[test]
fn an_open_area_ends_with_its_tracks_and_stems_have_safe_names() {
    let studio = Studio::with(&[1i16; 9]);
    studio.add(1, 1, &[1i16; 4]);
    set(&studio, 1, |track| track.name = Some("../Lead vox-2".into()));
    let song = studio.song().unwrap();
    assert_eq!(
        [&[][..], &[1], &[2, 300]].map(|tracks| song.area(tracks, None)),
        [0..9, 0..4, 0..9]
    );
    assert_eq!(song.area(&[1], Some("2smp..".parse().unwrap())), 2..4);
    assert_eq!([1, 2].map(|track| song.stem_name(track)), ["02-___Lead vox-2.wav", "03-track.wav"]);
}
