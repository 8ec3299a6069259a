//! The `ferrotone` command: parses arguments, calls the libraries and prints.

mod bank;
mod board;
mod closed_pipe;
mod command_line;
mod commands;
mod console;
mod device_use;
mod files;
mod interrupt;
mod jump_flags;
mod loudness;
mod meter;
mod options;
mod progress;
mod sampler;
mod speed_keys;
mod stretch_flags;

use std::process::ExitCode;

fn main() -> ExitCode {
    console::install();
    let words: Vec<_> = std::env::args_os().collect();
    let cli = command_line::parse(&words).unwrap_or_else(|error| error.exit());
    match cli.command.run(&cli.options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => console::fail(&error),
    }
}
