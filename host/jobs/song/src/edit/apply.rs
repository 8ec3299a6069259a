//! An edit across tracks: which tracks and frames it means, and keeping them in step.

use std::ops::Range;

use super::clipboard::Clip;
use super::joins::Joiner;
use super::{Edit, EditOptions, EditOutcome, Place};
use crate::error::require;
use crate::run::{Renderer, Run, length};
use crate::song::{Lane, check_length, check_track, name_tracks};
use crate::store::Store;
use crate::tracks::{amplitude, check_decibels};
use crate::{MAX_FRAMES, Result, Song};

/// One edit in the making.
pub struct Editor<'a> {
    pub store: &'a Store,
    pub song: &'a mut Song,
    pub options: &'a EditOptions,
    pub joiner: Joiner<'a>,
    /// Sorted, each once.
    pub tracks: Vec<usize>,
    /// What stands in for the clipboard.
    pub file: Option<Lane>,
    /// Whether the edit is only tried, and must write nothing.
    pub is_trial: bool,
}

impl<'a> Editor<'a> {
    pub fn new(store: &'a Store, song: &'a mut Song, options: &'a EditOptions) -> Result<Self> {
        let tracks = song.tracks_or_used(&options.tracks)?;
        let fade = options.fade.frames(song.rate).min(MAX_FRAMES);
        Ok(Self {
            store,
            song,
            options,
            joiner: Joiner { store, fade, curve: options.curve },
            tracks,
            file: None,
            is_trial: false,
        })
    }

    pub fn apply(mut self, edit: &Edit) -> Result<EditOutcome> {
        match edit {
            Edit::Cut(area) => self.cut(area),
            Edit::Copy(area) => {
                let area = self.area(area)?;
                self.copy(&area)?;
                let mut outcome = self.outcome("Copy", area);
                outcome.is_step = false;
                Ok(outcome)
            }
            Edit::Paste(place) => self.lay("Paste", place, Joiner::paste),
            Edit::Mix(place) => self.lay("Mix", place, Joiner::mix),
            Edit::Insert(place) => self.insert(place),
            Edit::Move { area, to, to_track } => self.relocate(area, *to, *to_track),
            Edit::Clear(area) => self.on_area("Clear", area, Joiner::clear),
            Edit::Reverse(area) => Ok(self.on_area("Reverse", area, Joiner::reverse)?.reversing()),
            Edit::Seam(area) => self.on_area("Loop", area, Joiner::seam),
            Edit::FadeIn(area) => self.on_area("Fade in", area, |j, run, a| j.ramp(run, a, true)),
            Edit::FadeOut(area) => {
                self.on_area("Fade out", area, |j, run, a| j.ramp(run, a, false))
            }
            Edit::Gain(area, decibels) => {
                check_decibels(*decibels)?;
                let verb = format!("Gain of {decibels:+} dB over");
                self.on_area(&verb, area, |j, run, area| j.gain(run, area, amplitude(*decibels)))
            }
            Edit::Normalise(area, decibels) => {
                check_decibels(*decibels)?;
                let gain = amplitude(*decibels) / self.highest_sample(area)?;
                let verb = format!("Normalise by {:+.2} dB", 20.0 * gain.log10());
                self.on_area(&verb, area, |j, run, area| j.gain(run, area, gain))
            }
            Edit::Trim(area) => {
                let frames = self.frames();
                let outcome =
                    self.on_area("Trim to", area, |j, run, area| j.store.slice(run, area))?;
                let kept = outcome.area.clone().unwrap_or_default();
                Ok(outcome
                    .on(0..length(&kept))
                    .resizing(0..kept.start, 0)
                    .resizing(kept.end..frames, 0)
                    .removing(0..kept.start)
                    .removing(kept.end + 1..u64::MAX))
            }
        }
    }

    /// The length of the longest track being edited, which is where "the end" is.
    pub fn frames(&self) -> u64 {
        self.tracks.iter().map(|&track| self.song.lane(track).run.frames).max().unwrap_or(0)
    }

    /// Checks an area, snaps it, and ends it where the tracks do.
    pub fn area(&self, area: &Range<u64>) -> Result<Range<u64>> {
        let area = self.snapped_area(area)?;
        let (tracks, frames) = (name_tracks(&self.tracks), self.frames());
        require!(
            area.start < frames,
            "there is no audio in {} on {tracks}; it ends at {}",
            self.song.clock_range(&area),
            self.song.clock(frames)
        );
        Ok(area.start..area.end.min(frames))
    }

    pub fn outcome(&self, verb: &str, area: Range<u64>) -> EditOutcome {
        let (range, tracks) = (self.song.clock_range(&area), name_tracks(&self.tracks));
        EditOutcome::new(format!("{verb} {range} on {tracks}")).on(area).across(self.tracks.clone())
    }

    /// Edits each track with its clip, if it has one. Short tracks are padded with silence for
    /// the while, so that all get the same fades and stay in step.
    pub fn each_track(
        &mut self,
        clips: &[Clip],
        edit: impl Fn(Run, Option<Run>) -> Result<Run>,
    ) -> Result<()> {
        let frames = self.frames();
        for &index in &self.tracks {
            let track = self.song.track_mut(index)?;
            let clip = clips.iter().find(|clip| clip.track == Some(index)).map(|clip| clip.lane);
            let lane = clip.map_or(track.lane(), |clip| track.lane().widened_for(clip));
            let mut run = edit(self.store.slice(lane.run, 0..frames)?, clip.map(|clip| clip.run))?;
            if lane.run.frames < frames {
                run = self.store.slice(run, 0..self.store.sounding_frames(run)?)?;
            }
            track.set_lane(Lane { run, ..lane });
        }
        Ok(())
    }

    fn on_area(
        &mut self,
        verb: &str,
        area: &Range<u64>,
        edit: impl Fn(Joiner<'a>, Run, Range<u64>) -> Result<Run>,
    ) -> Result<EditOutcome> {
        let (area, joiner) = (self.area(area)?, self.joiner);
        self.each_track(&[], |run, _| edit(joiner, run, area.clone()))?;
        Ok(self.outcome(verb, area))
    }

    fn clips(&self, area: &Range<u64>) -> Result<Vec<Clip>> {
        let clip = |&track: &usize| {
            let lane = self.song.lane(track);
            let run = self.store.slice(lane.run, area.clone())?;
            Ok(Clip { track: Some(track), lane: Lane { run, ..lane } })
        };
        self.tracks.iter().map(clip).collect()
    }

    fn copy(&self, area: &Range<u64>) -> Result<()> {
        if self.is_trial { Ok(()) } else { self.store.set_clipboard(self.clips(area)?) }
    }

    fn cut(&mut self, area: &Range<u64>) -> Result<EditOutcome> {
        let (area, joiner, frames) = (self.area(area)?, self.joiner, self.frames());
        self.copy(&area)?;
        let cut = if self.options.keep_time { Joiner::cut_keeping_time } else { Joiner::cut };
        let removed = frames - cut(joiner, Run::silence(frames), area.clone())?.frames;
        self.each_track(&[], |run, _| cut(joiner, run, area.clone()))?;
        let join = area.end - removed;
        Ok(self
            .outcome("Cut", area.clone())
            .on(join..join)
            .resizing(join..area.end, 0)
            .removing(area))
    }

    /// Pastes or mixes the clipboard.
    fn lay(
        &mut self,
        verb: &str,
        place: &Place,
        lay: fn(Joiner<'a>, Run, u64, Run) -> Result<Run>,
    ) -> Result<EditOutcome> {
        let clips = self.deal_clips()?;
        self.tracks = clips.iter().filter_map(|clip| clip.track).collect();
        let whole = clips[0].lane.run.frames;
        let (at, frames) = match place {
            Place::Caret(at) => (self.snapped_caret(*at)?, whole),
            Place::Area(area) => {
                self.snapped_area(area).map(|a| (a.start, whole.min(length(&a))))?
            }
        };
        let skipped = if self.options.align_end { whole - frames } else { 0 };
        let joiner = self.joiner;
        self.each_track(&clips, |run, clip| {
            let clip = joiner.store.slice(clip.unwrap_or(Run::EMPTY), skipped..skipped + frames)?;
            lay(joiner, run, at, clip)
        })?;
        Ok(self.outcome(verb, at..at + frames))
    }

    fn insert(&mut self, place: &Place) -> Result<EditOutcome> {
        let clips = self.deal_clips()?;
        self.tracks.extend(clips.iter().filter_map(|clip| clip.track));
        self.tracks.sort_unstable();
        self.tracks.dedup();
        let at = match place {
            Place::Caret(at) => self.snapped_caret(*at)?,
            Place::Area(area) if self.options.after => self.snapped_area(area)?.end,
            Place::Area(area) => self.snapped_area(area)?.start,
        };
        let (joiner, keep_time) = (self.joiner, self.options.keep_time);
        // A track without a clip gets a gap, and so stays in step.
        let gap = Run::silence(clips[0].lane.run.frames);
        let insert = |run, clip: Option<Run>| match keep_time {
            true => joiner.replace(run, at..at, clip.unwrap_or(gap)),
            false => joiner.insert(run, at, clip.unwrap_or(gap)),
        };
        let frames = self.frames();
        let added = insert(Run::silence(frames), None)?.frames - frames.max(at);
        self.each_track(&clips, insert)?;
        Ok(self.outcome("Insert", at..at + added).resizing(at..at, added))
    }

    fn relocate(
        &mut self,
        area: &Range<u64>,
        to: u64,
        to_track: Option<usize>,
    ) -> Result<EditOutcome> {
        check_length(to)?;
        let (area, joiner, to) = (self.area(area)?, self.joiner, self.snap(to)?);
        let mut clips = self.clips(&area)?;
        let mut outcome =
            self.outcome("Move", area.clone()).on(to..to + length(&area)).moving(area.clone());
        self.each_track(&[], |run, _| joiner.clear(run, area.clone()))?;
        outcome.description += &format!(" to {}", self.song.clock(to));
        if to_track.is_none_or(|target| target == self.tracks[0]) {
            self.song.carry_automation(&self.tracks, &area, to);
        }
        if let Some(target) = to_track {
            check_track(target)?;
            let first = self.tracks[0];
            for (track, clip) in self.tracks.iter_mut().zip(&mut clips) {
                *track = *track - first + target;
                clip.track = Some(*track);
            }
            outcome.description += &format!(" on {}", name_tracks(&self.tracks));
        }
        self.each_track(&clips, |run, clip| {
            // What was cleared at the end is silence to fade in from, not the end of the audio.
            let cleared_end = run.frames == area.end && to == area.end;
            let run = joiner
                .store
                .slice(run, 0..run.frames + if cleared_end { length(&area) } else { 0 })?;
            joiner.paste(run, to, clip.unwrap_or(Run::EMPTY))
        })?;
        Ok(outcome)
    }

    fn highest_sample(&self, area: &Range<u64>) -> Result<f64> {
        let area = self.area(area)?;
        let mut highest = 0f64;
        for lane in self.tracks.iter().map(|&track| self.song.lane(track)) {
            Renderer::new(self.store, lane.channels).each_block(
                lane.run,
                area.clone(),
                |block| {
                    highest =
                        block.iter().fold(highest, |highest, sample| highest.max(sample.abs()));
                    Ok(())
                },
            )?;
        }
        require!(highest.is_normal(), "the range is silent, so it cannot be normalised");
        Ok(highest)
    }
}
