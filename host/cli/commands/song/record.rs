//! `ferrotone song record` and `song punch`

use std::path::PathBuf;

use anyhow::Context;
use ferrotone::live::Losses;
use ferrotone::record::Ending;
use ferrotone::record::overdub::{
    self, BoardDuplex, ComputerDuplex, Duplex, FileDuplex, Overdub, OverdubOptions,
};
use ferrotone::song::{EditOutcome, Layer, MAX_VIRTUAL_TRACKS, Project, Song};
use ferrotone::units::Time;
use serde::Serialize;

use super::args::{Fade, Scope};
use crate::commands::record::or_a_file;
use crate::options::Options;
use crate::{board, console, meter};

/// Record one or several tracks while the others play
///
/// Sound goes through the computer, or the board that --device names. The tracks share the input's
/// channels equally. Ctrl-C ends the take and keeps it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song record demo.ferro --track 3,4 --at 1:00")]
#[command(mut_arg("track", |arg| arg.help("Tracks, such as 2 or 3,4 [default: the first empty one]")))]
pub struct Record {
    #[command(flatten)]
    shared: Shared,

    /// Where the take starts
    #[arg(long, value_name = "TIME", default_value = "0")]
    at: String,

    /// How long to record [default: until the input ends, or Ctrl-C]
    #[arg(long, value_name = "TIME")]
    length: Option<String>,
}

/// Replace a range with a new take, faded at both ends
///
/// Each pass goes to a free virtual track, as a copy of the track with the range replaced. The
/// last one plays; `song track --virtual` picks another.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferrotone song punch demo.ferro --track 2 --range 8..12 --passes 3"
)]
#[command(mut_arg("track", |arg| arg.help("Tracks, such as 2 or 3,4 [default: the only one in use]")))]
pub struct Punch {
    #[command(flatten)]
    shared: Shared,

    /// The range to replace
    #[arg(long, value_name = "A..B")]
    range: String,

    /// How often to play through it; --from holds the passes one after another
    #[arg(long, value_name = "N", default_value = "1", conflicts_with = "virtual_track")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..MAX_VIRTUAL_TRACKS as i64))]
    passes: u16,
}

#[derive(clap::Args)]
struct Shared {
    #[command(flatten)]
    scope: Scope,

    /// Take the performance from a file, whose first frame is the take's; `-` is standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["audio_in", "audio_out", "stereo"])]
    from: Option<PathBuf>,

    /// Record over this virtual track
    #[arg(long = "virtual", value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=MAX_VIRTUAL_TRACKS as i64))]
    virtual_track: Option<u16>,

    /// Give each track a pair of inputs, not one
    #[arg(long)]
    stereo: bool,

    /// How much of the song to hear before the take
    #[arg(long, value_name = "TIME", default_value = "2s")]
    pre_roll: Time,

    /// Move the take earlier by this much, beyond the delay that the drivers report
    #[arg(long, value_name = "TIME", default_value = "0")]
    latency: Time,

    #[command(flatten)]
    fade: Fade,

    /// The computer's input whose name contains NAME [default: the system's]
    #[arg(long, value_name = "NAME")]
    audio_in: Option<String>,

    /// The computer's output whose name contains NAME [default: the system's]
    #[arg(long, value_name = "NAME")]
    audio_out: Option<String>,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    outcome: &'a EditOutcome,
    passes: &'a [u64],
    peak_db: f64,
    dropped: u64,
    underruns: u64,
    ending: &'static str,
}

impl Record {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.shared.scope.target.open()?;
        let tracks = self.shared.tracks(&project, |song| Some(overdub::track_to_record(song)))?;
        let song = project.song()?;
        let length = self.length.as_deref().map(|text| song.length(text)).transpose()?;
        let settings = OverdubOptions::starting(tracks, song.time(&self.at)?, length);
        self.shared.record(options, &project, settings, self.length.is_some())
    }
}

impl Punch {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.shared.scope.target.open()?;
        let tracks = self.shared.tracks(&project, overdub::track_to_punch)?;
        let mut settings = OverdubOptions::punch(tracks, project.song()?.range(&self.range)?);
        settings.passes = self.passes.into();
        self.shared.record(options, &project, settings, true)
    }
}

impl Shared {
    fn tracks(
        &self,
        project: &Project,
        default: impl Fn(&Song) -> Option<usize>,
    ) -> anyhow::Result<Vec<usize>> {
        let named = self.scope.tracks();
        if !named.is_empty() {
            return Ok(named);
        }
        Ok(vec![
            default(&project.song()?)
                .context("several tracks have audio; name one with --track")?,
        ])
    }

    /// The flag, if any, that takes sound from elsewhere than a board.
    fn computer_flag(&self) -> Option<&'static str> {
        let (audio_in, audio_out) = (self.audio_in.is_some(), self.audio_out.is_some());
        let flags =
            [("--from", self.from.is_some()), ("--audio-in", audio_in), ("--audio-out", audio_out)];
        flags.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }

    fn duplex(&self, rate: Option<u32>, channels: usize) -> anyhow::Result<Box<dyn Duplex>> {
        if let Some(path) = &self.from {
            return Ok(Box::new(FileDuplex::open(path, rate)?));
        }
        let (input, output) = (self.audio_in.as_deref(), self.audio_out.as_deref());
        Ok(Box::new(ComputerDuplex::open(input, output, rate, channels).map_err(or_a_file)?))
    }

    fn record(
        &self,
        options: &Options,
        project: &Project,
        mut settings: OverdubOptions,
        has_end: bool,
    ) -> anyhow::Result<()> {
        settings.run_up = self.pre_roll;
        settings.latency = self.latency;
        settings.edit = self.fade.options();
        if let Some(number) = self.virtual_track {
            settings.layer = Layer::Virtual(usize::from(number) - 1);
        }
        let rate = project.rate()?;
        let channels = settings.tracks.len() * (1 + usize::from(self.stereo));
        let record = |duplex: &mut dyn Duplex| {
            let mut display = meter::Display::new("Pre-roll");
            overdub::record(project, duplex, &settings, move |status| display.show(status.meter))
        };
        let (overdub, mut losses) = match board::open(options, self.computer_flag())? {
            Some(mut device) => {
                let queue = board::queue(&device)?;
                let mut duplex = BoardDuplex::open(&mut device, queue, rate, channels)?;
                (record(&mut duplex)?, duplex.losses())
            }
            None => (record(&mut *self.duplex(rate, channels)?)?, Losses::default()),
        };

        let Overdub { outcome, passes, peak, dropped, ending, .. } = overdub;
        losses.dropped = dropped;
        meter::warn_of_damage(peak.is_full_scale(), 0);
        board::warn_of_losses(losses);
        if has_end && matches!(ending, Ending::InputEnded) {
            console::warn("the input ended early, so only its own length was replaced");
        }
        let (peak_db, name) = (peak.decibels(), meter::name(&ending));
        let (passes, underruns) = (&passes[..], losses.underruns);
        let report =
            Report { outcome: &outcome, passes, peak_db, dropped, underruns, ending: name };
        console::report(options, &report, &outcome)?;
        meter::conclude(ending)
    }
}
