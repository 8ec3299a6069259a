//! `ferrotone info`

mod audio;
mod bank;
mod instrument;
mod midi;

use std::path::PathBuf;

use anyhow::{anyhow, ensure};
use ferrotone::instrument::Format;
use ferrotone::sampler::bank::Bank;
use ferrotone::sampler::midi::is_midi_file;

use crate::options::Options;

/// Describe an audio file, an SFZ or SoundFont instrument, a bank, or a MIDI file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone info trumpet.wav --plot trumpet.svg")]
pub struct Args {
    /// The file, or `-` for audio on standard input
    file: PathBuf,

    /// Also draw an audio file's waveform and loop into an .svg or .png file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,

    /// Also draw an audio file's spectrum over time into an .svg or .png file
    #[arg(long, value_name = "FILE")]
    spectrogram: Option<PathBuf>,

    /// List the regions of one preset: PROGRAM, BANK:PROGRAM or a name
    #[arg(long, conflicts_with_all = ["plot", "spectrogram"])]
    preset: Option<String>,

    /// List the regions of every preset in a bank
    #[arg(long, conflicts_with_all = ["plot", "spectrogram"])]
    regions: bool,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let (format, name) = (Format::of(&self.file), self.file.display());
        if Bank::is_file(&self.file) {
            ensure!(
                options.given.is_empty(),
                "{name} is a bank, which only lists its presets; leave out --{}",
                options.given.join(" and --")
            );
            return bank::describe(&self.file, options);
        }
        let is_midi = format.is_none() && is_midi_file(&self.file);
        for (flag, picture) in [("--plot", &self.plot), ("--spectrogram", &self.spectrogram)] {
            ensure!(
                picture.is_none() || (format.is_none() && !is_midi),
                "{name} is not an audio file, so it has no waveform; leave out {flag}"
            );
        }
        ensure!(
            self.preset.is_none() || format.is_some(),
            "{name} is not an instrument, so it has no presets; leave out --preset"
        );
        match format {
            Some(format) => instrument::describe(&self, format, options),
            None if is_midi => midi::describe(&self.file, options),
            None => audio::describe(&self, options).map_err(|error| {
                if self.names_a_project() {
                    anyhow!("{name} is not audio; for a project, use `song show`")
                } else {
                    error
                }
            }),
        }
    }

    fn names_a_project(&self) -> bool {
        self.file.extension().is_some_and(|ending| ending == "ferro") && self.file.is_file()
    }
}

/// Lines of a label and a value.
fn fields(rows: impl IntoIterator<Item = (&'static str, String)>) -> String {
    rows.into_iter().map(|(label, value)| format!("{label:10}{value}\n")).collect()
}
