//! A scratch folder to run the command in.

use std::path::PathBuf;
use std::process::{Command, Output};

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The command with `words`, split at spaces, ready for further arguments.
    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ferrotone"));
        command.current_dir(self.0.path()).args(words.split_whitespace());
        command
    }

    /// Runs a command that must succeed.
    pub fn run(&self, words: &str) -> Output {
        let output = self.command(words).output().unwrap();
        assert!(output.status.success(), "{words}: {}", String::from_utf8_lossy(&output.stderr));
        output
    }

    pub fn json(&self, words: &str) -> serde_json::Value {
        serde_json::from_slice(&self.run(&format!("--json {words}")).stdout).unwrap()
    }

    /// Runs a command that must fail without a panic, and returns its message.
    pub fn error(&self, words: &str) -> String {
        let output = self.command(words).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "{words}: {} {message}",
            output.status
        );
        if output.status.code() == Some(1) {
            self.check_remedies(words, &message);
        }
        message
    }

    /// Checks that each command that `message` quotes exists, and that each flag in it belongs to
    /// one of those or to the command that failed.
    fn check_remedies(&self, words: &str, message: &str) {
        let help = |words: &str| {
            let help = self.command(words).arg("--help").output().unwrap();
            assert!(help.status.success(), "there is no `{words}`, as in: {message}");
            String::from_utf8(help.stdout).unwrap()
        };
        let command = |quoted: &str| {
            let quoted = quoted
                .strip_prefix("ferrotone ")
                .or(quoted.starts_with("song ").then_some(quoted))?;
            Some(
                Vec::from_iter(quoted.split(' ').take_while(|word| !word.starts_with('-')))
                    .join(" "),
            )
        };
        let quoted = message.split('`').skip(1).step_by(2).filter_map(command);
        // Each of the edits after `then` has flags of its own.
        let edits = words.split(" then ").skip(1).map(|edit| format!("edit in out {edit}"));
        let failed = words.split(" then ").next().unwrap().to_owned();
        let helps =
            String::from_iter(quoted.chain(edits).chain([failed]).map(|words| help(&words)));
        let ours = message.split("cargo ").next().unwrap();
        let is_part = |letter: char| letter.is_ascii_lowercase() || letter == '-';
        for flag in ours.split(|letter| !is_part(letter)).filter(|word| word.starts_with("--")) {
            assert!(helps.contains(flag), "{words} takes no {flag}, as in: {message}");
        }
    }

    /// Runs a command that must succeed, and returns its warnings and notes.
    pub fn warnings(&self, words: &str) -> String {
        String::from_utf8(self.run(words).stderr).unwrap()
    }
}

/// The folder of real files that `FERROTONE_CORPUS` names. Tests that call this are `#[ignore]`d,
/// and `tests/run` includes them when the variable is set.
pub fn corpus() -> PathBuf {
    std::env::var_os("FERROTONE_CORPUS").expect("FERROTONE_CORPUS names the corpus folder").into()
}
