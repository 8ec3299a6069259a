//! The stream: input goes to the finder, and comes out once its jumps are known.

use std::ops::RangeInclusive;

use ferrotone_audio::Sample;
use ferrotone_device::Device;
use ferrotone_stretch::stretched_frames;

use crate::finder::{Finder, Jump};
use crate::history::History;
use crate::playhead::Playhead;
use crate::report::clock;
use crate::settings::Rules;
use crate::{Error, Groups, JumpSettings, Report};

/// The speeds of program play.
pub const SPEEDS: RangeInclusive<f64> = 0.95..=1.05;

/// Rings by which the output's ideal place trails the finder: two that a closing jump may need,
/// and one for drift.
const HELD_RINGS: u64 = 3;

/// The speed that turns `from` frames at `rate` into exactly `to`, if it is one of [`SPEEDS`].
pub fn speed_to_fit(from: u64, to: u64, rate: u32) -> Result<f64, Error> {
    if from == 0 {
        return Err(Error::Empty);
    }
    let speed = (from as f64 / to as f64).clamp(*SPEEDS.start(), *SPEEDS.end());
    // Rounded inwards, so that both times are allowed as they are shown.
    let milliseconds = |speed: &f64| from as f64 / speed / f64::from(rate) * 1000.0;
    (stretched_frames(from, speed) == to).then_some(speed).ok_or_else(|| Error::Length {
        shortest: clock(milliseconds(SPEEDS.end()).ceil() / 1000.0),
        longest: clock(milliseconds(SPEEDS.start()).floor() / 1000.0),
    })
}

/// Changes the speed of a stream of interleaved frames, in constant memory but for the report.
///
/// The device finds the jumps on 16 bits of each sample, and they are applied here at the depth
/// of `S`. The output does not depend on how the input is cut into blocks.
pub struct ProgramPlay<'a, S> {
    finder: Finder<'a>,
    rules: Rules,
    speed: f64,
    input: History<S>,
    playheads: Vec<Playhead<S>>,
    played: u64,
}

impl<'a, S: Sample> ProgramPlay<'a, S> {
    /// Starts a programme on `device`, which must have a finder with enough tracks.
    pub fn new(
        device: &'a mut dyn Device,
        rate: u32,
        groups: &Groups,
        speed: f64,
        settings: &JumpSettings,
    ) -> Result<Self, Error> {
        if !SPEEDS.contains(&speed) {
            return Err(Error::Speed { speed });
        }
        if groups.channels() == 0 {
            return Err(Error::Empty);
        }
        let rules = settings.rules(device.spec(), rate, groups.channels())?;
        Ok(Self {
            finder: Finder::start(device, rules, groups, speed)?,
            rules,
            speed,
            input: History::new(groups.channels()),
            playheads: groups.iter().map(|group| Playhead::new(group, speed, rate)).collect(),
            played: 0,
        })
    }

    /// Takes whole frames, and appends to `output` those that are ready.
    pub fn push(&mut self, samples: &[S], output: &mut Vec<S>) -> Result<(), Error> {
        let (batch, ring) = (self.finder.batch_frames(), self.ring());
        for samples in samples.chunks(batch * self.input.channels()) {
            self.input.append(samples);
            if self.input.end() - self.finder.written() >= batch as u64 {
                self.find(batch)?;
                let ready = self.finder.written().saturating_sub(HELD_RINGS * ring);
                self.play_until((ready as f64 / self.speed) as u64, output);
                self.input.forget_before(ready.saturating_sub(2 * ring));
            }
        }
        Ok(())
    }

    /// Appends the rest, which makes `round(input frames / speed)` frames in all.
    pub fn finish(self, output: &mut Vec<S>) -> Result<Report, Error> {
        self.finish_with_jumps(output).map(|(report, _)| report)
    }

    /// Has [`finish_with_jumps`](Self::finish_with_jumps) list the first group's jumps.
    pub(crate) fn keep_jumps(&mut self) {
        self.playheads[0].taken = Some(Vec::new());
    }

    pub(crate) fn finish_with_jumps(
        mut self,
        output: &mut Vec<S>,
    ) -> Result<(Report, Vec<(Jump, usize)>), Error> {
        let (input_frames, ring) = (self.input.end(), self.ring());
        let frames = stretched_frames(input_frames, self.speed);
        self.find((input_frames - self.finder.written()) as usize)?;
        for playhead in &mut self.playheads {
            playhead.close(&self.input, frames, ring, self.rules.fade);
        }
        self.play_until(frames, output);
        let jumps = self.playheads[0].taken.take().unwrap_or_default();
        let report = Report {
            speed: self.speed,
            input_frames,
            frames,
            ring: self.rules.ring.slots(),
            fade: self.rules.fade,
            groups: self.playheads.into_iter().map(Playhead::into_report).collect(),
        };
        Ok((report, jumps))
    }

    fn ring(&self) -> u64 {
        self.rules.ring.slots() as u64
    }

    fn find(&mut self, frames: usize) -> Result<(), Error> {
        for (group, jump) in self.finder.find(self.input.frames(self.finder.written(), frames))? {
            let playhead = &mut self.playheads[group];
            if jump.from < playhead.last_landing() {
                return Err(Error::BadJump);
            }
            playhead.schedule(jump, self.rules.fade);
        }
        Ok(())
    }

    fn play_until(&mut self, frame: u64, output: &mut Vec<S>) {
        let start = output.len();
        output.resize(start + (frame - self.played) as usize * self.input.channels(), S::default());
        for playhead in &mut self.playheads {
            playhead.play(&self.input, &mut output[start..]);
        }
        self.played = frame;
    }
}
