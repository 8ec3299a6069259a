//! `stretch` between two pipes: what has come out while the input is held open.

use std::io::{Read, Write};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use ferrotone_audio::Audio;

use crate::record::drum;
use crate::support::Scratch;

const RATE: usize = 48_000;
const PATIENCE: Duration = Duration::from_secs(60);

/// Feeds a tenth of a second at a time, and waits for all the output but that of the last `delay`.
fn streams(flags: &str, speed: f64, delay: f64) {
    let scratch = Scratch::new();
    Audio::new(RATE as u32, 1, drum(1, 0, 3 * RATE)).save(scratch.path("in.wav")).unwrap();
    scratch.run(&format!("stretch in.wav whole.wav --speed {speed} {flags}"));
    let mut command = scratch.command(&format!("stretch - - --speed {speed} {flags}"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut pipe) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, blocks) = mpsc::channel();
    std::thread::spawn(move || {
        let mut block = [0; 4096];
        while let Ok(count @ 1..) = pipe.read(&mut block) {
            sender.send(block[..count].to_vec()).unwrap();
        }
    });

    let (file, mut output) = (scratch.read("in.wav"), Vec::new());
    let (header, audio) = file.split_at(file.len() - 6 * RATE);
    input.write_all(header).unwrap();
    for (index, tenth) in audio.chunks(RATE / 5).enumerate() {
        input.write_all(tenth).unwrap();
        let due = ((index + 1) as f64 / 10.0 - delay) / speed * RATE as f64;
        while ((output.len() / 2) as f64) < due {
            output.extend(blocks.recv_timeout(PATIENCE).expect("the output is due"));
        }
    }
    drop(input);
    output.extend(blocks.iter().flatten());
    assert!(child.wait().unwrap().success() && output == scratch.read("whole.wav"), "{flags}");
}

#[test]
fn picola_holds_back_a_tenth_of_a_second() {
    streams("--method picola", 0.8, 0.1);
    streams("--method picola", 1.25, 0.1);
}

#[test]
fn zero_cross_holds_back_a_quarter_of_a_second() {
    streams("--method zero-cross", 1.04, 0.25);
}
