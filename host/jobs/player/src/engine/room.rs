//! The reverb and the chorus, as the song and the user set them.

use ferrotone_contract::effects::{self as reg, Chorus, Reverb, Step};
use ferrotone_contract::module::bank::EFFECTS_WORDS;

use super::write::{Timeline, Write};
use crate::Effects;
use crate::midi::EffectChange;

/// Each of General MIDI 2's types has these seconds, size and damping. Its plate comes last.
const REVERBS: [[f64; 3]; 6] = [
    [1.1, 0.1, 0.5],
    [1.3, 0.25, 0.45],
    [1.5, 0.4, 0.4],
    [1.8, 0.55, 0.35],
    [1.8, 0.7, 0.3],
    [1.3, 0.0, 0.1],
];
/// Each type's feedback, rate and depth, as its messages count them.
const CHORUSES: [[u8; 3]; 6] =
    [[0, 3, 5], [5, 9, 19], [8, 3, 19], [16, 9, 16], [64, 2, 24], [112, 1, 5]];
const FLANGER: usize = 5;
const FLANGER_DELAY: f64 = 0.001;
/// The level that songs count from.
const USUAL_LEVEL: f64 = 64.0;

pub struct Room {
    fixed: Effects,
    rate: f64,
    reverb: Reverb,
    chorus: Chorus,
}

impl Room {
    /// Starts the effects, with their lines from the word `memory` on.
    pub fn open(fixed: Effects, memory: u32, rate: f64, timeline: &mut Timeline) -> Self {
        let room = Self { fixed, rate, reverb: Reverb::default(), chorus: Chorus::default() };
        room.send(timeline);
        timeline.push(Write::of(&[(reg::MEMORY, memory)]));
        timeline.push(Write::of(&[(reg::RUN, 1)]));
        room
    }

    /// The contents of the effects' page that [`open`](Self::open) would leave.
    pub fn page(fixed: Effects, memory: u32, rate: f64) -> [u16; EFFECTS_WORDS] {
        let (mut timeline, mut page) =
            (Timeline { now: 0, writes: Vec::new() }, [0; EFFECTS_WORDS]);
        Self::open(fixed, memory, rate, &mut timeline);
        for (address, words) in timeline.writes.iter().filter_map(|(_, write)| write.words()) {
            page[usize::from(address - reg::PAGE.base)..][..words.len()].copy_from_slice(words);
        }
        page
    }

    pub fn reset(&mut self, timeline: &mut Timeline) {
        (self.reverb, self.chorus) = Default::default();
        self.send(timeline);
    }

    pub fn change(&mut self, change: EffectChange, timeline: &mut Timeline) {
        self.apply(change);
        self.send(timeline);
    }

    /// The frames in which a tail falls by 90 dB.
    pub fn tail(&self) -> u64 {
        (1.5 * self.settings().0.seconds * self.rate) as u64
    }

    fn apply(&mut self, change: EffectChange) {
        let Self { reverb, chorus, .. } = self;
        match change {
            EffectChange::ReverbType(kind) => {
                [reverb.seconds, reverb.size, reverb.damping] =
                    REVERBS[usize::from(kind).min(REVERBS.len() - 1)];
            }
            EffectChange::ReverbTime(time) => {
                reverb.seconds = ((f64::from(time) - 40.0) * 0.025).exp()
            }
            EffectChange::ReverbLevel(level) => reverb.level = f64::from(level) / USUAL_LEVEL,
            EffectChange::ChorusType(kind) => {
                let kind = usize::from(kind).min(CHORUSES.len() - 1);
                let [feedback, rate, depth] = CHORUSES[kind];
                chorus.delay =
                    if kind == FLANGER { FLANGER_DELAY } else { Chorus::default().delay };
                self.apply(EffectChange::ChorusFeedback(feedback));
                self.apply(EffectChange::ChorusRate(rate));
                self.apply(EffectChange::ChorusDepth(depth));
            }
            EffectChange::ChorusRate(rate) => chorus.hertz = 0.122 * f64::from(rate),
            EffectChange::ChorusDepth(depth) => chorus.depth = (f64::from(depth) + 1.0) / 3200.0,
            EffectChange::ChorusFeedback(share) => chorus.feedback = 0.00763 * f64::from(share),
            EffectChange::ChorusLevel(level) => chorus.level = f64::from(level) / USUAL_LEVEL,
        }
    }

    fn settings(&self) -> (Reverb, Chorus) {
        let Self { fixed, mut reverb, mut chorus, .. } = *self;
        reverb.seconds = fixed.reverb_time.unwrap_or(reverb.seconds).min(*Reverb::SECONDS.end());
        reverb.size = fixed.reverb_size.unwrap_or(reverb.size);
        reverb.damping = fixed.reverb_damping.unwrap_or(reverb.damping);
        reverb.level = fixed.reverb_level.unwrap_or(reverb.level);
        chorus.level = fixed.chorus_level.unwrap_or(chorus.level).min(1.0);
        (reverb, chorus)
    }

    fn send(&self, timeline: &mut Timeline) {
        let (reverb, chorus) = self.settings();
        let mut steps = [Step::default(); reg::STEPS];
        steps[..reg::CHORUS].copy_from_slice(&reverb.steps(self.rate));
        steps[reg::CHORUS..].copy_from_slice(&chorus.steps(self.rate));
        for (register, words) in [
            (reg::DELAY, steps.map(|step| step.delay)),
            (reg::GAIN, steps.map(|step| step.gain.cast_unsigned())),
            (reg::FEED, steps.map(|step| step.feed.cast_unsigned())),
        ] {
            timeline.push(Write::Table { address: register.address, words });
        }
        let [frames, slope] = chorus.sweep(self.rate).map(u32::from);
        timeline.push(Write::of(&[(reg::SWEEP, frames), (reg::SLOPE, slope)]));
    }
}
