//! `ferrotone thru`

use std::path::PathBuf;

use anyhow::{bail, ensure};
use ferrotone::audio::{AudioInfo, Reader, SampleFormat, Writer};
use ferrotone::live::Thru;
use ferrotone::units::{self, Time};
use serde_json::json;

use crate::files::same_file;
use crate::options::Options;
use crate::{board, console, progress};

/// Hear the input on an output, as it is or at another pitch
///
/// A board plays its I2S input until Ctrl-C. The model and the simulator take --from, and write -o.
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

    /// Stop after this long [default: at Ctrl-C]
    #[arg(long, value_name = "TIME", conflicts_with = "from")]
    length: Option<Time>,

    /// Feed a file to the input of the model or the simulator
    #[arg(long, value_name = "FILE", requires = "output")]
    from: Option<PathBuf>,

    /// The file for what is heard on that bus, at the core's rate and with its delay
    #[arg(short, long, value_name = "FILE", requires = "from")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let files = self.from.as_deref().zip(self.output.as_deref());
        if let Some((from, output)) = files {
            console::prepare_output(options, output)?;
            let name = output.display();
            ensure!(
                !same_file(from, output),
                "{name}: the result would replace its own source; choose another name"
            );
        }
        let reader = self.from.as_deref().map(Reader::open).transpose()?;
        let mut device = options.open()?;
        match (device.is_persistent(), &reader) {
            (true, Some(_)) => bail!("a board hears only its own input; leave out --from and -o"),
            (false, None) => bail!(
                "`{}` has no converters; name a board with --device, or give --from FILE and -o FILE",
                options.device
            ),
            _ => {}
        }
        let rate = device.spec().sample_rate;
        let thru = Thru::start(&mut device, self.pitch, self.bus)?;
        let delay = 1e3 * f64::from(thru.delay()) / f64::from(rate);
        let played = match reader.zip(self.output.as_deref()) {
            Some((mut reader, output)) => {
                if reader.info().format.bits() > i16::BITS {
                    let format = reader.info().format;
                    console::note(format_args!("the core keeps 16 bits of this {format} sound"));
                }
                if self.pitch.is_some() && reader.info().channels == 2 {
                    console::note("--pitch shifts the left channel, and leaves out the right");
                }
                let mut writer =
                    Writer::create(output, &AudioInfo::new(rate, 2, SampleFormat::I16))?;
                let watch = &mut progress::watch_files("playing");
                let played = thru.write(&mut *device, &mut reader, &mut writer, watch)?;
                writer.finish().map(|_| played)?
            }
            None => {
                console::note(format_args!("Playing the input on bus {}; Ctrl-C stops", self.bus));
                let frames = self.length.map(|length| length.frames(rate));
                thru.play(&mut *device, frames, &mut progress::watch("playing"))?
            }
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
}
