//! Gain and pan that change along a track, and ducking it under others.

mod ducking;
mod envelope;

use std::ops::Range;
use std::time::Duration;

use ferrotone_audio::Time;
use serde::{Deserialize, Serialize};

pub use ducking::Ducking;
pub use envelope::{Envelope, Point};

use crate::error::require;
use crate::song::name_tracks;
use crate::tracks::{amplitude, check_decibels, check_pan};
use crate::{EditOutcome, MAX_FRAMES, Place, Project, Result, Song, Track};

const MAX_POINTS: usize = 1 << 16;
/// Over this time the values on the two sides of a join meet. It is an edit's usual fade.
const JOIN: Time = Time::Clock(Duration::from_millis(10));

/// What an envelope of a track moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Control {
    /// A factor on the track's gain.
    Gain,
    /// What is added to the track's pan.
    Pan,
    /// A second factor on the gain, which [`Project::duck`] writes.
    Ducking,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Automation {
    pub gain: Envelope,
    pub pan: Envelope,
    pub ducking: Envelope,
}

impl Automation {
    pub fn envelopes(&self) -> [&Envelope; 3] {
        [&self.gain, &self.pan, &self.ducking]
    }

    pub fn envelopes_mut(&mut self) -> [&mut Envelope; 3] {
        [&mut self.gain, &mut self.pan, &mut self.ducking]
    }

    pub fn is_sound(&self) -> bool {
        /// 200 dB, as for every other gain.
        const MAX_FACTOR: f32 = 1e10;
        self.gain.is_sound(0.0..=MAX_FACTOR)
            && self.pan.is_sound(-1.0..=1.0)
            && self.ducking.is_sound(0.0..=1.0)
    }

    pub fn check_size(&self) -> Result<()> {
        require!(
            self.envelopes().iter().all(|envelope| envelope.points().len() <= MAX_POINTS),
            "an envelope holds at most {MAX_POINTS} points; clear some with `song automate --clear`"
        );
        Ok(())
    }
}

impl Track {
    /// One of its envelopes, which may have no points.
    pub fn envelope(&self, control: Control) -> &Envelope {
        match control {
            Control::Gain => &self.automation.gain,
            Control::Pan => &self.automation.pan,
            Control::Ducking => &self.automation.ducking,
        }
    }
}

/// Values to write into tracks' envelopes. Start from the default and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// Decibels on top of the track's gain. Minus infinity is silence.
    pub gain: Option<f64>,
    /// From -1 to 1, added to the track's pan.
    pub pan: Option<f64>,
    /// For an area, how long the way there and back takes, outside it: 50 ms by default.
    pub ramp: Time,
}

impl Default for Levels {
    fn default() -> Self {
        Self { gain: None, pan: None, ramp: Time::Clock(Duration::from_millis(50)) }
    }
}

impl Project {
    /// Sets a point at a caret, or holds `levels` over an area, as one undo step. With no
    /// `tracks` it acts on all that have audio.
    pub fn automate(
        &self,
        tracks: &[usize],
        place: &Place,
        levels: &Levels,
    ) -> Result<EditOutcome> {
        let Levels { gain, pan, ramp } = *levels;
        gain.filter(|&gain| gain != f64::NEG_INFINITY).map_or(Ok(()), check_decibels)?;
        pan.map_or(Ok(()), check_pan)?;
        let changes =
            [gain.map(|it| format!("gain {it:+} dB")), pan.map(|it| format!("pan {it:+}"))];
        let changes = Vec::from_iter(changes.into_iter().flatten()).join(", ");
        require!(!changes.is_empty(), "give a gain or a pan");
        self.change(|song| {
            let tracks = song.tracks_or_used(tracks)?;
            require!(!tracks.is_empty(), "the song is empty; import some audio first");
            let shown = match place {
                Place::Caret(at) => {
                    song.check_caret(*at).map(|()| format!("at {}", song.clock(*at)))
                }
                Place::Area(area) => {
                    song.check_area(area).map(|()| format!("over {}", song.clock_range(area)))
                }
            }?;
            let ramp = ramp.frames(song.rate).clamp(1, MAX_FRAMES);
            for &index in &tracks {
                let automation = &mut song.track_mut(index)?.automation;
                if let Some(gain) = gain {
                    write(&mut automation.gain, place, amplitude(gain), 1.0, ramp);
                }
                if let Some(pan) = pan {
                    write(&mut automation.pan, place, pan, 0.0, ramp);
                }
            }
            Ok(EditOutcome::new(format!("Automate {changes} {shown} on {}", name_tracks(&tracks))))
        })
    }

    /// Removes the points of gain and pan in `area`, or everywhere, as one undo step.
    pub fn clear_automation(
        &self,
        tracks: &[usize],
        area: Option<Range<u64>>,
    ) -> Result<EditOutcome> {
        self.change(|song| {
            let tracks = song.tracks_or_used(tracks)?;
            let area = area.unwrap_or(0..MAX_FRAMES);
            let mut removed = 0;
            for &index in &tracks {
                let automation = &mut song.track_mut(index)?.automation;
                removed += automation.gain.clear(&area) + automation.pan.clear(&area);
            }
            require!(removed > 0, "there is no automation there; `song show` lists it");
            Ok(EditOutcome::new(format!("Clear automation on {}", name_tracks(&tracks))))
        })
    }
}

/// `neutral` is the value of an envelope that has no points.
fn write(envelope: &mut Envelope, place: &Place, value: f64, neutral: f64, ramp: u64) {
    let new = |frame| Point { frame, value: value as f32 };
    let old = |frame| Point { frame, value: envelope.at(frame).unwrap_or(neutral) as f32 };
    let points = match place {
        Place::Caret(at) => vec![new(*at)],
        Place::Area(Range { start, end }) => {
            let after = (end + ramp).min(MAX_FRAMES);
            vec![old(start.saturating_sub(ramp)), new(*start), new(*end), old(after)]
        }
    };
    envelope.overwrite(points);
}

impl Song {
    /// Moves the envelopes of the tracks whose audio an edit has shifted.
    pub(crate) fn follow_with_automation(&mut self, outcome: &EditOutcome) {
        let ramp = JOIN.frames(self.rate);
        for (index, track) in self.tracks.iter_mut().enumerate() {
            if outcome.tracks.contains(&index) {
                track
                    .automation
                    .envelopes_mut()
                    .into_iter()
                    .for_each(|it| it.follow(outcome, ramp));
            }
        }
        let is_moved = |(_, is_reversed): &(_, bool)| !is_reversed;
        let shifts = outcome.resized.iter().any(|it| it.from != it.to)
            || outcome.carried.as_ref().is_some_and(is_moved);
        let beds = self.ducked_tracks();
        let (edited, left): (Vec<_>, Vec<_>) =
            beds.iter().partition(|it| outcome.tracks.contains(it));
        if shifts && !left.is_empty() && edited.len() < outcome.tracks.len() {
            log::warn!(
                "the ducking of {} stayed as it was; run `song duck` again",
                name_tracks(&left)
            );
        }
    }

    /// Takes the envelopes of `tracks` along with their audio, from `area` to the frame `to`.
    pub(crate) fn carry_automation(&mut self, tracks: &[usize], area: &Range<u64>, to: u64) {
        let ramp = JOIN.frames(self.rate);
        for (_, track) in self.tracks.iter_mut().enumerate().filter(|(it, _)| tracks.contains(it)) {
            track.automation.envelopes_mut().into_iter().for_each(|it| it.carry(area, to, ramp));
        }
    }

    /// The tracks that are ducked, and so lie under the programme.
    pub(crate) fn ducked_tracks(&self) -> Vec<usize> {
        let is_ducked = |&index: &usize| !self.tracks[index].automation.ducking.points().is_empty();
        self.used_tracks().into_iter().filter(is_ducked).collect()
    }
}
