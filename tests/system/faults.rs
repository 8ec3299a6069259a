//! A host and a board that fail each other, over a real serial port.

use std::io::{Read, Write};
use std::process::{Child, Stdio};
use std::time::Duration;

use ferrotone_audio::Audio;
use ferrotone_contract::protocol::{VERSION, frame};
use serialport::{SerialPort, TTYPort};

use crate::served::Served;
use crate::support::Scratch;

fn write_noise(scratch: &Scratch, name: &str, frames: u32) {
    let samples =
        (0..frames).map(|index| (index.wrapping_mul(index).wrapping_mul(0x9e37_79b9) >> 16) as i16);
    Audio::new(46_875, 1, samples.collect()).save(scratch.path(name)).unwrap();
}

fn names(scratch: &Scratch, served: &Served) -> String {
    scratch.json(&format!("--device {} ls", served.port)).to_string()
}

/// Starts an upload that takes seconds, and returns once it is well under way.
fn start_long_upload(scratch: &Scratch, served: &Served) -> Child {
    write_noise(scratch, "endless.wav", 4_000_000);
    let mut upload = scratch.command(&format!("--device {} upload endless.wav", served.port));
    let upload = upload.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    std::thread::sleep(Duration::from_secs(1));
    upload
}

#[test]
fn a_bad_cable_changes_no_download_and_no_render() {
    let scratch = Scratch::new();
    let served = scratch.serve("--board icebreaker --faults 0.001");
    let device = format!("--device {}", served.port);
    write_noise(&scratch, "noise.wav", 3000);
    scratch.run(&format!("{device} upload noise.wav"));
    scratch.run(&format!("{device} download noise -o back.wav"));
    let [sent, back] =
        ["noise.wav", "back.wav"].map(|name| Audio::<i16>::load(scratch.path(name)).unwrap());
    assert!(sent.samples == back.samples);
    scratch.run(&format!("{device} play noise --note 67 -o board.wav"));
    scratch.run("--board icebreaker play noise.wav --note 67 -o model.wav");
    assert!(scratch.read("board.wav") == scratch.read("model.wav"));
}

#[test]
fn a_busy_port_a_killed_host_and_a_reset_board_leave_no_half_upload() {
    let scratch = Scratch::new();
    let mut served = scratch.serve("--board ulx3s");
    write_noise(&scratch, "kept.wav", 100);
    scratch.run(&format!("--device {} upload kept.wav", served.port));
    let before = names(&scratch, &served);
    assert!(before.contains("kept"));

    let mut upload = start_long_upload(&scratch, &served);
    let busy = scratch.error(&format!("--device {} ls", served.port));
    assert!(busy.contains("busy"), "{busy}");
    upload.kill().unwrap();
    upload.wait().unwrap();
    assert_eq!(names(&scratch, &served), before);

    let upload = start_long_upload(&scratch, &served);
    served.press("reset");
    let message = String::from_utf8(upload.wait_with_output().unwrap().stderr).unwrap();
    assert!(message.contains("was reset"), "{message}");
    assert_eq!(names(&scratch, &served), before);
}

/// The message of `ls` on a port whose far end gives `answer` to whatever it hears.
fn error_from_far_end(answer: impl Fn(&[u8]) -> Vec<u8>) -> String {
    let (mut far_end, near_end) = TTYPort::pair().unwrap();
    far_end.set_timeout(Duration::from_millis(50)).unwrap();
    let scratch = Scratch::new();
    let mut ls = scratch.command(&format!("--device {} ls", near_end.name().unwrap()));
    let mut ls = ls.stderr(Stdio::piped()).spawn().unwrap();
    let mut heard = [0; 256];
    while ls.try_wait().unwrap().is_none() {
        if let Ok(count) = far_end.read(&mut heard) {
            far_end.write_all(&answer(&heard[..count])).unwrap();
        }
    }
    String::from_utf8(ls.wait_with_output().unwrap().stderr).unwrap()
}

#[test]
fn a_silent_port_is_given_up() {
    assert!(error_from_far_end(|_| Vec::new()).contains("no ferrotone core answers"));
}

#[test]
fn a_port_that_echoes_is_given_up() {
    assert!(error_from_far_end(<[u8]>::to_vec).contains("no ferrotone core answers"));
}

#[test]
fn a_core_of_another_version_is_named() {
    let mut reply = Vec::new();
    frame([u16::from(VERSION + 1) << 8], &mut reply);
    let message = error_from_far_end(|_| reply.clone());
    assert!(message.contains(&format!("speaks protocol {}", VERSION + 1)), "{message}");
}
