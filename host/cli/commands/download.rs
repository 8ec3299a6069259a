//! `ferrotone download`.

use std::path::PathBuf;

use ferrotone_player::directory::Directory;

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
        let mut device = options.open_device(&options.spec())?;
        let device = device.as_mut();
        let directory = Directory::read(device)?;
        sampler::check_listed(options, device, &directory, &self.name)?;
        let audio = directory.download(device, &self.name, &mut progress::watch("downloading"))?;
        audio.save(&self.output)?;
        let listing = Listing::of(directory.find(&self.name)?);
        console::report_beside(
            options,
            Some(&self.output),
            &listing,
            format!("downloaded {listing}"),
        )
    }
}
