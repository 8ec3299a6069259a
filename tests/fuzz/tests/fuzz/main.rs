//! The fuzzer's short run, and proof that it catches what it says it does.

mod caps;
mod regressions;
mod short_run;

use std::path::Path;
use std::process::Command;

/// So long that only a hang reaches it, however slow the machine.
const WATCHDOG: &str = "--time-cap=20";

struct Run {
    passed: bool,
    figures: String,
    messages: String,
}

fn fuzzer(save: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ferrotone-fuzz"));
    command.env_remove("FERROTONE_CORPUS").arg("--save").arg(save).args(arguments);
    command
}

fn run(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let [figures, messages] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text).into_owned());
    Run { passed: output.status.success(), figures, messages }
}
