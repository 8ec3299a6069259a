//! The process that runs cases, and the line in which it reports each.

use std::fmt;
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use cpu_time::ProcessTime;

use crate::targets::{Entry, Target};
use crate::{Options, memory};

/// How a case went, if it ended.
pub struct Report {
    pub accepted: bool,
    pub peak_bytes: usize,
    pub time: Duration,
}

impl Report {
    pub fn parse(line: &str) -> Option<Self> {
        let mut fields = line.split(' ');
        Some(Self {
            accepted: fields.next()?.parse().ok()?,
            peak_bytes: fields.next()?.parse().ok()?,
            time: Duration::from_nanos(fields.next()?.parse().ok()?),
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {} {}", self.accepted, self.peak_bytes, self.time.as_nanos())
    }
}

pub fn run(entry: &Entry, scratch: &Path, options: &Options) -> Result<()> {
    let target = (entry.make)(scratch)?;
    // By the clock, as a target may spend its time in another program.
    let start = Instant::now();
    if let Some(path) = &options.input {
        let input = std::fs::read(path).with_context(|| path.display().to_string())?;
        let refusal = run_case(&*target, &input)?;
        eprintln!("{}", refusal.map_or("accepted".into(), |why| format!("refused: {why}")));
        return Ok(());
    }
    let goes_on = |seed: &u64| match options.seconds {
        Some(seconds) => start.elapsed().as_secs_f64() < seconds,
        None => seed - options.seed < options.cases.unwrap_or(entry.usual_cases),
    };
    for seed in (options.seed..).take_while(goes_on) {
        run_case(&*target, &target.input(&mut fastrand::Rng::with_seed(seed)))?;
    }
    Ok(())
}

/// Reports a case to the supervisor, and returns why its input was refused, if it was.
fn run_case(target: &dyn Target, input: &[u8]) -> io::Result<Option<String>> {
    let start = ProcessTime::now();
    let (refusal, peak_bytes) = memory::capped(|| target.run(input).err().map(|e| e.to_string()));
    let report = Report { accepted: refusal.is_none(), peak_bytes, time: start.elapsed() };
    writeln!(io::stdout(), "{report}")?;
    Ok(refusal)
}
