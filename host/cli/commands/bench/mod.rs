//! `ferrotone bench`.

mod sweep;

use std::fmt;

use ferrotone::device::Handle;
use ferrotone::stretch::{Throughput, measure_correlator_beside};

use self::sweep::Sweep;
use crate::console;
use crate::options::Options;

/// Measure the correlator's throughput on a device
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone --device sim --board icebreaker bench
  ferrotone --device sim bench --lanes 1,2,4 --voices 0,256 --csv sweep.csv --plot sweep.svg")]
pub struct Args {
    #[command(flatten)]
    sweep: Sweep,
}

#[derive(serde::Serialize)]
struct Report {
    board: &'static str,
    clock_hz: u32,
    lanes: usize,
    decimation: usize,
    /// Voices that played meanwhile.
    voices_playing: usize,
    /// False on the model, which has no clock and estimates its cycles.
    cycles_counted: bool,
    /// A search of the core's whole pitch range.
    #[serde(flatten)]
    full_range: Throughput,
    /// The search that `stretch` runs.
    stretch: Throughput,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        if self.sweep != Sweep::default() {
            return self.sweep.run(options);
        }
        // Cycles mean nothing without a board's clock and memory.
        let report = Report::measure(&mut options.open_core(&options.hardware_spec())?, 0)?;
        console::report(options, &report, &report)
    }
}

impl Report {
    fn measure(device: &mut Handle, voices_playing: usize) -> anyhow::Result<Self> {
        let [full_range, stretch] = measure_correlator_beside(device, voices_playing)?;
        let spec = device.spec();
        Ok(Self {
            board: spec.hardware().name,
            clock_hz: spec.clock_hz,
            lanes: spec.lanes,
            decimation: spec.decimation,
            voices_playing,
            cycles_counted: device.identity().build != 0,
            full_range,
            stretch,
        })
    }
}

const ESTIMATED: &str = "The model estimates cycles; `--device sim` counts them.";

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { board, lanes, decimation, .. } = self;
        let megahertz = f64::from(self.clock_hz) / 1e6;
        writeln!(out, "{board}: {lanes} lanes at {megahertz} MHz, decimation {decimation}\n")?;
        let mut row = |label: &str, cell: fn(&Throughput) -> String| {
            writeln!(out, "{label:<36}{:>12}{:>12}", cell(&self.full_range), cell(&self.stretch))
        };
        row("search", |it| format!("{}-{} Hz", it.min_pitch, it.max_pitch))?;
        row("squared differences", |it| it.differences.to_string())?;
        row("cycles a search", |it| it.cycles_per_search.to_string())?;
        row("lane use", |it| format!("{:.1} %", 100.0 * it.lane_use))?;
        row("searches a second, at that clock", |it| format!("{:.0}", it.searches_per_second))?;
        row("  limit set by the link", |it| format!("{:.0}", it.link_searches_per_second))?;
        row("  got by this computer", |it| format!("{:.0}", it.measured_searches_per_second))?;
        if !self.cycles_counted {
            writeln!(out, "\n{ESTIMATED}")?;
        }
        Ok(())
    }
}
