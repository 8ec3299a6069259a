//! `gateware generate`.

use std::path::PathBuf;

use anyhow::Context;
use ferrotone_audio::AtomicFile;

use super::SpecFlag;
use crate::console;
use crate::files::{create_folder, same_file};
use crate::options::Options;

/// Write a core's Verilog, its register map and a report of its schedule
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone gateware generate --board icebreaker -o core")]
pub struct Generate {
    #[command(flatten)]
    spec: SpecFlag,

    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

impl Generate {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let plan = self.spec.plan(options)?;
        let (spec, folder) = (plan.spec(), &self.output);
        create_folder(folder)?;
        let mut files = Vec::new();
        for (name, text) in plan.files() {
            let path = folder.join(name);
            if !self.spec.spec.as_ref().is_some_and(|given| same_file(given, &path)) {
                AtomicFile::write_whole(&path, text)
                    .with_context(|| format!("cannot write {}", path.display()))?;
            }
            files.push(path.to_string_lossy().into_owned());
        }

        let (board, cycles) = (spec.hardware(), plan.cycles());
        let json = serde_json::json!({
            "board": board.name,
            "voices": spec.voices,
            "sample_rate": spec.sample_rate,
            "slot_cycles": cycles.slot,
            "pipeline_cycles": cycles.latency,
            "frame_cycles": cycles.frame,
            "spare_cycles": cycles.spare(),
            "files": files,
        });
        let text = format!(
            "{}: {} voices at {} Hz, {} cycles a voice, {} of {} cycles a frame spare\n{}",
            board.title,
            spec.voices,
            spec.sample_rate,
            cycles.slot,
            cycles.spare(),
            cycles.frame,
            files.join("\n"),
        );
        console::report(options, &json, text)
    }
}
