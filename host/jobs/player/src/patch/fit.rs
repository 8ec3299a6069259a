//! Shrinking a plan to a memory, giving up first what is least missed.

use ferrotone_instrument::Preset;

use super::plan::{Plan, Purpose};
use super::thin;
use crate::{Error, Result};

/// Rates are offered in steps of this many hertz.
const RATE_STEP: u32 = 50;
const LOWEST_RATE: u32 = 1000;
/// The rates that each round of sacrifices tries to keep.
const GOOD_RATE: u32 = 32_000;
const FAIR_RATE: u32 = 16_000;
const POOR_RATE: u32 = 8_000;
/// The semitones between zones and the longest sample in seconds, from mild to harsh.
const ZONES: [(u8, f64); 4] = [(6, 4.0), (12, 2.0), (24, 1.0), (KEYBOARD, 0.25)];
const KEYBOARD: u8 = 128;

impl Plan {
    /// The highest rate for [`resample`](Self::resample) at which it takes at most `words`.
    pub fn rate_that_fits(&self, words: u64) -> Option<u32> {
        let highest = self.highest_rate();
        let rates: Vec<u32> = (LOWEST_RATE..=highest).step_by(RATE_STEP as usize).collect();
        let mut trial = self.clone();
        let fitting = rates.partition_point(|&rate| {
            trial.resample(rate);
            trial.words() <= words
        });
        rates[..fitting].last().copied()
    }

    /// Resamples and thins it until it takes at most `words`, and says what that took.
    pub fn fit(&mut self, words: u64) -> Result<Vec<String>> {
        let needed = self.words();
        if needed <= words {
            return Ok(Vec::new());
        }
        let mut trial = self.clone();
        let done = trial.shrink(words).ok_or(Error::NoRoom { needed, free: words })?;
        *self = trial;
        Ok(done)
    }

    fn shrink(&mut self, words: u64) -> Option<Vec<String>> {
        for preset in &mut self.instrument.presets {
            preset.regions.retain(|region| self.wanted[region.waveform]);
        }
        let mut done = Vec::new();
        let regions = self.regions();
        let mut steps = self.steps().into_iter();
        let rate = loop {
            if self.words() <= words {
                break None;
            }
            let (worth_keeping, step) = steps.next().unzip();
            match self.rate_that_fits(words) {
                Some(rate) if rate >= worth_keeping.unwrap_or(0) => break Some(rate),
                _ => {}
            }
            let (step, mut smaller) = (step?, self.clone());
            step.take(&mut smaller);
            if smaller.words() < self.words() {
                *self = smaller;
                // A harsher step of a kind replaces the milder one in the account.
                done.retain(|other| std::mem::discriminant(other) != std::mem::discriminant(&step));
                done.push(step);
            }
        };
        let mut account: Vec<String> = done.iter().map(Step::account).collect();
        if self.regions() < regions {
            account.push(format!("kept {} of {regions} regions", self.regions()));
        }
        if let Some(rate) = rate {
            self.resample(rate);
            account.push(format!("resampled to {rate} Hz"));
        }
        Some(account)
    }

    /// Each sacrifice, after the rate that would be better than making it.
    fn steps(&self) -> Vec<(u32, Step)> {
        if self.purpose == Purpose::StoreWaveform || self.regions() == 1 {
            return vec![(FAIR_RATE, Step::Mono)];
        }
        let mut steps =
            vec![(GOOD_RATE, Step::Extras), (GOOD_RATE, Step::Mono), (FAIR_RATE, Step::OneLayer)];
        for (round, (semitones, seconds)) in ZONES.into_iter().enumerate() {
            let rate = if round < 2 { FAIR_RATE } else { POOR_RATE };
            steps.extend([(rate, Step::Zones(semitones)), (rate, Step::Shorten(seconds))]);
        }
        steps
    }

    fn regions(&self) -> usize {
        self.instrument.presets.iter().map(|preset| preset.regions.len()).sum()
    }

    fn highest_rate(&self) -> u32 {
        self.recipes().iter().flatten().map(|recipe| recipe.rate).max().unwrap_or(0)
    }
}

#[derive(Clone, Copy)]
enum Step {
    Extras,
    Mono,
    OneLayer,
    Zones(u8),
    Shorten(f64),
}

impl Step {
    fn take(self, plan: &mut Plan) {
        let mut each =
            |thin: &dyn Fn(&mut Preset)| plan.instrument.presets.iter_mut().for_each(thin);
        match self {
            Self::Extras => each(&thin::drop_extras),
            Self::OneLayer => each(&thin::keep_one_layer),
            Self::Zones(semitones) => each(&|preset| thin::widen_zones(preset, semitones)),
            Self::Mono => plan.limits.channels = 1,
            Self::Shorten(seconds) => plan.limits.seconds = Some(seconds),
        }
    }

    fn account(&self) -> String {
        match self {
            Self::Extras => "dropped round-robin alternatives and release sounds".to_owned(),
            Self::Mono => "mixed to mono".to_owned(),
            Self::OneLayer => "kept one velocity layer".to_owned(),
            Self::Zones(KEYBOARD) => "kept one key zone".to_owned(),
            Self::Zones(semitones) => {
                format!("kept key zones at least {semitones} semitones apart")
            }
            Self::Shorten(seconds) => {
                format!("faded samples out by {seconds} s, or after their loop")
            }
        }
    }
}
