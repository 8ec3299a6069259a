//! The space bar. The editor knows no sound system; its caller lends it one.

use ferrotone_song::{Playback, Selection};

use crate::{Attempt, Editor};

/// Why there is no sound. The editor shows it and goes on.
pub type SoundError = Box<dyn std::error::Error>;

/// A song that is being heard. Dropping it stops the sound.
pub trait Playing {
    /// How many frames have been heard, or `None` once all have. It must not wait.
    fn heard(&mut self) -> Result<Option<u64>, SoundError>;
}

type Start = dyn FnMut(Playback) -> Result<Box<dyn Playing>, SoundError>;

#[derive(Default)]
pub(crate) struct Sound {
    start: Option<Box<Start>>,
    current: Option<Current>,
}

struct Current {
    playing: Box<dyn Playing>,
    first_frame: u64,
    heard: u64,
}

impl Sound {
    /// The frame that is being heard.
    pub(crate) fn playhead(&self) -> Option<u64> {
        self.current.as_ref().map(|current| current.first_frame + current.heard)
    }
}

impl Editor {
    /// Has the space bar call `start`, which must send the playback to a speaker and return at once.
    pub fn with_sound(
        mut self,
        start: impl FnMut(Playback) -> Result<Box<dyn Playing>, SoundError> + 'static,
    ) -> Self {
        self.sound.start = Some(Box::new(start));
        self
    }

    /// Stops the sound, or plays the area, or else from the caret on.
    pub(crate) fn toggle_sound(&mut self) -> Attempt {
        if self.sound.current.take().is_some() {
            return Ok(());
        }
        let end = self.song.frames();
        let frames = self.area().unwrap_or(if self.caret < end { self.caret..end } else { 0..end });
        let start = self.sound.start.as_mut().ok_or("there is no sound output")?;
        let mut selection = Selection::default();
        selection.range = Some(frames.clone());
        let playing = start(self.project.start_playback(&self.song, &selection)?)?;
        self.sound.current = Some(Current { playing, first_frame: frames.start, heard: 0 });
        Ok(())
    }

    /// Moves the playhead, and turns the page when it runs off the screen.
    pub(crate) fn follow_sound(&mut self) -> Attempt {
        let Some(mut current) = self.sound.current.take() else { return Ok(()) };
        let Some(heard) = current.playing.heard()? else { return Ok(()) };
        let in_sight = |heard| self.view.frames().contains(&(current.first_frame + heard));
        if in_sight(current.heard) && !in_sight(heard) {
            self.view.start = current.first_frame + heard;
        }
        current.heard = heard;
        self.sound.current = Some(current);
        Ok(())
    }
}
