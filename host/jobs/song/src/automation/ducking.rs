//! Turning one track down wherever others sound.
//!
//! The result is an envelope, and not a live side chain. So it can look ahead, any part of the song
//! plays without what came before it, and another program can be given it.

use std::ops::Range;
use std::time::Duration;

use ferrotone_audio::Time;

use super::{Envelope, Point};
use crate::error::require;
use crate::run::length;
use crate::song::name_tracks;
use crate::tracks::amplitude;
use crate::{EditOutcome, MAX_FRAMES, Project, Result};

/// A sound that is shorter than this, and alone, is a click.
const SHORTEST_SOUND: Time = Time::Clock(Duration::from_millis(60));

/// How to duck. Start from the default and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ducking {
    /// The tracks to make room for.
    pub under: Vec<usize>,
    /// The gain while they sound: -12 dB by default.
    pub decibels: f64,
    /// How long the fall takes, which ends as they start: 250 ms by default.
    pub attack: Time,
    /// How long the rise takes, once they have stopped: 750 ms by default.
    pub release: Time,
    /// A pause must be longer than this, and the fall and the rise, to let the track up.
    pub hold: Time,
    /// The level in dBFS under which they count as silent. By default each track's own is found.
    pub threshold: Option<f64>,
}

impl Default for Ducking {
    fn default() -> Self {
        let millis = |millis| Time::Clock(Duration::from_millis(millis));
        Self {
            under: Vec::new(),
            decibels: -12.0,
            attack: millis(250),
            release: millis(750),
            hold: millis(1000),
            threshold: None,
        }
    }
}

impl Project {
    /// Ducks `tracks`, in the place of any earlier ducking, as one undo step.
    pub fn duck(&self, tracks: &[usize], ducking: &Ducking) -> Result<EditOutcome> {
        let Ducking { under, decibels, threshold, .. } = ducking;
        require!(
            !tracks.is_empty() && !under.is_empty(),
            "name the tracks to duck, and under which"
        );
        require!(!tracks.iter().any(|it| under.contains(it)), "a track cannot duck under itself");
        require!(*decibels < 0.0, "ducking turns a track down; give a gain such as -12");
        self.change(|song| {
            let (tracks, under) = (song.tracks_or_used(tracks)?, song.tracks_or_used(under)?);
            let silent = |&&index: &&usize| song.lane(index).run.frames == 0;
            let empty = Vec::from_iter(tracks.iter().chain(&under).filter(silent).copied());
            require!(empty.is_empty(), "there is no audio on {}", name_tracks(&empty));
            let [attack, release, hold] = [ducking.attack, ducking.release, ducking.hold]
                .map(|time| time.frames(song.rate).clamp(1, MAX_FRAMES));
            let mut sounds = self.activity(song, &under, *threshold)?.sounds();
            sounds.dedup_by(|next, sound| {
                let is_near = next.start - sound.end <= hold.max(attack + release);
                if is_near {
                    sound.end = next.end;
                }
                is_near
            });
            sounds.retain(|sound| length(sound) >= SHORTEST_SOUND.frames(song.rate));
            require!(
                !sounds.is_empty(),
                "nothing sounds on {}; lower the threshold",
                name_tracks(&under)
            );

            let low = amplitude(*decibels) as f32;
            let dip = |&Range { start, end }: &Range<u64>| {
                let frames =
                    [start.saturating_sub(attack), start, end, MAX_FRAMES.min(end + release)];
                frames
                    .into_iter()
                    .zip([1.0, low, low, 1.0])
                    .map(|(frame, value)| Point { frame, value })
            };
            let mut envelope = Envelope::default();
            envelope.overwrite(sounds.iter().flat_map(dip).collect());
            for &index in &tracks {
                song.track_mut(index)?.automation.ducking = envelope.clone();
            }
            Ok(EditOutcome::new(format!(
                "Duck {} by {} dB under {}, in {} place{}",
                name_tracks(&tracks),
                -decibels,
                name_tracks(&under),
                sounds.len(),
                if sounds.len() == 1 { "" } else { "s" }
            )))
        })
    }

    /// Ends the ducking of `tracks`, or of all, as one undo step.
    pub fn stop_ducking(&self, tracks: &[usize]) -> Result<EditOutcome> {
        self.change(|song| {
            let mut ducked = Vec::new();
            for index in song.tracks_or_used(tracks)? {
                let envelope = std::mem::take(&mut song.track_mut(index)?.automation.ducking);
                ducked.extend(envelope.points().first().map(|_| index));
            }
            require!(!ducked.is_empty(), "no such track is ducked; `song show` says which are");
            Ok(EditOutcome::new(format!("Stop ducking {}", name_tracks(&ducked))))
        })
    }
}
