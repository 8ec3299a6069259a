//! PICOLA: plans steps, searches for them and renders them.

use ferrotone_audio::Sample;
use ferrotone_contract::correlator::{FRACTION_BITS, Search};
use ferrotone_contract::splicer::Rules;
use ferrotone_dsp::{Finding, Planner};

use super::bass::BassWatch;
use super::render::Renderer;
use super::source::Source;
use super::tempo::Tempo;
use crate::settings::{CLASSIC_PITCHES, SPLICE_PITCHES};
use crate::{Correlator, Result, StretchSettings, Work};

pub struct Splices<S> {
    correlator: Correlator,
    search: Search,
    /// Frames behind the planner that its ending may go back to.
    history: i64,
    planner: Planner,
    source: Source<S>,
    tempo: Tempo,
    renderer: Renderer<S>,
    bass: BassWatch,
    work: Work,
}

impl<S: Sample> Splices<S> {
    pub fn new(settings: &StretchSettings, speed: f64, correlator: Correlator) -> Result<Self> {
        let StretchSettings { rate, channels, classic, .. } = *settings;
        let pitches = if classic { CLASSIC_PITCHES } else { SPLICE_PITCHES };
        let search = Search { refine: !classic, ..correlator.plan(pitches, rate, channels)? };
        correlator.room(search.history() + search.reach(), channels)?;
        let rules = Rules::new(&search, rate);
        Ok(Self {
            correlator,
            search,
            history: 2 * i64::from(rules.lookahead),
            planner: if classic {
                Planner::classic(rules, search.decimation)
            } else {
                Planner::new(rules)
            },
            source: Source::new(channels),
            tempo: Tempo::new(speed),
            renderer: Renderer::new(),
            bass: BassWatch::new(rate),
            work: Work::default(),
        })
    }

    pub fn input_frames(&self) -> u64 {
        self.source.frames()
    }

    pub fn set_speed(&mut self, speed: f64) {
        self.tempo.change(self.input_frames(), speed);
    }

    /// `input` is one or more whole frames.
    pub fn process(&mut self, input: &[S], output: &mut Vec<S>) -> Result<()> {
        self.source.append(input);
        while self.planner.can_stream(self.input_frames(), self.owed()) {
            self.step(output)?;
        }
        self.source.release((self.planner.position() >> FRACTION_BITS) - self.history);
        Ok(())
    }

    pub fn finish(mut self, output: &mut Vec<S>) -> Result<Work> {
        self.source.close();
        while self.owed() > 0 {
            self.step(output)?;
        }
        self.bass.warn();
        Ok(Work { picola_frames: self.source.frames(), ..self.work })
    }

    fn owed(&self) -> u64 {
        self.tempo.owed(self.input_frames())
    }

    fn step(&mut self, output: &mut Vec<S>) -> Result<()> {
        let owed = self.owed();
        let (speed, lasts) = self.tempo.current();
        let Self { correlator, search, planner, source, bass, work, .. } = self;
        let mut step = planner.next(source.frames(), owed, speed, |place| -> Result<_> {
            let frame = place as i64;
            let channels = source.channels();
            bass.listen(source, frame);
            let audio = source.get(frame - search.history() as i64..frame + search.reach() as i64);
            let found = correlator.search(audio, channels, &[(search.history(), *search)])?[0];
            work.searches += 1;
            work.differences += channels as u64 * search.differences(found.lag);
            work.filter_products += channels as u64 * search.filter_products();
            Ok(Finding::at(place, found, |frames| {
                source.peak(frames.start as i64..frames.end as i64)
            }))
        })?;
        match step.jump {
            // A new speed moves the next splice, so the planner must be asked again.
            0 => step.copy = step.copy.min(lasts),
            _ => work.splices += 1,
        }
        self.renderer.render(source, planner.position(), &step, output);
        self.tempo.advance(step.frames(), |frames, speed| planner.played(frames, speed));
        planner.jumped(step.jump);
        Ok(())
    }
}
