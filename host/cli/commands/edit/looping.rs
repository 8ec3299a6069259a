//! `ferrotone edit IN OUT loop`

use std::ops::Range;

use anyhow::{Context, ensure};
use ferrotone_audio::TimeRange;
use ferrotone_song::{Edit, Outcome, Project, Selection, Song};
use ferrotone_stretch::{Correlator, find_loop};

use super::Then;
use crate::commands::song::args::Fade;

/// The search holds its audio in memory. This is twelve minutes of stereo at 44.1 kHz.
const MAX_SAMPLES: u64 = 1 << 26;

/// Find a sustain loop, cross-fade its seam, and store it in the file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone edit in.wav out.wav loop --range 0.3..2 --root A4")]
pub struct Args {
    /// Where to look, which should be the steady part of the note [default: everywhere]
    #[arg(long, value_name = "A..B")]
    range: Option<TimeRange>,

    /// Loop exactly the range, without a search
    #[arg(long, requires = "range")]
    exact: bool,

    #[command(flatten)]
    fade: Fade,

    #[command(flatten)]
    pub then: Then,
}

impl Args {
    /// The outcome's area is the loop.
    pub fn apply(&self, project: &Project) -> anyhow::Result<Outcome> {
        let song = project.song()?;
        let area = song.area(&[], self.range);
        let found = if self.exact { area } else { search(project, &song, area)? };
        Ok(project.edit(&Edit::Seam(found), &self.fade.options())?)
    }
}

fn search(project: &Project, song: &Song, area: Range<u64>) -> anyhow::Result<Range<u64>> {
    let mut selection = Selection::track(0);
    selection.range = Some(area.clone());
    let mut stream = project.stream(song, &selection)?;
    let channels = stream.info().channels;
    let samples = stream.remaining() * channels as u64;
    ensure!(
        samples <= MAX_SAMPLES,
        "that is too much to search for a loop; give a shorter --range"
    );
    let samples = stream.read_to_end::<f32>()?;
    let found = find_loop(&mut Correlator::software(), &samples, song.rate, channels)?.context(
        "found no steady pitch to loop; give a longer or steadier --range, or add --exact",
    )?;
    Ok(area.start + found.start as u64..area.start + found.end as u64)
}
