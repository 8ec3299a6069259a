//! Spending spare memory on a cleaner sound.

use ferrotone_contract::voice::sinc;
use ferrotone_contract::{CoreSpec, Interpolator};
use ferrotone_instrument::Sounding;

use super::copies::Bands;
use super::plan::Plan;
use crate::channel::Channels;
use crate::midi::Score;

/// Bands from one copy to the next: a minor third, half an octave, an octave.
const GRAINS: [u32; 3] = [1, 2, 4];

impl Plan {
    /// Makes a plan [`to_play`](Self::to_play) at `rate` as clean as `words` allow, and says what
    /// they did not. Waveforms are converted to that rate. For a core with a sinc they also get
    /// band-limited copies: for the notes of `score`, or without one for every key.
    pub fn refine(
        &mut self,
        spec: &CoreSpec,
        rate: u32,
        score: Option<&Score>,
        words: u64,
    ) -> Vec<String> {
        let mut lacks = Vec::new();
        let mut attempt = |plan: &mut Self, change: &dyn Fn(&mut Self), lack: &str| {
            let before = (plan.limits, plan.margin, plan.bands.clone());
            let size = plan.words();
            change(plan);
            let fits = plan.words() <= words.max(size);
            if !fits {
                (plan.limits, plan.margin, plan.bands) = before;
                lacks.push(lack.to_owned());
            }
            fits
        };
        let has_sinc = spec.interpolator() == Interpolator::Sinc;
        if has_sinc {
            let lack = "notes start 7 samples into their waveforms";
            attempt(self, &|plan| plan.margin = sinc::LEAD as u32, lack);
        }
        if self.limits.rate.is_none() {
            let lack = "the voices convert the samples' rate";
            attempt(self, &|plan| plan.limits.output_rate = Some(rate), lack);
        }
        if has_sinc {
            let steps = self.steps_at(rate, score);
            let fitting = GRAINS.into_iter().position(|grain| {
                self.bands = vec![Bands::default(); self.wanted.len()];
                steps.iter().for_each(|&(waveform, step)| self.bands[waveform].add(step, grain));
                self.words() <= words
            });
            match fitting {
                Some(0) => {}
                Some(_) => lacks.push("notes played upward lose some treble".to_owned()),
                None => {
                    self.bands.clear();
                    lacks.push("notes played upward may alias".to_owned());
                }
            }
        }
        lacks
    }

    /// Each waveform that is struck, with the samples a frame at which it starts.
    fn steps_at(&self, rate: u32, score: Option<&Score>) -> Vec<(usize, f64)> {
        let (recipes, mut steps) = (self.recipes(), Vec::new());
        let mut add = |waveform: usize, cents: f64| {
            if let Some(recipe) = &recipes[waveform] {
                let step = recipe.exact_rate() / f64::from(rate) * (cents / 1200.0).exp2();
                steps.push((waveform, step));
            }
        };
        match score {
            Some(score) => Channels::rehearse(&self.instrument, score, |part, stroke| {
                let tone = Sounding::new(stroke, part.state()).tone;
                let bend = part.levels().through(&tone.routes, stroke.key()).cents;
                add(stroke.region.waveform, tone.cents + bend);
            }),
            None => {
                for region in self.instrument.presets.iter().flat_map(|preset| &preset.regions) {
                    region
                        .keys
                        .clone()
                        .for_each(|key| add(region.waveform, region.tone(key, 127).cents));
                }
            }
        }
        steps
    }
}
