//! Songs.

use ferrotone_audio::{Audio, Time};
use ferrotone_program::{Groups, Settings, fit_song};
use ferrotone_song::{Project, Selection, TrackSettings};

use crate::support::*;

const FRAMES: usize = 100_000;

fn import(project: &Project, track: usize, samples: &[i16]) {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("take.wav");
    Audio::new(RATE, 1, samples.to_vec()).save(&path).unwrap();
    project.import(&[path], Some(track), Time::ZERO).unwrap();
}

fn track(project: &Project, index: usize) -> Vec<i16> {
    let mut stream = project.stream(&project.song().unwrap(), &Selection::track(index)).unwrap();
    stream.read_to_end().unwrap()
}

fn switch(project: &Project, track: usize, virtual_track: usize) {
    let mut settings = TrackSettings::default();
    settings.virtual_track = Some(virtual_track);
    project.set_tracks(&[track], &settings).unwrap();
}

fn length(frames: usize) -> Time {
    format!("{frames}smp").parse().unwrap()
}

#[test]
fn a_song_takes_the_jumps_that_a_file_would_as_one_undo_step_with_no_new_audio() {
    let signals = &hard_signals()[..3];
    for frames in [96_000, 104_000] {
        let project = Project::temporary().unwrap();
        signals
            .iter()
            .zip(0..)
            .for_each(|(signal, index)| import(&project, index, &signal[..FRAMES]));
        let before = project.song().unwrap();
        let settings = Settings::default();
        let (outcome, report) =
            fit_song(&project, &mut model(), length(frames), &named("2,3"), &settings).unwrap();
        assert_eq!((outcome.frames, project.takes().unwrap().len()), (frames as u64, 3));

        let (groups, speed) =
            (Groups::new(&named("2,3"), 3).unwrap(), FRAMES as f64 / frames as f64);
        let (expected, expected_report) = fit(&interleave(signals, 0..FRAMES), &groups, speed, 999);
        assert_eq!(report, expected_report);
        for index in 0..3 {
            let (found, wanted) = (track(&project, index), expected[index..].iter().step_by(3));
            assert_eq!(found.len(), frames);
            // A song's fades are half a frame ahead, which is 1/512 of the difference.
            let errors = Vec::from_iter(
                found.iter().zip(wanted).map(|(found, wanted)| found.abs_diff(*wanted)),
            );
            assert!(errors.iter().all(|&error| error <= 128));
            assert!(errors.iter().filter(|&&error| error > 0).count() < frames / 20);
        }
        project.undo().unwrap();
        assert_eq!(project.song().unwrap(), before);
    }
}

#[test]
fn short_tracks_and_spare_takes_stay_in_step() {
    let (project, chord) = (Project::temporary().unwrap(), &hard_signals()[1][..FRAMES]);
    import(&project, 0, chord);
    switch(&project, 0, 1);
    import(&project, 0, chord);
    import(&project, 1, &chord[..FRAMES / 2]);
    fit_song(&project, &mut model(), length(97_000), &[], &Settings::default()).unwrap();

    let (playing, short) = (track(&project, 0), track(&project, 1));
    assert!(short.len().abs_diff(48_500) < 1024);
    assert!(playing.iter().zip(&short).filter(|(one, other)| one == other).count() > 45_000);
    switch(&project, 0, 0);
    assert!(track(&project, 0) == playing && playing.len() == 97_000);
}

#[test]
fn a_refusal_leaves_the_song_alone() {
    let project = Project::temporary().unwrap();
    let refusal = |frames, groups| {
        let result =
            fit_song(&project, &mut model(), length(frames), &named(groups), &Settings::default());
        result.unwrap_err().to_string()
    };
    assert_eq!(refusal(100, ""), "there is no audio to fit");
    import(&project, 0, &[0; 48_000]);
    let before = project.song().unwrap();
    assert!(refusal(24_000, "").contains("0:00.953 to 0:01.052"));
    assert!(refusal(47_000, "1,2 2").starts_with("track 2 is in two groups"));
    assert_eq!(project.song().unwrap(), before);
}
