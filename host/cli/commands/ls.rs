//! `ferrotone ls`.

use std::fmt;
use std::ops::Range;

use ferrotone::device::{Entry, Size};
use serde::Serialize;

use crate::options::Options;
use crate::{console, sampler};

/// List the sounds in a device's memory
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone --device usb ls")]
pub struct Args {}

#[derive(Serialize)]
struct Report {
    sounds: Vec<Listing>,
    free_bytes: u64,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let device = options.open()?;
        let directory = device.directory();
        sampler::forgetfulness(options, &*device).into_iter().for_each(console::note);
        let mut sounds: Vec<Listing> = directory.entries().map(Listing::of).collect();
        sounds.sort_by(|one, other| one.name.cmp(&other.name));
        let free = u64::from(directory.free_words());
        let lines: String = sounds.iter().map(|sound| format!("{sound}\n")).collect();
        let text = format!("{lines}{} free", Size(free));
        console::report(options, &Report { sounds, free_bytes: 2 * free }, text)
    }
}

/// One sound, as the commands print it.
#[derive(Serialize)]
pub struct Listing {
    name: String,
    kind: &'static str,
    bytes: u64,
    #[serde(flatten)]
    waveform: Option<Waveform>,
}

#[derive(Serialize)]
struct Waveform {
    rate: u32,
    channels: usize,
    frames: u64,
    root_note: Option<u8>,
    #[serde(rename = "loop")]
    sample_loop: Option<Range<u64>>,
}

impl Listing {
    pub fn of(entry: &Entry) -> Self {
        let waveform = entry.info().map(|info| Waveform {
            rate: info.rate,
            channels: info.channels,
            frames: info.frames.unwrap_or(0),
            root_note: info.root_note,
            sample_loop: info.sample_loop,
        });
        let kind = if waveform.is_some() { "waveform" } else { "instrument" };
        Self { name: entry.name().to_owned(), kind, bytes: 2 * entry.span().len() as u64, waveform }
    }
}

impl fmt::Display for Listing {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}: {}, {}", self.name, self.kind, Size(self.bytes / 2))?;
        let Some(Waveform { rate, channels, frames, root_note, sample_loop }) = &self.waveform
        else {
            return Ok(());
        };
        write!(formatter, ", {channels} x {frames} frames at {rate} Hz")?;
        root_note.iter().try_for_each(|root| write!(formatter, ", root {root}"))?;
        sample_loop.iter().try_for_each(|span| write!(formatter, ", loop {span:?}"))
    }
}
