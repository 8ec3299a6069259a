//! A board as the sound card, on the model: many laps of the rings, slow links and stalls.

use std::ops::ControlFlow;

use ferrotone_audio::{Audio, Resampler, Sample, Time};
use ferrotone_contract::{Board, CoreSpec};
use ferrotone_live::Reel;
use ferrotone_player::Speed;
use ferrotone_progress::Unwatched;
use ferrotone_record::overdub::{BoardDuplex, OverdubOptions, record};
use ferrotone_record::{Action, Ending};
use ferrotone_song::{Project, Selection};
use ferrotone_stretch::Method;

use crate::paced::{Paced, Pins};

const RATE: u32 = 46_875;
const SECOND: usize = RATE as usize;

fn small() -> CoreSpec {
    CoreSpec::for_board(&Board::ICEBREAKER)
}

fn large() -> CoreSpec {
    CoreSpec::for_board(&Board::ULX3S)
}

/// No sample is zero, so that silence shows.
fn noise(samples: usize, seed: u64) -> Vec<i16> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..samples).map(|_| random.i16(-30_000..30_000) | 1).collect()
}

fn song(rate: u32, tracks: &[(usize, &[i16])]) -> (tempfile::TempDir, Project) {
    let folder = tempfile::tempdir().unwrap();
    let project = Project::create(folder.path().join("song"), None).unwrap();
    for (track, &(channels, samples)) in tracks.iter().enumerate() {
        let path = folder.path().join("in.wav");
        Audio::new(rate, channels, samples.to_vec()).save(&path).unwrap();
        let mut input = ferrotone_record::overdub::FileDuplex::open(&path, None).unwrap();
        let settings = OverdubOptions::starting(vec![track], Time::ZERO, None);
        record(&project, &mut input, &settings, |_| Action::Continue).unwrap();
    }
    (folder, project)
}

fn reel(project: &Project) -> Reel<'_> {
    Reel::of_song(project, &project.song().unwrap(), &Selection::default()).unwrap()
}

fn track(project: &Project, index: usize) -> Vec<i16> {
    let song = project.song().unwrap();
    project.stream(&song, &Selection::track(index)).unwrap().read_to_end().unwrap()
}

/// One bus, without the silence before and after.
fn heard(pins: &Pins, spec: &CoreSpec, bus: usize) -> Vec<i16> {
    let pins = pins.lock().unwrap();
    let frames = pins.chunks(2 * spec.buses).map(|frame| [frame[2 * bus], frame[2 * bus + 1]]);
    let mut frames = Vec::from_iter(frames.skip_while(|&frame| frame == [0; 2]));
    frames.truncate(frames.iter().rposition(|&frame| frame != [0; 2]).map_or(0, |last| last + 1));
    frames.concat()
}

#[test]
fn a_song_plays_exactly_wherever_in_a_lap_it_ends() {
    let ring = Paced::open(&small(), 3.0, None).0.directory().free_words() as usize / 2;
    for frames in [1, ring - 40, ring, ring + 1, 2 * ring + 300, 3 * ring - 1] {
        let source = noise(2 * frames, 1);
        let (_folder, project) = song(RATE, &[(2, &source)]);
        let (mut board, pins) = Paced::open(&small(), 3.0, None);
        let played = reel(&project).play_on_board(&mut board, 0, &mut Unwatched).unwrap();
        assert_eq!((played.frames, played.losses), (frames as u64, Default::default()));
        assert!(heard(&pins, &small(), 0) == source, "{frames} frames");
    }
}

#[test]
fn a_slow_link_is_measured_and_the_sound_waits_until_enough_is_in_hand() {
    let source = noise(2 * 3 * SECOND, 2);
    let (_folder, project) = song(RATE, &[(2, &source)]);
    let (mut board, pins) = Paced::open(&large(), 1.2, None);
    let played = reel(&project).play_on_board(&mut board, 3, &mut Unwatched).unwrap();
    assert!(played.losses.underruns == 0 && heard(&pins, &large(), 3) == source);
    let frames = pins.lock().unwrap().len() / (2 * large().buses);
    assert!(frames < 7 * SECOND, "it did not wait for all five seconds of upload");
}

#[test]
fn after_a_stall_there_is_silence_and_then_the_rest() {
    let source = noise(2 * 2 * SECOND, 3);
    let (_folder, project) = song(RATE, &[(2, &source)]);
    let (mut board, pins) = Paced::open(&large(), 3.0, Some((SECOND / 2, 3 * SECOND)));
    let losses = reel(&project).play_on_board(&mut board, 0, &mut Unwatched).unwrap().losses;
    let mut heard = heard(&pins, &large(), 0);
    let gap = (heard.len() - source.len()) as u64 / 2;
    assert!(losses.underruns == 1 && gap.abs_diff(losses.dropped) < 1000, "{gap}, {losses:?}");
    heard.retain(|&sample| sample != 0);
    assert!(heard == source);
}

#[test]
fn tracks_that_fit_the_memory_get_buses_of_their_own_and_others_are_refused() {
    let sources = [noise(2 * 9000, 4), noise(7000, 5), noise(2 * 8000, 6)];
    let (_folder, project) = song(RATE, &[(2, &sources[0]), (1, &sources[1]), (2, &sources[2])]);
    let apart =
        || Reel::of_tracks(&project, &project.song().unwrap(), &Selection::default()).unwrap();
    let (mut board, pins) = Paced::open(&large(), 3.0, None);
    apart().play_on_board(&mut board, 0, &mut Unwatched).unwrap();
    let doubled = Vec::from_iter(sources[1].iter().flat_map(|&sample| [sample; 2]));
    for (bus, expected) in [&sources[0], &doubled, &sources[2], &vec![]].into_iter().enumerate() {
        assert!(heard(&pins, &large(), bus) == *expected, "bus {bus}");
    }

    let refusal = |reel: Reel, spec| {
        let played = reel.play_on_board(&mut Paced::open(&spec, 3.0, None).0, 0, &mut Unwatched);
        played.unwrap_err().to_string()
    };
    let message = refusal(apart().looped(), large());
    assert!(message.starts_with("5 mono streams need 469 kB/s, and the link carries 282 kB/s"));
    assert!(refusal(apart(), small()).contains("3 output buses, and this core has 1"));
}

#[test]
fn a_song_at_another_rate_is_resampled() {
    let source = Vec::from_iter(noise(2 * 32_000, 7).iter().map(|sample| sample / 4));
    let (_folder, project) = song(44_100, &[(2, &source)]);
    let (mut board, pins) = Paced::open(&small(), 3.0, None);
    reel(&project).play_on_board(&mut board, 0, &mut Unwatched).unwrap();
    let wide = Vec::from_iter(source.iter().map(|sample| sample.to_f64()));
    let expected = Resampler::new(44_100_u32, RATE, 2).unwrap().process_all(&wide);
    assert!(
        heard(&pins, &small(), 0).into_iter().eq(expected.iter().map(|it| it.convert::<i16>()))
    );
}

#[test]
fn a_new_speed_is_heard_in_about_a_second() {
    let (_folder, project) = song(RATE, &[(1, &noise(3 * SECOND, 8))]);
    for method in [Method::Picola, Method::Spectral] {
        let ((mut board, pins), speed) = (Paced::open(&large(), 3.0, None), Speed::new(1.0));
        let mut keys = |done: u64, _| {
            speed.set(if done > RATE as u64 / 2 { 2.0 } else { 1.0 });
            ControlFlow::Continue(())
        };
        let reel = reel(&project).at_speed(&speed, method).unwrap();
        assert_eq!(reel.play_on_board(&mut board, 0, &mut keys).unwrap().losses.underruns, 0);
        // All that follows the change is half as long.
        let seconds = heard(&pins, &large(), 0).len() as f64 / 2.0 / f64::from(RATE);
        let delay = 2.0 * seconds - 3.0 - 0.5;
        println!("{method:?}: {delay:.2} s");
        assert!((0.0..1.2).contains(&delay), "{method:?}: {delay}");
    }
}

#[test]
fn a_take_keeps_its_place_through_a_stall() {
    let source = noise(4 * SECOND, 9);
    for stall in [None, Some((SECOND, SECOND))] {
        let (_folder, project) = song(RATE, &[(1, &source)]);
        let mut board = Paced::open(&small(), 3.0, stall).0;
        let mut duplex = BoardDuplex::open(&mut board, 0, Some(RATE), 1).unwrap();
        let settings = OverdubOptions::starting(vec![1], Time::ZERO, Some("4s".parse().unwrap()));
        let overdub = record(&project, &mut duplex, &settings, |_| Action::Continue).unwrap();
        let take = track(&project, 1);
        let wrong = take.iter().zip(&source).filter(|(took, played)| took != played).count();
        assert!(take.len() == source.len() && take[3 * SECOND..] == source[3 * SECOND..]);
        assert!(wrong as u64 <= overdub.dropped && (wrong > 0) == stall.is_some());
        assert_eq!(duplex.losses().underruns, u64::from(stall.is_some()));
    }
}

#[test]
fn a_stopped_take_keeps_what_waited_in_the_board_and_lines_up_at_another_rate() {
    let sine = |frame: usize| (9000.0 * (frame as f64 * 0.3).sin()) as i16;
    let source = Vec::from_iter((0..3 * SECOND).map(sine));
    let (_folder, project) = song(44_100, &[(1, &source)]);
    let (mut board, pins) = Paced::open(&small(), 3.0, None);
    let mut duplex = BoardDuplex::open(&mut board, 0, Some(44_100), 1).unwrap();
    let ran = || pins.lock().unwrap().len() / 2;
    let watch = |_| if ran() > SECOND { Action::Stop } else { Action::Continue };
    let settings = OverdubOptions::starting(vec![1], Time::ZERO, None);
    assert!(matches!(
        record(&project, &mut duplex, &settings, watch).unwrap().ending,
        Ending::Stopped
    ));
    let take = track(&project, 1);
    assert!((ran() * 44_100 / SECOND).abs_diff(take.len()) < 500);
    assert!(take.iter().zip(&source).skip(200).all(|(took, played)| took.abs_diff(*played) < 4));
}
