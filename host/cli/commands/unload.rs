//! `ferrotone unload`.

use super::ls::Listing;
use crate::options::Options;
use crate::{console, sampler};

/// Remove a sound from a device's memory
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone --device usb unload kick")]
pub struct Args {
    /// The sound's name, as `ls` lists it
    name: String,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut device = options.open()?;
        sampler::check_listed(options, &device, &self.name)?;
        let listing = Listing::of(&device.remove(&self.name)?);
        console::report(options, &listing, format_args!("unloaded {listing}"))
    }
}
