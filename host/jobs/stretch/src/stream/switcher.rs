//! Gives each part of a programme to the engine that suits it, and joins their output.

use std::collections::VecDeque;
use std::mem;

use ferrotone_audio::Sample;
use ferrotone_dsp::{Classifier, Vote};

use super::engine::{Engine, Material};
use super::tempo::Length;
use crate::{Correlator, Result, StretchSettings, Work};

/// Passages, of about half a second each, that vote on the first of them.
const LOOKAHEAD: usize = 8;
/// The lead in those votes that changes the engine.
const MAJORITY: f32 = 3.0;
/// The share of the loudest one's power under which a passage has less than a whole vote.
const QUIET: f32 = 0.1;
/// The steadiness from which music counts as held notes.
const HELD: f32 = 0.55;
/// The share of a passage for which two engines overlap.
const OVERLAPS_A_PASSAGE: usize = 16;

pub struct Switcher<S> {
    settings: StretchSettings,
    correlator: Correlator,
    classifier: Classifier,
    /// Passages that have voted, and the one that is still filling.
    passages: VecDeque<Passage<S>>,
    filling: Vec<S>,
    /// Input frames taken, and those that have gone on to an engine.
    taken: u64,
    fed: u64,
    /// Changes of speed that no engine has reached: the input frame, and the speed from it on.
    changes: VecDeque<(u64, f64)>,
    speed: f64,
    length: Length,
    /// Absent until the first vote.
    current: Option<Current<S>>,
    /// The end of the last engine's output, which fades out under the start of the next one's.
    fading: Vec<S>,
    faded: usize,
    samples_made: u64,
    work: Work,
}

struct Passage<S> {
    samples: Vec<S>,
    vote: Vote,
}

struct Current<S> {
    engine: Engine<S>,
    material: Material,
    /// Whether it has had anything but silence and noise.
    is_settled: bool,
}

impl<S: Sample> Switcher<S> {
    pub fn new(settings: &StretchSettings, speed: f64, correlator: Correlator) -> Result<Self> {
        // What the correlator cannot search is refused at once, whatever the audio turns out to be.
        Engine::<S>::new(settings, Material::Solo, false, speed, &correlator)?;
        Ok(Self {
            settings: settings.clone(),
            correlator,
            classifier: Classifier::new(settings.rate),
            passages: VecDeque::new(),
            filling: Vec::new(),
            taken: 0,
            fed: 0,
            changes: VecDeque::new(),
            speed,
            length: Length::new(speed),
            current: None,
            fading: Vec::new(),
            faded: 0,
            samples_made: 0,
            work: Work::default(),
        })
    }

    pub fn set_speed(&mut self, speed: f64) {
        self.changes.push_back((self.taken, speed));
    }

    pub fn process(&mut self, mut input: &[S], output: &mut Vec<S>) -> Result<()> {
        let whole = self.classifier.passage_frames() * self.settings.channels;
        self.taken += (input.len() / self.settings.channels) as u64;
        while !input.is_empty() {
            let (now, later) = input.split_at(input.len().min(whole - self.filling.len()));
            self.filling.extend_from_slice(now);
            input = later;
            if self.filling.len() == whole {
                self.take_vote();
                if self.passages.len() == LOOKAHEAD {
                    self.filling = self.play_passage(output)?;
                }
            }
        }
        Ok(())
    }

    pub fn finish(mut self, output: &mut Vec<S>) -> Result<Work> {
        self.take_vote();
        while !self.passages.is_empty() {
            self.play_passage(output)?;
        }
        let start = output.len();
        self.work += self.current.take().expect("a passage has played").engine.finish(output)?;
        self.blend(output, start);
        // Each engine rounds its own length, so they may miss the whole by a frame.
        let channels = self.settings.channels;
        let wanted = self.length.of(self.taken) * channels as u64;
        if wanted > self.samples_made && output.len() >= channels {
            output.extend_from_within(output.len() - channels..);
            self.samples_made += channels as u64;
        }
        output.resize((output.len() as u64 + wanted - self.samples_made) as usize, S::default());
        Ok(self.work)
    }

    fn take_vote(&mut self) {
        let samples = mem::take(&mut self.filling);
        let vote = self.classifier.vote(&samples, self.settings.channels, S::convert);
        self.passages.push_back(Passage { samples, vote });
    }

    /// The sum of the votes. Quiet passages count less, as room tone between words is steady.
    fn lead(&self) -> f32 {
        let votes = || self.passages.iter().map(|passage| passage.vote);
        let quiet = QUIET * votes().map(|vote| vote.power).fold(f32::MIN_POSITIVE, f32::max);
        votes().map(|vote| vote.solo * (vote.power / quiet).min(1.0)).sum()
    }

    /// Whether the passages ahead are mostly held notes.
    fn is_held(&self) -> bool {
        let votes = self.passages.iter().map(|passage| passage.vote);
        votes.map(|vote| vote.power * (vote.steadiness - HELD)).sum::<f32>() > 0.0
    }

    /// Stretches the oldest passage, and returns its buffer, empty.
    fn play_passage(&mut self, output: &mut Vec<S>) -> Result<Vec<S>> {
        let lead = self.lead();
        let is_held = self.is_held();
        let favoured = if lead < 0.0 { Material::Ensemble } else { Material::Solo };
        let Passage { mut samples, vote } = self.passages.pop_front().expect("one is waiting");
        let mut rest = &samples[..];
        match &self.current {
            None => self.start(favoured, is_held)?,
            Some(current) => {
                let needed = if current.is_settled { MAJORITY } else { 1.0 };
                let has_turned = lead.abs() >= needed && vote.solo * lead >= 0.0;
                if favoured != current.material && has_turned && !self.passages.is_empty() {
                    rest = self.switch(rest, favoured, output)?;
                }
            }
        }
        self.current.iter_mut().for_each(|current| current.is_settled |= vote.solo != 0.0);
        self.feed(rest, output)?;
        samples.clear();
        Ok(samples)
    }

    fn start(&mut self, material: Material, is_held: bool) -> Result<()> {
        let engine = Engine::new(&self.settings, material, is_held, self.speed, &self.correlator)?;
        self.current = Some(Current { engine, material, is_settled: false });
        Ok(())
    }

    /// Changes engine where `passage` is quietest, and returns the part for the new one.
    fn switch<'a>(
        &mut self,
        passage: &'a [S],
        to: Material,
        output: &mut Vec<S>,
    ) -> Result<&'a [S]> {
        let channels = self.settings.channels;
        let overlap = passage.len() / channels / OVERLAPS_A_PASSAGE * channels;
        let quietest = Classifier::quietest(passage, channels, S::convert) * channels;
        let (before, after) = passage.split_at(quietest.min(passage.len() - overlap));
        self.feed(before, output)?;

        let mut engine = self.current.take().expect("one is at work").engine;
        let start = output.len();
        engine.process(&after[..overlap], output)?;
        self.work += engine.finish(output)?;
        self.blend(output, start);
        let join = self.length.of(self.fed) * channels as u64;
        let beyond = (self.samples_made.saturating_sub(join) as usize).min(output.len() - start);
        self.fading = output.split_off(output.len() - beyond);
        self.faded = 0;
        self.samples_made -= beyond as u64;
        self.start(to, self.is_held())?;
        Ok(after)
    }

    /// Gives the engine `samples`, and each change of speed among them.
    fn feed(&mut self, mut samples: &[S], output: &mut Vec<S>) -> Result<()> {
        let engine = &mut self.current.as_mut().expect("one is at work").engine;
        let start = output.len();
        while !samples.is_empty() {
            while let Some((_, speed)) = self.changes.pop_front_if(|(frame, _)| *frame <= self.fed)
            {
                self.speed = speed;
                self.length.change(self.fed, speed);
                engine.set_speed(speed);
            }
            let steady = self.changes.front().map_or(u64::MAX, |(frame, _)| frame - self.fed);
            let frames = steady.min((samples.len() / self.settings.channels) as u64);
            let (now, later) = samples.split_at(frames as usize * self.settings.channels);
            engine.process(now, output)?;
            self.fed += frames;
            samples = later;
        }
        self.blend(output, start);
        Ok(())
    }

    /// Counts what has been appended to `output` from `start` on, and fades into it.
    fn blend(&mut self, output: &mut [S], start: usize) {
        self.samples_made += (output.len() - start) as u64;
        let channels = self.settings.channels;
        for (sample, leaving) in output[start..].iter_mut().zip(&self.fading[self.faded..]) {
            let gain = (self.faded / channels * channels) as f64 / self.fading.len() as f64;
            *sample = S::from_f64(gain * sample.to_f64() + (1.0 - gain) * leaving.to_f64());
            self.faded += 1;
        }
    }
}
