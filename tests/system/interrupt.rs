//! One Ctrl-C stops a command whose pipe has stalled.

use std::io::Read;
use std::process::{Child, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::record::{drum, load, save, start_on_a_pipe};
use crate::support::Scratch;

const FRAMES: usize = 300_000;
const PATIENCE: Duration = Duration::from_secs(60);

/// Interrupts each command once it has had time to drain or fill its pipe, which stays open.
fn interrupt<const N: usize>(children: [Child; N]) -> [ExitStatus; N] {
    std::thread::sleep(Duration::from_millis(500));
    children.iter().for_each(|child| kill_process(Pid::from_child(child), Signal::INT).unwrap());
    let start = Instant::now();
    children.map(|mut child| {
        while child.try_wait().unwrap().is_none() {
            assert!(start.elapsed() < PATIENCE, "a command still waits for its pipe");
            std::thread::sleep(Duration::from_millis(10));
        }
        child.wait().unwrap()
    })
}

#[test]
fn a_recording_keeps_its_take() {
    let (scratch, source) = (Scratch::new(), drum(1, 0, FRAMES));
    scratch.run("song new s");
    let commands = ["record --from - -o take.wav", "song record s --from -"];
    let statuses = interrupt(commands.map(|words| start_on_a_pipe(&scratch, words, 1, &source)));
    assert!(statuses.iter().all(ExitStatus::success));
    scratch.run("song export s -o track.wav");
    for kept in ["take.wav", "track.wav"].map(|name| load(&scratch, name)) {
        assert!(kept.len() > FRAMES / 2 && source.starts_with(&kept));
    }
}

#[test]
fn other_jobs_leave_nothing() {
    let (scratch, source) = (Scratch::new(), drum(1, 0, FRAMES));
    scratch.run("song new s");
    let commands = ["song import s -", "stretch - out.wav --speed 2", "pitch - --plot out.svg"];
    let statuses = interrupt(commands.map(|words| start_on_a_pipe(&scratch, words, 1, &source)));
    assert!(!statuses.iter().any(ExitStatus::success));
    assert!(!scratch.path("out.wav").exists() && !scratch.path("out.svg").exists());
    assert_eq!(scratch.json("song show s")["takes"], 0);
}

#[test]
fn a_stalled_reader_holds_up_nothing() {
    let scratch = Scratch::new();
    save(&scratch, "in.wav", 1, &drum(1, 0, FRAMES));
    let commands = [
        "record --from in.wav -o -",
        // As `download` does, this writes only once it has read the device's memory.
        "stretch in.wav - --speed 1 --in-core",
    ];
    let start = |words| {
        let mut child = scratch.command(words).stdout(Stdio::piped()).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        child
    };
    assert_eq!(interrupt(commands.map(start)).map(|status| status.code()), [Some(130); 2]);
}
