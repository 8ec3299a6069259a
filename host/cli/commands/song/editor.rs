//! `ferrotone song edit`

use ferrotone::editor::{Editor, Playing, SoundError};
use ferrotone::live::Listening;
use ferrotone::song;

use super::args::Target;
use crate::options::Options;
use crate::{interrupt, progress};

/// Edit a song or an audio file in the terminal, with keys and mouse; ? lists the keys
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone song edit demo.ferro")]
#[command(mut_arg("project", |arg| arg.help("The project, or an audio file")))]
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
        let editor = match self.target.open() {
            Err(error) if matches!(error.downcast_ref(), Some(song::Error::Foreign(_))) => {
                anyhow::ensure!(
                    self.target.song.is_none(),
                    "an audio file has no songs; leave out --song"
                );
                Editor::open_file(&self.target.project, progress::watch_if_slow("Opening"))?
            }
            project => Editor::new(project?)?,
        };
        let editor = editor.with_sound(move |playback| {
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
