//! `ferrotone song edit`

use ferrotone::editor::{Editor, Playing, SoundError};
use ferrotone::live::Listening;

use super::args::Target;
use crate::interrupt;
use crate::options::Options;

/// Edit a song in the terminal, with keys and mouse; ? lists the keys
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song edit demo.ferro")]
pub struct Args {
    #[command(flatten)]
    target: Target,

    /// The space bar sounds on the output whose name contains NAME [default: the system's]
    #[arg(long, value_name = "NAME")]
    audio_out: Option<String>,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        anyhow::ensure!(
            !options.json,
            "the editor has no JSON; `song show --json` describes a song"
        );
        let editor = Editor::new(self.target.open()?)?.with_sound(move |playback| {
            Ok(Box::new(Sound(Some(Listening::start(playback, self.audio_out.as_deref())?))))
        });
        // Lines on standard error would run across the screen.
        log::set_max_level(log::LevelFilter::Off);
        Ok(editor.run(interrupt::flag())?)
    }
}

/// Empty once the song has ended.
struct Sound(Option<Listening>);

impl Playing for Sound {
    fn heard(&mut self) -> Result<Option<u64>, SoundError> {
        self.0.take_if(|listening| listening.is_finished()).map(Listening::stop).transpose()?;
        Ok(self.0.as_ref().map(Listening::position))
    }
}
