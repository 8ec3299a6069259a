//! The `live` feature, through ALSA devices that need no hardware.
//!
//! The file plug-in reads its input from a file, and writes its output to a pipe. That has no
//! clock of its own, so the test gives it one by the pace at which it reads.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use ferrotone_audio::Sample;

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
    let bytes = reader.join().unwrap();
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
    for (words, expected) in [
        ("play in.wav", "connect one"),
        ("record -o a.wav", "--from FILE"),
        ("play in.wav --audio-out nothing", "no sound output `nothing`"),
    ] {
        let output = start(&scratch, words).wait_with_output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(expected), "{message}");
    }
}
