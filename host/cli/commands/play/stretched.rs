//! `ferrotone play --speed` for notes, which are rendered and then stretched as they sound.

use ferrotone::audio::{Reader, Writer};
use ferrotone::device::{Directory, Handle};
use ferrotone::live::Reel;
use ferrotone::sampler::{PlayReport, Sequencer, Speed};

use super::Args;
use crate::speed_keys::Keys;
use crate::{board, progress};

impl Args {
    pub(super) fn play_stretched(
        &self,
        device: &mut Handle,
        sequencer: Sequencer,
        rate: u32,
        speed: &Speed,
    ) -> anyhow::Result<PlayReport> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("notes.wav");
        let mut outcome =
            sequencer.render(&mut **device, rate, &path, &mut progress::watch("rendering"))?;
        (outcome.peak_db, outcome.true_peak, outcome.loudness) = (None, None, None);
        let reader = Reader::open(&path)?;
        let info = reader.info().clone().with_frames(None);
        let reel = Reel::of_file(reader).at_speed(speed, self.speed.method())?;

        if let Some(output) = &self.output {
            let mut writer = Writer::create(output, &info)?;
            reel.write(&mut writer, &mut progress::watch_files("stretching"))?;
            outcome.clipped |= writer.clipped() > 0;
            outcome.frames = writer.finish()?;
            return Ok(outcome);
        }
        let (keys, mut watch) = (Keys::listen(speed), progress::watch("playing"));
        let played = if self.live.runs_free(&**device) {
            // The sound has been rendered, so its memory is free for the rings.
            let (core, directory) = device.parts();
            *directory = Directory::read(core)?;
            reel.play_on_board(device, 0, &mut watch)?
        } else {
            reel.play_on_computer(self.live.audio_out.as_deref(), &mut watch)
                .map_err(|error| self.live.with_way_round(error))?
        };
        drop((keys, watch));
        board::warn_of_losses(played.losses);
        outcome.frames = played.frames;
        Ok(outcome)
    }
}
