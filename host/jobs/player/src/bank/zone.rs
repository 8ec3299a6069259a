//! One channel of one region, for some keys and velocities, as a zone's words.

use std::collections::{BTreeSet, HashMap};
use std::f64::consts::{LN_10, SQRT_2};

use ferrotone_contract::module::TICK_BITS;
use ferrotone_contract::module::bank::{
    CUTOFF_OCTAVE, CUTOFFS, HIGHEST_CUTOFF, LOWERED_OCTAVES, OCTAVE, RAMP_BITS, zone as at,
};
use ferrotone_contract::voice::{self as reg, LowPass};
use ferrotone_instrument::{
    ChannelState, Keyboard, LoopMode, Motion, Oscillator, Sounding, Stroke, Tone,
};

use super::tables::{Pointer, Tables, share, word};
use crate::Result;
use crate::channel::Controls;
use crate::channel::controllers::{CHORUS, POWER_UP_VOLUME, REVERB, WHEEL};
use crate::engine::{Output, SHORTEST_HIT_SECONDS, Sound, TICK, pan};
use crate::patch::Placement;

pub type Zone = [i16; at::WORDS];

/// SoundFonts cannot ask for less than a millisecond, and mean none by it.
const SHORTEST_DELAY_SECONDS: f64 = 0.002;
/// What stands for the cutoff of a note that needs no filter.
const OPEN_HERTZ: f64 = 20_000.0;
/// Resonances share a table if they are this near, in decibels.
const RESONANCE_STEP: f64 = 0.25;
/// The pan's table has its centre here, and runs on to either side.
const PAN_CENTRE: i16 = 128;

/// How a region's level and cutoff follow the velocity, and its pitch the key.
pub struct Curves {
    /// Shares of the loudest.
    pub gains: [f64; 128],
    /// Octaves above that of the hardest stroke.
    cutoffs: [f64; 128],
    cents_a_key: f64,
}

pub struct Designer {
    pub tables: Tables,
    /// What the engine cannot do of the zones so far.
    pub lacks: BTreeSet<&'static str>,
    output: Output,
    rest: ChannelState,
    filters: HashMap<i16, Pointer>,
    pans: Option<Pointer>,
}

impl Designer {
    pub fn new(output: Output) -> Self {
        Self {
            tables: Tables::new(),
            lacks: BTreeSet::new(),
            output,
            rest: Keyboard::new(0).state,
            filters: HashMap::new(),
            pans: None,
        }
    }

    fn tone(&self, stroke: Stroke) -> Tone {
        Sounding::fixed(stroke, &self.rest).tone
    }

    pub fn curves(&self, stroke: Stroke) -> Curves {
        let key = stroke.region.keys.start().midpoint(*stroke.region.keys.end()).min(126);
        let tones: [Tone; 128] = std::array::from_fn(|hard| self.tone(stroke.at(key, hard as u8)));
        let loudest = tones.iter().map(|tone| tone.gain).fold(f64::MIN_POSITIVE, f64::max);
        let octaves = |tone: &Tone| tone.filter.map_or(OPEN_HERTZ, |it| it.cutoff).log2();
        let cents_a_key = self.tone(stroke.at(key + 1, 127)).cents - tones[127].cents;
        Curves {
            gains: tones.each_ref().map(|tone| tone.gain / loudest),
            cutoffs: tones.each_ref().map(|tone| octaves(tone) - octaves(&tones[127])),
            // A wider step does not fit its word, so each key then gets a zone of its own.
            cents_a_key: if cents_a_key.abs() < 149.0 { cents_a_key } else { 0.0 },
        }
    }

    /// A zone for each channel of the waveform. Their addresses count from the first sample.
    pub fn zones(
        &mut self,
        stroke: Stroke,
        curves: &Curves,
        placement: Placement,
        is_drum: bool,
    ) -> Result<Vec<Zone>> {
        let is_keyed = stroke.region.loop_mode != LoopMode::OneShot;
        let sounding = Sounding::fixed(stroke, &self.rest);
        let Some(sound) = Sound::new(sounding, is_keyed, placement, self.output, 0.0) else {
            return Ok(Vec::new());
        };
        let mut zone = [0; at::WORDS];
        zone[at::SHORTEST] = match (is_keyed, is_drum) {
            (false, _) => i16::MAX,
            (true, true) => self.ticks(SHORTEST_HIT_SECONDS),
            (true, false) => 0,
        };
        self.set_envelope(&mut zone, &sound);
        self.set_pitch(&mut zone, stroke, sound.tone(), curves, placement.rate);
        self.set_sends(&mut zone, stroke, sound.tone());
        self.set_sweep(&mut zone, sound.tone())?;
        let tremolo = self.set_oscillators(&mut zone, sound.tone());
        self.set_filter(&mut zone, &sound, curves)?;
        let side = |side| {
            let (sound, mut zone) = (sound.part(side, 1), zone);
            self.set_level(&mut zone, &sound, curves, tremolo)?;
            let mut image = sound.image();
            image.set(reg::FILTER_INPUT, sound.filter_setting(0.0).map_or(0, |it| it.input));
            zone[at::SUSTAIN] = image.get(reg::SUSTAIN) as i16;
            for ((register, word), place) in at::copied_words().zip(at::REGISTERS..) {
                zone[place] = image.0[register.voice_offset() + usize::from(word)].cast_signed();
            }
            Ok(zone)
        };
        (0..sound.sides()).map(side).collect()
    }

    fn ticks(&self, seconds: f64) -> i16 {
        word(seconds * self.output.rate / f64::from(1 << TICK_BITS))
    }

    /// The slope of a ramp that takes `seconds`, or the steepest.
    fn slope(&self, seconds: f64) -> i16 {
        let ticks = seconds * self.output.rate / f64::from(1 << TICK_BITS);
        word(f64::from(i32::from(i16::MAX) << RAMP_BITS) / ticks).max(1)
    }

    /// The start and the slope of a rise. One that is too quick starts early, so as to end in time.
    fn rise(&self, delay: f64, seconds: f64) -> [i16; 2] {
        let early = ((1 << RAMP_BITS) - self.ticks(seconds)).max(0);
        [self.ticks(delay) - early, self.slope(seconds)]
    }

    fn set_envelope(&self, zone: &mut Zone, sound: &Sound) {
        let envelope = sound.tone().envelope;
        let delay = if envelope.delay < SHORTEST_DELAY_SECONDS { 0.0 } else { envelope.delay };
        zone[at::DELAY] = self.ticks(delay);
        if sound.frames(envelope.hold) >= TICK {
            zone[at::HOLD] = self.ticks(delay + envelope.attack + envelope.hold);
        }
    }

    /// The tone with the channel changed by `change`.
    fn probe(&self, stroke: Stroke, change: impl Fn(&mut ChannelState)) -> Tone {
        let mut state = self.rest.clone();
        change(&mut state);
        Sounding::fixed(stroke, &state).tone
    }

    fn set_pitch(&self, zone: &mut Zone, stroke: Stroke, tone: &Tone, curves: &Curves, rate: f64) {
        let octaves = (rate / self.output.rate).log2() + f64::from(LOWERED_OCTAVES);
        let keys = f64::from(stroke.key()) - 64.0;
        zone[at::PITCH] = pitch(1200.0 * octaves + tone.cents - keys * curves.cents_a_key);
        zone[at::PITCH_STEP] = pitch(64.0 * curves.cents_a_key);
        zone[at::BEND_SHARE] = share(tone.routes.bend);
        let moved = self.probe(stroke, |state| {
            (state.bend, state.moved[usize::from(WHEEL)]) = (8191, Some(127));
        });
        zone[at::OWN_BEND] = pitch(moved.cents - tone.cents);
        let own = moved.oscillators()[0].1.cents - tone.oscillators()[0].1.cents;
        zone[at::WHEEL_PITCH] = pitch(4.0 * (tone.wheel_cents() * tone.routes.wheel + own));
    }

    fn set_sends(&self, zone: &mut Zone, stroke: Stroke, tone: &Tone) {
        if self.output.has_effects {
            let full = self.probe(stroke, |state| {
                [REVERB, CHORUS]
                    .into_iter()
                    .for_each(|it| state.moved[usize::from(it)] = Some(127));
            });
            for (effect, at) in [at::REVERB, at::CHORUS].into_iter().enumerate() {
                let reach = tone.routes.sends[effect] + full.sends[effect] - tone.sends[effect];
                (zone[at], zone[at + 1]) = (share(tone.sends[effect]), share(reach));
            }
        }
    }

    fn is_heard(&self, depths: &Motion) -> bool {
        depths.cents != 0.0
            || depths.decibels != 0.0
            || (self.output.has_filter && depths.cutoff_cents != 0.0)
    }

    fn set_sweep(&mut self, zone: &mut Zone, tone: &Tone) -> Result<()> {
        let sweeps = Vec::from_iter(tone.sweeps().filter(|(_, depths)| self.is_heard(depths)));
        let Some((sweep, depths)) = sweeps.last() else { return Ok(()) };
        self.lacks.extend(
            (sweeps.len() > 1).then_some("beside a filter envelope, a pitch envelope is left out"),
        );
        let (stages, delay) = (sweep.stages, tone.postponed() + sweep.stages.delay);
        [zone[at::SWEEP_DELAY], zone[at::SWEEP_ATTACK]] = self.rise(delay, stages.attack);
        let risen = |step| share(sweep.risen(f64::from(step) / 128.0));
        zone[at::SWEEP_CURVE] = self.tables.add((0..128).map(risen))?;
        zone[at::SWEEP_HOLD] = self.ticks(delay + stages.attack + stages.hold);
        zone[at::SWEEP_DECAY] = self.slope(stages.decay);
        zone[at::SWEEP_SUSTAIN] = share(stages.sustain);
        zone[at::SWEEP_RELEASE] = self.slope(stages.release);
        zone[at::SWEEP_PITCH] = pitch(depths.cents);
        zone[at::SWEEP_CUTOFF] = cutoff(depths.cutoff_cents / 1200.0);
        Ok(())
    }

    /// Returns the most by which the tremolo multiplies the level.
    fn set_oscillators(&mut self, zone: &mut Zone, tone: &Tone) -> f64 {
        let timing = |Oscillator { delay, fade, hertz, .. }: &Oscillator| {
            let [start, slope] = self.rise(tone.postponed() + delay, *fade);
            [start, slope, word(hertz / self.output.rate * f64::from(1 << (16 + TICK_BITS)))]
        };
        let ((vibrato, depths), others) = tone.oscillators().split_first().expect("one is first");
        zone[at::VIBRATO..][..3].copy_from_slice(&timing(vibrato));
        zone[at::VIBRATO_PITCH] = pitch(2.0 * depths.cents);

        let others = Vec::from_iter(others.iter().filter(|(_, depths)| self.is_heard(depths)));
        let Some((oscillator, depths)) = others.first() else { return 1.0 };
        zone[at::LFO..][..3].copy_from_slice(&timing(oscillator));
        self.lacks.extend(
            (others.len() > 1).then_some("beside a tremolo, the filter's oscillator is left out"),
        );
        zone[at::LFO_PITCH] = pitch(2.0 * depths.cents);
        zone[at::LFO_CUTOFF] = cutoff(2.0 * depths.cutoff_cents / 1200.0);
        zone[at::LFO_LEVEL] = pitch(2.0 * 1200.0 * depths.decibels / (20.0 * 2_f64.log10()));
        let swing = zone[at::LFO_LEVEL].saturating_abs() / 2;
        zone[at::LFO_CENTRE] = i16::MAX - swing;
        (f64::from(swing) / f64::from(OCTAVE)).exp2()
    }

    fn set_filter(&mut self, zone: &mut Zone, sound: &Sound, curves: &Curves) -> Result<()> {
        let Some(filter) = sound.filter() else {
            let is_missed = sound.tone().filter.is_some();
            self.lacks
                .extend(is_missed.then_some("this core has no filter, so it plays unfiltered"));
            return Ok(());
        };
        let by_velocity = curves.cutoffs[usize::from(sound.sounding.stroke.velocity())];
        let octaves = (filter.cutoff / self.output.rate / HIGHEST_CUTOFF).log2() - by_velocity;
        // What lies past the highest cutoff goes into the curve, so that modulation starts from there.
        let excess = octaves.max(0.0);
        zone[at::CUTOFF] = i16::MAX.saturating_add(cutoff(octaves - excess));
        zone[at::CUTOFF_CURVE] = self.tables.add(curves.cutoffs.map(|it| cutoff(it + excess)))?;

        let resonance = word(20.0 * (SQRT_2 * filter.q).log10() / RESONANCE_STEP);
        if !self.filters.contains_key(&resonance) {
            let q = (f64::from(resonance) * RESONANCE_STEP * LN_10 / 20.0).exp() / SQRT_2;
            let steps_an_octave = (CUTOFFS as i32 * CUTOFF_OCTAVE) >> 15;
            let table = self.tables.add((0..CUTOFFS).flat_map(|step| {
                let octaves = (step as f64 + 0.5 - CUTOFFS as f64) / f64::from(steps_an_octave);
                let LowPass { damping, drive, cutoff } =
                    LowPass::new(HIGHEST_CUTOFF * octaves.exp2(), q);
                [damping, drive, cutoff].map(|it| it as i16)
            }))?;
            self.filters.insert(resonance, table);
        }
        zone[at::FILTER_TABLE] = self.filters[&resonance];
        Ok(())
    }

    fn set_level(
        &mut self,
        zone: &mut Zone,
        sound: &Sound,
        curves: &Curves,
        tremolo: f64,
    ) -> Result<()> {
        let sides = |step| pan(f64::from(step - PAN_CENTRE) / 63.0).map(|it| share(it / SQRT_2));
        zone[at::PAN_TABLE] = match self.pans {
            Some(table) => table,
            None => *self.pans.insert(self.tables.add((0..2 * PAN_CENTRE).flat_map(sides))?),
        };
        zone[at::PAN] = PAN_CENTRE - 64 + word(63.0 * sound.tone().pan);

        let rest = Controls { gain: 1.0, pan: 0.0, cents: 0.0, wheel: 0.0, sends: [0.0; 2] };
        let (gains, panned) = (sound.gains(&rest, 0.0), pan(sound.tone().pan));
        let levels = match sound.sides() {
            1 => [sound.level(sound.tone().gain); 2],
            _ => [0, 1].map(|side| gains[side] / panned[side].max(1e-3)),
        };
        let level = levels[0].max(levels[1]);
        zone[at::SIDES..][..2].copy_from_slice(&levels.map(|side| share(side / level)));
        let full_volume = (127.0 / f64::from(POWER_UP_VOLUME)).powi(2);
        let by_velocity = curves.gains[usize::from(sound.sounding.stroke.velocity())];
        let gain = f64::from(reg::UNITY) * level / by_velocity * SQRT_2 * full_volume * tremolo;
        let is_limited = gain > 1.01 * f64::from(i16::MAX);
        self.lacks.extend(
            is_limited.then_some("some sounds cannot be as loud as they should; lower --gain"),
        );
        zone[at::GAIN] = word(gain);
        zone[at::GAIN_CURVE] = self.tables.add(curves.gains.map(share))?;
        Ok(())
    }
}

fn pitch(cents: f64) -> i16 {
    word(cents / 1200.0 * f64::from(OCTAVE))
}

fn cutoff(octaves: f64) -> i16 {
    word(octaves * f64::from(CUTOFF_OCTAVE))
}
