//! `ferrotone demo`.

use std::path::PathBuf;

use ferrotone::Unwatched;
use ferrotone::audio::SampleFormat;
use ferrotone::sampler::{Effects, Gain, Plan, Sequencer, Studio, demo};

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
        let mut wanted = options.device_options();
        wanted.interpolator = options.best_usual_interpolator();
        let mut device = wanted.open(&mut progress::Stages)?;
        let effects = device.spec().effects.then(Effects::default);
        let score = demo::score();
        let patch = Studio::new(&mut device, SampleFormat::I16, effects)
            .and_then(|studio| {
                Ok(Plan::to_play(demo::instrument())
                    .load_into(&mut device, &mut Unwatched)?
                    .play_in(studio))
            })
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
