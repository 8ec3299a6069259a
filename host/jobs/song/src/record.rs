//! Takes that are committed as their audio arrives, and so survive a crash.

use ferrotone_audio::{Sample, SampleFormat};
use serde::{Deserialize, Serialize};

use crate::edit::joins::Joiner;
use crate::error::require;
use crate::lock::Lock;
use crate::run::Run;
use crate::song::{Lane, check_length, name_tracks};
use crate::store::{seal, unseal};
use crate::{
    Curve, EditOptions, EditOutcome, Error, MAX_FRAMES, MAX_VIRTUAL_TRACKS, Origin, Project,
    Result, Song, TakeWriter, Track, Traffic,
};

/// Where a take that is being recorded will go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Destination {
    /// The track.
    pub track: usize,
    /// Which of its virtual tracks. That one then plays.
    pub layer: Layer,
    /// The frame at which the take starts to overwrite.
    pub at: u64,
    /// Samples a frame.
    pub channels: usize,
}

/// A choice among a track's virtual tracks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Layer {
    /// The one that plays.
    Playing,
    /// The one with this index.
    Virtual(usize),
    /// The first empty one, which starts as a copy of the one that played before the recording.
    NextFree,
}

/// A destination with its fade, as the file keeps it until the take is placed.
type Intent = (Destination, u64, Curve);

/// Takes being recorded. If it is dropped, or the program dies, the next [`Project::open`] places
/// all that was committed.
pub struct Recording<'a> {
    project: &'a Project,
    takes: Vec<TakeWriter<'a>>,
    _lock: Lock,
}

impl Project {
    /// Starts one take for each destination. `rate` becomes the project's if it has none, and must
    /// otherwise be the same. Of `options`, the fade and its curve apply.
    pub fn record(
        &self,
        destinations: &[Destination],
        rate: u32,
        format: SampleFormat,
        options: &EditOptions,
    ) -> Result<Recording<'_>> {
        let lock = Lock::claim(self.path.as_deref())?.ok_or(Error::Busy)?;
        let takes = self.store.write(|| -> Result<_> {
            self.place_recordings("Recover")?;
            let own = self.settle_rate(rate)?;
            require!(own == rate, "the input runs at {rate} Hz, but the project at {own} Hz");
            let mut trial = self.song()?;
            let fade = options.fade.frames(rate).min(MAX_FRAMES);
            let start = |destination: &Destination| {
                // What could not be placed is refused now, before anyone has played a note.
                check_length(destination.at)?;
                let track = trial.track_mut(destination.track)?;
                track.play(destination.layer.index(track))?;
                track.set_lane(Lane { run: Run::silence(1), ..Lane::EMPTY });
                let name = format!("recording, track {}", destination.track + 1);
                let take = TakeWriter::new(
                    &self.store,
                    &name,
                    Origin::Recorded,
                    destination.channels,
                    format,
                )?;
                let intent: Intent = (*destination, fade, options.curve);
                self.store.execute(
                    "INSERT INTO recordings VALUES (?, ?, ?)",
                    (take.id(), self.song, seal(&intent)),
                )?;
                Ok(take)
            };
            destinations.iter().map(start).collect()
        })?;
        Ok(Recording { project: self, takes, _lock: lock })
    }

    /// Places the takes of a recorder that is gone.
    pub(crate) fn recover(&self) -> Result<Vec<EditOutcome>> {
        if self.store.find::<(u64,)>("SELECT take FROM recordings", [])?.is_none() {
            return Ok(Vec::new());
        }
        match Lock::claim(self.path.as_deref())? {
            Some(_lock) => {
                Ok(self.store.write(|| self.place_recordings("Recover"))?.into_iter().collect())
            }
            None => Ok(Vec::new()),
        }
    }

    /// Places the takes being recorded, if they have any audio. They are all of one song, as there
    /// is one recorder at a time.
    fn place_recordings(&self, verb: &str) -> Result<Option<EditOutcome>> {
        let sql = "SELECT take, song, destination FROM recordings ORDER BY take";
        let (mut takes, mut song) = (Vec::new(), self.song);
        for (take, id, intent) in self.store.all::<(u64, u64, Vec<u8>)>(sql, [])? {
            let intent: Intent = unseal(&intent, "a recording")?;
            if intent.0.at.max(intent.1) > MAX_FRAMES {
                return Err(Error::Damaged("a recording is out of range".into()));
            }
            takes.push((intent, self.store.complete_take(take)?));
            song = id;
        }
        self.store.execute("DELETE FROM recordings", [])?;
        takes.retain(|(_, take)| take.run.frames > 0);
        if takes.is_empty() {
            return Ok(None);
        }
        self.change_song(song, |song| self.place(song, &takes, verb)).map(Some)
    }

    fn place(&self, song: &mut Song, takes: &[(Intent, Lane)], verb: &str) -> Result<EditOutcome> {
        let before = song.clone();
        let (mut tracks, mut start, mut end) = (Vec::new(), u64::MAX, 0);
        for &((Destination { track: index, layer, at, .. }, fade, curve), take) in takes {
            let track = song.track_mut(index)?;
            track.play(layer.index(track).min(MAX_VIRTUAL_TRACKS - 1))?;
            let lane = if layer == Layer::NextFree { before.lane(index) } else { track.lane() };
            let lane = lane.widened_for(take);
            // On an empty track there is nothing to join, so the take stays as it was played.
            let fade = if lane.run.frames == 0 { 0 } else { fade };
            let run = Joiner { store: &self.store, fade, curve }.paste(lane.run, at, take.run)?;
            track.set_lane(Lane { run, ..lane });
            tracks.push(index);
            (start, end) = (start.min(at), end.max(at + take.run.frames));
        }
        tracks.sort_unstable();
        tracks.dedup();
        let range = song.clock_range(&(start..end));
        Ok(EditOutcome::new(format!("{verb} {range} on {}", name_tracks(&tracks))).on(start..end))
    }
}

impl Layer {
    fn index(self, track: &Track) -> usize {
        match self {
            Self::Playing => track.virtual_track(),
            Self::Virtual(index) => index,
            Self::NextFree => track.free_virtual_track(),
        }
    }
}

impl Recording<'_> {
    /// Appends interleaved samples to the take of the destination with this index, in memory.
    ///
    /// # Panics
    /// If there is no such destination, or `samples` ends in part of a frame.
    pub fn write<S: Sample>(&mut self, destination: usize, samples: &[S]) {
        self.takes[destination].buffer(samples);
    }

    /// Puts all that was written safely on the disk, and returns the work that this was. A crash
    /// loses what came after the last commit. After a failure, it may be tried again.
    pub fn commit(&mut self) -> Result<Traffic> {
        let mut traffic = Traffic::default();
        let flush = |take: &TakeWriter| take.flush().map(|written| traffic += written);
        self.project.store.write(|| self.takes.iter().try_for_each(flush))?;
        self.takes.iter_mut().for_each(TakeWriter::flushed);
        Ok(traffic)
    }

    /// Commits the rest and places the takes, as one undo step that the history calls `verb`.
    /// Takes without audio are dropped; if all are, there is no step.
    pub fn finish(mut self, verb: &str) -> Result<Option<EditOutcome>> {
        self.commit()?;
        self.project.store.write(|| self.project.place_recordings(verb))
    }
}
