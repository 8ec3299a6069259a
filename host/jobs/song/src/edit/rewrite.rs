//! Replacing an area by audio that the caller computes from it.

use std::ops::Range;

use super::apply::Editor;
use super::clipboard::Clip;
use super::{EditOptions, EditOutcome};
use crate::error::require;
use crate::run::Run;
use crate::{Error, Origin, Project, Result, Stream, TakeWriter};

impl Project {
    /// Replaces `area` by what `process` makes of it, with cross-fades, as one undo step that the
    /// history calls `verb`. This is how a stretcher or any other effect is applied.
    ///
    /// `process` gets, for each track in rising order, a stream of the area (before the track's
    /// gain; all equally long) and a new take of the same channels and depth. It must write the
    /// same number of frames to each take. If it fails, nothing changes.
    pub fn rewrite<E: From<Error>>(
        &self,
        verb: &str,
        area: Range<u64>,
        options: &EditOptions,
        process: impl FnOnce(&mut [Stream], &mut [TakeWriter]) -> Result<(), E>,
    ) -> Result<EditOutcome, E> {
        self.rewrite_tracks(verb, area, options, |_, inputs, outputs| process(inputs, outputs))
    }

    /// As [`rewrite`](Self::rewrite), and `process` is first told which tracks they are.
    pub(crate) fn rewrite_tracks<E: From<Error>>(
        &self,
        verb: &str,
        area: Range<u64>,
        options: &EditOptions,
        process: impl FnOnce(&[usize], &mut [Stream], &mut [TakeWriter]) -> Result<(), E>,
    ) -> Result<EditOutcome, E> {
        self.change(|song| {
            let mut editor = Editor::new(&self.store, song, options)?;
            let area = editor.area(&area)?;
            let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
            for &track in &editor.tracks {
                let lane = editor.song.lane(track);
                let name = format!("{verb}, track {}", track + 1);
                inputs.push(Stream::of_lane(&self.store, lane, area.clone(), editor.song.rate));
                outputs.push(TakeWriter::new(
                    &self.store,
                    &name,
                    Origin::Rendered,
                    lane.channels,
                    lane.format,
                )?);
            }
            process(&editor.tracks, &mut inputs, &mut outputs)?;

            let clip = |(take, &track): (TakeWriter, _)| {
                Ok(Clip { track: Some(track), lane: take.finish()? })
            };
            let clips: Vec<_> =
                outputs.into_iter().zip(&editor.tracks).map(clip).collect::<Result<_>>()?;
            let frames = clips[0].lane.run.frames;
            let in_step = clips.iter().all(|clip| clip.lane.run.frames == frames);
            require!(in_step, "{verb} gave the tracks different lengths");
            let joiner = editor.joiner;
            editor.each_track(&clips, |run, clip| {
                joiner.replace(run, area.clone(), clip.unwrap_or(Run::EMPTY))
            })?;
            let outcome = editor.outcome(verb, area.clone());
            Ok(outcome.on(area.start..area.start + frames).resizing(area, frames))
        })
    }
}
