//! Watching a worker: the cap on time, the figures, and the report of a fault.

use std::fmt;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::Options;
use crate::targets::Entry;
use crate::worker::Report;

/// How much longer than its CPU time a case may take by the clock, on a busy machine.
const CLOCK_SLACK: u32 = 10;

#[derive(Default)]
pub struct Figures {
    cases: u64,
    accepted: u64,
    peak_bytes: usize,
    slowest: Duration,
    slowest_seed: u64,
    pub faults: u64,
}

impl Figures {
    pub const HEADING: &str = "\
        | Target | Cases | Accepted | Peak memory | Slowest case | Its seed | Faults |\n\
        |---|---|---|---|---|---|---|";

    fn add(&mut self, report: &Report, seed: u64) {
        self.cases += 1;
        self.accepted += u64::from(report.accepted);
        self.peak_bytes = self.peak_bytes.max(report.peak_bytes);
        (self.slowest, self.slowest_seed) =
            (self.slowest, self.slowest_seed).max((report.time, seed));
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { cases, slowest_seed, faults, .. } = *self;
        let share = 100.0 * self.accepted as f64 / cases as f64;
        let (kib, ms) = (self.peak_bytes.div_ceil(1 << 10), 1e3 * self.slowest.as_secs_f64());
        write!(f, "{cases} | {share:.0} % | {kib} KiB | {ms:.1} ms | {slowest_seed} | {faults}")
    }
}

/// Runs a target's cases. After a fault, a new worker goes on from the next seed.
pub fn run(entry: &Entry, options: &Options) -> Result<Figures> {
    let mut figures = Figures::default();
    loop {
        let scratch = scratch()?;
        let mut worker = start(entry, scratch.path(), figures.cases, options)?;
        let watched = watch(&mut worker, &mut figures, options);
        worker.kill()?;
        worker.wait()?;
        let Some(fault) = watched? else { return Ok(figures) };
        report(entry, options.seed + figures.cases, &fault, options)?;
        figures.cases += 1;
        figures.faults += 1;
        if figures.faults >= options.faults || options.input.is_some() {
            return Ok(figures);
        }
    }
}

/// In memory where the system allows, since a project waits for the disk at every change.
fn scratch() -> Result<TempDir> {
    Ok(tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir())?)
}

fn start(entry: &Entry, scratch: &Path, done: u64, options: &Options) -> Result<Child> {
    let mut worker = Command::new(std::env::current_exe()?);
    worker.arg(entry.name).arg("--worker").arg(scratch).stdout(Stdio::piped());
    let seed = format!("--seed={}", options.seed + done);
    let cases_left = options.cases.unwrap_or(entry.usual_cases).saturating_sub(done);
    match (&options.input, options.seconds) {
        (Some(input), _) => worker.arg("--input").arg(input),
        (None, Some(seconds)) => worker.args([seed, format!("--seconds={seconds}")]),
        (None, None) => worker.args([seed, format!("--cases={cases_left}")]),
    };
    Ok(worker.spawn()?)
}

/// Counts the worker's cases until it has finished, or one of them has a fault.
fn watch(worker: &mut Child, figures: &mut Figures, options: &Options) -> Result<Option<String>> {
    let cap = Duration::try_from_secs_f64(options.time_cap)?;
    let output = BufReader::new(worker.stdout.take().context("the worker has no output")?);
    let (sender, lines) = mpsc::channel();
    std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line).ok()));
    let overtime = format!("it took more than {cap:?}");
    loop {
        let report = match lines.recv_timeout(cap * CLOCK_SLACK) {
            Ok(line) => Report::parse(&line?).context("the worker's report is garbled")?,
            Err(RecvTimeoutError::Timeout) => return Ok(Some(overtime)),
            Err(RecvTimeoutError::Disconnected) => {
                let status = worker.wait()?;
                return Ok((!status.success()).then(|| format!("it ended with {status}")));
            }
        };
        if report.time > cap {
            return Ok(Some(overtime));
        }
        figures.add(&report, options.seed + figures.cases);
    }
}

fn report(entry: &Entry, seed: u64, fault: &str, options: &Options) -> Result<()> {
    let name = entry.name;
    if let Some(input) = &options.input {
        eprintln!("FAULT in {name}, {}: {fault}", input.display());
        return Ok(());
    }
    let (scratch, path) = (scratch()?, options.save.join(format!("{name}-{seed}")));
    let input = (entry.make)(scratch.path())?.input(&mut fastrand::Rng::with_seed(seed));
    std::fs::create_dir_all(&options.save)?;
    std::fs::write(&path, input)?;
    eprintln!("FAULT in {name}, seed {seed}: {fault}; to see it again, run");
    eprintln!("  cargo run -p ferrotone-fuzz -- {name} --input {}", path.display());
    Ok(())
}
