//! Fitting a song to a length by its pauses, before anything touches its sound.

use std::ops::Range;
use std::time::Duration;

use ferrotone_audio::Time;

use super::pauses::Change;
use crate::run::length;
use crate::song::Lane;
use crate::{EditOutcome, Error, PauseSearch, Project, Result, Song};

/// What stays untouched of each pause, half at either end.
const KEPT: Time = Time::Clock(Duration::from_millis(250));

impl Project {
    /// Makes the song `length` long, as one undo step. Its pauses give or take what they can, each
    /// in proportion to its length. `evenly` must then bring the song as it is to that length,
    /// which it may have already. `threshold` is as in a [`PauseSearch`].
    ///
    /// Where ducked tracks fill the pauses, `evenly` first gets a song of only those. Their
    /// automation follows the other tracks, and so stays on the speech.
    pub fn fit_pauses_first<E: From<Error>>(
        &self,
        length: Time,
        threshold: Option<f64>,
        mut evenly: impl FnMut(&Self) -> Result<EditOutcome, E>,
    ) -> Result<EditOutcome, E> {
        self.as_one_step(|| {
            let song = self.song()?;
            let wanted = length.frames(song.rate).cast_signed() - song.frames().cast_signed();
            let mut changes = self.share_out(&song, wanted, threshold)?;
            let gained = |changes: &[Change]| changes.iter().map(|it| it.frames.abs()).sum::<i64>();
            let beds = song.ducked_tracks();
            let mut fitted_beds = None;
            if gained(&changes) < wanted.abs()
                && (1..song.used_tracks().len()).contains(&beds.len())
            {
                let voices = self.keep_only(&song, |index| !beds.contains(&index))?;
                let own = self.share_out(&voices, wanted, threshold)?;
                if gained(&own) > gained(&changes) {
                    changes = own;
                    self.stand_in(self.keep_only(&song, |index| beds.contains(&index))?)?;
                    evenly(self)?;
                    fitted_beds = Some(self.song()?);
                    self.stand_in(voices)?;
                }
            }
            let pauses = self.change(|song| self.change_pauses(song, &[], &changes))?;
            let rest = evenly(self)?;
            if let Some(fitted) = fitted_beds {
                self.stand_in(self.reunite(&song, &fitted, [&pauses, &rest])?)?;
            }
            let fitted = self.song()?;
            let mut outcome = EditOutcome::new(format!("Fit to {}", fitted.clock(fitted.frames())));
            outcome.area = rest.area;
            outcome.stretched = rest.stretched;
            outcome.pauses = pauses.pauses;
            Ok(outcome)
        })
    }

    fn share_out(&self, song: &Song, wanted: i64, threshold: Option<f64>) -> Result<Vec<Change>> {
        if !song.used_tracks().iter().any(|&index| song.is_audible(&song.tracks[index])) {
            return Ok(Vec::new());
        }
        let pauses =
            self.pauses(song, KEPT, &PauseSearch { threshold, ..PauseSearch::default() })?;
        let spare = |pause: &Range<u64>| i128::from(length(pause) - KEPT.frames(song.rate));
        let total: i128 = pauses.iter().map(spare).sum();
        let wanted = i128::from(wanted).clamp(-total, total);
        // Rounding the running sum makes the shares add up exactly.
        let mut passed = 0;
        let change = |pause: Range<u64>| {
            let before = wanted * passed / total;
            passed += spare(&pause);
            Change { pause, frames: (wanted * passed / total - before) as i64 }
        };
        Ok(pauses.into_iter().map(change).filter(|change| change.frames != 0).collect())
    }

    /// `song` with the audio of some tracks alone, padded with silence to its own length.
    fn keep_only(&self, song: &Song, is_kept: impl Fn(usize) -> bool) -> Result<Song> {
        let mut part = song.clone();
        for (index, track) in part.tracks.iter_mut().enumerate() {
            if !is_kept(index) {
                track.lanes.clear();
            } else if track.frames() > 0 {
                let lane = track.lane();
                track.set_lane(Lane { run: self.store.slice(lane.run, 0..song.frames())?, ..lane });
            }
        }
        Ok(part)
    }

    /// The voices as they now are, with the beds of `fitted`, and without the padding.
    fn reunite(&self, original: &Song, fitted: &Song, steps: [&EditOutcome; 2]) -> Result<Song> {
        let beds = original.ducked_tracks();
        let mut followed = original.clone();
        for step in steps {
            followed.follow_with_automation(&step.clone().across(beds.clone()));
        }
        let mut song = self.song()?;
        for (index, track) in song.tracks.iter_mut().enumerate() {
            if beds.contains(&index) {
                track.lanes.clone_from(&fitted.tracks[index].lanes);
                track.automation = followed.tracks[index].automation.clone();
            }
            if (1..original.frames()).contains(&original.lane(index).run.frames) {
                let lane = track.lane();
                let run = self.store.slice(lane.run, 0..self.store.sounding_frames(lane.run)?)?;
                track.set_lane(Lane { run, ..lane });
            }
        }
        Ok(song)
    }

    /// Makes `state` the song, as a step that will not be kept by itself.
    fn stand_in(&self, state: Song) -> Result<EditOutcome> {
        self.change(|song| {
            *song = Song { entry: song.entry, takes_back: None, ..state };
            Ok(EditOutcome::new(String::new()))
        })
    }
}
