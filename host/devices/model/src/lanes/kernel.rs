//! Eight voices a frame, without a branch: the common case of what `voice.rs` computes.

use ferrotone_contract::Interpolator;
use ferrotone_contract::voice::{
    CUTOFF_BITS, DECAY_SHIFT, FILTER_BAND, FILTER_BITS, FRACTION_BITS, FULL_LEVEL, GAIN_BITS,
    GLIDE_SHIFT, GUARD_BITS, SIGNAL_BITS, UNITY, sinc,
};

use super::group::Group;
use super::vector::{Row, Vector};
use crate::sampler::BLOCK_FRAMES;
use crate::voice::{BETWEEN_BITS, blend_phases};

/// [`run`], compiled for one instruction set.
pub type Kernel = fn(Job);

/// Each frame's sums, lane by lane.
pub struct Rows<'a> {
    pub mix: &'a mut [[Row; 2]],
    /// Empty unless the effects run.
    pub sends: &'a mut [[Row; 2]],
}

pub enum Job<'a> {
    /// Adds a group to each frame's rows. It stops before a frame that some lanes cannot do, and
    /// gives the number of frames done and a bit for each such lane.
    Play {
        group: &'a mut Group,
        samples: &'a [i16],
        kind: Interpolator,
        rows: Rows<'a>,
        stopped: &'a mut (usize, u32),
    },
    /// Adds each frame's lanes to its sums, and clears the rows.
    Total { rows: &'a mut [[Row; 2]], sums: &'a mut [[i32; 2]] },
}

#[inline(always)]
pub fn run<V: Vector>(job: Job) {
    match job {
        Job::Play { group, samples, kind, rows, stopped } => {
            *stopped = match kind {
                Interpolator::Sinc => play_as_filtered::<V, SINC>(group, samples, rows),
                Interpolator::Cubic => play_as_filtered::<V, CUBIC>(group, samples, rows),
                _ => play_as_filtered::<V, LINEAR>(group, samples, rows),
            }
        }
        Job::Total { rows, sums } => {
            for (rows, sum) in rows.iter_mut().zip(sums) {
                let [left, right] = V::load(&rows[0]).totals(V::load(&rows[1]));
                *sum = [sum[0] + left, sum[1] + right];
                *rows = Default::default();
            }
        }
    }
}

/// An [`Interpolator`], as a constant.
const LINEAR: u8 = 0;
const CUBIC: u8 = 1;
const SINC: u8 = 2;

#[inline(always)]
fn play_as_filtered<V: Vector, const KIND: u8>(
    group: &mut Group,
    samples: &[i16],
    rows: Rows,
) -> (usize, u32) {
    match group.has_filter() {
        true => play_with_least_work::<V, KIND, true>(group, samples, rows),
        false => play_with_least_work::<V, KIND, false>(group, samples, rows),
    }
}

/// How much a loop must do. Each level adds to the one before.
const STEADY: u8 = 0;
/// Gains glide, and each frame is checked for edges and corners.
const CHANGING: u8 = 1;
/// Lanes run in reverse, or have filters other than a low-pass.
const UNUSUAL: u8 = 2;

#[inline(always)]
fn play_with_least_work<V: Vector, const KIND: u8, const FILTER: bool>(
    group: &mut Group,
    samples: &[i16],
    rows: Rows,
) -> (usize, u32) {
    if group.is_unusual() {
        play::<V, KIND, FILTER, UNUSUAL>(group, samples, rows)
    } else if group.glides() || may_stop::<V>(group, rows.mix.len()) {
        play::<V, KIND, FILTER, CHANGING>(group, samples, rows)
    } else {
        play::<V, KIND, FILTER, STEADY>(group, samples, rows)
    }
}

/// Whether a lane could meet an edge or a corner within `frames`, were it to keep its present pace.
/// A fall only slows, and a loop keeps a lane short of its edge.
#[inline(always)]
fn may_stop<V: Vector>(group: &Group, frames: usize) -> bool {
    let (get, full) = (V::load, V::splat(FULL_LEVEL as i32));
    let (level, frames) = (get(&group.level), V::splat(frames as i32));
    let ahead = get(&group.here) + (get(&group.whole_step) + V::splat(1)) * frames;
    let fall = (level.shr(GAIN_BITS) + V::splat(1)).dot(get(&group.fall)).shr(DECAY_SHIFT);
    let step = get(&group.level_step) - fall;
    // A steeper one would overflow the product, and is left to the frame-by-frame check.
    let steepest = V::splat((FULL_LEVEL as usize / BLOCK_FRAMES) as i32);
    let last = level + step * frames;
    let margins = (get(&group.highest) - ahead.min(get(&group.wrap_after)))
        | (steepest - step)
        | (steepest + step)
        | (last.min(level + step) - get(&group.level_floor))
        | (full - last.max(level));
    margins.signs() != 0
}

/// One frame's steps form a chain too long for a processor to overlap with the next frame's. So
/// each turn of the loop reads one frame, shapes the one before and mixes the one before that.
#[inline(always)]
fn play<V: Vector, const KIND: u8, const FILTER: bool, const WORK: u8>(
    group: &mut Group,
    samples: &[i16],
    rows: Rows,
) -> (usize, u32) {
    let (mut source, mut sink) = (Source::<V>::load(group), Sink::<V>::load(group));
    let mut next = source.read::<KIND, WORK>(group, samples);
    let (mut done, mut unmixed) = (0, None);
    while let Ok(frame) = next {
        next = if done + 1 < rows.mix.len() {
            source.read::<KIND, WORK>(group, samples)
        } else {
            Err(0)
        };
        if let Some(shaped) = unmixed.replace(sink.shape::<FILTER, WORK>(group, frame)) {
            sink.add::<WORK>(group, shaped, &mut rows.mix[done - 1], rows.sends.get_mut(done - 1));
        }
        done += 1;
    }
    if let Some(shaped) = unmixed {
        sink.add::<WORK>(group, shaped, &mut rows.mix[done - 1], rows.sends.get_mut(done - 1));
    }
    source.store(group);
    sink.store(group);
    (done, next.err().unwrap_or(0))
}

#[derive(Clone, Copy)]
struct Frame<V> {
    signal: V,
    amplitude: V,
}

/// The address generator, the interpolator and the envelope.
struct Source<V> {
    here: V,
    fraction: V,
    wrapped: V,
    level: V,
    phases: &'static [[i16; sinc::TAPS]],
}

impl<V: Vector> Source<V> {
    #[inline(always)]
    fn load(group: &Group) -> Self {
        Self {
            here: V::load(&group.here),
            fraction: V::load(&group.fraction),
            wrapped: V::load(&group.wrapped),
            level: V::load(&group.level),
            phases: sinc::taps(),
        }
    }

    #[inline(always)]
    fn store(self, group: &mut Group) {
        (group.here, group.fraction) = (self.here.store(), self.fraction.store());
        (group.wrapped, group.level) = (self.wrapped.store(), self.level.store());
    }

    /// The next frame, or a bit for each lane that cannot do it.
    #[inline(always)]
    fn read<const KIND: u8, const WORK: u8>(
        &mut self,
        group: &Group,
        samples: &[i16],
    ) -> Result<Frame<V>, u32> {
        let (get, here) = (V::load, self.here);
        let amplitude = self.level.shr(GAIN_BITS) + V::splat(1);
        let fall = amplitude.dot(get(&group.fall)).shr(DECAY_SHIFT);
        let level = self.level + get(&group.level_step) - fall;
        let margins = (get(&group.highest) - here)
            | (level - get(&group.level_floor))
            | (V::splat(FULL_LEVEL as i32) - level);
        if WORK >= CHANGING && margins.signs() != 0 {
            return Err(margins.signs());
        }
        self.level = level;

        let at_seam = here.above(get(&group.seam_after));
        let index = here + (at_seam & get(&group.seam_offset));
        let signal = match (KIND, WORK) {
            (SINC, _) => read_by_sinc(index, self.fraction, samples, self.phases),
            (_, UNUSUAL) => {
                let taps = taps_either_way::<V, KIND>(index, get(&group.mirror), samples);
                interpolate::<V, KIND>(taps, self.fraction)
            }
            _ => interpolate::<V, KIND>(index.taps(samples), self.fraction),
        };

        let (carry, fraction) = split(self.fraction + get(&group.fraction_step), FRACTION_BITS);
        let ahead = here + (get(&group.whole_step) + carry);
        let wraps = ahead.above(get(&group.wrap_after));
        self.here = ahead - (wraps & get(&group.loop_length));
        (self.fraction, self.wrapped) = (fraction, self.wrapped | wraps);
        Ok(Frame { signal, amplitude })
    }
}

/// The filter, the amplifier and the pan.
struct Sink<V> {
    state: [V; 2],
    gains: [V; 2],
}

impl<V: Vector> Sink<V> {
    #[inline(always)]
    fn load(group: &Group) -> Self {
        Self {
            state: [V::load(&group.band), V::load(&group.low)],
            gains: [V::load(&group.gains[0]), V::load(&group.gains[1])],
        }
    }

    #[inline(always)]
    fn store(self, group: &mut Group) {
        (group.band, group.low) = (self.state[0].store(), self.state[1].store());
        group.gains = [self.gains[0].store(), self.gains[1].store()];
    }

    #[inline(always)]
    fn shape<const FILTER: bool, const WORK: u8>(
        &mut self,
        group: &Group,
        Frame { mut signal, amplitude }: Frame<V>,
    ) -> V {
        if FILTER {
            signal = V::load(&group.filtered)
                .select(filter::<V, WORK>(group, &mut self.state, signal), signal);
        }
        (signal * amplitude).shr(GAIN_BITS)
    }

    #[inline(always)]
    fn add<const WORK: u8>(
        &mut self,
        group: &Group,
        shaped: V,
        rows: &mut [Row; 2],
        sends: Option<&mut [Row; 2]>,
    ) {
        let mut both = V::splat(0);
        for ((row, gain), target) in rows.iter_mut().zip(&mut self.gains).zip(&group.targets) {
            let share = (shaped * *gain).shr(GAIN_BITS - GUARD_BITS);
            (*row, both) = ((V::load(row) + share).store(), both + share);
            if WORK >= CHANGING {
                let target = V::load(target);
                *gain = *gain + (target - *gain).shr(GLIDE_SHIFT) - target.above(*gain);
            }
        }
        if let Some(sends) = sends {
            let mono = both.shr(GUARD_BITS - 4);
            for (row, amount) in sends.iter_mut().zip([&group.reverb, &group.chorus]) {
                *row = (V::load(row) + (mono * V::load(amount)).shr(7)).store();
            }
        }
    }
}

/// Each lane's taps in the order that it plays them.
#[inline(always)]
fn taps_either_way<V: Vector, const KIND: u8>(index: V, mirror: V, samples: &[i16]) -> [V; 2] {
    let [low, high] = mirror.select(mirror - index, index).taps(samples);
    let first = if KIND == CUBIC { high } else { low };
    [mirror.select(first.shr(16).pair(first), low), mirror.select(low.shr(16).pair(low), high)]
}

/// `taps` start one sample back for a cubic.
#[inline(always)]
fn interpolate<V: Vector, const KIND: u8>(taps: [V; 2], fraction: V) -> V {
    let (t, unity) = (fraction.shr(FRACTION_BITS - GAIN_BITS), V::splat(UNITY as i32));
    if KIND == LINEAR {
        return taps[0].dot((unity - t).pair(t)).shr(GAIN_BITS);
    }
    // These fit their lanes' low halves, where `dot` is the cheaper multiply.
    let t2 = t.dot(t).shr(GAIN_BITS);
    let t3 = t2.dot(t).shr(GAIN_BITS);
    let gap = t2 - t3;
    let w0 = (gap + t2 - t).shr(1);
    let w2 = (gap + gap + gap + t2 + t).shr(1);
    let w3 = (t3 - t2).shr(1);
    let w1 = unity - w0 - w2 - w3;
    (taps[0].dot(w0.pair(w1)) + taps[1].dot(w2.pair(w3))).shr(GAIN_BITS)
}

/// A window fills a vector, so the lanes take turns.
#[inline(always)]
fn read_by_sinc<V: Vector>(
    index: V,
    fraction: V,
    samples: &[i16],
    phases: &[[i16; sinc::TAPS]],
) -> V {
    let (indices, mut signals) = (index.store().0, fraction.shr(FRACTION_BITS - GAIN_BITS).store());
    for (signal, index) in signals.0.iter_mut().zip(indices) {
        let (position, phase) = (*signal, (*signal >> BETWEEN_BITS) as usize);
        let window =
            words::<V>(samples[index as usize..].first_chunk().expect("a course has room"));
        let sums = window.dot(words(&phases[phase])).totals(window.dot(words(&phases[phase + 1])));
        *signal = blend_phases(sums, position);
    }
    V::load(&signals)
}

#[inline(always)]
fn words<V: Vector>(words: &[i16; sinc::TAPS]) -> V {
    V::load(&Row(bytemuck::cast(*words)))
}

#[inline(always)]
fn filter<V: Vector, const WORK: u8>(group: &Group, state: &mut [V; 2], signal: V) -> V {
    let [band_state, low_state] = *state;
    let (gain, with_band) = (V::load(&group.input), V::load(&group.with_band));
    let input_gain =
        if WORK == UNUSUAL { with_band.select(V::splat(UNITY as i32), gain) } else { gain };
    let input = (signal * input_gain).shr(GAIN_BITS - GUARD_BITS);
    let error = input - low_state;
    let band = scale_short(band_state, &group.damping) + scale_short(error, &group.drive);
    let band = clamp(band, FILTER_BAND.bits);
    let (whole, part) = split(band, CUTOFF_BITS);
    let cutoff = V::load(&group.cutoff);
    let rise = whole * cutoff + (part * cutoff).shr(CUTOFF_BITS);
    let low = low_state + rise;
    *state =
        [clamp(band + band - band_state, FILTER_BAND.bits), clamp(low + rise, FILTER_BAND.bits)];
    let mut output = low;
    if WORK == UNUSUAL {
        let (whole, part) = split(band, GAIN_BITS);
        let passed = whole * gain + (part * gain).shr(GAIN_BITS);
        let rest = input - passed - (low & V::load(&group.with_low));
        output = with_band.select(V::load(&group.with_input).select(rest, passed), low);
    }
    clamp(output.shr(GUARD_BITS), SIGNAL_BITS)
}

/// `value * by >> FILTER_BITS`, in two parts that each fit half a lane, as `by` does.
#[inline(always)]
fn scale_short<V: Vector>(value: V, by: &Row) -> V {
    let ((whole, part), by) = (split(value, FILTER_BITS), V::load(by));
    whole.dot(by) + part.dot(by).shr(FILTER_BITS)
}

#[inline(always)]
fn split<V: Vector>(value: V, bits: u32) -> (V, V) {
    (value.shr(bits), value & V::splat((1 << bits) - 1))
}

#[inline(always)]
fn clamp<V: Vector>(value: V, bits: u32) -> V {
    value.max(V::splat(-(1 << (bits - 1)))).min(V::splat((1 << (bits - 1)) - 1))
}
