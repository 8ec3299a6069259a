//! `ferrotone demo`.

use std::path::PathBuf;

use ferrotone::Unwatched;
use ferrotone::sampler::{Gain, Plan, Sequencer, demo};

use crate::options::Options;
use crate::{console, progress, sampler};

/// Play a short piece on sounds synthesised on the spot, and write it to a file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone demo -o canon.flac")]
pub struct Args {
    /// The WAV or FLAC file to write, or `-`
    #[arg(short, long, value_name = "FILE", default_value = "demo.wav")]
    output: PathBuf,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        console::prepare_output(options, &self.output)?;
        let mut device = options.open()?;
        let score = demo::score();
        let patch = Plan::to_play(demo::instrument())
            .load_into(&mut device, &mut Unwatched)
            .map_err(|error| sampler::explain("the demo", error, || sampler::UNLOAD.to_owned()))?;
        let rate = device.spec().sample_rate;
        let sequencer = Sequencer::new(&patch, &score, Gain::AtMost(demo::GAIN));
        let outcome = sequencer.render(
            &mut *device,
            rate,
            &self.output,
            &mut progress::watch_files("playing"),
        )?;
        sampler::report_outcome(options, &outcome, Some(&self.output))
    }
}
