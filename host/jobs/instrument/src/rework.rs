//! Ways of playing that a voice lacks, made by rewriting a copy of the waveform.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum LoopType {
    #[default]
    Forward,
    Backward,
    Alternate,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rework {
    pub invert: bool,
    /// What repeats. It is empty if nothing does.
    pub cycle: Range<u64>,
    pub loop_type: LoopType,
    /// The frames before the loop's end that fade into those before its start.
    pub crossfade: u64,
    /// How often the cycle is written out again, in place of a loop.
    pub repeats: u64,
}

impl Rework {
    pub fn changes_anything(&self) -> bool {
        self.invert || self.added_frames() > 0 || self.faded_frames() > 0
    }

    /// The loop of the new waveform.
    pub fn sample_loop(&self) -> Range<u64> {
        let Range { start, end } = self.cycle;
        match self.loop_type {
            LoopType::Forward => start..end,
            LoopType::Backward => end..end + self.length(),
            LoopType::Alternate => start..end + self.length().saturating_sub(2),
        }
    }

    /// How much longer the new waveform is. They all come straight after the cycle.
    pub fn added_frames(&self) -> u64 {
        let turned = self.sample_loop().end - self.cycle.end;
        let again = self.repeats.saturating_add((turned > 0).into());
        self.length().saturating_mul(again).saturating_add(turned)
    }

    pub fn apply(&self, mut samples: Vec<i16>, channels: usize) -> Vec<i16> {
        if self.invert {
            samples.iter_mut().for_each(|sample| *sample = sample.saturating_neg());
        }
        let [start, end, faded] = [self.cycle.start, self.cycle.end, self.faded_frames()]
            .map(|frames| frames as usize * channels);
        for index in 0..faded {
            let angle = FRAC_PI_2 * (index / channels + 1) as f64 / (faded / channels) as f64;
            let [late, early] = [end, start].map(|at| f64::from(samples[at - faded + index]));
            let share = angle.sin().powi(2);
            samples[end - faded + index] = (late + (early - late) * share).round() as i16;
        }
        let cycle = &samples[start..end];
        let turned = (self.sample_loop().end - self.cycle.end) as usize;
        let skipped = usize::from(self.loop_type == LoopType::Alternate);
        let backwards = cycle.chunks(channels).rev().skip(skipped).take(turned).flatten();
        // A note that leaves a loop which has turned is at the cycle's start.
        let forwards = cycle.iter().cycle();
        let added = backwards.chain(forwards).take(self.added_frames() as usize * channels);
        let added = Vec::from_iter(added.copied());
        samples.splice(end..end, added);
        samples
    }

    fn length(&self) -> u64 {
        self.cycle.end - self.cycle.start
    }

    /// A loop that turns has no seam to hide.
    fn faded_frames(&self) -> u64 {
        let most = self.cycle.start.min(self.length());
        if self.loop_type == LoopType::Forward { self.crossfade.min(most) } else { 0 }
    }
}
