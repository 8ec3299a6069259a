//! `ferrotone download`.

use std::path::PathBuf;

use super::ls::Listing;
use crate::options::Options;
use crate::{console, progress, sampler};

/// Copy a waveform from a device's memory to a file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone --device usb download kick -o kick.wav")]
pub struct Args {
    /// The waveform's name, as `ls` lists it
    name: String,

    /// The WAV or FLAC file to write, or `-`
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        console::prepare_output(options, &self.output)?;
        let mut device = options.open()?;
        sampler::check_listed(options, &device, &self.name)?;
        let audio = device.download(&self.name, &mut progress::watch("downloading"))?;
        audio.save(&self.output)?;
        let listing = Listing::of(device.directory().find(&self.name)?);
        console::report_beside(
            options,
            Some(&self.output),
            &listing,
            format!("downloaded {listing}"),
        )
    }
}
