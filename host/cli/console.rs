//! Results go to standard output; progress, warnings and errors to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::options::Options;

/// Prints a command's result: `value` with `--json`, else `text`.
pub fn report(options: &Options, value: &impl Serialize, text: impl Display) -> anyhow::Result<()> {
    let output = match options.json {
        true => serde_json::to_string_pretty(value)?,
        false => printable(text),
    };
    Ok(writeln!(io::stdout(), "{}", output.trim_end())?)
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
    let closed = |cause: &io::Error| cause.kind() == io::ErrorKind::BrokenPipe;
    if !error.downcast_ref().is_some_and(closed) {
        note(format_args!("error: {error:#}"));
    }
    ExitCode::FAILURE
}

/// A bar that shows only on a terminal and clears itself when dropped.
pub fn progress(label: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {eta}")
        .expect("the template is valid");
    ProgressBar::new(length).with_style(style).with_message(label)
}

/// The characters in a line of standard output; 80 if it is not a terminal.
pub fn width() -> usize {
    terminal_size::terminal_size_of(io::stdout()).map_or(80, |(width, _)| width.0.into())
}

/// Escapes control characters, so that a name from a file cannot drive the terminal.
fn printable(text: impl Display) -> String {
    let mut safe = String::new();
    for character in text.to_string().chars() {
        match character.is_control() && !matches!(character, '\n' | '\t') {
            true => safe.extend(character.escape_default()),
            false => safe.push(character),
        }
    }
    safe
}
