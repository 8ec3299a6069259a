//! Length, drift and fidelity.

use ferrotone_audio::{Audio, Resampler, Time};
use ferrotone_contract::{Board, CoreSpec};
use ferrotone_model::Model;
use ferrotone_program::{Groups, ProgramPlay, Report, Settings, speed_to_fit};

use crate::support::*;

const RING: usize = 2048;
const FADE: usize = 256;

/// Follows one group through the output, knowing nothing but the stamps on its samples.
struct Tracker<'a> {
    channels: &'a [usize],
    signals: &'a [Vec<i16>],
    speed: f64,
    played: usize,
    /// The input frame last heard on every channel.
    position: usize,
    /// Frames since then.
    unsure: usize,
    faded_frames: usize,
}

impl Tracker<'_> {
    fn hear(&mut self, frame: &[i32]) {
        let ideal = (self.played as f64 * self.speed) as usize;
        let offset =
            (frame[self.channels[0]] as usize).wrapping_sub(ideal).wrapping_add(RING) % STAMPS;
        let source = (ideal + offset).wrapping_sub(RING);
        let is_input = |&channel: &usize| {
            let signal = &self.signals[channel];
            frame[channel] == stamped(signal[source % signal.len()], source)
        };
        // Within a ring of the ideal time, and the same frame on every channel, to the last bit.
        if offset <= 2 * RING && self.channels.iter().all(is_input) {
            (self.position, self.unsure) = (source, 0);
        } else {
            (self.unsure, self.faded_frames) = (self.unsure + 1, self.faded_frames + 1);
            assert!(self.unsure <= FADE, "{:?} lost at frame {}", self.channels, self.played);
        }
        self.played += 1;
    }
}

/// Streams looped `signals`, and checks every output frame.
fn check(signals: &[Vec<i16>], groups: &str, speed: f64, frames: usize) -> Report {
    let groups = Groups::new(&named(groups), signals.len()).unwrap();
    let tracker = |channels| Tracker {
        channels,
        signals,
        speed,
        played: 0,
        position: 0,
        unsure: 0,
        faded_frames: 0,
    };
    let mut trackers = Vec::from_iter(groups.iter().map(tracker));
    let mut listen = |output: &mut Vec<i32>| {
        for tracker in &mut trackers {
            output.chunks(signals.len()).for_each(|frame| tracker.hear(frame));
        }
        output.clear();
    };
    let (mut model, mut output) = (model(), Vec::new());
    let mut play =
        ProgramPlay::new(&mut model, RATE, &groups, speed, &Settings::default()).unwrap();
    for start in (0..frames).step_by(5000) {
        let block = (start..frames.min(start + 5000)).flat_map(|frame| {
            signals.iter().map(move |signal| stamped(signal[frame % signal.len()], frame))
        });
        play.push(&Vec::from_iter(block), &mut output).unwrap();
        listen(&mut output);
    }
    let report = play.finish(&mut output).unwrap();
    listen(&mut output);

    for (tracker, group) in trackers.iter().zip(&report.groups) {
        assert_eq!(tracker.played, (frames as f64 / speed).round() as usize);
        assert_eq!(tracker.position + tracker.unsure, frames - 1, "it ends on the last frame");
        let fades = (group.faded + group.forced + 1) as usize;
        assert!(tracker.faded_frames <= fades * FADE, "only the jumps reported have fades");
        assert!(group.greatest_drift * f64::from(RATE) < 0.6 * RING as f64);
        assert_eq!(group.forced_at.len() as u64, group.forced);
    }
    report
}

/// `FERROTONE_PROGRAM_SECONDS=3600` gives the whole hour.
fn long_frames() -> usize {
    let seconds = std::env::var("FERROTONE_PROGRAM_SECONDS");
    RATE as usize * seconds.map_or(20, |seconds| seconds.parse().unwrap())
}

#[test]
fn hard_signals_stay_in_time_and_bit_exact_each_on_its_own() {
    for speed in [0.95, 1.05] {
        let report = check(&hard_signals(), "1 2 3 4 5 6", speed, long_frames());
        let [_, _, noise, silence, dc, _] = &report.groups[..] else { panic!("six groups") };
        assert!(noise.clean > 0 && silence.clean > 0 && noise.forced + silence.forced == 0);
        assert!(dc.forced > 0 && dc.clean == 0);
    }
}

#[test]
fn the_tracks_of_a_group_stay_sample_locked() {
    for speed in [0.98, 61.0 / 60.0] {
        let report = check(&hard_signals(), "1,4 2,3,6", speed, long_frames());
        assert!(report.groups[0].clean > 0 && report.groups[1].faded > 0);
    }
}

#[test]
#[ignore = "needs FERROTONE_CORPUS"]
fn real_speech_and_music_stay_in_time_and_bit_exact() {
    let corpus = std::path::PathBuf::from(std::env::var_os("FERROTONE_CORPUS").unwrap());
    let signals = ["speech", "mix-vibe-ace", "speech", "mix-vibe-ace"].map(|name| {
        let audio = Audio::<i16>::load(corpus.join(format!("audio/real-{name}.ogg"))).unwrap();
        let mut resampler = Resampler::new(audio.info.rate, RATE, 1).unwrap();
        let mut signal = Vec::new();
        resampler.process(&audio.samples, &mut signal);
        signal
    });
    for speed in [0.95, 1.05] {
        check(&signals, "1 2", speed, long_frames());
    }
}

#[test]
fn any_length_comes_out_exact_whatever_the_blocks() {
    let (signals, mut random) = (hard_signals(), fastrand::Rng::with_seed(1));
    let groups = Groups::new(&named("1,3 5"), 6).unwrap();
    for frames in
        [0, 1, 10, 30, 255, 300, 2048, 4096, 8192].into_iter().chain((0..40).map(|n| n * 611))
    {
        let speed = [0.95, 1.05, 0.95 + random.f64() / 10.0][frames % 3];
        let input = interleave(&signals, 7000..7000 + frames);
        let (output, _) = fit(&input, &groups, speed, usize::MAX / 6);
        assert_eq!(output.len(), 6 * (frames as f64 / speed).round() as usize);
        assert!(output == fit(&input, &groups, speed, random.usize(1..3000)).0);
    }
}

#[test]
fn a_speed_of_one_changes_nothing() {
    let input = interleave(&hard_signals(), 0..20_000);
    assert!(fit(&input, &Groups::new(&[], 6).unwrap(), 1.0, 999).0 == input);
}

#[test]
fn a_flagged_track_is_never_faded_and_a_fade_leaves_no_step() {
    let tone = &hard_signals()[5];
    let input = (0..100_000).flat_map(|frame| [stamped(0, frame), stamped(tone[frame], 0)]);
    let (output, report) = fit(&Vec::from_iter(input), &Groups::new(&[], 2).unwrap(), 1.04, 999);
    assert!(report.groups[0].faded > 0);
    let frames = output.as_chunks::<2>().0;
    let before_closing = &frames[..frames.len() - 2 * RING];
    let jumps =
        before_closing.windows(2).filter(|pair| (pair[1][0] - pair[0][0] - 1) % STAMPS as i32 != 0);
    assert_eq!(jumps.count() as u64, report.groups[0].faded + report.groups[0].clean);
    // The tone's own steps reach 77, and a fade adds at most the whole swing over its length.
    let step = |pair: &[[i32; 2]]| ((pair[1][1] >> 16) - (pair[0][1] >> 16)).abs();
    assert!(frames.windows(2).map(step).max().unwrap() <= 78 + 59_000 / FADE as i32);
}

fn start(
    spec: &CoreSpec,
    rate: u32,
    channels: usize,
    speed: f64,
    settings: &Settings,
) -> Result<Report, String> {
    let (mut model, groups) = (Model::new(spec), Groups::new(&[], channels).unwrap());
    let play = ProgramPlay::<i16>::new(&mut model, rate, &groups, speed, settings);
    play.and_then(|play| play.finish(&mut Vec::new())).map_err(|error| error.to_string())
}

#[test]
fn the_ring_and_fade_scale_with_the_rate_as_far_as_the_core_allows() {
    let (software, ulx3s) = (CoreSpec::software(), CoreSpec::for_board(&Board::ULX3S));
    for (spec, rate, channels, sizes) in [
        (&software, 1, 1, (256, 0)),
        (&software, 8000, 1, (256, 42)),
        (&software, 44_100, 64, (2048, 235)),
        (&software, 96_000, 12, (4096, 512)),
        (&software, 6_144_000, 1, (16_384, 4096)),
        (&ulx3s, 96_000, 6, (4096, 512)),
        (&ulx3s, 96_000, 7, (2048, 512)),
    ] {
        let report = start(spec, rate, channels, 1.01, &Settings::default()).unwrap();
        assert_eq!((report.ring, report.fade), sizes, "{rate} Hz");
    }
}

#[test]
fn what_cannot_be_done_is_refused_with_a_remedy() {
    let ulx3s = CoreSpec::for_board(&Board::ULX3S);
    let refusal = |channels, speed, change: fn(&mut Settings)| {
        let mut settings = Settings::default();
        change(&mut settings);
        start(&ulx3s, RATE, channels, speed, &settings).unwrap_err()
    };
    for speed in [0.9499, 1.0501, 0.0, -1.0, f64::NAN] {
        assert!(refusal(1, speed, |_| ()).contains("--method picola"));
    }
    assert!(refusal(13, 1.0, |_| ()).contains("more than the 12"));
    assert!(refusal(12, 1.0, |it| it.ring = "4096smp".parse().ok()).contains("to 2048smp"));
    assert!(refusal(1, 1.0, |it| it.ring = Some(Time::ZERO)).contains("from 256smp"));
    assert!(refusal(1, 1.0, |it| it.fade = "513smp".parse().ok()).contains("to 512smp"));
    assert!(refusal(1, 1.0, |it| it.low_level = 60.0).contains("to 0 dB"));
    assert!(refusal(1, 1.0, |it| it.share = 101).contains("to 100 %"));
    let icebreaker = CoreSpec::for_board(&Board::ICEBREAKER);
    assert!(start(&icebreaker, RATE, 1, 1.0, &Settings::default()).unwrap_err().contains("ULX3S"));

    assert_eq!(speed_to_fit(61_000, 60_000, 1000).unwrap(), 61.0 / 60.0);
    assert_eq!(speed_to_fit(1000, 952, 1000).unwrap(), 1.05);
    for frames in [0, 57_000, 64_000] {
        let message = speed_to_fit(60_000, frames, 1000).unwrap_err().to_string();
        assert!(message.contains("0:57.143 to 1:03.157"), "{message}");
    }
}
