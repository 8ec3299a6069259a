//! `ferrotone play`.

mod bank;
mod buses;
mod in_core;
mod live;
mod parts;
mod stretched;
mod studio;

use std::path::PathBuf;

use anyhow::{bail, ensure};
use ferrotone::audio::is_standard_stream;
use ferrotone::core::{Interpolator, control};
use ferrotone::device::{Device, Handle};
use ferrotone::instrument::Instrument;
use ferrotone::sampler::midi::Score;
use ferrotone::sampler::{Gain, Patch, Plan, Sequencer, Shape, Speed};
use ferrotone::units::{Note, Time, TimeRange};

pub use self::parts::knob;
pub use self::studio::Room;
use crate::files::spare_sources;
use crate::options::Options;
use crate::speed_keys::{Keys, SpeedFlags};
use crate::{console, progress, sampler};

/// Play notes or a MIDI file on a sound or an instrument
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone play trumpet.wav --root C4 --note C4 --note E4 --hold 2s -o third.wav
  ferrotone play general-midi.sf2 --midi song.mid -o song.flac
  ferrotone play general-midi.sf2 --midi song.mid --effects --interpolation sinc --depth 24 -o song.wav
  ferrotone --device usb play piano.sfz --fit --midi song.mid")]
pub struct Args {
    /// An audio file, an SFZ, SF2 or SF3 instrument, a bank, or the name of an upload
    sound: PathBuf,

    /// A note to play, such as 60 or C4; repeat it for a chord [default: the sound's root]
    #[arg(long = "note", value_name = "NOTE", conflicts_with = "midi")]
    notes: Vec<Note>,

    /// How long to hold the notes [default: to the sound's end; a loop, at least 2s; a bank, 2s]
    #[arg(long, value_name = "TIME", conflicts_with = "midi")]
    hold: Option<Time>,

    /// How hard to strike the notes, from 1 to 127
    #[arg(long, default_value_t = 127, value_parser = clap::value_parser!(u8).range(1..=127), conflicts_with = "midi")]
    velocity: u8,

    /// A Standard MIDI file to play, or `-`
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,

    /// Play only the song's notes that start in this range, such as 1:00..1:15
    #[arg(long, value_name = "A..B", requires = "midi")]
    range: Option<TimeRange>,

    /// The note that plays the sound at its own pitch [default: the file's, or 60]
    #[arg(long, value_name = "NOTE")]
    root: Option<Note>,

    /// The part that repeats while a note is held, such as 0.5..1.2 or 100smp..900smp
    #[arg(long = "loop", value_name = "A..B")]
    sample_loop: Option<TimeRange>,

    /// Play from the end to the start
    #[arg(long)]
    reverse: bool,

    /// How long a note takes to swell
    #[arg(long, value_name = "TIME")]
    attack: Option<Time>,

    /// How long a released note takes to fade
    #[arg(long, value_name = "TIME")]
    release: Option<Time>,

    /// Use only this preset: PROGRAM, BANK:PROGRAM or a name
    #[arg(long)]
    preset: Option<String>,

    /// Resample and thin the sound until it fits the device's memory
    #[arg(long)]
    fit: bool,

    /// The overall gain [default: 0 for one note and -18 for a song, or less if that would clip]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = gain)]
    gain: Option<f64>,

    /// The output file's rate; a sound too large for the device is resampled to it
    #[arg(long, value_name = "HZ", value_parser = sampler::rate)]
    rate: Option<u32>,

    /// How voices read between samples: `linear`, `cubic` or `sinc` [default: the board's, or cubic]
    #[arg(long, value_name = "KIND")]
    interpolation: Option<Interpolator>,

    /// Play one waveform whole through the core's splicer, which makes --speed and --pitch as it goes
    #[arg(long)]
    in_core: bool,

    /// With --in-core: transpose by up to 12 semitones either way, at the same speed
    #[arg(long, value_name = "SEMITONES", requires = "in_core", allow_hyphen_values = true)]
    #[arg(value_parser = ferrotone::units::semitones)]
    pitch: Option<f64>,

    /// With --in-core: play many channels by program play's jumps, within 5 % of their speed
    #[arg(long, requires = "in_core", conflicts_with_all = ["pitch", "bus"])]
    programme: bool,

    /// With --programme: adjacent channels that jump together, such as 1,2 or 3-8 [default: all]
    #[arg(long, value_name = "CHANNELS", requires = "programme")]
    group: Vec<ferrotone::program_play::Group>,

    /// The WAV or FLAC file to write, or `-`. Without it, a board or the computer sounds
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    parts: parts::Args,

    #[command(flatten)]
    studio: studio::Args,

    #[command(flatten)]
    buses: buses::Args,

    #[command(flatten)]
    speed: SpeedFlags,

    #[command(flatten)]
    live: live::Args,
}

pub fn gain(text: &str) -> anyhow::Result<f64> {
    let gain = ferrotone::units::decibels(text)?;
    anyhow::ensure!((-96.0..=24.0).contains(&gain), "expected decibels from -96 to 24");
    Ok(gain)
}

impl Args {
    pub fn run(mut self, options: &Options) -> anyhow::Result<()> {
        let is_bank = ferrotone::sampler::bank::Bank::is_file(&self.sound);
        if is_bank {
            bank::check_flags(options)?;
        } else if self.in_core {
            in_core::check_flags(options)?;
        }
        self.output = self.parts.prepare_stems(self.output.take())?;
        if let Some(output) = &self.output {
            console::prepare_output(options, output)?;
            spare_sources(output, self.inputs())?;
        }
        if is_bank {
            return self.play_bank(options);
        } else if self.in_core {
            return self.play_in_core(options);
        }
        let mut wanted = options.device_options();
        wanted.interpolator = self.interpolation.or(options.best_usual_interpolator());
        let spec = wanted.spec();
        let song = self.midi.as_deref().map(sampler::open_midi).transpose()?.map(|file| file.score);
        let song = song.or(self.live.has_keyboard().then(|| Score::new(1, Vec::new())));
        let shape = self.shape(self.rate.unwrap_or(spec.sample_rate));
        let mut file = self.open_file(&shape)?;
        self.parts.assign(file.as_mut(), &shape)?;
        let song = song
            .map(|song| self.passage(song, self.rate.unwrap_or(spec.sample_rate)))
            .transpose()?;

        let mut device = wanted.open(&mut crate::progress::Stages)?;
        self.check_device(options, &mut *device)?;
        let runs_free = self.output.is_none() && self.live.runs_free(&*device);
        let rate = self.rate.filter(|_| !runs_free).unwrap_or(device.spec().sample_rate);
        if self.studio.is_deep() && self.output.is_none() && !runs_free {
            bail!("the computer sounds 16 bits; leave out --depth, or write a file with -o FILE");
        }
        self.check_outputs(runs_free)?;
        let song =
            song.map(|song| self.speed.speed.map_or(song.clone(), |it| song.at_speed(it, rate)));
        let studio = self.studio.open(&mut device, rate)?;
        let (patch, score) = match file {
            Some(instrument) => {
                let mut plan = Plan::to_play(instrument);
                let score = song.unwrap_or_else(|| self.chord(&plan.preview(), rate));
                if !self.live.has_keyboard() {
                    plan.keep_only_for(&score);
                }
                self.fit(&mut plan, &device)?;
                let is_usual = self.interpolation.is_none() && wanted.interpolator.is_some();
                if is_usual || device.spec().interpolator() == Interpolator::Sinc {
                    self.refine(&mut plan, &device, rate, &score);
                }
                let loaded = plan.load_into(&mut device, &mut progress::watch("uploading"));
                (loaded.map_err(|error| sampler::about(self.sound.display(), error))?, score)
            }
            None => {
                let patch = self.find_upload(&mut device, &shape)?;
                let score = song.unwrap_or_else(|| self.chord(&patch, rate));
                (patch, score)
            }
        };

        let patch = patch.play_in(studio);
        let patch = self.buses.route(self.sound.display(), patch, &score, device.spec())?;
        let (sequencer, speed) =
            (Sequencer::new(&patch, &score, self.gain()), self.speed.speed.map(Speed::new));
        if self.live.take.is_some() {
            return self.live.accompany(options, &mut device, sequencer);
        }
        if let Some(destination) = self.live.destination(self.output.as_deref()) {
            return live::resample(options, &mut device, sequencer, rate, destination);
        }
        let outcome = match (&self.output, &speed) {
            (_, Some(speed)) if self.midi.is_none() => {
                self.play_stretched(&mut device, sequencer, rate, speed)?
            }
            (Some(path), _) => {
                sequencer.render(&mut *device, rate, path, &mut progress::watch_files("playing"))?
            }
            (None, Some(speed)) => {
                let _keys = Keys::listen(speed);
                self.live.perform(&mut *device, sequencer.following(speed), rate)?
            }
            (None, None) => self.live.perform(&mut *device, sequencer, rate)?,
        };
        let inputs = Vec::from_iter(self.inputs());
        self.parts.render_stems(&mut *device, &patch, &score, &outcome, &inputs)?;
        sampler::report_outcome(options, &outcome, self.output.as_deref())
    }

    fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.sound].into_iter().chain(&self.midi).chain(self.parts.files())
    }

    fn shape(&self, rate: u32) -> Shape {
        let mut shape = Shape::default();
        shape.root = self.root;
        shape.sample_loop = self.sample_loop;
        shape.reverse = self.reverse;
        shape.attack = self.attack.map(|time| time.seconds(rate));
        shape.release = self.release.map(|time| time.seconds(rate));
        shape.preset = self.preset.clone();
        shape.knobs = self.parts.knobs.clone();
        shape
    }

    fn passage(&self, song: Score, rate: u32) -> anyhow::Result<Score> {
        let Some(range) = self.range else { return Ok(song) };
        let frames = range.frames(rate, u64::MAX);
        if frames.start >= song.frames(rate) {
            bail!("the song ends at {:.2} s; choose an earlier --range", song.seconds());
        }
        Ok(song.passage(frames, rate))
    }

    /// `None` if there is no such file, so that the sound can only be an upload.
    fn open_file(&self, shape: &Shape) -> anyhow::Result<Option<Instrument>> {
        let path = &self.sound;
        if !is_standard_stream(path) && !path.exists() {
            return Ok(None);
        }
        sampler::open_instrument(path, shape).map(Some)
    }

    fn check_device(&self, options: &Options, device: &mut dyn Device) -> anyhow::Result<()> {
        let told_linear = device.get(control::LINEAR)? != 0;
        let has = if told_linear { Interpolator::Linear } else { device.spec().interpolator() };
        let name = &options.device;
        if let Some(asked) = self.interpolation.filter(|&asked| asked != has) {
            bail!("the core on {name} has {has} interpolation; flash one built with {asked}");
        }
        Ok(())
    }

    /// Refuses what could not be heard where the sound goes.
    fn check_outputs(&self, runs_free: bool) -> anyhow::Result<()> {
        let stretches = self.speed.speed.is_some() && self.midi.is_none();
        if self.buses.is_given() && self.output.is_none() && !runs_free {
            bail!("--bus is a board's; name one with --device, or write a file with -o FILE");
        } else if self.midi.is_some() && self.speed.names_method() {
            bail!("--speed changes a song's tempo and stretches nothing; leave out --method");
        } else if stretches && runs_free && self.studio.is_deep() {
            bail!("a stretched sound goes to a board with 16 bits; leave out --depth");
        } else if stretches && (self.live.take.is_some() || self.live.destination(None).is_some()) {
            bail!("notes cannot be recorded as they are stretched; leave out --speed");
        } else if let Some(take) = &self.live.take {
            ensure!(runs_free, "--take records a board's input; name one with --device");
            spare_sources(take, self.inputs())?;
        }
        Ok(())
    }

    fn check_uploaded(&self, device: &Handle) -> anyhow::Result<()> {
        let name = self.sound.to_string_lossy();
        if device.directory().find(&name).is_err() {
            bail!(
                "{name}: no such file, and no such upload on the device; check the path, or `ferrotone ls`"
            );
        }
        Ok(())
    }

    fn find_upload(&self, device: &mut Handle, shape: &Shape) -> anyhow::Result<Patch> {
        self.check_uploaded(device)?;
        let name = self.sound.to_string_lossy();
        Patch::listed(device, &name, shape).map_err(|error| sampler::about(name, error))
    }

    fn fit(&self, plan: &mut Plan, device: &Handle) -> anyhow::Result<()> {
        let subject = self.sound.display();
        let free = device.directory().free_words().into();
        if let Some(rate) = self.rate.filter(|_| plan.words() > free) {
            plan.resample(rate);
            if plan.words() <= free {
                console::note(format_args!("to fit {subject}: resampled to {rate} Hz"));
            }
        }
        if !device.spec().filter && plan.needs_filter() {
            console::warn(format_args!("this core has no filter, so {subject} plays unfiltered"));
        }
        sampler::make_fit(&subject, plan, self.fit, device.directory(), free)
    }

    fn refine(&self, plan: &mut Plan, device: &Handle, rate: u32, score: &Score) {
        let score = Some(score).filter(|_| !self.live.has_keyboard());
        let lacks = plan.refine(device.spec(), rate, score, device.directory().free_words().into());
        if !lacks.is_empty() {
            console::note(format_args!("to fit {}: {}", self.sound.display(), lacks.join("; ")));
        }
    }

    fn chord(&self, patch: &Patch, rate: u32) -> Score {
        patch.chord(&self.notes, self.velocity, self.hold, rate)
    }

    fn gain(&self) -> Gain {
        match (self.gain, self.midi.is_some() || self.live.has_keyboard()) {
            (Some(gain), _) => Gain::Fixed(gain),
            (None, true) => Gain::SONG,
            (None, false) => Gain::for_chord(self.notes.len()),
        }
    }
}
