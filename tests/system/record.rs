//! `record`, `song record` and `song punch`.

use std::io::Write;
use std::process::{Child, Stdio};

use ferrotone_audio::Audio;

use crate::support::Scratch;

pub const RATE: u32 = 44_100;

/// Noise that stays under -30 dB until `hit`, and is loud from there on.
pub fn drum(channels: usize, hit: usize, frames: usize) -> Vec<i16> {
    let noise = |index: usize| ((index as u32).wrapping_mul(0x9e37_79b9) >> 16) as i16;
    let sample = |index: usize| match (index / channels).cmp(&hit) {
        std::cmp::Ordering::Less => noise(index) / 64,
        std::cmp::Ordering::Equal => -20_000,
        std::cmp::Ordering::Greater => noise(index) / 2,
    };
    (0..frames * channels).map(sample).collect()
}

pub fn save(scratch: &Scratch, name: &str, channels: usize, samples: &[i16]) {
    Audio::new(RATE, channels, samples.to_vec()).save(scratch.path(name)).unwrap();
}

pub fn load(scratch: &Scratch, name: &str) -> Vec<i16> {
    Audio::load(scratch.path(name)).unwrap().samples
}

/// Starts a command, and returns once it has read nearly all of `samples` from a pipe left open.
pub fn start_on_a_pipe(scratch: &Scratch, words: &str, channels: usize, samples: &[i16]) -> Child {
    save(scratch, "piped.wav", channels, &[samples, samples].concat());
    let bytes = scratch.read("piped.wav");
    let mut command = scratch.command(words);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&bytes[..bytes.len() - 2 * samples.len()]).unwrap();
    child
}

#[test]
fn a_hit_is_recorded_exactly_and_reported() {
    let (scratch, source) = (Scratch::new(), drum(2, 3000, 9000));
    save(&scratch, "in.wav", 2, &source);
    let take = scratch
        .json("record --from in.wav --threshold -30 --pre-roll 20ms --length 100ms -o a.wav");
    assert!(load(&scratch, "a.wav") == source[2 * (3000 - 882)..][..2 * 4410]);
    assert_eq!((&take["frames"], &take["pre_roll"]), (&4410.into(), &882.into()));
    scratch.run("record --from in.wav -o all.flac");
    assert!(load(&scratch, "all.flac") == source);
}

#[test]
fn trouble_is_explained_and_leaves_no_file() {
    let scratch = Scratch::new();
    save(&scratch, "quiet.wav", 1, &[0, -328, 5]);
    save(&scratch, "wide.wav", 3, &[0; 30]);
    for (words, expected) in [
        ("--from quiet.wav --threshold -20dB", "peaked at -40.0 dB"),
        ("--from quiet.wav --threshold 6", "not a level"),
        ("--from quiet.wav --rate 96000", "choose 5513 to 44100 Hz"),
        ("--from quiet.wav --threshold -50 --pre-roll 1 --length 1", "includes the pre-roll"),
        ("--from quiet.wav --threshold -50 --pre-roll 5 --board icebreaker", "room for 1.48 s"),
        ("--from wide.wav", "wide.wav has 3 channels"),
    ] {
        let message = scratch.error(&format!("record {words} -o out.wav"));
        assert!(message.contains(expected) && !scratch.path("out.wav").exists(), "{message}");
    }
    save(&scratch, "hot.wav", 1, &[0, i16::MAX, 5]);
    let warnings = scratch.run("record --from hot.wav -o out.wav").stderr;
    assert!(String::from_utf8_lossy(&warnings).contains("clipped"));
}

#[test]
fn the_model_and_the_gateware_record_the_same_bytes() {
    let scratch = Scratch::new();
    save(&scratch, "in.wav", 2, &drum(2, 300, 700));
    save(&scratch, "tone.wav", 1, &drum(1, 0, 300));
    for board in ["icebreaker", "ulx3s"] {
        for words in [
            "record --from in.wav --threshold -30 --pre-roll 70smp",
            "record --from in.wav --threshold -30 --rate 32000 --name hit",
            "record --from in.wav --rate 11025 --channels right",
            "play tone.wav --note C4 --note G4 --hold 300smp --release 1ms --record chord",
        ] {
            let [model, sim] = ["model", "sim"].map(|device| {
                scratch.run(&format!("--device {device} --board {board} {words} -o take.wav"));
                scratch.read("take.wav")
            });
            assert!(model == sim && model.len() > 300, "{board}: {words}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_board_records_its_pins_by_level_or_button_and_plays_from_a_keyboard() {
    use std::io::Read;

    let (scratch, source) = (Scratch::new(), drum(2, 300, 900));
    Audio::new(46_875, 2, source.clone()).save(scratch.path("in.wav")).unwrap();
    let mut board = scratch.serve("--board icebreaker --input in.wav -o pins.wav");
    let on_board = |words: &str| format!("--device {} {words}", board.port);
    let take = "--threshold -30 --pre-roll 70smp --length 400smp --channels both --name hit";
    scratch.run(&on_board(&format!("record {take} -o streamed.wav")));
    scratch.run(&on_board("download hit -o kept.wav"));
    for name in ["streamed.wav", "kept.wav"] {
        assert!(load(&scratch, name) == source[2 * 230..][..2 * 400], "{name}");
    }

    std::fs::write(scratch.path("keys"), [0x90, 60, 127]).unwrap();
    let played = scratch.json(&on_board("play hit --gain 0 --release 5ms --midi-in keys"));
    assert_eq!(played["notes"], 1);

    let mut waiting = scratch
        .command(&on_board("record --manual --timeout 0.2 --pre-roll 0 --length 9smp -o b.wav"));
    waiting.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
    let (mut waiting, mut state) = (waiting.spawn().unwrap(), [0; 5]);
    waiting.stderr.as_mut().unwrap().read_exact(&mut state).unwrap();
    assert_eq!(&state, b"Armed");
    board.press("trigger");
    assert!(waiting.wait().unwrap().success());
    assert_eq!(load(&scratch, "b.wav").len(), 9);
    drop(board);
    assert!(load(&scratch, "pins.wav").iter().any(|&sample| sample < -10_000));
}

#[test]
fn a_resampled_chord_is_the_chord_that_was_played() {
    let scratch = Scratch::new();
    save(&scratch, "tone.wav", 1, &drum(1, 0, 3000));
    scratch.run("play tone.wav --note C4 --note G4 -o played.wav");
    scratch.run("play tone.wav --note C4 --note G4 --record chord -o recorded.wav");
    let [played, recorded] = ["played.wav", "recorded.wav"].map(|name| load(&scratch, name));
    assert!(played.len() > 6000 && recorded.starts_with(&played));
}

#[test]
fn a_pipe_is_recorded_as_its_file_is() {
    let (scratch, source) = (Scratch::new(), drum(2, 3000, 9001));
    save(&scratch, "in.wav", 2, &source);
    scratch.run("song new s");
    for words in ["record --from - -o take.wav", "song record s --from -"] {
        let input = std::fs::File::open(scratch.path("in.wav")).unwrap();
        assert!(scratch.command(words).stdin(input).output().unwrap().status.success());
    }
    scratch.run("song export s -o track.wav");
    assert!(load(&scratch, "take.wav") == source && load(&scratch, "track.wav") == source);
}

#[test]
fn tracks_share_the_inputs_channels_and_a_punch_keeps_the_original() {
    let (scratch, source) = (Scratch::new(), drum(2, 0, 20_000));
    save(&scratch, "pair.wav", 2, &source);
    save(&scratch, "fix.wav", 1, &[[1000; 5000], [2000; 5000]].concat());
    scratch.run("song new s");
    scratch.run("song record s --from pair.wav --track 1,2 --latency 10smp --at 5smp");
    scratch.run("song export s --track 2 -o right.wav");
    let right = load(&scratch, "right.wav");
    assert!(right[5..].iter().eq(source[21..].iter().step_by(2)));

    let punch = "song punch s --from fix.wav --range 4000smp..9000smp --passes 2";
    assert!(scratch.error(punch).contains("name one with --track"));
    assert!(scratch.error(&format!("{punch} --track 1,2")).contains("cannot share the input"));
    assert!(
        scratch
            .error("song punch s --from fix.wav --track 2 --range 0..9")
            .contains("outside the song")
    );
    scratch.run(&format!("{punch} --track 2"));
    for (number, middle) in [(3, 2000), (2, 1000), (1, right[6000])] {
        scratch.run(&format!("song track s --track 2 --virtual {number}"));
        scratch.run("song export s --track 2 -o pass.wav");
        let pass = load(&scratch, "pass.wav");
        assert!(pass[..4000] == right[..4000] && pass[9000..] == right[9000..]);
        assert_eq!(pass[6000], middle);
    }
}

#[test]
fn a_killed_recording_loses_less_than_a_second() {
    // With so many channels, what the pipe itself holds is only a moment of sound.
    const CHANNELS: usize = 16;
    let second = CHANNELS * RATE as usize;
    let (scratch, source) = (Scratch::new(), drum(CHANNELS, 0, 2 * RATE as usize - 1000));
    scratch.run("song new s");
    let mut child = start_on_a_pipe(&scratch, "song record s --from -", CHANNELS, &source);
    child.kill().unwrap();
    child.wait().unwrap();
    scratch.run("song export s -o kept.wav");
    let kept = load(&scratch, "kept.wav");
    assert!(source.starts_with(&kept) && kept.len() + second >= source.len());
}

#[cfg(unix)]
#[test]
fn a_full_disk_keeps_what_fitted() {
    let (scratch, source) = (Scratch::new(), drum(1, 0, 30 * RATE as usize));
    save(&scratch, "long.wav", 1, &source);
    scratch.run("song new s");
    let limited = r#"trap "" XFSZ; ulimit -f 2000; exec "$0" song record s --from long.wav"#;
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", limited, env!("CARGO_BIN_EXE_ferrotone")]).current_dir(scratch.path(""));
    let message = String::from_utf8(shell.output().unwrap().stderr).unwrap();
    assert!(message.contains("recovers the take"), "{message}");
    scratch.run("song export s -o kept.wav");
    let kept = load(&scratch, "kept.wav");
    assert!(source.starts_with(&kept) && (RATE as usize..source.len()).contains(&kept.len()));
}

/// Each is given a short length, as a served board runs far slower than a real one.
#[cfg(unix)]
#[test]
fn the_manuals_examples_run_on_both_served_boards() {
    let pages = [include_str!("../../docs/recording.md"), include_str!("../../docs/bring-up.md")];
    let quoted = pages.iter().flat_map(|page| page.split(['\n', '`']));
    let examples = quoted.filter_map(|line| Some(line.split_once("--device usb ")?.1));
    let examples = Vec::from_iter(examples.filter(|words| words.contains("record")));
    assert_eq!(examples.len(), 3);
    for board in ["icebreaker", "ulx3s"] {
        let scratch = Scratch::new();
        Audio::new(46_875, 2, drum(2, 0, 3000).repeat(20)).save(scratch.path("line.wav")).unwrap();
        let served = scratch.serve(&format!("--board {board} --input line.wav"));
        for example in &examples {
            let mut words = example.replace("--length 2", "");
            if words.starts_with("record") {
                words += " --length 30ms";
            }
            let mut command = scratch.command(&format!("--device {} {words}", served.port));
            let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
            // Enter is the manual trigger. A command that needs none may be over already.
            let _ = child.stdin.as_mut().unwrap().write_all(b"\n");
            assert!(child.wait().unwrap().success(), "{board}: {example}");
        }
        assert_eq!(load(&scratch, "in.wav").len(), 1406);
        assert_eq!(
            scratch
                .json(&format!("--device {} ls", served.port))
                .to_string()
                .matches("\"name\"")
                .count(),
            2
        );
    }
}
