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
        message
    }
}

/// The folder of real files that `FERROTONE_CORPUS` names. Tests that call this are `#[ignore]`d,
/// and `tests/run` includes them when the variable is set.
pub fn corpus() -> PathBuf {
    std::env::var_os("FERROTONE_CORPUS").expect("FERROTONE_CORPUS names the corpus folder").into()
}
