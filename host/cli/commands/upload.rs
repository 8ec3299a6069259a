//! `ferrotone upload`.

use std::fmt::Display;
use std::path::PathBuf;

use ferrotone::audio::{Narrowed, Reader};
use ferrotone::instrument::Format;
use ferrotone::sampler::bank::Bank;
use ferrotone::sampler::{Plan, Shape};
use ferrotone::units::{Note, TimeRange};

use super::ls::Listing;
use crate::options::Options;
use crate::{console, progress, sampler};

/// Put a sound or an instrument in a device's memory
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone --device usb upload kick.wav
  ferrotone --device usb upload general-midi.sf2 --preset 73 --fit --name flute")]
pub struct Args {
    /// An audio file, or an SFZ or SF2 instrument
    file: PathBuf,

    /// Upload only this preset: PROGRAM, BANK:PROGRAM or a name
    #[arg(long)]
    preset: Option<String>,

    #[command(flatten)]
    storing: Storing,
}

// How a sound is put on the device.
#[derive(clap::Args)]
pub struct Storing {
    /// The name to list it under, replacing any sound of that name [default: the file's or song's]
    #[arg(long)]
    name: Option<String>,

    /// Resample it to this rate; of an instrument, the samples above this rate
    #[arg(long, value_name = "HZ", value_parser = sampler::rate)]
    rate: Option<u32>,

    /// Resample and thin it until it fits the device's memory
    #[arg(long)]
    fit: bool,

    /// The note that plays the sound at its own pitch [default: the file's, or 60]
    #[arg(long, value_name = "NOTE")]
    root: Option<Note>,

    /// The part that repeats while a note is held, such as 0.5..1.2 or 100smp..900smp
    #[arg(long = "loop", value_name = "A..B")]
    sample_loop: Option<TimeRange>,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let (subject, mut shape) = (self.file.display(), self.storing.shape());
        shape.preset = self.preset;
        anyhow::ensure!(
            !Bank::is_file(&self.file),
            "{subject} is a bank; store it with `ferrotone flash --bank`, or `play` it"
        );
        let plan = if Format::of(&self.file).is_some() {
            Plan::to_store(sampler::open_instrument(&self.file, &shape)?)
        } else {
            self.storing
                .plan_waveform(Narrowed::read(Reader::open_seekable(&self.file)?)?, &subject)?
        };
        let stem = self.file.file_stem().unwrap_or_default().to_string_lossy();
        self.storing.store(options, plan, subject, &stem)
    }
}

impl Storing {
    fn shape(&self) -> Shape {
        let mut shape = Shape::default();
        (shape.root, shape.sample_loop) = (self.root, self.sample_loop);
        shape
    }

    pub fn plan_waveform(&self, sound: Narrowed, subject: impl Display) -> anyhow::Result<Plan> {
        let mut audio = sound.into_audio(&subject);
        self.shape().relabel(&mut audio.info).map_err(|error| sampler::about(subject, error))?;
        if audio.info.format.bits() > 16 {
            console::note(format_args!(
                "the device keeps 16 bits of this {} sound",
                audio.info.format
            ));
        }
        Ok(Plan::to_store_waveform(audio))
    }

    pub fn store(
        &self,
        options: &Options,
        mut plan: Plan,
        subject: impl Display,
        default_name: &str,
    ) -> anyhow::Result<()> {
        let name = self.name.as_deref().unwrap_or(default_name);
        self.rate.into_iter().for_each(|rate| plan.resample(rate));

        let mut device = options.open()?;
        let free = device.directory().free_words_for(name).into();
        sampler::make_fit(&subject, &mut plan, self.fit, device.directory(), free)?;
        let entry = plan
            .store_in(&mut device, name, &mut progress::watch("uploading"))
            .map_err(|error| sampler::about(subject, error))?;
        let listing = Listing::of(entry);
        sampler::forgetfulness(options, &*device).into_iter().for_each(console::warn);
        console::report(options, &listing, format_args!("uploaded {listing}"))
    }
}
