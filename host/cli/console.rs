//! Results go to standard output; progress, warnings and errors to standard error.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::panic;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Mutex;

use anyhow::{bail, ensure};
use ferrotone::audio::{is_standard_stream, panic_is_contained};
use ferrotone::song;
use serde::Serialize;

use crate::options::Options;
use crate::{closed_pipe, interrupt};

/// Shows the library's notes and warnings, and hushes the panics that it reports as damaged files.
pub fn install() {
    log::set_logger(&Logger).expect("it is set once");
    log::set_max_level(log::LevelFilter::Info);
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !panic_is_contained() {
            report(panic);
        }
    }));
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, about: &log::Metadata) -> bool {
        about.target().starts_with("ferrotone")
    }

    fn log(&self, record: &log::Record) {
        static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
        let text = record.args().to_string();
        // A file that is opened twice has its faults twice.
        if self.enabled(record.metadata()) && SAID.lock().is_ok_and(|mut said| said.insert(text)) {
            if record.level() == log::Level::Info {
                note(record.args())
            } else {
                warn(record.args())
            }
        }
    }

    fn flush(&self) {}
}

/// Prints a command's result: `value` with `--json`, else `text`.
pub fn report(options: &Options, value: &impl Serialize, text: impl Display) -> anyhow::Result<()> {
    let output = if options.json { serde_json::to_string_pretty(value)? } else { printable(text) };
    Ok(writeln!(io::stdout(), "{}", output.trim_end())?)
}

/// Refuses an audio output that would collide with the JSON result, and keeps one that stalls from
/// holding off Ctrl-C.
pub fn prepare_output(options: &Options, output: &Path) -> anyhow::Result<()> {
    if options.json && is_standard_stream(output) {
        bail!("--json and the output `-` both need standard output; write the audio to a file");
    }
    interrupt::abandon_if_stream(output);
    Ok(())
}

/// Prints a result, out of the way of any audio on standard output.
pub fn report_beside(
    options: &Options,
    output: Option<&Path>,
    value: &impl Serialize,
    text: impl Display,
) -> anyhow::Result<()> {
    if output.is_some_and(is_standard_stream) {
        note(text);
        return Ok(());
    }
    report(options, value, text)
}

/// Tells the user something that is not the result.
pub fn note(text: impl Display) {
    // With standard error closed there is nowhere left to report to.
    let _ = writeln!(io::stderr(), "{}", printable(text));
}

pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

pub fn fail(error: &anyhow::Error) -> ExitCode {
    if !closed_pipe::is_cause_of(error) {
        note(format_args!("error: {error:#}"));
    }
    // A time is read once its song is open, but a misspelt one is still an error of usage.
    let is_usage = matches!(error.downcast_ref(), Some(song::Error::Misspelt(_)));
    if is_usage { ExitCode::from(2) } else { ExitCode::FAILURE }
}

/// The characters in a line of standard output; 80 if it is not a terminal.
pub fn width() -> usize {
    terminal_size::terminal_size_of(io::stdout()).map_or(80, |(width, _)| width.0.into())
}

/// Goes on only if `--yes` was given, or the user at a terminal says so.
pub fn confirm(yes: bool, what: &str) -> anyhow::Result<()> {
    if yes {
        return Ok(());
    }
    note(what);
    ensure!(io::stdin().is_terminal(), "nothing was removed; add --yes to go ahead");
    note("This cannot be undone. Go ahead? [y/N]");
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    ensure!(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"), "nothing was removed");
    Ok(())
}

pub fn size(bytes: u64) -> impl Display {
    indicatif::DecimalBytes(bytes)
}

/// A number with its noun, such as `1 take` or `2 takes`.
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Escapes control characters, so that a name from a file cannot drive the terminal.
fn printable(text: impl Display) -> String {
    let mut safe = String::new();
    for character in text.to_string().chars() {
        if character.is_control() && !matches!(character, '\n' | '\t') {
            safe.extend(character.escape_default());
        } else {
            safe.push(character);
        }
    }
    safe
}
