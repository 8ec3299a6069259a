//! `ferrotone song play`

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::anyhow;
use ferrotone::live::Listening;
use ferrotone::song::Selection;
use serde_json::json;

use super::args::{self, Scope};
use crate::options::Options;
use crate::{console, interrupt, meter, progress};

const REDRAW: Duration = Duration::from_millis(20);

/// Play the mix, or some tracks, through the computer
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song play demo.ferro --range 1:00..")]
pub struct Args {
    #[command(flatten)]
    scope: Scope,

    /// The part to play [default: everything]
    #[arg(long, value_name = "A..B")]
    range: Option<String>,

    /// The computer's output whose name contains NAME [default: the system's]
    #[arg(long, value_name = "NAME")]
    audio_out: Option<String>,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let project = self.scope.target.open()?;
        let (song, mut selection) = (project.song()?, Selection::default());
        selection.tracks = self.scope.tracks();
        let area = args::area(&song, &selection.tracks, self.range.as_deref())?;
        (selection.range, selection.as_in_mix) = (Some(area.clone()), true);

        let listening =
            Listening::start(project.start_playback(&song, &selection)?, self.audio_out.as_deref())
                .map_err(|error| {
                    anyhow!("{error}; or write a file with `ferrotone song export`")
                })?;
        let (bar, stop) = (progress::bar("Playing", area.end - area.start), interrupt::flag());
        while !listening.is_finished() && !stop.load(Relaxed) {
            bar.set_position(listening.position());
            std::thread::sleep(REDRAW);
        }
        bar.finish_and_clear();
        let frames = listening.position().min(area.end - area.start);
        let dropped = listening.stop()?;
        meter::warn_of_gaps(dropped);
        let text =
            format!("Played {}..{}", song.clock(area.start), song.clock(area.start + frames));
        console::report(options, &json!({ "frames": frames, "dropped": dropped }), text)
    }
}
