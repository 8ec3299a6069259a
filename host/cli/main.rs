//! The `ferrotone` command: parses arguments, calls the libraries and prints.

mod commands;
mod console;
mod correlator;
mod interrupt;
mod meter;
mod options;
mod program;
mod sampler;

use std::process::ExitCode;

use clap::Parser;

/// An FPGA sampler, time stretcher and multitrack editor that also runs without a board.
#[derive(Parser)]
#[command(name = "ferrotone", version)]
struct Cli {
    #[command(flatten)]
    options: options::Options,
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    match cli.command.run(&cli.options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => console::fail(&error),
    }
}
