//! A project stays whole through kills, a full disk, Ctrl-C and commands that run at once.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use ferrotone_audio::Audio;
use ferrotone_song::{Project, Selection, Song, Take};

use crate::song::{RATE, project, tone};
use crate::support::Scratch;

const COMMANDS: [&str; 10] = [
    "song import p long.wav",
    "song cut p --range 0.1..0.4",
    "song undo p",
    "song gc p --forget-history --yes",
    "song tighten p --longest 0.1",
    "song fit p --to 4.9",
    "song mark p --at 1 --name here",
    "song automate p --range 0.5..1 --gain -6",
    "song duck p --track 2 --under 1",
    "song undo p --track 1,2",
];

/// The low byte of SQLite's `user_version`.
const VERSION_BYTE: usize = 63;

/// All that a user could see of a project, which must pass its check.
fn state(scratch: &Scratch) -> (Song, usize, Vec<Take>, bool, Vec<i16>, u8) {
    let project = Project::open(scratch.path("p")).unwrap();
    assert!(project.check().unwrap().is_sound());
    let song = project.song().unwrap();
    let mix = project.stream(&song, &Selection::default()).unwrap().read_to_end().unwrap();
    let (history, clipboard) = (project.history().unwrap(), project.clipboard().unwrap());
    let version = scratch.read("p")[VERSION_BYTE];
    (song, history.len(), project.takes().unwrap(), clipboard.is_some(), mix, version)
}

/// A project on which each of the commands has work to do. The long file is more than SQLite
/// caches, so importing it writes to the project before it commits. It is of format 1, whose
/// records are the same, so each command also migrates it.
fn busy_project() -> Scratch {
    let scratch = project();
    Audio::new(RATE, 2, tone(50.0, 1_400_000)).save(scratch.path("long.wav")).unwrap();
    for words in [
        "song import p a.wav",
        "song undo p",
        "song import p a.wav b.wav --track 1 --at 3",
        "song gain p --db -3",
    ] {
        scratch.run(words);
    }
    let file = rusqlite::Connection::open(scratch.path("p")).unwrap();
    file.execute_batch("PRAGMA user_version = 1").unwrap();
    scratch
}

fn start(scratch: &Scratch, words: &str) -> Child {
    scratch.command(words).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

/// `FERROTONE_KILLS` raises the count.
#[test]
fn a_kill_at_any_moment_leaves_the_state_before_or_after() {
    let kills = std::env::var("FERROTONE_KILLS").map_or(60, |count| count.parse().unwrap());
    let (scratch, mut random) = (busy_project(), fastrand::Rng::with_seed(1));
    let (file, before, journal) = (scratch.read("p"), state(&scratch), scratch.path("p-journal"));
    let reset = || {
        let _ = std::fs::remove_file(&journal);
        std::fs::write(scratch.path("p"), &file).unwrap();
    };
    let mut in_transaction = 0;
    for words in COMMANDS {
        reset();
        let started = Instant::now();
        scratch.run(words);
        let (mut span, after, mut killed) = (started.elapsed(), state(&scratch), 0);
        assert!(after != before && (before.5, after.5) == (1, 2));
        while killed < kills / COMMANDS.len() {
            reset();
            let mut child = start(&scratch, words);
            // Starting up takes most of a short command's time, and matters least.
            if random.bool() {
                while !journal.exists() && child.try_wait().unwrap().is_none() {
                    std::thread::sleep(Duration::from_micros(100));
                }
            }
            std::thread::sleep(span.mul_f64(random.f64()));
            child.kill().unwrap();
            let finished = child.wait().unwrap().success();
            span = span.mul_f64(if finished { 0.8 } else { 1.1 });
            killed += usize::from(!finished);
            in_transaction += usize::from(journal.exists());
            let now = state(&scratch);
            assert!(now == after || (now == before && !finished), "{words}");
        }
    }
    println!("{in_transaction} of {kills} kills fell inside a transaction");
    assert!(in_transaction > 0);
}

/// A limit on the size of files stands in for the disk: writes past it fail.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_state_before_or_after() {
    let scratch = busy_project();
    let (file, before) = (scratch.read("p"), state(&scratch));
    for words in COMMANDS {
        std::fs::write(scratch.path("p"), &file).unwrap();
        scratch.run(words);
        let (after, mut failures) = (state(&scratch), 0);
        for limit in [0, 9000, 40_000, file.len() / 2, file.len(), file.len() + 1_500_000] {
            std::fs::write(scratch.path("p"), &file).unwrap();
            let script = format!("trap '' XFSZ; ulimit -f {}; exec \"$0\" {words}", limit / 512);
            let mut shell = std::process::Command::new("sh");
            shell.current_dir(scratch.path("")).args([
                "-c",
                &script,
                env!("CARGO_BIN_EXE_ferrotone"),
            ]);
            let output = shell.output().unwrap();
            let message = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.success() || message.contains("space"), "{words}: {message}");
            // Under a limit below its size, not even the file's old pages can be written back.
            let can_roll_back = limit >= file.len();
            assert!(!can_roll_back || !scratch.path("p-journal").exists(), "{words} at {limit}");
            assert!(
                !can_roll_back || output.status.success() || scratch.read("p").len() == file.len()
            );
            failures += usize::from(!output.status.success());
            let expected = if output.status.success() { &after } else { &before };
            assert!(state(&scratch) == *expected, "{words} at {limit}: {message}");
        }
        assert!(failures > 0, "{words}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_during_an_import_leaves_the_file_as_it_was() {
    use std::io::Write;

    let scratch = busy_project();
    let (before, audio) = (state(&scratch), scratch.read("long.wav"));
    let mut command = scratch.command("song import p -");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(&audio[..2_500_000]).unwrap();
    let signal = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    std::thread::sleep(Duration::from_millis(300));
    // The command stops reading once it sees the request.
    let _ = input.write_all(&audio[2_500_000..]);
    drop(input);
    let output = child.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted"));
    assert!(!scratch.path("p-journal").exists() && state(&scratch) == before);
}

#[test]
fn commands_at_once_take_turns_and_none_is_lost() {
    let scratch = project();
    let words = [
        "song cut p --range 0..100smp",
        "song import p a.wav --track 9",
        "song bridge p",
        "song check p",
    ];
    let children: Vec<_> =
        words.iter().cycle().take(16).map(|words| start(&scratch, words)).collect();
    assert!(children.into_iter().all(|mut child| child.wait().unwrap().success()));
    let (song, _, takes, ..) = state(&scratch);
    assert_eq!((song.entry, takes.len()), (1 + 8, 2 + 4));
    assert_eq!(scratch.json("song show p")["tracks"][0]["frames"], 88_200 - 400);
}

#[test]
fn a_command_that_waits_for_the_lock_says_so() {
    use std::io::{BufRead, BufReader};

    let scratch = busy_project();
    let holder = rusqlite::Connection::open(scratch.path("p")).unwrap();
    holder.execute_batch("BEGIN EXCLUSIVE").unwrap();
    let mut undo = scratch.command("song undo p");
    let mut undo = undo.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let said = BufReader::new(undo.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(said.starts_with("waiting up to 60 s"), "{said}");
    drop(holder);
    assert!(undo.wait().unwrap().success());
}
