//! `song edit` in a real pseudo-terminal.
#![cfg(unix)]

use std::io::{Read, Write};
use std::process::{Child, ExitStatus};
use std::time::{Duration, Instant};

use ferrotone_audio::{AudioInfo, SampleFormat, Writer};
use pty_process::Size;
use pty_process::blocking::{Command, Pty};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{LocalModes, tcgetattr};

use crate::support::Scratch;

const PATIENCE: Duration = Duration::from_secs(30);

/// The editor, and a terminal emulator that shows what it draws.
struct Session {
    pty: Pty,
    editor: Running,
    terminal: vt100::Parser,
}

/// Ends the process if a test fails first.
struct Running(Child);

impl Running {
    fn exit_status(&mut self) -> ExitStatus {
        let start = Instant::now();
        loop {
            match self.0.try_wait().unwrap() {
                Some(status) => return status,
                None => assert!(start.elapsed() < PATIENCE, "the editor does not end"),
            }
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
    }
}

impl Session {
    /// A terminal with 80 columns of waveform, each of 200 frames.
    fn start(scratch: &Scratch) -> Self {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(24, 95)).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_ferrotone")).args(["song", "edit"]);
        let editor = Running(command.arg(scratch.path("keys.ferro")).spawn(pts).unwrap());
        let mut session = Self { pty, editor, terminal: vt100::Parser::new(24, 95, 0) };
        session.expect("? lists the keys");
        session
    }

    fn wait_for(&mut self, what: &str, done: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let patience = Timespec::try_from(PATIENCE).unwrap();
        while !done(self.terminal.screen()) {
            let mut bytes = [0; 4096];
            let ready =
                poll(&mut [PollFd::new(&self.pty, PollFlags::IN)], Some(&patience)) == Ok(1);
            let count = if ready { self.pty.read(&mut bytes).unwrap_or(0) } else { 0 };
            assert!(count > 0, "no {what} in\n{}", self.terminal.screen().contents());
            self.terminal.process(&bytes[..count]);
        }
        self
    }

    fn expect(&mut self, text: &str) -> &mut Self {
        self.wait_for(text, |screen| screen.contents().contains(text))
    }

    fn send(&mut self, bytes: &str) -> &mut Self {
        self.pty.write_all(bytes.as_bytes()).unwrap();
        self
    }

    fn is_raw(&self) -> bool {
        !tcgetattr(&self.pty).unwrap().local_modes.contains(LocalModes::ICANON | LocalModes::ECHO)
    }

    fn assert_ends_restored(&mut self) {
        self.wait_for("shell", |screen| !screen.alternate_screen() && !screen.hide_cursor());
        assert!(self.editor.exit_status().success() && !self.is_raw());
        let screen = self.terminal.screen();
        assert_eq!(screen.mouse_protocol_mode(), vt100::MouseProtocolMode::None);
        assert!(!screen.bracketed_paste());
    }
}

/// Two equal projects, each with two tracks of two seconds less a frame.
fn projects() -> Scratch {
    let scratch = Scratch::new();
    for (name, step) in [("low.wav", 0.05), ("high.wav", 0.31)] {
        let info = AudioInfo::new(8000, 1, SampleFormat::I16);
        let mut writer = Writer::create(scratch.path(name), &info).unwrap();
        let sine: Vec<f32> = (0..15_999).map(|at| (at as f32 * step).sin() / 2.0).collect();
        writer.write(&sine).unwrap();
        writer.finish().unwrap();
    }
    for project in ["keys.ferro", "commands.ferro"] {
        scratch.run(&format!("song new {project}"));
        scratch.run(&format!("song import {project} low.wav high.wav"));
    }
    scratch
}

#[test]
fn a_session_equals_the_commands() {
    let scratch = projects();
    let mut session = Session::start(&scratch);
    assert!(session.is_raw());
    // Ten times Right and ten times Shift+Right, then Ctrl+X.
    session.send(&"\x1b[C".repeat(10)).send(&"\x1b[1;2C".repeat(10));
    session.expect("area 0:00.250..0:00.500").send("\x18").expect("Cut 0:00.250..0:00.500");
    session.send("g1\r\x16").expect("Paste 0:01.000");
    session.send("i").expect("Insert").send("\x1a").expect("Undo: Insert");

    // At 55 columns of waveform the 13,919 frames that are left need 254 to a column.
    session.terminal.screen_mut().set_size(12, 70);
    session.pty.resize(Size::new(12, 70)).unwrap();
    session.expect(" 254smp/column");
    // A drag over the first track, from column 5 of the waveform to column 15, then Delete.
    session.send("\x1b[<0;21;4M\x1b[<32;31;4M\x1b[<0;31;4m\x1b[3~").expect("Clear");
    session.send("q").assert_ends_restored();

    scratch.run("song cut commands.ferro --range 0.25..0.5");
    scratch.run("song paste commands.ferro --at 1");
    scratch.run("song clear commands.ferro --track 1 --range 1270smp..3810smp");
    let export = |project: &str| {
        scratch.run(&format!("song export {project} -o mix.wav"));
        scratch.read("mix.wav")
    };
    assert!(export("keys.ferro") == export("commands.ferro"));
}

#[test]
fn edits_by_other_programs_show_and_a_signal_restores_the_terminal() {
    let scratch = projects();
    let mut session = Session::start(&scratch);
    scratch.run("song cut keys.ferro --range 1.. --fade 0");
    session.expect("main  0:01.000");
    kill_process(Pid::from_child(&session.editor.0), Signal::TERM).unwrap();
    session.assert_ends_restored();
}

#[test]
fn closing_the_terminal_ends_the_editor_and_loses_nothing() {
    let scratch = projects();
    let mut session = Session::start(&scratch);
    session.send("g1..\r\x18").expect("Cut");
    drop(session.pty);
    assert_ne!(session.editor.exit_status().code(), Some(101), "it panicked");
    assert_eq!(scratch.json("song show keys.ferro")["frames"], 8000);
}

#[test]
fn without_a_terminal_it_points_to_the_commands() {
    assert!(projects().error("song edit keys.ferro").contains("needs a terminal"));
}
