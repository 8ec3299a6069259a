//! `ferrotone bench`.

use std::fmt;

use ferrotone::core::CoreSpec;
use ferrotone::stretch::{Throughput, measure_correlator};

use crate::console;
use crate::options::Options;

/// Measure the correlator's throughput on a device
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone --device sim --board icebreaker bench")]
pub struct Args {}

#[derive(serde::Serialize)]
struct Report {
    board: &'static str,
    clock_hz: u32,
    lanes: usize,
    decimation: usize,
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
        // Cycles mean nothing without a board's clock and memory.
        let mut device = options.open_core(&CoreSpec::for_board(options.spec().hardware()))?;
        let [full_range, stretch] = measure_correlator(&mut device)?;
        let spec = device.spec();
        let report = Report {
            board: spec.hardware().name,
            clock_hz: spec.clock_hz,
            lanes: spec.lanes,
            decimation: spec.decimation,
            cycles_counted: device.identity().build != 0,
            full_range,
            stretch,
        };
        console::report(options, &report, &report)
    }
}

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
            writeln!(out, "\nThe model estimates cycles; `--device sim` counts them.")?;
        }
        Ok(())
    }
}
