//! Overdubs on a sound card and a disk that run in simulated time.

use std::cell::Cell;
use std::time::Duration;

use ferrotone_audio::{Audio, AudioInfo, SampleFormat, Time};
use ferrotone_live::Pace;
use ferrotone_record::overdub::{Desk, Overdub, Settings, record};
use ferrotone_record::{Action, Ending, Result};
use ferrotone_song::{Project, Selection, SlowDisk};

const RATE: u32 = 44_100;
const PERIOD: usize = 441;
const INPUT_BUFFER: usize = 10 * RATE as usize;
/// The input starts this long before the output is heard, as the drivers report.
const LEAD: usize = 12_345;
/// The converters add this, which nobody reports.
const CONVERTERS: usize = 37;

/// A card with a cable from its output to its input.
struct Loopback<'a> {
    info: AudioInfo,
    /// Frames since the input started, which the disk also moves on.
    now: &'a Cell<usize>,
    played: Vec<f32>,
    captured: usize,
    late: usize,
}

impl Loopback<'_> {
    fn heard(&self) -> usize {
        self.now.get().saturating_sub(LEAD)
    }
}

impl Desk for Loopback<'_> {
    fn info(&self) -> &AudioInfo {
        &self.info
    }

    fn room(&self) -> Option<usize> {
        let buffer = Pace::IN_TIME_BUFFER.as_secs() as usize * RATE as usize;
        Some(buffer + self.heard() - self.played.len() / 2)
    }

    fn play(&mut self, backing: &[f32]) -> Result<()> {
        self.late += self.heard().saturating_sub(self.played.len() / 2).min(backing.len() / 2);
        self.played.extend(backing);
        Ok(())
    }

    fn capture(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        self.now.set(self.now.get().max(self.captured + PERIOD));
        self.late += (self.now.get() - self.captured).saturating_sub(INPUT_BUFFER);
        let end = self.now.get().min(self.captured + RATE as usize / 10);
        for (frame, channel) in (self.captured..end).flat_map(|frame| [(frame, 0), (frame, 1)]) {
            let source = frame.checked_sub(LEAD + CONVERTERS).map(|frame| 2 * frame + channel);
            let sample = source.and_then(|index| self.played.get(index)).copied();
            samples
                .extend((channel < self.info.channels).then_some(f64::from(sample.unwrap_or(0.0))));
        }
        self.captured = end;
        Ok(true)
    }

    fn lead(&self) -> Option<u64> {
        (self.heard() > 5000).then_some(LEAD as u64)
    }

    fn dropped(&self) -> u64 {
        self.late as u64
    }
}

/// A song of quiet noise, different on each track.
fn song(tracks: usize, frames: usize) -> Project {
    let (project, folder) = (Project::temporary().unwrap(), tempfile::tempdir().unwrap());
    let (path, mut random) = (folder.path().join("track.wav"), fastrand::Rng::with_seed(1));
    for track in 0..tracks {
        let noise: Vec<i16> = (0..frames).map(|_| random.i16(-1000..1000)).collect();
        Audio::new(RATE, 1, noise).save(&path).unwrap();
        project.import(&[&path], Some(track), Time::ZERO).unwrap();
    }
    project
}

fn heard(project: &Project, selection: &Selection) -> Vec<i16> {
    let mut stream = project.stream(&project.song().unwrap(), selection).unwrap();
    let mut samples = vec![0; stream.remaining() as usize];
    stream.read(&mut samples).unwrap();
    samples
}

fn loop_back(
    project: &Project,
    mut settings: Settings,
    bytes_per_second: f64,
) -> (Overdub, Vec<f32>) {
    let (now, disk) =
        (Cell::new(0), SlowDisk { seek: Duration::from_millis(15), bytes_per_second });
    let info = AudioInfo::new(RATE, settings.tracks.len(), SampleFormat::I16);
    let mut card = Loopback { info, now: &now, played: Vec::new(), captured: 0, late: 0 };
    settings.latency = Time::Frames(CONVERTERS as u64);
    let mut started = false;
    let overdub = record(project, &mut card, &settings, |status| {
        // The output waits for its first filling.
        if std::mem::replace(&mut started, true) {
            now.set(now.get() + (disk.seconds(status.traffic) * f64::from(RATE)) as usize);
        }
        Action::Continue
    });
    (overdub.unwrap(), card.played)
}

#[test]
fn a_take_looped_back_from_playback_lands_on_the_frames_of_its_source() {
    let project = song(1, 100_000);
    let mut settings =
        Settings::starting(vec![1], Time::Frames(30_001), Some(Time::Frames(60_000)));
    settings.run_up = Time::Frames(7000);
    let (overdub, _) = loop_back(&project, settings, 1e9);
    assert!(matches!(overdub.ending, Ending::Length));
    let [source, take] = [0, 1].map(|track| heard(&project, &Selection::track(track)));
    assert!(take[30_001..] == source[30_001..90_001]);
    assert!(take[..30_001].iter().all(|&sample| sample == 0));
}

#[test]
fn sixteen_tracks_play_while_two_record_on_a_slow_disk_but_not_on_a_hopeless_one() {
    let frames = 20 * RATE as usize;
    let project = song(16, frames);
    let mix = heard(&project, &Selection::default());
    let settings = Settings::starting(vec![16, 17], Time::ZERO, Some(Time::Frames(frames as u64)));
    assert_eq!(loop_back(&project, settings.clone(), 3e6).0.dropped, 0);
    assert!([16, 17].iter().all(|&track| heard(&project, &Selection::track(track)) == mix));
    assert!(loop_back(&project, settings, 0.8e6).0.dropped > 0);
}

#[test]
fn each_pass_of_a_punch_has_a_virtual_track_and_hears_its_own_track_only_outside_the_range() {
    let project = song(2, 50_000);
    let [other, old] = [0, 1].map(|track| heard(&project, &Selection::track(track)));
    let mut settings = Settings::punch(vec![1], "20000smp..30000smp".parse().unwrap());
    (settings.passes, settings.run_up) = (3, Time::Frames(500));
    let (overdub, played) = loop_back(&project, settings, 1e9);
    assert_eq!(overdub.passes, [10_000; 3]);
    assert_eq!(project.song().unwrap().tracks[1].virtual_frames(), [50_000; 4]);
    assert_eq!(played[2 * 10_500] * 32_768.0, f32::from(other[19_500] + old[19_500]));

    let new = heard(&project, &Selection::track(1));
    assert!(new[..20_000] == old[..20_000] && new[30_000..] == old[30_000..]);
    assert!(new[20_441..29_559] == other[20_441..29_559]);
    assert!(new[20_000].abs_diff(old[20_000]) < 20 && new[29_999].abs_diff(old[29_999]) < 20);
    project.undo().unwrap();
    assert!(heard(&project, &Selection::track(1)) == old);
}
