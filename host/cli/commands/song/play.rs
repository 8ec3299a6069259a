//! `ferrotone song play`

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::{anyhow, ensure};
use ferrotone::device::Handle;
use ferrotone::live::{self, Listening, Losses, Reel};
use ferrotone::sampler::Speed;
use ferrotone::song::{Project, Selection, Song};
use serde_json::json;

use super::args::{self, Scope};
use crate::options::Options;
use crate::speed_keys::{Keys, SpeedFlags};
use crate::{board, console, interrupt, progress};

const REDRAW: Duration = Duration::from_millis(20);

/// Play the mix, or some tracks, through the computer or the board that --device names
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ferrotone song play demo.ferro --range 1:00..1:08 --loop --speed 0.8
  ferrotone --device usb song play demo.ferro --bus each")]
pub struct Args {
    #[command(flatten)]
    scope: Scope,

    /// The part to play [default: everything]
    #[arg(long, value_name = "A..B")]
    range: Option<String>,

    /// Play it again and again, until Ctrl-C
    #[arg(long = "loop")]
    loops: bool,

    #[command(flatten)]
    speed: SpeedFlags,

    /// The board's output bus, from 0; `each` gives every track its own, in order [default: 0]
    #[arg(long, value_name = "N|each", value_parser = bus)]
    bus: Option<Bus>,

    /// The computer's output whose name contains NAME [default: the system's]
    #[arg(long, value_name = "NAME")]
    audio_out: Option<String>,
}

#[derive(Clone, Copy)]
enum Bus {
    One(usize),
    Each,
}

fn bus(text: &str) -> anyhow::Result<Bus> {
    if text.eq_ignore_ascii_case("each") { Ok(Bus::Each) } else { board::bus(text).map(Bus::One) }
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.scope.target.open()?;
        let (song, mut selection) = (project.song()?, Selection::default());
        selection.tracks = self.scope.tracks();
        let area = args::area(&song, &selection.tracks, self.range.as_deref())?;
        (selection.range, selection.as_in_mix) = (Some(area.clone()), true);

        let device = board::open(options, self.audio_out.as_ref().map(|_| "--audio-out"))?;
        ensure!(
            device.is_some() || self.bus.is_none(),
            "--bus is a board's; name one with --device"
        );
        let (speed, length) = (self.speed.speed.map(Speed::new), area.end - area.start);
        let (frames, losses) = match device.is_some() || self.loops || speed.is_some() {
            true => self.play(&project, &song, &selection, speed.as_ref(), device)?,
            false => self.listen(&project, &song, &selection, length)?,
        };
        board::warn_of_losses(losses);
        let end = song.clock(area.start + frames.min(length));
        let mut text = format!("Played {}..{end}", song.clock(area.start));
        if frames > length {
            text += &format!(", {:.1} times", frames as f64 / length as f64);
        }
        let value = json!({
            "frames": frames, "dropped": losses.dropped, "underruns": losses.underruns,
            "speed": speed.map_or(1.0, |speed| speed.get()),
        });
        console::report(options, &value, text)
    }

    fn play(
        &self,
        project: &Project,
        song: &Song,
        selection: &Selection,
        speed: Option<&Speed>,
        device: Option<Handle>,
    ) -> anyhow::Result<(u64, Losses)> {
        let (mut reel, bus) = match self.bus.unwrap_or(Bus::One(0)) {
            Bus::One(bus) => (Reel::of_song(project, song, selection)?, bus),
            Bus::Each => (Reel::of_tracks(project, song, selection)?, 0),
        };
        if self.loops {
            reel = reel.looped();
        }
        if let Some(speed) = speed {
            reel = reel.at_speed(speed, self.speed.method())?;
        }
        let (_keys, watch) = (speed.map(Keys::listen), &mut progress::watch("Playing"));
        let played = match device {
            Some(mut device) => reel.play_on_board(&mut device, bus, watch)?,
            None => reel.play_on_computer(self.audio_out.as_deref(), watch).map_err(or_export)?,
        };
        Ok((played.frames, played.losses))
    }

    /// Plays it once as it is, from a thread that reads seconds ahead of a slow disk.
    fn listen(
        &self,
        project: &Project,
        song: &Song,
        selection: &Selection,
        length: u64,
    ) -> anyhow::Result<(u64, Losses)> {
        let playback = project.start_playback(song, selection)?;
        let listening = Listening::start(playback, self.audio_out.as_deref()).map_err(or_export)?;
        let (bar, stop) = (progress::bar("Playing", length), interrupt::flag());
        while !listening.is_finished() && !stop.load(Relaxed) {
            bar.set_position(listening.position());
            std::thread::sleep(REDRAW);
        }
        bar.finish_and_clear();
        let (frames, mut losses) = (listening.position().min(length), Losses::default());
        losses.dropped = listening.stop()?;
        Ok((frames, losses))
    }
}

fn or_export(error: live::Error) -> anyhow::Error {
    match error {
        live::Error::Song(_) => error.into(),
        error => anyhow!("{error}; or write a file with `ferrotone song export`"),
    }
}
