//! Stored audio on its way to being heard: round a loop, and at a speed that may change.

mod outputs;
mod source;

use ferrotone_audio::Reader;
use ferrotone_player::Speed;
use ferrotone_song::{Project, Selection, Song};
use ferrotone_stretch::{Method, StretchSettings, Stretcher};

pub use self::outputs::Played;
use self::source::{File, Mixes, ShortLoop, Source};
use crate::Error;

/// A song or a file that is ready to play, through the computer or through a board.
pub struct Reel<'a> {
    source: Box<dyn Source + 'a>,
    rate: u32,
    /// The channels of each strip, which a board gives buses of its own.
    widths: Vec<usize>,
    /// The length of one pass, if it is known.
    frames: Option<u64>,
    loops: bool,
    stretch: Option<(Speed, Stretcher<f64>)>,
    /// Where each speed began.
    paces: Vec<Pace>,
    read: u64,
    has_ended: bool,
}

#[derive(Clone, Copy)]
struct Pace {
    read: u64,
    heard: f64,
    speed: f64,
}

impl<'a> Reel<'a> {
    /// The mix of what `selection` picks.
    pub fn of_song(
        project: &'a Project,
        song: &Song,
        selection: &Selection,
    ) -> Result<Self, Error> {
        Self::of_mixes(project, song, vec![selection.clone()])
    }

    /// The tracks that `selection` picks, each after its own fader and apart from the others.
    pub fn of_tracks(
        project: &'a Project,
        song: &Song,
        selection: &Selection,
    ) -> Result<Self, Error> {
        let whole = 0..project.stream(song, selection)?.remaining();
        let alone = |track| {
            let mut alone = selection.clone();
            alone.tracks = vec![track];
            alone.range.get_or_insert(whole.clone());
            alone
        };
        match Vec::from_iter(selection.heard(song)?.into_iter().map(alone)) {
            muted if muted.is_empty() => Self::of_song(project, song, selection),
            tracks => Self::of_mixes(project, song, tracks),
        }
    }

    /// What is left in `reader`.
    pub fn of_file(reader: Reader) -> Self {
        let info = reader.info().clone();
        Self::new(Box::new(File::new(reader)), info.rate, vec![info.channels], info.frames)
    }

    fn of_mixes(project: &'a Project, song: &Song, all: Vec<Selection>) -> Result<Self, Error> {
        let mixes = Mixes::new(project, song, all)?;
        let (widths, frames) = (mixes.widths(), mixes.streams[0].remaining());
        Ok(Self::new(Box::new(mixes), song.rate, widths, Some(frames)))
    }

    fn new(
        source: Box<dyn Source + 'a>,
        rate: u32,
        widths: Vec<usize>,
        frames: Option<u64>,
    ) -> Self {
        let (paces, stretch) = (vec![Pace { read: 0, heard: 0.0, speed: 1.0 }], None);
        Self {
            source,
            rate,
            widths,
            frames,
            loops: false,
            stretch,
            paces,
            read: 0,
            has_ended: false,
        }
    }

    /// Plays its first frame after its last, until it is stopped.
    pub fn looped(mut self) -> Self {
        if self.frames.is_some_and(|frames| frames <= ShortLoop::MOST_FRAMES) {
            self.source = Box::new(ShortLoop::new(self.source));
        }
        Self { loops: true, ..self }
    }

    /// Keeps its pitch, and follows `speed` as that changes.
    pub fn at_speed(mut self, speed: &Speed, method: Method) -> Result<Self, Error> {
        self.paces[0].speed = speed.get();
        let settings = StretchSettings::new(self.rate, self.channels()).speed(self.paces[0].speed);
        let stretcher = Stretcher::new(&settings.method(method).live(true))?;
        Ok(Self { stretch: Some((speed.clone(), stretcher)), ..self })
    }

    fn channels(&self) -> usize {
        self.widths.iter().sum()
    }

    /// Replaces `output` with the next frames, which may be none. False once it has ended.
    fn read(&mut self, output: &mut Vec<f64>) -> Result<bool, Error> {
        output.clear();
        if self.has_ended {
            return Ok(false);
        }
        self.follow_speed()?;
        let channels = self.channels();
        let block = self.source.read()?;
        self.read += (block.len() / channels) as u64;
        match &mut self.stretch {
            _ if block.is_empty() && self.loops && self.read > 0 => self.source.rewind()?,
            _ if block.is_empty() => {
                self.has_ended = true;
                self.stretch.take().map(|(_, stretcher)| stretcher.finish(output)).transpose()?;
            }
            Some((_, stretcher)) => stretcher.process(block, output)?,
            None => output.extend(block),
        }
        Ok(true)
    }

    fn follow_speed(&mut self) -> Result<(), Error> {
        let Some((speed, stretcher)) = &mut self.stretch else { return Ok(()) };
        let (speed, last) = (speed.get(), self.paces[self.paces.len() - 1]);
        if speed != last.speed {
            stretcher.set_speed(speed)?;
            let heard = last.heard + (self.read - last.read) as f64 / last.speed;
            self.paces.push(Pace { read: self.read, heard, speed });
        }
        Ok(())
    }

    /// How many of the source's frames, over all passes, make the first `heard` of the output.
    fn position(&self, heard: u64) -> u64 {
        let begun = self.paces.partition_point(|pace| pace.heard <= heard as f64);
        let pace = self.paces[begun.max(1) - 1];
        self.read.min(pace.read + ((heard as f64 - pace.heard) * pace.speed).round() as u64)
    }
}
