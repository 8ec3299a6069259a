//! `ferrotone stretch`.

mod in_core;
mod programme;

use std::path::PathBuf;

use anyhow::Context;
use ferrotone::audio::{Audio, AudioInfo, Reader, Writer};
use ferrotone::core::CoreSpec;
use ferrotone::program_play::{Group, Stem};
use ferrotone::stretch::{self, StretchSettings, TimeMap, Work, stretch_into, stretch_sound};
use ferrotone::units::Time;

use crate::jump_flags::JumpFlags;
use crate::options::Options;
use crate::stretch_flags::{self, Method, PitchFlags, speed, tempi};
use crate::{console, progress};

/// A sound whose loop is to be kept is held in memory. This is three minutes of stereo.
const MAX_LOOPED_SAMPLES: u64 = 1 << 24;

/// Change the speed of audio without its pitch, or its pitch without its speed
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("change").required(true).multiple(true),
    after_help = "Examples:
  ferrotone stretch talk.wav quicker.wav --speed 1.25
  ferrotone stretch loop.flac bar.flac --to 2.4s --pitch -3
  ferrotone stretch song.flac slower.flac --bpm 128:120
  ferrotone stretch voice.wav higher.wav --pitch 7 --formants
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

    /// Go from one tempo to another, such as 128:120
    #[arg(long, group = "change", value_name = "FROM:TO", conflicts_with_all = ["speed", "to"], value_parser = tempi)]
    bpm: Option<f64>,

    /// Pin source times to output times, a pair on each line; --speed holds after the last
    #[arg(long, group = "change", value_name = "FILE", conflicts_with_all = ["to", "in_core", "stored"])]
    map: Option<PathBuf>,

    #[command(flatten)]
    shift: PitchFlags,

    /// How to change the speed [default: auto; picola with a device, a board or a flag of PICOLA's]
    #[arg(long, value_enum)]
    method: Option<Method>,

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

#[derive(Default, serde::Serialize)]
struct Report {
    input_frames: u64,
    frames: u64,
    rate: u32,
    channels: usize,
    /// `picola`, `spectral`, `mixed` or `zero-cross`.
    method: &'static str,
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
            self.method == Some(Method::ZeroCross) || self.jumps == JumpFlags::default(),
            "--ring, --low-level, --fade and --share need --method zero-cross"
        );
        let mut report = match (self.stored, self.in_core) {
            _ if self.is_programme() => self.stretch_programme(options)?,
            (true, _) => self.stretch_stored(options)?,
            (_, true) => self.stretch_in_core(options)?,
            _ => self.stream(options)?,
        };
        report.method = match report.work.map(|work| work.method()) {
            _ if report.jumps.is_some() => "zero-cross",
            None | Some(Some(stretch::Method::Picola)) => "picola",
            Some(Some(_)) => "spectral",
            Some(None) => "mixed",
        };
        let by = report
            .work
            .map(|work| format!(", {}", stretch_flags::describe(&work)))
            .unwrap_or_default();
        let seconds = |frames| frames as f64 / f64::from(report.rate);
        let text = format!(
            "stretched {:.3} s to {:.3} s ({} frames){by}{}",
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
        let settings = self.settings(options, &info)?;
        let correlator = options.correlator(&self.spec(options)?)?;
        let mut report = Report { rate: info.rate, channels: info.channels, ..Report::default() };
        let samples = info.frames.map_or(u64::MAX, |frames| frames * info.channels as u64);
        let is_changed = settings
            != StretchSettings::new(info.rate, info.channels).method(self.method(options)?);
        if info.sample_loop.is_some() && samples <= MAX_LOOPED_SAMPLES && is_changed {
            let sound = Audio::read(reader)?;
            let (result, work) =
                stretch_sound(&sound, &settings, correlator).with_context(|| self.failure())?;
            result.save(&self.output)?;
            report.input_frames = sound.frames() as u64;
            report.frames = result.frames() as u64;
            report.work = Some(work);
            return Ok(report);
        }
        let mut writer = Writer::create(&self.output, &settings.result_info(&info))?;
        let progress = &mut progress::watch_files("stretching");
        let work = stretch_into(&mut reader, &mut writer, &settings, correlator, progress);
        report.work = Some(work.with_context(|| self.failure())?);
        report.input_frames = reader.position();
        report.frames = writer.finish()?;
        Ok(report)
    }

    fn method(&self, options: &Options) -> anyhow::Result<stretch::Method> {
        let is_picolas = self.classic || self.in_core || self.stored || self.decimation.is_some();
        match self.method {
            Some(Method::ZeroCross) | None if is_picolas => Ok(stretch::Method::Picola),
            Some(Method::Auto | Method::Spectral) if is_picolas => anyhow::bail!(
                "--classic, --decimation, --in-core and --stored belong to --method picola; drop them, or use it"
            ),
            method => stretch_flags::resolve(method, options),
        }
    }

    fn settings(&self, options: &Options, source: &AudioInfo) -> anyhow::Result<StretchSettings> {
        let mut settings = StretchSettings::new(source.rate, source.channels)
            .speed(self.speed.or(self.bpm).unwrap_or(1.0))
            .semitones(self.shift.pitch.unwrap_or(0.0))
            .formants(self.shift.formants)
            .method(self.method(options)?)
            .classic(self.classic);
        settings.validate()?;
        let lasts = source.seconds().unwrap_or(0.0);
        if let Some(path) = &self.map {
            let map =
                TimeMap::open(path, source.rate).with_context(|| path.display().to_string())?;
            // A time that was rounded to the millisecond may lie a little past the end.
            anyhow::ensure!(
                source
                    .frames
                    .is_none_or(|frames| map.end() <= frames + u64::from(source.rate / 1000)),
                "{}: its last pin lies past the end of the audio, at {lasts:.3} s; times are in seconds, and frames are written as in 44100smp",
                path.display()
            );
            settings = settings.map(map);
        }
        let Some(time) = self.to else { return Ok(settings) };
        let frames = source.frames.context("--to needs an input of known length")?;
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
