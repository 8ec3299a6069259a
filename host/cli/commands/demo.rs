//! `ferrotone demo`.

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::ensure;
use ferrotone::Unwatched;
use ferrotone::audio::{Reader, SampleFormat, is_stream};
use ferrotone::live::Reel;
use ferrotone::sampler::{Effects, Gain, Plan, Sequencer, Studio, demo};

use crate::options::Options;
use crate::{console, meter, progress, sampler};

/// Play a short piece on sounds synthesised on the spot, and write it to a file
///
/// In a terminal, it is also heard through the computer.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone demo -o canon.flac")]
pub struct Args {
    /// The WAV or FLAC file to write, or `-`
    #[arg(short, long, value_name = "FILE", default_value = "demo.wav")]
    output: PathBuf,

    /// Sound it on the output whose name contains NAME, even outside a terminal
    #[arg(long, value_name = "NAME")]
    audio_out: Option<String>,

    /// Only write the file
    #[arg(long, conflicts_with = "audio_out")]
    silent: bool,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        console::prepare_output(options, &self.output)?;
        let is_file = !is_stream(&self.output);
        ensure!(
            is_file || self.audio_out.is_none(),
            "--audio-out plays the file; name one with -o"
        );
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
        sampler::report_outcome(options, &outcome, Some(&self.output))?;
        let is_watched = std::io::stdout().is_terminal() && !self.silent;
        if is_file && (is_watched || self.audio_out.is_some()) { self.sound() } else { Ok(()) }
    }

    fn sound(&self) -> anyhow::Result<()> {
        let reel = Reel::of_file(Reader::open(&self.output)?);
        let played =
            reel.play_on_computer(self.audio_out.as_deref(), &mut progress::watch("playing"));
        match played {
            Ok(played) => meter::warn_of_gaps(played.losses.dropped),
            Err(error) if self.audio_out.is_some() => return Err(error.into()),
            Err(error) => console::note(format_args!(
                "{} is written, but was not played: {error}",
                self.output.display()
            )),
        }
        Ok(())
    }
}
