//! The settings of tracks and of the mix, and bouncing tracks into one.

use ferrotone_audio::SampleFormat;

use crate::error::require;
use crate::project::check_name;
use crate::song::{Lane, check_track, name_tracks};
use crate::store::format;
use crate::{EditOutcome, Origin, Project, Result, Selection, Song, TakeWriter};

/// Changes to a track. Start from the default, which changes nothing, and set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TrackSettings {
    /// A new name.
    pub name: Option<String>,
    /// A gain in decibels.
    pub gain: Option<f32>,
    /// A place from -1 (left) to 1 (right).
    pub pan: Option<f32>,
    /// Whether to leave it out of the mix.
    pub mute: Option<bool>,
    /// Whether to silence the tracks that are not soloed.
    pub solo: Option<bool>,
    /// The index of the virtual track to play.
    pub virtual_track: Option<usize>,
}

impl Project {
    /// Changes the settings of some tracks (if empty, all in use), as one undo step.
    pub fn set_tracks(&self, tracks: &[usize], settings: &TrackSettings) -> Result<EditOutcome> {
        let TrackSettings { name, gain, pan, mute, solo, virtual_track } = settings;
        name.as_deref().map_or(Ok(()), check_name)?;
        gain.map_or(Ok(()), |gain| check_decibels(gain.into()))?;
        pan.map_or(Ok(()), |pan| check_pan(pan.into()))?;
        let switch = |on: bool, word| format!("{word} {}", if on { "on" } else { "off" });
        let changes = [
            name.as_ref().map(|name| format!("name {name:?}")),
            gain.map(|gain| format!("gain {gain:+} dB")),
            pan.map(|pan| format!("pan {pan:+}")),
            mute.map(|on| switch(on, "mute")),
            solo.map(|on| switch(on, "solo")),
            virtual_track.map(|index| format!("virtual track {}", index.saturating_add(1))),
        ];
        let changes: Vec<_> = changes.into_iter().flatten().collect();
        require!(!changes.is_empty(), "name a setting to change");
        self.change(|song| {
            let in_use = |&index: &usize| !song.tracks[index].is_unused();
            let tracks = match tracks {
                [] => (0..song.tracks.len()).filter(in_use).collect(),
                _ => tracks.to_vec(),
            };
            require!(!tracks.is_empty(), "the song is empty; name a track");
            for &index in &tracks {
                let track = song.track_mut(index)?;
                track.name = name.as_ref().unwrap_or(&track.name).clone();
                track.gain = gain.unwrap_or(track.gain);
                track.pan = pan.unwrap_or(track.pan);
                track.mute = mute.unwrap_or(track.mute);
                track.solo = solo.unwrap_or(track.solo);
                track.play(virtual_track.unwrap_or(track.virtual_track()))?;
            }
            Ok(EditOutcome::new(format!("Set {} on {}", changes.join(", "), name_tracks(&tracks))))
        })
    }

    /// Sets the gain of the whole mix, as one undo step.
    pub fn set_master_gain(&self, decibels: f32) -> Result<EditOutcome> {
        check_decibels(decibels.into())?;
        self.change(|song| {
            song.master_gain = decibels;
            Ok(EditOutcome::new(format!("Set the master gain to {decibels:+} dB")))
        })
    }

    /// Replaces the song's [groups](crate::Song::groups), as one undo step.
    pub fn set_groups(&self, groups: &[Vec<usize>]) -> Result<EditOutcome> {
        check_groups(groups)?;
        self.change(|song| {
            require!(!(groups.is_empty() && song.groups.is_empty()), "the song has no groups");
            song.groups = groups.iter().map(|it| song.tracks_or_used(it)).collect::<Result<_>>()?;
            if let Some(&last) = groups.iter().flatten().max() {
                song.track_mut(last)?;
            }
            let names = Vec::from_iter(song.groups.iter().map(|group| name_tracks(group)));
            Ok(EditOutcome::new(match names.join("; ") {
                _ if groups.is_empty() => "Remove the groups".into(),
                names => format!("Group {names}"),
            }))
        })
    }

    /// Mixes `sources` (if empty, all that are heard) into a new take and mutes them, as one undo
    /// step. The take goes to a free virtual track of `target`, or to the first free track.
    pub fn bounce(&self, sources: &[usize], target: Option<usize>) -> Result<EditOutcome> {
        self.change(|song| {
            let selection = Selection { tracks: sources.to_vec(), ..Selection::default() };
            let sources = selection.heard(song)?;
            require!(!sources.is_empty(), "no track is heard; unmute one, or name the tracks");
            // The bounce will pass through the master gain itself.
            let before_master = Song { master_gain: 0.0, ..song.clone() };
            let mut mix =
                self.stream(&before_master, &Selection { as_in_mix: true, ..selection })?;
            let info = mix.info().clone();
            // Floats, so that a sum past full scale can still be turned down.
            let stored = format::widest(info.format, SampleFormat::F32);
            let name = format!("bounce of {}", name_tracks(&sources));
            let mut take =
                TakeWriter::new(&self.store, &name, Origin::Rendered, info.channels, stored)?;
            mix.each_block(|block| take.write(block))?;

            let mut solo = false;
            for &index in &sources {
                let source = song.track_mut(index)?;
                solo |= source.solo;
                source.mute = true;
            }
            let target = target.unwrap_or_else(|| song.free_tracks(1));
            let track = song.track_mut(target)?;
            track.play(track.free_virtual_track())?;
            track.set_lane(Lane { format: info.format, ..take.finish()? });
            (track.gain, track.pan, track.mute, track.solo) = (0.0, 0.0, false, solo);
            track.automation = Default::default();
            if track.name.is_empty() {
                track.name = "bounce".into();
            }
            Ok(EditOutcome::new(format!(
                "Bounce {} to track {}",
                name_tracks(&sources),
                target + 1
            )))
        })
    }
}

pub(crate) fn amplitude(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

pub(crate) fn check_decibels(decibels: f64) -> Result<()> {
    const MAX: f64 = 200.0;
    require!(decibels.abs() <= MAX, "a level must be from -{MAX} to {MAX} dB");
    Ok(())
}

pub(crate) fn check_pan(pan: f64) -> Result<()> {
    require!(pan.abs() <= 1.0, "the pan must be from -1 (left) to 1 (right)");
    Ok(())
}

pub(crate) fn check_groups(groups: &[Vec<usize>]) -> Result<()> {
    require!(groups.iter().all(|group| !group.is_empty()), "a group needs a track");
    let mut seen = std::collections::HashSet::new();
    for &track in groups.iter().flatten() {
        check_track(track)?;
        require!(seen.insert(track), "track {} is named twice; put it in one group", track + 1);
    }
    Ok(())
}
