//! `thru` and `play --in-core`: the core's live paths, from the command line.

use std::f64::consts::TAU;

use ferrotone::audio::{Audio, AudioInfo, Reader, SampleFormat};

use crate::support::Scratch;

const RATE: u32 = 46_875;
/// The note starts here.
const ONSET: usize = 3000;

fn with_note(hertz: f64, frames: usize) -> Scratch {
    let sample = |frame: usize| {
        let phase = TAU * hertz * frame.saturating_sub(ONSET) as f64 / f64::from(RATE);
        (9000.0 * phase.sin() + 3000.0 * (2.0 * phase).sin()) as i16
    };
    let info = AudioInfo::new(RATE, 1, SampleFormat::I16);
    let scratch = Scratch::new();
    Audio { info, samples: (0..frames).map(sample).collect() }
        .save(scratch.path("note.wav"))
        .unwrap();
    scratch
}

fn left(scratch: &Scratch, name: &str) -> Vec<i16> {
    let mut reader = Reader::open(scratch.path(name)).unwrap();
    let channels = reader.info().channels;
    reader.read_to_end::<i16>().unwrap().into_iter().step_by(channels).collect()
}

/// From the first upward zero crossing to the last.
fn hertz(samples: &[i16]) -> f64 {
    let pairs = samples.windows(2).map(|pair| (f64::from(pair[0]), f64::from(pair[1])));
    let rising = pairs.enumerate().filter(|&(_, (a, b))| a < 0.0 && b >= 0.0);
    let crossings = Vec::from_iter(rising.map(|(at, (a, b))| at as f64 + a / (a - b)));
    let span = crossings[crossings.len() - 1] - crossings[0];
    (crossings.len() - 1) as f64 * f64::from(RATE) / span
}

#[test]
fn a_shifted_note_is_in_tune_and_under_50_ms_late() {
    for (note, semitones) in [(82.4, 7), (220.0, 7), (987.8, 7), (146.8, 12), (330.0, -12)] {
        let scratch = with_note(note, 40_000);
        let command = format!("--board ulx3s thru --pitch {semitones} --from note.wav -o out.wav");
        let stated = scratch.json(&command)["delay_ms"].as_f64().unwrap();
        let heard = left(&scratch, "out.wav");
        let cents =
            1200.0 * (hertz(&heard[8000..38_000]) / note).log2() - 100.0 * f64::from(semitones);
        let onset = heard.iter().position(|sample| sample.abs() > 1000).unwrap();
        let delay = 1e3 * (onset - ONSET) as f64 / f64::from(RATE);
        println!("{note} Hz by {semitones}: {cents:+.2} cents, {delay:.1} ms, stated {stated:.1}");
        assert!(cents.abs() < 3.0 && delay < 50.0 && (delay - stated).abs() < 13.0);
    }
}

#[test]
fn a_file_of_any_rate_is_heard_at_the_cores_and_clipping_is_reported() {
    let scratch = Scratch::new();
    for rate in [8000, 192_000] {
        Audio::new(rate, 1, vec![1000_i16; rate as usize / 10])
            .save(scratch.path("in.wav"))
            .unwrap();
        let played = scratch.json("--board ulx3s thru --pitch 7 --from in.wav -o out.wav");
        assert!(played["rate"] == RATE && played["delay_ms"].as_f64().unwrap() < 40.0);
        assert!((6400..6600).contains(&played["frames"].as_u64().unwrap()));
    }
    Audio::new(RATE, 12, vec![20_000_i16; 12_000]).save(scratch.path("loud.wav")).unwrap();
    let played = scratch.json("--board ulx3s play loud.wav --in-core --programme -o out.wav");
    assert_eq!(played["clipped"], true);
}

#[test]
fn unshifted_the_input_is_only_delayed_on_either_board() {
    let scratch = with_note(220.0, 4000);
    let expected = [vec![0; 32], left(&scratch, "note.wav")].concat();
    for device in ["--board ulx3s", "--board icebreaker", "--board icebreaker --device sim"] {
        scratch.run(&format!("{device} thru --from note.wav -o out.wav"));
        assert!(left(&scratch, "out.wav") == expected, "{device}");
    }
}

#[test]
fn a_waveform_played_in_the_core_equals_its_stretch_and_can_be_transposed() {
    let scratch = with_note(220.0, 30_000);
    scratch.run("--board ulx3s stretch note.wav stored.wav --speed 0.8 --in-core");
    scratch.run("--board ulx3s play note.wav --in-core --speed 0.8 --bus 3 -o live.wav");
    assert!(left(&scratch, "live.wav") == left(&scratch, "stored.wav"));

    scratch.run("--board ulx3s play note.wav --in-core --speed 1.5 --pitch -5 -o lower.wav");
    let lower = left(&scratch, "lower.wav");
    assert_eq!(lower.len(), 20_000);
    assert!((1200.0 * (hertz(&lower[4000..18_000]) / 220.0).log2() + 500.0).abs() < 3.0);
}

#[test]
fn a_programme_played_in_the_core_takes_the_jumps_of_its_stretch() {
    let scratch = Scratch::new();
    let sample = |at: usize| {
        let (frame, track) = ((at / 4) as f64, (at % 4) as f64);
        (8000.0 * (frame * (0.021 + 0.0137 * track)).sin()) as i16
    };
    let info = AudioInfo::new(RATE, 4, SampleFormat::I16);
    Audio { info, samples: (0..400_000).map(sample).collect() }
        .save(scratch.path("show.wav"))
        .unwrap();
    let all = |name| Reader::open(scratch.path(name)).unwrap().read_to_end::<i16>().unwrap();
    for speed in [0.95, 1.04] {
        let flags = format!("--board ulx3s --speed {speed} --group 1");
        let stretch =
            format!("stretch show.wav host.wav --method zero-cross --fade 256smp {flags}");
        let groups = &scratch.json(&stretch)["jumps"]["groups"];
        assert!(groups[0]["clean"].as_u64() > Some(3) && groups[1]["faded"].as_u64() > Some(1));
        scratch.run(&format!("play show.wav --in-core --programme {flags} -o core.wav"));
        // Only the host ends with a jump that makes the length exact.
        assert!(all("core.wav")[..360_000] == all("host.wav")[..360_000], "at {speed}");
    }
    for (flags, cause) in [("--speed 1.1", "from 0.95 to 1.05"), ("--group 1,3", "adjacent")] {
        let message =
            scratch.error(&format!("play show.wav --in-core --programme {flags} -o x.wav"));
        assert!(message.contains(cause), "{message}");
    }
}

#[cfg(unix)]
#[test]
fn a_served_board_monitors_its_input_for_a_set_time() {
    let scratch = Scratch::new();
    let served = scratch.serve("--board icebreaker");
    let played = scratch.json(&format!("--device {} thru --length 20ms", served.port));
    assert!(played["frames"].as_u64().unwrap() >= 938 && played["late"] == false);
    let message = scratch.error(&format!("--device {} thru -o x.wav", served.port));
    assert!(message.contains("leave out --output"), "{message}");
}

#[test]
fn what_the_live_paths_cannot_do_is_refused() {
    let scratch = with_note(220.0, 4000);
    for (command, cause) in [
        ("thru --pitch 13 --from note.wav -o x.wav", "12 semitones at most"),
        ("thru --from note.wav -o note.wav", "its own source"),
        ("--board icebreaker thru --pitch 7 --from note.wav -o x.wav", "no live paths"),
        ("--board icebreaker thru --bus 1 --from note.wav -o x.wav", "bus"),
        ("--core module thru --from note.wav -o x.wav", "no recorder"),
        ("--board icebreaker play note.wav --in-core -o x.wav", "no live paths"),
        ("play note.wav --in-core --note 60 -o x.wav", "leave out --note"),
        ("play note.wav --in-core --speed 3 --pitch -7 -o x.wav", "speed over the pitch"),
        ("thru --from note.wav --bus 1", "--bus is a board's"),
        ("play note.wav --in-core --bus 1", "--bus is a board's"),
    ] {
        let message = scratch.error(command);
        assert!(message.contains(cause), "{command}: {message}");
    }
    assert!(!scratch.path("x.wav").exists());
}
