//! `ferrotone thru`

use std::path::PathBuf;

use anyhow::{anyhow, bail};
use ferrotone::audio::{AudioInfo, Reader};
use ferrotone::device::Device;
use ferrotone::live::{Inlet, Spliced, Thru};
use ferrotone::soundcard::{Format, Microphone, Pace};
use ferrotone::units::{self, Time};
use serde_json::json;

use crate::files::spare_sources;
use crate::options::Options;
use crate::{board, console, meter, progress};

/// Hear the input on an output, as it is or at another pitch
///
/// A board plays its I2S input until Ctrl-C. The model and the simulator use the computer's sound, or
/// files.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone --device usb thru --pitch 7
  ferrotone thru --pitch -5 --from voice.wav -o lower.wav")]
pub struct Args {
    /// Shift the left input by up to 12 semitones either way, and play it on both sides
    #[arg(long, value_name = "SEMITONES", allow_hyphen_values = true, value_parser = units::semitones)]
    pitch: Option<f64>,

    /// The output bus, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    bus: usize,

    /// Stop after this long, unless the file ends or Ctrl-C comes first
    #[arg(long, value_name = "TIME")]
    length: Option<Time>,

    /// Feed a file to the input of the model or the simulator
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,

    /// Feed them the computer's input whose name contains NAME [default: the system's]
    #[arg(long, value_name = "NAME", conflicts_with = "from")]
    audio_in: Option<String>,

    /// Write what they play on that bus, at the core's rate and with its delay
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Sound them on the computer's output whose name contains NAME [default: the system's]
    #[arg(long, value_name = "NAME", conflicts_with = "output")]
    audio_out: Option<String>,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        if let Some(output) = &self.output {
            console::prepare_output(options, output)?;
            spare_sources(output, &self.from)?;
        }
        let reader = self.from.as_deref().map(Reader::open).transpose()?;
        let mut device = options.open()?;
        let unheeded = options.unheeded(&["pitch", "bus", "length"]);
        if let Some(flag) = unheeded.filter(|_| device.is_persistent()) {
            bail!("a board hears only its own input, on its own outputs; leave out --{flag}");
        }
        if self.bus > 0 && self.output.is_none() && !device.is_persistent() {
            bail!("--bus is a board's; name one with --device, or write a file with -o FILE");
        }
        let rate = device.spec().sample_rate;
        let thru = Thru::start(&mut device, self.pitch, self.bus)?;
        let delay = 1e3 * f64::from(thru.delay()) / f64::from(rate);
        let frames = self.length.map(|length| length.frames(rate));
        let played = if device.is_persistent() {
            console::note(format_args!("Playing the input on bus {}; Ctrl-C stops", self.bus));
            thru.play(&mut *device, frames, &mut progress::watch("playing"))?
        } else {
            self.step(thru, &mut *device, reader, frames)?
        };
        board::warn_of_faults(played);
        let name = self.output.as_ref().map(|path| path.display().to_string());
        let text = format!(
            "{}: {:.2} s at {rate} Hz, {delay:.1} ms behind the input",
            name.as_deref().unwrap_or("played"),
            played.frames as f64 / f64::from(rate)
        );
        let value = json!({
            "output": name, "frames": played.frames, "rate": rate, "delay_ms": delay,
            "late": played.late, "clipped": played.clipped,
        });
        console::report_beside(options, self.output.as_deref(), &value, text)
    }

    fn step(
        &self,
        thru: Thru,
        device: &mut dyn Device,
        mut reader: Option<Reader>,
        frames: Option<u64>,
    ) -> anyhow::Result<Spliced> {
        let (rate, mut microphone) = (device.spec().sample_rate, None);
        let (inlet, pace) = match &mut reader {
            Some(reader) => {
                self.note_losses(reader.info());
                (Inlet::File(reader), Pace::Steady)
            }
            None => {
                let channels = if self.pitch.is_some() { 1 } else { 2 };
                let opened = Microphone::open(self.audio_in.as_deref(), Format { rate, channels })
                    .map_err(|error| anyhow!("{error}; or give a file with --from FILE"))?;
                console::note("Playing the computer's input; wear headphones. Ctrl-C stops");
                (Inlet::Microphone(microphone.insert(opened), channels), Pace::Instant)
            }
        };
        let place = (self.output.as_deref(), self.audio_out.as_deref());
        let played = board::hear(place, (Format { rate, channels: 2 }, pace), |outlet| {
            thru.step(device, (inlet, outlet), frames, &mut progress::watch_files("playing"))
        })?;
        meter::warn_of_gaps(microphone.map_or(0, |microphone| microphone.dropped()));
        Ok(played)
    }

    fn note_losses(&self, info: &AudioInfo) {
        if info.format.bits() > i16::BITS {
            console::note(format_args!("the core keeps 16 bits of this {} sound", info.format));
        }
        if self.pitch.is_some() && info.channels == 2 {
            console::note("--pitch shifts the left channel, and leaves out the right");
        }
    }
}
