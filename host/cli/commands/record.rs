//! `ferrotone record`

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};

use anyhow::ensure;
use ferrotone::audio::is_standard_stream;
use ferrotone::device::Handle;
use ferrotone::record::sampling::{
    self, BoardInput, Channels, ComputerInput, Destination, FileInput, Input, SamplingOptions,
    Take, Trigger,
};
use ferrotone::record::{Action, Ending, Level};
use ferrotone::units::{self, Time};
use serde_json::json;

use crate::options::Options;
use crate::{console, interrupt, meter, sampler};

/// Sample the input, with what came just before the trigger
///
/// A board records its I2S input. The model and the simulator record --from, or else the
/// computer's sound input. Ctrl-C ends the take and keeps it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    ferrotone record --from drums.wav --threshold -30 --pre-roll 5ms --length 1 -o hit.wav")]
pub struct Args {
    /// Save the take as a WAV, AIFF or FLAC file; `-` is standard output
    #[arg(short, long, value_name = "FILE", required_unless_present = "name")]
    output: Option<PathBuf>,

    /// Keep the take on the device, as a waveform of this name
    #[arg(long)]
    name: Option<String>,

    /// Feed a file to the input of the model or the simulator
    #[arg(long, value_name = "FILE", group = "source")]
    from: Option<PathBuf>,

    /// The computer's input whose name contains NAME [default: the system's]
    #[arg(long, value_name = "NAME", group = "source")]
    audio_in: Option<String>,

    /// Start at the first sample over this level, in dB from full scale [default: start at once]
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    threshold: Option<Level>,

    /// Start at the board's button, or at Enter
    #[arg(long, conflicts_with = "threshold")]
    manual: bool,

    /// How much from before the trigger to keep
    #[arg(long, value_name = "TIME", default_value = "10ms")]
    pre_roll: Time,

    /// The length of the take, with its pre-roll [default: until the input ends, or Ctrl-C]
    #[arg(long, value_name = "TIME")]
    length: Option<Time>,

    /// Give up if the trigger has not come by then
    #[arg(long, value_name = "TIME")]
    timeout: Option<Time>,

    /// The take's rate, down to an eighth of the input's [default: the input's]
    #[arg(long, value_name = "HZ", value_parser = units::sample_rate)]
    rate: Option<u32>,

    /// What to keep [default: a file's own channels, or the left of a live input]
    #[arg(long, value_enum)]
    channels: Option<Side>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    Left,
    Right,
    Both,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        self.output.iter().try_for_each(|output| console::prepare_output(options, output))?;
        let keys_taken = self.manual && self.from.as_ref().is_some_and(is_standard_stream);
        ensure!(!keys_taken, "standard input cannot carry both the audio and Enter; name a file");
        let file = self.from.as_deref().map(FileInput::open).transpose()?;
        let mut device = options.open()?;
        let settings = self.settings();
        let mut input: Box<dyn Input> = match file {
            Some(file) => Box::new(file),
            None if device.is_persistent() && self.audio_in.is_none() => {
                Box::new(BoardInput::new(&*device))
            }
            None => {
                let channels = settings.channels.unwrap_or(Channels::Left);
                Box::new(
                    ComputerInput::open(self.audio_in.as_deref(), channels).map_err(or_a_file)?,
                )
            }
        };
        let destination = Destination { file: self.output.as_deref(), name: self.name.as_deref() };
        take(options, &mut device, &mut *input, &settings, destination)
    }

    fn settings(&self) -> SamplingOptions {
        let mut settings = SamplingOptions::default();
        let otherwise = if self.manual { Trigger::Manual } else { Trigger::AtOnce };
        settings.trigger = self.threshold.map_or(otherwise, Trigger::Over);
        settings.pre_roll = Some(self.pre_roll);
        settings.length = self.length;
        settings.timeout = self.timeout;
        settings.rate = self.rate;
        settings.channels = self.channels.map(|side| match side {
            Side::Left => Channels::Left,
            Side::Right => Channels::Right,
            Side::Both => Channels::Both,
        });
        settings
    }
}

/// Records a take with a meter, and reports it.
pub fn take(
    options: &Options,
    device: &mut Handle,
    input: &mut dyn Input,
    settings: &SamplingOptions,
    destination: Destination,
) -> anyhow::Result<()> {
    if destination.name.is_some() {
        interrupt::never_abandon();
    }
    let mut display = meter::Display::new("Armed");
    let enter = (settings.trigger == Trigger::Manual).then(enter_key);
    let entered = || enter.as_ref().is_some_and(|key| key.try_recv().is_ok());
    let watch = move |meter| match display.show(meter) {
        Action::Continue if entered() => Action::Trigger,
        action => action,
    };
    let take = sampling::take(device, input, settings, destination, watch)?;

    meter::warn_of_damage(take.clipped, take.dropped);
    match take.ending {
        Ending::MemoryFull => console::warn("the device's memory is full; -o alone has no limit"),
        Ending::InputEnded if settings.length.is_some() => {
            console::warn("the input ended before --length")
        }
        _ => {}
    }
    if let Some(why) = destination.name.and(sampler::forgetfulness(options, &**device)) {
        console::warn(why);
    }
    report(options, &take, destination)?;
    meter::conclude(take.ending)
}

pub fn report(options: &Options, take: &Take, destination: Destination) -> anyhow::Result<()> {
    let Take { rate, channels, frames, pre_roll, peak, clipped, dropped, .. } = *take;
    let file = destination.file.map(|path| path.display().to_string());
    let places: Vec<_> = file.as_deref().into_iter().chain(destination.name).collect();
    let text = format!(
        "{}: {:.3} s at {rate} Hz, peak {peak}; {frames} frames, of which {pre_roll} are pre-roll",
        places.join(" and "),
        frames as f64 / f64::from(rate),
    );
    let value = json!({
        "file": file, "name": destination.name, "rate": rate, "channels": channels,
        "frames": frames, "pre_roll": pre_roll, "peak_db": peak.decibels(), "clipped": clipped,
        "dropped": dropped, "ending": meter::name(&take.ending),
    });
    console::report_beside(options, destination.file, &value, text)
}

/// Adds the way round a missing sound input.
pub fn or_a_file(error: ferrotone::record::Error) -> anyhow::Error {
    anyhow::anyhow!("{error}; or record a file with --from FILE")
}

fn enter_key() -> Receiver<()> {
    let (sender, key) = mpsc::channel();
    std::thread::spawn(move || std::io::stdin().lines().next().map(|_| sender.send(())));
    key
}
