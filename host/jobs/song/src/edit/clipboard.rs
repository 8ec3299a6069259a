//! The clipboard, which lives in the project and is shared by its songs.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::apply::Editor;
use crate::error::require;
use crate::song::{Lane, check_track};
use crate::store::{Store, seal, unseal};
use crate::{EditOutcome, Error, Project, Result, Track};

/// What the clipboard holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Clipboard {
    /// How many tracks it has audio for.
    pub tracks: usize,
    /// Its length.
    pub frames: u64,
}

/// One track's part of the clipboard. All parts have the same length.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Clip {
    /// The track that it came from, or is going to. A file has none.
    pub track: Option<usize>,
    pub lane: Lane,
}

impl Project {
    /// What the clipboard holds, if anything.
    pub fn clipboard(&self) -> Result<Option<Clipboard>> {
        let clips = self.store.clips()?;
        Ok(clips
            .first()
            .map(|clip| Clipboard { tracks: clips.len(), frames: clip.lane.run.frames }))
    }

    /// The clipboard's audio as tracks, to be drawn with [`peaks`](Self::peaks).
    pub fn clipboard_tracks(&self) -> Result<Vec<Track>> {
        let track = |clip: Clip| {
            let mut track = Track::default();
            track.set_lane(clip.lane);
            track
        };
        Ok(self.store.clips()?.into_iter().map(track).collect())
    }

    /// Fills the clipboard from an audio file, converting its rate if need be.
    pub fn copy_file(&self, file: impl AsRef<Path>) -> Result<EditOutcome> {
        self.store.write(|| {
            let (lane, imported) = self.import_take(file.as_ref())?;
            self.store.set_clipboard(vec![Clip { track: None, lane }])?;
            let song = self.song()?;
            let description = format!("Copy {} ({})", imported.name, song.clock(imported.frames));
            Ok(EditOutcome::new(description).importing(vec![imported]).reaching(&song))
        })
    }
}

impl Store {
    pub(crate) fn clips(&self) -> Result<Vec<Clip>> {
        let Some((bytes,)) = self.find::<(Vec<u8>,)>("SELECT clips FROM clipboard", [])? else {
            return Ok(Vec::new());
        };
        let clips: Vec<Clip> = unseal(&bytes, "the clipboard")?;
        match clips
            .iter()
            .all(|clip| clip.lane.is_sound() && clip.lane.run.frames == clips[0].lane.run.frames)
        {
            true => Ok(clips),
            false => Err(Error::Damaged("the clipboard is out of range".into())),
        }
    }

    pub(crate) fn set_clipboard(&self, mut clips: Vec<Clip>) -> Result<()> {
        self.save(clips.iter_mut().map(|clip| &mut clip.lane.run))?;
        self.execute(
            "INSERT OR REPLACE INTO clipboard (rowid, clips) VALUES (1, ?)",
            [seal(&clips)],
        )
        .map(drop)
    }
}

impl Editor<'_> {
    /// Gives the clips to the chosen tracks, or with none chosen to the tracks that they came
    /// from. The result is never empty, and is in the order of the tracks.
    pub fn deal_clips(&self) -> Result<Vec<Clip>> {
        let (chosen, song) = (&self.options.tracks[..], &self.song);
        let clips = match self.file {
            Some(lane) => vec![Clip { track: None, lane }],
            None => self.store.clips()?,
        };
        let first = clips.first().ok_or(Error::EmptyClipboard)?;
        let mut tracks = match (chosen, first.track) {
            ([], Some(_)) => clips.iter().filter_map(|clip| clip.track).collect(),
            ([], None) if song.frames() == 0 => vec![0],
            ([], None) => song.used_tracks(),
            _ => chosen.to_vec(),
        };
        tracks.sort_unstable();
        tracks.dedup();
        let deal = |(position, &track): (usize, &usize)| {
            check_track(track)?;
            let clip = match clips.len() {
                1 => Some(first),
                count if count == tracks.len() => Some(&clips[position]),
                _ => clips.iter().find(|clip| clip.track == Some(track)),
            };
            require!(
                clip.is_some(),
                "the clipboard has {0} tracks, and none for track {1}; choose {0} tracks, or copy one",
                clips.len(),
                track + 1
            );
            Ok(Clip { track: Some(track), ..*clip.unwrap_or(first) })
        };
        tracks.iter().enumerate().map(deal).collect()
    }
}
