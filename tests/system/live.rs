//! The computer's sound, through ALSA devices that need no hardware.
//!
//! The file plug-in reads its input from a file, and writes its output to a pipe. That has no
//! clock of its own, so the test gives it one by the pace at which it reads.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use ferrotone_audio::{Audio, Sample};
use pty_process::blocking::Pty;

use crate::record::{RATE, drum, load, save};
use crate::support::Scratch;

/// Makes the default output 16-bit stereo at `rate`, and gives the default input `input` as floats.
/// Under ALSA's converter the file plug-in would skip frames of it.
fn sound_card(scratch: &Scratch, rate: u32, input: &[i16]) {
    let bytes: Vec<u8> =
        input.iter().flat_map(|&sample| sample.convert::<f32>().to_ne_bytes()).collect();
    std::fs::write(scratch.path("input.raw"), bytes).unwrap();
    let format = format!("format S16_LE rate {rate} channels 2");
    let text = format!(
        r#"pcm.!default {{
            type asym
            playback.pcm {{ type plug slave {{ {format}
                pcm {{ type file slave.pcm {{ type null }} file "output.raw" }} }} }}
            capture.pcm {{ type file slave.pcm {{ type null }} file "/dev/null" infile "input.raw" }}
        }}"#
    );
    std::fs::write(scratch.path("alsa.conf"), text).unwrap();
    assert!(Command::new("mkfifo").arg(scratch.path("output.raw")).status().unwrap().success());
}

fn start(scratch: &Scratch, words: &str) -> Child {
    let mut command = scratch.command(words);
    command.env("ALSA_CONFIG_PATH", scratch.path("alsa.conf"));
    command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

/// As [`start`], in a terminal.
fn start_in_terminal(scratch: &Scratch, words: &str) -> (Child, Pty) {
    let (pty, pts) = pty_process::blocking::open().unwrap();
    pty.resize(pty_process::Size::new(24, 95)).unwrap();
    let command = pty_process::blocking::Command::new(env!("CARGO_BIN_EXE_ferrotone"))
        .args(words.split_whitespace())
        .current_dir(scratch.path(""))
        .env("ALSA_CONFIG_PATH", scratch.path("alsa.conf"));
    (command.spawn(pts).unwrap(), pty)
}

/// Reads a terminal until it has shown `text`, or has closed.
fn read_until(mut pty: &Pty, text: &str) -> String {
    let (mut shown, mut bytes) = (String::new(), [0; 4096]);
    while let Ok(count @ 1..) = pty.read(&mut bytes) {
        shown += &String::from_utf8_lossy(&bytes[..count]);
        if shown.contains(text) {
            break;
        }
    }
    shown
}

/// Has the default output go to a plain file, and gives a song `s` that holds `samples`.
fn song_and_recorded_output(scratch: &Scratch, rate: u32, samples: &[i16]) {
    sound_card(scratch, rate, &[]);
    std::fs::remove_file(scratch.path("output.raw")).unwrap();
    save(scratch, "in.wav", 2, samples);
    scratch.run("song new s");
    scratch.run("song import s in.wav");
}

/// Waits until that file holds `frames` that are not silent, and returns all of those.
fn wait_for_sound(scratch: &Scratch, frames: usize) -> Vec<[i16; 2]> {
    for _ in 0..1200 {
        let heard = decode(&std::fs::read(scratch.path("output.raw")).unwrap_or_default());
        if heard.len() >= frames {
            return heard;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    panic!("fewer than {frames} frames were heard");
}

/// Takes the output at about the audio rate until the command ends. Returns the frames that are
/// not silent, as a loaded machine may leave gaps.
fn listen(scratch: &Scratch, mut child: Child) -> Vec<[i16; 2]> {
    let path = scratch.path("output.raw");
    // With a writer of our own, the pipe ends when the command does, whether or not it opened it.
    let held = std::fs::File::options().read(true).write(true).open(&path).unwrap();
    let mut pipe = std::fs::File::open(path).unwrap();
    let reader = std::thread::spawn(move || {
        let (mut bytes, mut block) = (Vec::new(), [0; 1024]);
        while let count @ 1.. = pipe.read(&mut block).unwrap() {
            bytes.extend(&block[..count]);
            std::thread::sleep(Duration::from_millis(4));
        }
        bytes
    });
    drop(child.stdin.take());
    let output = child.wait_with_output().unwrap();
    drop(held);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    decode(&reader.join().unwrap())
}

fn decode(bytes: &[u8]) -> Vec<[i16; 2]> {
    audible(&bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect::<Vec<_>>())
}

fn audible(samples: &[i16]) -> Vec<[i16; 2]> {
    samples.as_chunks().0.iter().copied().filter(|&frame| frame != [0; 2]).collect()
}

#[test]
fn a_song_sounds_as_it_exports() {
    let (scratch, source) = (Scratch::new(), drum(2, 0, 30_000));
    sound_card(&scratch, RATE, &[]);
    save(&scratch, "in.wav", 2, &source);
    scratch.run("song new s");
    scratch.run("song import s in.wav");
    let heard = listen(&scratch, start(&scratch, "song play s --range 100smp.."));
    assert!(heard == audible(&source[200..]));
}

#[test]
fn notes_sound_as_they_render() {
    let scratch = Scratch::new();
    sound_card(&scratch, 48_000, &[]);
    save(&scratch, "in.wav", 1, &drum(1, 0, 8000));
    scratch.run("play in.wav --note C4 --note E4 -o out.wav");
    let heard = listen(&scratch, start(&scratch, "play in.wav --note C4 --note E4"));
    assert!(heard.len() > 8000 && heard == audible(&load(&scratch, "out.wav")));
}

#[test]
fn a_keyboard_plays_the_model() {
    let scratch = Scratch::new();
    sound_card(&scratch, 48_000, &[]);
    save(&scratch, "in.wav", 1, &drum(1, 0, 4000));
    scratch.run("play in.wav --note G4 --gain 0 -o out.wav");
    let mut child = start(&scratch, "play in.wav --gain 0 --release 10 --midi-in /dev/stdin");
    child.stdin.as_mut().unwrap().write_all(&[0xFE, 0x90, 67, 127]).unwrap();
    let (heard, rendered) = (listen(&scratch, child), audible(&load(&scratch, "out.wav")));
    let is_close = |(a, b): (&[i16; 2], &[i16; 2])| a[0].abs_diff(b[0]) < 400;
    assert!(heard.len() > 2000 && heard.iter().zip(&rendered).take(200).all(is_close));
}

#[test]
fn the_computers_input_is_sampled_exactly() {
    let (scratch, source) = (Scratch::new(), drum(2, 5000, 20_000));
    sound_card(&scratch, 48_000, &source);
    let words =
        "record --channels both --threshold -30 --pre-roll 100smp --length 4000smp -o a.wav";
    listen(&scratch, start(&scratch, words));
    assert!(load(&scratch, "a.wav") == source[2 * 4900..][..8000]);
}

#[test]
fn the_model_plays_the_computers_input_and_its_own_live_paths() {
    let source = drum(2, 0, 9000);
    for (words, from) in [
        ("thru --length 9000smp", " --from in.wav"),
        ("thru --pitch 7 --from in.wav", ""),
        ("play in.wav --in-core --speed 0.8", ""),
    ] {
        let scratch = Scratch::new();
        sound_card(&scratch, 48_000, &source);
        Audio::new(48_000, 2, source.clone()).save(scratch.path("in.wav")).unwrap();
        scratch.run(&format!("{words}{from} -o out.wav"));
        let heard = listen(&scratch, start(&scratch, words));
        assert!(heard.len() > 4000 && heard == audible(&load(&scratch, "out.wav")), "{words}");
    }
}

#[test]
fn the_other_tracks_sound_while_one_records() {
    let (scratch, source) = (Scratch::new(), drum(2, 0, 5000));
    sound_card(&scratch, RATE, &[]);
    save(&scratch, "in.wav", 2, &source);
    scratch.run("song new s");
    scratch.run("song import s in.wav");
    let heard = listen(&scratch, start(&scratch, "song record s --length 6000smp"));
    assert!(heard == audible(&source));
    scratch.run("song export s --track 2 -o take.wav");
    assert_eq!(load(&scratch, "take.wav").len(), 6000);
}

#[test]
fn a_machine_without_a_sound_device_says_what_to_do() {
    let scratch = Scratch::new();
    std::fs::write(scratch.path("alsa.conf"), "").unwrap();
    save(&scratch, "in.wav", 1, &[1; 100]);
    scratch.run("song new s");
    scratch.run("song import s in.wav");
    for (words, expected) in [
        ("play in.wav", "connect one"),
        ("play in.wav --midi-in", "no MIDI input"),
        ("song play s", "song export"),
        ("song play s --loop", "song export"),
        ("song record s", "--from FILE"),
        ("demo --audio-out nothing", "no sound output `nothing`"),
        ("record -o a.wav", "--from FILE"),
        ("thru", "--from FILE"),
        ("thru --from in.wav", "-o FILE"),
        ("play in.wav --in-core", "-o FILE"),
        ("play in.wav --audio-out nothing", "no sound output `nothing`"),
    ] {
        let output = start(&scratch, words).wait_with_output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(expected), "{message}");
    }
}

#[test]
fn the_demo_is_heard_in_a_terminal_and_written_in_any_case() {
    let scratch = Scratch::new();
    song_and_recorded_output(&scratch, 48_000, &[0; 2]);
    assert!(start(&scratch, "demo -o piped.wav").wait().unwrap().success());
    assert!(!scratch.path("output.raw").exists(), "a script's demo is silent");

    let (mut demo, mut pty) = start_in_terminal(&scratch, "demo");
    let heard = wait_for_sound(&scratch, 48_000);
    pty.write_all(b"\x03").unwrap();
    read_until(&pty, "\0");
    assert!(demo.wait().unwrap().success());
    assert!(audible(&load(&scratch, "demo.wav")).starts_with(&heard));

    std::fs::write(scratch.path("alsa.conf"), "").unwrap();
    let (mut demo, pty) = start_in_terminal(&scratch, "demo -o unheard.wav");
    let shown = read_until(&pty, "\0");
    assert!(demo.wait().unwrap().success());
    assert!(shown.contains("unheard.wav is written, but was not played"), "{shown}");
    assert!(!shown.contains("ALSA lib"), "{shown}");
    assert!(scratch.read("unheard.wav") == scratch.read("piped.wav"));
}

#[test]
fn the_editors_space_bar_sounds() {
    let (scratch, source) = (Scratch::new(), drum(2, 0, 20_000));
    song_and_recorded_output(&scratch, RATE, &source);
    let (mut editor, pty) = start_in_terminal(&scratch, "song edit s");
    read_until(&pty, "keys");
    std::thread::scope(|scope| {
        scope.spawn(|| read_until(&pty, "\0"));
        (&pty).write_all(b" ").unwrap();
        // The plug-in keeps the last few periods until it is closed.
        let heard = std::panic::catch_unwind(|| wait_for_sound(&scratch, 10_000));
        (&pty).write_all(b"q").unwrap();
        assert!(audible(&source).starts_with(&heard.unwrap()));
    });
    assert!(editor.wait().unwrap().success());
}

#[test]
fn a_loop_repeats_without_a_gap_until_ctrl_c() {
    for start in [2000, 8997] {
        let (scratch, source) = (Scratch::new(), drum(2, 0, 9000));
        song_and_recorded_output(&scratch, RATE, &source);
        let words = format!("song play s --loop --range {start}smp..");
        let (mut child, mut pty) = start_in_terminal(&scratch, &words);
        let heard = wait_for_sound(&scratch, 30_000);
        pty.write_all(b"\x03").unwrap();
        assert!(read_until(&pty, "\0").contains(" times") && child.wait().unwrap().success());
        assert!(
            heard.iter().zip(audible(&source[2 * start..]).iter().cycle()).all(|(a, b)| a == b)
        );
    }
}

#[test]
fn keys_change_the_speed_and_not_the_pitch() {
    let wave = |frame: usize| {
        [(9000.0 * (frame as f64 / 100.0 * std::f64::consts::TAU).sin()) as i16 + 1; 2]
    };
    let source = Vec::from_iter((0..2 * RATE as usize).flat_map(wave));
    for words in [
        "song play s --speed 1",
        "play in.wav --rate 44100 --speed 1 --method picola",
        "--spec core.toml play in.wav --in-core",
    ] {
        let scratch = Scratch::new();
        song_and_recorded_output(&scratch, RATE, &source);
        let core = "board = 'generic'\nsample_rate = 44100\nclock_hz = 56448000\nlive = true\nsplicer = true";
        std::fs::write(scratch.path("core.toml"), core).unwrap();
        let (mut child, mut pty) = start_in_terminal(&scratch, words);
        read_until(&pty, "Keys:");
        wait_for_sound(&scratch, 1);
        pty.write_all(&[b'-'; 10]).unwrap();
        let shown = read_until(&pty, "\0");
        assert!(child.wait().unwrap().success() && shown.contains("speed 0.50"), "{shown}");
        let heard = wait_for_sound(&scratch, 1);
        // What was in hand, or played while the keys came, keeps the first speed.
        let seconds = heard.len() as f64 / f64::from(RATE);
        assert!((2.1..3.7).contains(&seconds), "{words}: {seconds} s");
        let rises = heard.windows(2).filter(|pair| pair[0][0] < 0 && pair[1][0] > 0).count();
        assert!((heard.len() as f64 / rises as f64 - 100.0).abs() < 1.0, "{words}: {rises}");
        let modes = rustix::termios::tcgetattr(&pty).unwrap().local_modes;
        assert!(modes.contains(rustix::termios::LocalModes::ICANON), "the terminal is restored");
    }
}

#[test]
fn a_sound_is_stretched_into_a_file_too() {
    let scratch = Scratch::new();
    Audio::new(48_000, 1, drum(1, 0, 24_000)).save(scratch.path("in.wav")).unwrap();
    let plain = scratch.json("play in.wav -o plain.wav")["frames"].as_u64().unwrap();
    assert_eq!(scratch.json("play in.wav --speed 0.5 -o slow.wav")["frames"], 2 * plain);
    assert_eq!(load(&scratch, "slow.wav").len() as u64, 4 * plain);
    assert!(scratch.error("play in.wav --speed 5").contains("from 0.25 to 4"));
}

/// Only `alsa-sys` would look for the headers, and it links the library.
#[test]
fn no_build_needs_alsas_headers() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["tree", "--frozen", "--features", "live", "--prefix", "none"]);
    let tree = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    let crates = String::from_utf8(tree.stdout).unwrap();
    assert!(crates.contains("ferrotone-soundcard"), "{}", String::from_utf8_lossy(&tree.stderr));
    assert!(!crates.contains("alsa"));
    let linked = Command::new("ldd").arg(env!("CARGO_BIN_EXE_ferrotone")).output().unwrap().stdout;
    let linked = String::from_utf8(linked).unwrap();
    assert!(linked.contains("libc.so") && !linked.contains("asound"), "{linked}");
}
