//! The flags that every way of stretching shares.

use anyhow::{Context, ensure};
use ferrotone::device::DeviceName;
use ferrotone::stretch::{self, StretchSettings, Work};
use ferrotone::units;

use crate::options::Options;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Method {
    /// PICOLA for speech and single notes, and the spectral method for the rest
    Auto,
    /// Cross-faded splices of whole periods, as the core makes them; for pitches from 40 Hz up
    Picola,
    /// A phase vocoder that keeps attacks whole, for chords and drums; on this computer alone
    Spectral,
    /// Jumps at shared zero crossings, within 5 %; the samples between them are untouched
    ZeroCross,
}

/// The stretcher's method for a `--method`. A core that was asked for leaves `auto` only PICOLA.
pub fn resolve(method: Option<Method>, options: &Options) -> anyhow::Result<stretch::Method> {
    let wants_core = options.device != DeviceName::Model || options.names_core();
    let resolved = match method {
        None | Some(Method::Auto) if wants_core => stretch::Method::Picola,
        None | Some(Method::Auto) => stretch::Method::Auto,
        Some(Method::Picola) => stretch::Method::Picola,
        Some(Method::Spectral) => stretch::Method::Spectral,
        Some(Method::ZeroCross) => {
            anyhow::bail!("an area cannot be stretched by jumps; use --method auto, or `song fit`")
        }
    };
    ensure!(
        !(wants_core && resolved == stretch::Method::Spectral),
        "the spectral method runs on this computer alone; leave out --device, --board and --spec"
    );
    Ok(resolved)
}

/// Which methods did the work, as words that follow a verb.
pub fn describe(work: &Work) -> String {
    match work.method() {
        Some(stretch::Method::Picola) => "by PICOLA".into(),
        Some(_) => "by the spectral method".into(),
        None => {
            let share =
                work.picola_frames as f64 / (work.picola_frames + work.spectral_frames) as f64;
            format!("{:.0} % by PICOLA and the rest by the spectral method", 100.0 * share)
        }
    }
}

// How the pitch changes.
#[derive(clap::Args)]
pub struct PitchFlags {
    /// Shift the pitch, from -24 to 24
    #[arg(long, group = "change", value_name = "SEMITONES", allow_hyphen_values = true, value_parser = units::semitones)]
    pub pitch: Option<f64>,

    /// Keep a voice's formants where they are
    #[arg(long, requires = "pitch")]
    pub formants: bool,
}

pub fn speed(text: &str) -> Result<f64, String> {
    let (slowest, fastest) = StretchSettings::SPEEDS.into_inner();
    units::ratio(text).map_err(|error| format!("{error}, from {slowest} to {fastest}"))
}

/// The speed that takes one tempo to another.
pub fn tempi(text: &str) -> anyhow::Result<f64> {
    let (from, to) = text.split_once(':').context("expected two tempi, as in 128:120")?;
    let [from, to] = [units::tempo(from)?, units::tempo(to)?];
    ensure!(from > 0.0 && to > 0.0, "a tempo is above zero");
    Ok(to / from)
}
