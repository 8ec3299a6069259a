//! `ferrotone bank`

use std::path::PathBuf;

use anyhow::{Context, anyhow, bail, ensure};
use ferrotone::core::{Board, CoreSpec};
use ferrotone::device::Size;
use ferrotone::instrument::Format;
use ferrotone::sampler::bank::{Bank, BankOptions};
use ferrotone::sampler::{Error, Shape};
use ferrotone::units::{Note, Time, TimeRange};

use super::play::{Room, gain};
use crate::files::spare_sources;
use crate::options::{Kind, Options};
use crate::{bank, console, progress, sampler};

/// Volume, pan and expression.
const MIXING: [u16; 3] = [7, 10, 11];

/// Compile a sound or an instrument for a board that plays by itself
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone --board ulx3s bank general-midi.sf2 -o gm.bank
  ferrotone --board icebreaker bank piano.sfz --fit -o piano.bank")]
pub struct Args {
    /// An audio file, or an SFZ, SF2 or SF3 instrument
    instrument: PathBuf,

    /// The bank to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// Resample and thin the instrument until it fits
    #[arg(long)]
    fit: bool,

    /// The most that it may take, such as 2 for a ULX3S with 4 MiB of flash [default: the core's]
    #[arg(long, value_name = "MIB", value_parser = mebibytes)]
    size: Option<u64>,

    /// Use only this preset: PROGRAM, BANK:PROGRAM or a name
    #[arg(long)]
    preset: Option<String>,

    /// The note that plays a sound at its own pitch [default: the file's, or 60]
    #[arg(long, value_name = "NOTE")]
    root: Option<Note>,

    /// The part of a sound that repeats while a note is held, such as 0.5..1.2
    #[arg(long = "loop", value_name = "A..B")]
    sample_loop: Option<TimeRange>,

    /// How long a note takes to swell
    #[arg(long, value_name = "TIME")]
    attack: Option<Time>,

    /// How long a released note takes to fade
    #[arg(long, value_name = "TIME")]
    release: Option<Time>,

    /// Where one of the instrument's own knobs stays; `info` lists them
    #[arg(long = "cc", value_name = "N=VALUE", value_parser = super::play::knob)]
    knobs: Vec<(u16, u8)>,

    /// The overall gain [default: -18, which leaves room for a song]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = gain)]
    gain: Option<f64>,

    #[command(flatten)]
    room: Room,
}

fn mebibytes(text: &str) -> anyhow::Result<u64> {
    let size = ferrotone::units::number(text).ok().filter(|size| (0.01..=16.0).contains(size));
    let size = size.ok_or_else(|| anyhow!("expected mebibytes from 0.01 to 16, such as 2"))?;
    Ok((size * f64::from(1 << 20)) as u64)
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let (source, name) = (self.instrument.display(), self.output.display());
        let spec = match options.spec_file {
            Some(_) => options.hardware_spec(),
            None => CoreSpec::module_for(options.board.unwrap_or(&Board::ULX3S)),
        };
        ensure!(
            spec.module && options.kind != Some(Kind::Sampler),
            "only a module plays a bank; leave out --core, or give the spec `module = true`"
        );
        spare_sources(&self.output, [&self.instrument])?;
        ensure!(
            self.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("bank")),
            "{name}: a bank is a file of its own kind; give a name that ends in .bank"
        );
        ensure!(
            spec.effects || !self.room.is_given(),
            "the {}'s module has no effects; leave out their options",
            spec.hardware().title
        );
        let is_own = |number| Format::of(&self.instrument).is_some() && !MIXING.contains(&number);
        if let Some((number, _)) = self.knobs.iter().find(|(number, _)| !is_own(*number)) {
            bail!("a module takes controller {number} from MIDI alone; leave out its --cc");
        }
        let mut settings = BankOptions::default();
        settings.gain = self.gain.unwrap_or(settings.gain);
        (settings.effects, settings.fit) = (self.room.effects(spec.sample_rate)?, self.fit);
        settings.bytes = self.size;

        let instrument = sampler::open_instrument(&self.instrument, &self.shape(spec.sample_rate))?;
        let presets = instrument.presets.len();
        let made = Bank::compile(instrument, &spec, &settings, &mut progress::watch("compiling"))
            .map_err(|error| match error {
            Error::NoRoom { needed, free } => self.too_large(needed, free, presets),
            error => sampler::about(&source, error),
        })?;
        made.save(&self.output).with_context(|| format!("cannot write {name}"))?;

        let about = made.description();
        if !about.fitted.is_empty() {
            console::note(format_args!("to fit {source}: {}", about.fitted.join("; ")));
        }
        about.lacks.iter().for_each(|lack| console::warn(format_args!("in a bank, {lack}")));
        let text = format!(
            "{name}: {}, {}, for the {}'s module",
            console::count(about.presets.len() as u64, "preset"),
            Size(made.bytes() as u64 / 2),
            spec.hardware().title
        );
        let mut json = bank::json(&made);
        json["output"] = name.to_string().into();
        console::report(options, &json, text)
    }

    /// Sizes are in words.
    fn too_large(&self, needed: u64, most: u64, presets: usize) -> anyhow::Error {
        let remedies = [
            (!self.fit).then_some("let `--fit` shrink it"),
            (presets > 1).then_some("choose one preset with `--preset`"),
            self.fit.then_some("use a board with more memory"),
        ];
        anyhow!(
            "{}: as a bank it takes {}, and {} {}; {}",
            self.instrument.display(),
            Size(needed),
            if self.fit { "cannot be shrunk to" } else { "may take" },
            Size(most),
            Vec::from_iter(remedies.into_iter().flatten()).join(", or ")
        )
    }

    fn shape(&self, rate: u32) -> Shape {
        let mut shape = Shape::default();
        (shape.root, shape.sample_loop) = (self.root, self.sample_loop);
        shape.attack = self.attack.map(|time| time.seconds(rate));
        shape.release = self.release.map(|time| time.seconds(rate));
        (shape.preset, shape.knobs) = (self.preset.clone(), self.knobs.clone());
        shape
    }
}
