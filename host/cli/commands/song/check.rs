//! `ferrotone song check` and `bridge`

use std::time::Duration;

use anyhow::ensure;
use ferrotone::song::{Bridges, Project, Selection, SlowDisk, Traffic};
use ferrotone::units::{self, Time};
use serde_json::json;

use super::args::Target;
use crate::console::{self, count, size};
use crate::options::Options;

/// Verify every checksum, and report how the song reads from the disk
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song check demo.ferro")]
pub struct Check {
    #[command(flatten)]
    target: Target,
}

impl Check {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let check = self.target.work("Checking", Project::check)?;
        let damage =
            check.damaged_clusters.iter().map(ToString::to_string).chain(check.faults.clone());
        let mut text: String = damage.map(|what| format!("damaged: {what}\n")).collect();
        let verdict = if check.is_sound() { "; no damage" } else { "" };
        text += &format!("Read {}{verdict}\n", count(check.clusters, "cluster"));
        text.extend(check.bridges.as_ref().map(describe));
        let mut value = serde_json::to_value(&check)?;
        value["ok"] = check.is_sound().into();
        console::report(options, &value, text)?;
        ensure!(
            check.is_sound(),
            "the project is damaged; `song export --salvage` gets the rest out"
        );
        Ok(())
    }
}

/// Build the bridge clusters now, set their threshold, or try the song on a slow disk
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song bridge demo.ferro --seek 20ms --transfer 10")]
pub struct Bridge {
    #[command(flatten)]
    target: Target,

    /// The least that one read should cover, up to 32768smp; 0 turns bridges off
    #[arg(long, value_name = "TIME")]
    threshold: Option<Time>,

    /// Set the threshold from the measured speed of the project's disk
    #[arg(long, conflicts_with = "threshold")]
    measure: bool,

    /// Count the underruns on a simulated disk with this seek time
    #[arg(long, value_name = "TIME")]
    seek: Option<Time>,

    /// That disk's transfer rate, in megabytes a second
    #[arg(long, value_name = "MB", default_value_t = 20.0, requires = "seek", value_parser = units::megabytes_a_second)]
    transfer: f64,
}

impl Bridge {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        ensure!(self.transfer > 0.0, "the transfer rate must be above 0");
        let (value, text) = self.target.work("Bridging", |project| {
            let song = project.song()?;
            let measured = self.measure.then(|| project.measure_bridge_threshold()).transpose()?;
            if let Some(frames) = self.threshold.map(|time| time.frames(song.rate)).or(measured) {
                project.set_bridge_threshold(frames)?;
            }
            project.build_bridges()?;
            let bridges = project.bridges()?;
            let (mut value, mut text) = (serde_json::to_value(bridges)?, describe(&bridges));
            if let Some(seek) = self.seek {
                let seek = Duration::try_from_secs_f64(seek.seconds(song.rate))?;
                let disk = SlowDisk { seek, bytes_per_second: self.transfer * 1e6 };
                let underruns = |bridges| {
                    let mut selection = Selection::default();
                    selection.bridges = bridges;
                    let stream = project.stream(&song, &selection)?;
                    disk.rehearse(stream, |_| anyhow::Ok(Traffic::default()))
                        .map(|run| run.underruns)
                };
                let (with, without) = (underruns(true)?, underruns(false)?);
                text +=
                    &format!("Underruns on that disk: {with} with bridges, {without} without\n");
                (value["underruns"], value["underruns_unbridged"]) = (json!(with), json!(without));
            }
            anyhow::Ok((value, text))
        })?;
        console::report(options, &value, text)
    }
}

fn describe(bridges: &Bridges) -> String {
    let Bridges { threshold, needed, built, .. } = bridges;
    let mut text = String::new();
    if let (Some(with), Some(without)) = (bridges.shortest_read, bridges.shortest_read_unbridged) {
        text += &format!(
            "Shortest read: {with} frames with bridges, {without} without (threshold {threshold})\n"
        );
    }
    let (needed_size, stored) = (size(bridges.needed_bytes), size(bridges.stored_bytes));
    let rest = if built < needed { "; playing or `song bridge` builds the rest" } else { "" };
    text + &format!(
        "Bridges: {needed} needed ({needed_size}), {built} built, {stored} stored{rest}\n"
    )
}
