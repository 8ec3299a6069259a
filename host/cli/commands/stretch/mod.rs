//! `ferrotone stretch`.

mod in_core;
mod programme;

use std::path::PathBuf;

use anyhow::Context;
use ferrotone::audio::{AudioInfo, Reader, Writer};
use ferrotone::core::CoreSpec;
use ferrotone::program_play::{Group, Stem};
use ferrotone::stretch::{StretchSettings, Work, stretch_into};
use ferrotone::units::{self, Time};

use self::programme::Method;
use crate::jump_flags::JumpFlags;
use crate::options::Options;
use crate::{console, progress};

/// Change the speed of audio without its pitch, or its pitch without its speed
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("change").required(true).multiple(true),
    after_help = "Examples:
  ferrotone stretch talk.wav quicker.wav --speed 1.25
  ferrotone stretch loop.flac bar.flac --to 2.4s --pitch -3
  ferrotone stretch show.wav fitted.wav --method zero-cross --to 1:00:00 --group 1,2
  ferrotone --device usb stretch --stored break half-time --speed 0.5"
)]
pub struct Args {
    /// An audio file, a folder of stems, or `-`
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The file to write, or `-`; it keeps the rate, channels and depth
    #[arg(value_name = "OUT")]
    output: PathBuf,

    /// With three names or more, the last is a folder to write to, and the others are stems
    #[arg(value_name = "MORE")]
    more: Vec<PathBuf>,

    /// How many times as fast to play, from 0.25 to 4
    #[arg(long, group = "change", value_name = "R", allow_hyphen_values = true, value_parser = speed)]
    speed: Option<f64>,

    /// The length to reach, such as 2.5s, 1:30 or 48000smp
    #[arg(long, group = "change", value_name = "TIME", conflicts_with = "speed")]
    to: Option<Time>,

    /// Shift the pitch, from -24 to 24
    #[arg(long, group = "change", value_name = "SEMITONES", allow_hyphen_values = true, value_parser = units::semitones)]
    pitch: Option<f64>,

    /// How to change the speed
    #[arg(long, value_enum, default_value_t = Method::Picola)]
    method: Method,

    /// Channels that are spliced together, such as 1,2 or 3-8; those in no group form one
    #[arg(long, value_name = "CHANNELS")]
    group: Vec<Group>,

    /// Use PICOLA as first published: whole decimated periods, never refined
    #[arg(long)]
    classic: bool,

    /// The correlator's decimation at 44.1 or 48 kHz: 1, 2, 4 or 8 [default: 4]
    #[arg(long, value_name = "D")]
    decimation: Option<usize>,

    /// Upload IN, let the core's splicer do all the work on 16 bits, and download OUT
    #[arg(long, conflicts_with_all = ["pitch", "classic"])]
    in_core: bool,

    /// As --in-core, but IN and OUT are names of waveforms in the device's memory
    #[arg(long, conflicts_with_all = ["pitch", "classic", "in_core"])]
    stored: bool,

    #[command(flatten)]
    jumps: JumpFlags,
}

pub fn speed(text: &str) -> Result<f64, String> {
    let (slowest, fastest) = StretchSettings::SPEEDS.into_inner();
    units::ratio(text).map_err(|error| format!("{error}, from {slowest} to {fastest}"))
}

#[derive(Default, serde::Serialize)]
struct Report {
    input_frames: u64,
    frames: u64,
    rate: u32,
    channels: usize,
    #[serde(flatten)]
    work: Option<Work>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    stems: Vec<Stem>,
    #[serde(skip_serializing_if = "Option::is_none")]
    jumps: Option<ferrotone::program_play::Report>,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        console::prepare_output(options, &self.output)?;
        anyhow::ensure!(
            self.method == Method::ZeroCross || self.jumps == JumpFlags::default(),
            "--ring, --low-level, --fade and --share need --method zero-cross"
        );
        let report = match (self.stored, self.in_core) {
            _ if self.is_programme() => self.stretch_programme(options)?,
            (true, _) => self.stretch_stored(options)?,
            (_, true) => self.stretch_in_core(options)?,
            _ => self.stream(options)?,
        };
        let seconds = |frames| frames as f64 / f64::from(report.rate);
        let text = format!(
            "stretched {:.3} s to {:.3} s ({} frames){}",
            seconds(report.input_frames),
            seconds(report.frames),
            report.frames,
            programme::details(&report)
        );
        console::report_beside(options, Some(&self.output), &report, text)
    }

    fn stream(&self, options: &Options) -> anyhow::Result<Report> {
        let mut reader = match self.to {
            Some(_) => Reader::open_seekable(&self.input)?,
            None => Reader::open(&self.input)?,
        };
        let info = reader.info().clone();
        let settings = self.settings(&info)?;
        let correlator = options.correlator(&self.spec(options)?)?;
        let mut writer = Writer::create(&self.output, &settings.result_info(&info))?;
        let progress = &mut progress::watch_files("stretching");
        let work = stretch_into(&mut reader, &mut writer, &settings, correlator, progress);
        let work = Some(work.with_context(|| self.failure())?);
        let (input_frames, frames) = (reader.position(), writer.finish()?);
        Ok(Report {
            input_frames,
            frames,
            rate: info.rate,
            channels: info.channels,
            work,
            ..Report::default()
        })
    }

    fn settings(&self, source: &AudioInfo) -> anyhow::Result<StretchSettings> {
        let settings = StretchSettings::new(source.rate, source.channels)
            .speed(self.speed.unwrap_or(1.0))
            .semitones(self.pitch.unwrap_or(0.0))
            .classic(self.classic);
        settings.validate()?;
        let Some(time) = self.to else { return Ok(settings) };
        let frames = source.frames.context("--to needs an input of known length")?;
        let lasts = frames as f64 / f64::from(source.rate);
        let fitted = settings.fit(frames, time.frames(source.rate));
        fitted.with_context(|| format!("{}, which lasts {lasts:.3} s", self.failure()))
    }

    fn spec(&self, options: &Options) -> anyhow::Result<CoreSpec> {
        let mut spec = options.spec();
        spec.decimation = self.decimation.unwrap_or(spec.decimation);
        spec.validate()?;
        Ok(spec)
    }

    fn failure(&self) -> String {
        format!("cannot stretch {}", self.input.display())
    }
}
