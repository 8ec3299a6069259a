//! `gateware generate`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use ferrotone::audio::AtomicFile;
use ferrotone::gateware::Top;

use crate::console;
use crate::files::{fill_folder, same_file};
use crate::options::Options;

/// Write a core's Verilog, its register map in several forms, and a report of its schedule
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone gateware generate --board icebreaker -o core")]
pub struct Generate {
    /// The folder to write to
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

impl Generate {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let plan = options.plan()?;
        let (spec, folder) = (plan.spec(), &self.output);
        let (mut files, mut wanted) = (Vec::new(), Vec::new());
        for (name, text) in plan.files() {
            let path = folder.join(name);
            files.push(path.to_string_lossy().into_owned());
            if !options.spec_file.as_ref().is_some_and(|given| same_file(given, &path)) {
                wanted.push((path, text));
            }
        }
        fill_folder(folder, || write_together(&wanted))?;
        let doubts = [
            Top::check_clock(spec).err().map(|error| error.to_string()),
            plan.doubt().map(|refusal| refusal.to_string()),
        ];
        doubts.into_iter().flatten().for_each(console::warn);
        plan.memory_shortfall().into_iter().for_each(console::note);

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

/// No file appears until all are whole, so that a core never lies beside another's register map.
fn write_together(files: &[(PathBuf, String)]) -> anyhow::Result<()> {
    let failure = |path: &Path| format!("cannot write {}", path.display());
    let mut staged = Vec::new();
    for (path, text) in files {
        let mut file = AtomicFile::create(path).with_context(|| failure(path))?;
        file.write_all(text.as_bytes()).with_context(|| failure(path))?;
        staged.push((path, file));
    }
    staged.into_iter().try_for_each(|(path, file)| file.commit().with_context(|| failure(path)))
}
