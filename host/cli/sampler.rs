//! What the sampler's commands share.

use std::fmt::Display;
use std::path::Path;

use anyhow::{Context, anyhow, bail};
use ferrotone::device::{Device, Directory, Handle};
use ferrotone::instrument::Instrument;
use ferrotone::sampler::bank::Bank;
use ferrotone::sampler::midi::MidiFile;
use ferrotone::sampler::{Error, Plan, PlayReport, Shape};
use serde::Serialize;

use crate::console;
use crate::options::Options;

pub const UNLOAD: &str = "make room with `ferrotone unload`";

/// Accepts the sample rates that make sense for a sampler.
pub fn rate(text: &str) -> anyhow::Result<u32> {
    let rate = ferrotone::units::sample_rate(text)?;
    anyhow::ensure!(rate <= 384_000, "the sampler goes up to 384 kHz");
    Ok(rate)
}

/// Opens an instrument or a sound, and prints its warnings.
pub fn open_instrument(path: &Path, shape: &Shape) -> anyhow::Result<Instrument> {
    anyhow::ensure!(
        !Bank::is_file(path),
        "{} is a bank, which only a module plays; give the instrument that it was made from",
        path.display()
    );
    let instrument = shape.open(path).map_err(|error| about(path.display(), error))?;
    instrument.warnings.iter().for_each(console::warn);
    Ok(instrument)
}

/// Opens a MIDI file, and prints its warnings.
pub fn open_midi(path: &Path) -> anyhow::Result<MidiFile> {
    let file = MidiFile::open(path).with_context(|| path.display().to_string())?;
    for warning in &file.warnings {
        console::warn(format_args!("{}: {warning}", path.display()));
    }
    Ok(file)
}

/// Checks that a plan takes at most `free` words, or with `fit` makes it so.
pub fn make_fit(
    subject: impl Display,
    plan: &mut Plan,
    fit: bool,
    directory: &Directory,
    free: u64,
) -> anyhow::Result<()> {
    let fitted = match (fit, plan.words()) {
        (true, _) => plan.fit(free),
        (false, needed) if needed > free => Err(Error::NoRoom { needed, free }),
        (false, _) => return Ok(()),
    };
    let remedies = || {
        let remedies = [
            plan.rate_that_fits(free).map(|rate| format!("resample it with `--rate {rate}`")),
            plan.clone().fit(free).is_ok().then(|| "let `--fit` shrink it".to_owned()),
            (plan.presets() > 1).then(|| "choose one preset with `--preset`".to_owned()),
            directory.entries().next().map(|_| UNLOAD.to_owned()),
        ];
        match remedies.into_iter().flatten().collect::<Vec<_>>().join(", or ") {
            none if none.is_empty() => "shorten it, or use a board with more memory".to_owned(),
            some => some,
        }
    };
    let steps = fitted.map_err(|error| explain(&subject, error, remedies))?;
    if !steps.is_empty() {
        console::note(format_args!("to fit {subject}: {}", steps.join("; ")));
    }
    Ok(())
}

/// Names what an error is about, and adds the remedy for a lack of room.
pub fn explain(
    subject: impl Display,
    error: Error,
    remedy: impl FnOnce() -> String,
) -> anyhow::Error {
    match error {
        Error::NoRoom { .. } => anyhow!("{subject}: {error}; {}", remedy()),
        error => about(subject, error),
    }
}

/// Names the sound in an error that does not name its own subject.
pub fn about(subject: impl Display, error: Error) -> anyhow::Error {
    match error {
        Error::EmptySound
        | Error::BadLoop { .. }
        | Error::NotOneSound
        | Error::Ratio(_)
        | Error::TooManyTables(_) => {
            anyhow!("{subject}: {error}")
        }
        error => error.into(),
    }
}

/// Explains why a device that lives only as long as the command holds nothing.
pub fn forgetfulness(options: &Options, device: &dyn Device) -> Option<String> {
    (!device.is_persistent()).then(|| {
        format!(
            "the `{}` device forgets its memory on exit; to keep sounds, run `ferrotone sim serve` \
             and pass its port as --device",
            options.device
        )
    })
}

/// Refuses a name that the device does not list.
pub fn check_listed(options: &Options, device: &Handle, name: &str) -> anyhow::Result<()> {
    match (device.directory().find(name), forgetfulness(options, &**device)) {
        (Ok(_), _) => Ok(()),
        (Err(_), Some(why)) => bail!("there is no `{name}`: {why}"),
        (Err(error), None) => Err(error.into()),
    }
}

/// The end of a report's line.
pub fn levels(peak_db: Option<f64>, loudness: Option<f64>) -> String {
    let peak = peak_db.map(|peak| format!("; peak {peak:.1} dBFS")).unwrap_or_default();
    peak + &loudness.map(|it| format!(", loudness {it:.1} LUFS")).unwrap_or_default()
}

pub fn warn_of_faults(outcome: &PlayReport) {
    let PlayReport { gain, clipped, late, tally, .. } = *outcome;
    if clipped {
        console::warn(format_args!("the output clipped; try `--gain {:.0}`", gain - 6.0));
    }
    if late {
        console::warn("the link fell behind, so some notes were late; -o renders them exactly");
    }
    if tally.too_loud > 0 {
        console::warn(format_args!(
            "{} voices could not be as loud as they were asked to be; try `--gain {:.0}`",
            tally.too_loud,
            gain - 6.0
        ));
    }
    if tally.unmapped_notes > 0 {
        let (unmapped, notes) = (tally.unmapped_notes, tally.notes);
        console::warn(format_args!("the instrument has no sound for {unmapped} of {notes} notes"));
    }
}

pub fn report_outcome(
    options: &Options,
    outcome: &PlayReport,
    output: Option<&Path>,
) -> anyhow::Result<()> {
    #[derive(Serialize)]
    struct Report<'a> {
        output: Option<String>,
        #[serde(flatten)]
        outcome: &'a PlayReport,
    }
    let PlayReport { frames, rate, gain, tally, .. } = *outcome;
    warn_of_faults(outcome);
    let name = output.map(|path| path.display().to_string());
    let levels = levels(outcome.peak_db, outcome.loudness);
    let text = format!(
        "{}: {:.2} s at {rate} Hz, gain {gain:.1} dB; notes {}, most voices {}, stolen {}{levels}",
        name.as_deref().unwrap_or("played"),
        frames as f64 / f64::from(rate),
        tally.notes,
        tally.peak_voices,
        tally.stolen,
    );
    console::report_beside(options, output, &Report { output: name, outcome }, text)
}
