//! Fuzzes ferrotone's parsers under caps on memory and time.
//!
//! A supervisor starts this program again as a worker, which runs one target's cases and reports
//! each. So a panic, a stack overflow, a hang and a passed cap all end the same way: the
//! supervisor knows the seed, and saves its input.

mod memory;
mod mutate;
mod supervisor;
mod targets;
mod worker;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;

use crate::supervisor::Figures;
use crate::targets::{Entry, TARGETS};

/// Fuzzes ferrotone's parsers. Real files are seeds too if FERROTONE_CORPUS names their folder.
#[derive(Parser)]
struct Options {
    /// The targets to run; by default all.
    #[arg(value_parser = Entry::named)]
    targets: Vec<&'static Entry>,
    /// Runs each target for this long without a fault, instead of its few usual cases.
    #[arg(long)]
    seconds: Option<f64>,
    /// Runs this many cases of each target.
    #[arg(long, conflicts_with = "seconds")]
    cases: Option<u64>,
    /// The seed of the first case. The others count up from it.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Runs this file as the only case of one target.
    #[arg(long, value_name = "FILE", conflicts_with_all = ["seconds", "cases", "seed"])]
    input: Option<PathBuf>,
    /// The CPU time that a case may take. One that takes ten times that by the clock is killed.
    #[arg(long, value_name = "SECONDS", default_value_t = 5.0)]
    time_cap: f64,
    /// Gives up on a target after this many faults.
    #[arg(long, default_value_t = 1)]
    faults: u64,
    /// Where the inputs that find a fault are saved.
    #[arg(long, value_name = "FOLDER", default_value = "target/fuzz")]
    save: PathBuf,
    /// Acts as the worker, in this scratch folder.
    #[arg(long, hide = true)]
    worker: Option<PathBuf>,
}

fn main() -> Result<ExitCode> {
    let options = Options::parse();
    ensure!(options.input.is_none() || options.targets.len() == 1, "--input needs one target");
    if let (Some(scratch), [entry]) = (&options.worker, &options.targets[..]) {
        return worker::run(entry, scratch, &options).map(|()| ExitCode::SUCCESS);
    }
    let all = Vec::from_iter(TARGETS);
    let mut faults = 0;
    println!("{}", Figures::HEADING);
    for entry in if options.targets.is_empty() { &all } else { &options.targets } {
        let figures = supervisor::run(entry, &options)?;
        println!("| `{}` | {figures} |", entry.name);
        faults += figures.faults;
    }
    Ok(if faults == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
