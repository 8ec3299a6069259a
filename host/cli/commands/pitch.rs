//! `ferrotone pitch`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use ferrotone::audio::Reader;
use ferrotone::plot::{Chart, Format};
use ferrotone::stretch::{Pitch, PitchTracker};

use crate::options::Options;
use crate::progress;

const BLOCK_SAMPLES: usize = 1 << 16;

/// Track the pitch of audio, from 50 to 1000 Hz, every 10 ms
///
/// It prints CSV with the columns time, hz and confidence; hz is empty where there is no pitch.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone pitch voice.wav --plot voice.svg > voice.csv")]
pub struct Args {
    /// An audio file, or `-`
    file: PathBuf,

    /// Also draw the track in this SVG or PNG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        self.plot.as_deref().map(Format::of).transpose()?;
        let mut reader = Reader::open(&self.file)?;
        let info = reader.info().clone();
        let failure = || format!("cannot track the pitch of {}", self.file.display());
        let correlator = options.correlator(&options.spec())?;
        let mut tracker =
            PitchTracker::new(correlator, info.rate, info.channels).with_context(failure)?;

        let mut table = Table::start(options.json)?;
        let (mut track, mut points) = (Vec::new(), Vec::new());
        let mut show = |track: &mut Vec<Pitch>| {
            if self.plot.is_some() {
                points.extend(track.iter().map(|point| (point.time, point.hz)));
            }
            track.drain(..).try_for_each(|point| table.row(&point))
        };
        let mut watch = progress::watch_files("tracking");
        let mut block = vec![0_i16; BLOCK_SAMPLES.next_multiple_of(info.channels)];
        while let samples @ [_, ..] = reader.read_block(&mut block)? {
            tracker.process(samples, &mut track).with_context(failure)?;
            show(&mut track)?;
            let flow = watch(reader.position(), info.frames.unwrap_or(u64::MAX));
            ensure!(flow.is_continue(), "interrupted");
        }
        tracker.finish(&mut track).with_context(failure)?;
        show(&mut track)?;
        table.finish()?;

        if let Some(path) = &self.plot {
            let title = self.file.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let seconds = reader.position() as f64 / f64::from(info.rate);
            Chart { title, unit: "Hz".into(), seconds, points }.picture().save(path)?;
        }
        Ok(())
    }
}

/// Prints points as they come, as CSV or as one JSON array.
struct Table {
    output: BufWriter<io::Stdout>,
    json: bool,
    empty: bool,
}

impl Table {
    fn start(json: bool) -> io::Result<Self> {
        let mut output = BufWriter::new(io::stdout());
        output.write_all(if json { b"[" } else { b"time,hz,confidence\n" })?;
        Ok(Self { output, json, empty: true })
    }

    fn row(&mut self, point: &Pitch) -> io::Result<()> {
        if self.json {
            let comma = if std::mem::take(&mut self.empty) { "" } else { "," };
            return write!(self.output, "{comma}\n  {}", serde_json::to_string(point)?);
        }
        let hz = point.hz.map(|hz| format!("{hz:.3}")).unwrap_or_default();
        writeln!(self.output, "{:.2},{hz},{:.3}", point.time, point.confidence)
    }

    fn finish(mut self) -> io::Result<()> {
        if self.json {
            writeln!(self.output, "\n]")?;
        }
        self.output.flush()
    }
}
