//! What the performer hears: the whole song in each run-up, then the other tracks.

use std::ops::Range;

use ferrotone_song::{Project, Selection, Song, Stream, Traffic};

use super::session::Timeline;
use crate::Result;

pub struct Backing<'a> {
    project: &'a Project,
    whole: Song,
    others: Song,
    timeline: Timeline,
    played: u64,
    /// The present run-up or take, as far as the song has audio for it.
    stream: Option<Stream<'a>>,
    /// Frames until the present run-up or take ends.
    rest: u64,
    block: Vec<f32>,
}

impl<'a> Backing<'a> {
    pub fn new(project: &'a Project, whole: Song, tracks: &[usize], timeline: Timeline) -> Self {
        let mut others = whole.clone();
        for (index, track) in others.tracks.iter_mut().enumerate() {
            track.mute |= tracks.contains(&index);
        }
        Self {
            project,
            whole,
            others,
            timeline,
            played: 0,
            stream: None,
            rest: 0,
            block: Vec::new(),
        }
    }

    /// The next stereo frames, `most` at most, and the reading that they took.
    pub fn read(&mut self, most: usize) -> Result<(Vec<f32>, Traffic)> {
        if self.rest == 0 {
            self.begin_stretch()?;
        }
        let frames = self.rest.min(most as u64);
        (self.rest, self.played) = (self.rest - frames, self.played + frames);
        let mut stereo = vec![0.0; 2 * frames as usize];
        let Some(stream) = &mut self.stream else { return Ok((stereo, Traffic::default())) };

        let (channels, before) = (stream.info().channels, stream.traffic());
        self.block.resize(frames as usize * channels, 0.0);
        let samples = stream.read(&mut self.block)? * channels;
        for (pair, frame) in stereo.chunks_mut(2).zip(self.block[..samples].chunks(channels)) {
            pair.copy_from_slice(&[frame[0], frame[1.min(channels - 1)]]);
        }
        let after = stream.traffic();
        Ok((
            stereo,
            Traffic { seeks: after.seeks - before.seeks, bytes: after.bytes - before.bytes },
        ))
    }

    fn begin_stretch(&mut self) -> Result<()> {
        let Timeline { at, run_up, length, .. } = self.timeline;
        let (song, range): (_, Range<u64>) = match self.timeline.locate(self.played) {
            Some((_, offset)) if offset < run_up => (&self.whole, at - run_up..at),
            Some(_) => (&self.others, at..at + length),
            None => (&self.whole, at + length..u64::MAX),
        };
        self.rest = range.end - range.start;
        let heard = range.start..range.end.min(song.frames());
        let mut selection = Selection::default();
        (selection.range, selection.salvage) = (Some(heard.clone()), true);
        self.stream =
            (!heard.is_empty()).then(|| self.project.stream(song, &selection)).transpose()?;
        Ok(())
    }
}
