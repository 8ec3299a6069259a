//! One voice, a frame at a time: the plain statement of what the datapath computes.

use std::ops::Range;

use ferrotone_contract::voice::{
    self as reg, ATTACK_SHIFT, CUTOFF_BITS, DECAY_SHIFT, DEEP_BITS, FILTER_BITS, FRACTION_BITS,
    FULL_LEVEL, GAIN_BITS, GLIDE_SHIFT, GUARD_BITS, Image, Response, SIGNAL_BITS, UNITY, sinc,
};
use ferrotone_contract::{CoreSpec, Interpolator};

use crate::memory::Memory;

const STATE_BITS: u32 = reg::FILTER_BAND.bits;

pub fn is_filtered(image: &Image, spec: &CoreSpec) -> bool {
    spec.filter && reg::FILTER.is_set(image.get(reg::CONTROL))
}

pub fn is_looping(control: u32) -> bool {
    reg::LOOP.is_set(control) && (reg::GATE.is_set(control) || reg::LOOP_IN_RELEASE.is_set(control))
}

/// The band-pass and low-pass integrators, with their signs.
pub fn filter_state(image: &Image) -> [i32; 2] {
    let signed = |register| (image.get(register) << (32 - STATE_BITS)) as i32 >> (32 - STATE_BITS);
    [signed(reg::FILTER_BAND), signed(reg::FILTER_LOW)]
}

pub fn set_filter_state(image: &mut Image, state: [i32; 2]) {
    let [band, low] = state.map(|state| state as u32 & ((1 << STATE_BITS) - 1));
    image.set(reg::FILTER_BAND, band).set(reg::FILTER_LOW, low);
}

/// What a voice sends to the two effects, from its shares with `fraction_bits`.
#[inline]
pub fn sends([left, right]: [i32; 2], fraction_bits: u32, amounts: [u16; 2]) -> [i32; 2] {
    let mono = (left + right) >> (fraction_bits - 4);
    amounts.map(|amount| (mono * i32::from(amount)) >> 7)
}

pub struct Voice {
    playing: bool,
    interpolator: Interpolator,
    cursor: Cursor,
    envelope: Envelope,
    filter: Option<Filter>,
    gains: [i32; 2],
    targets: [i32; 2],
}

impl Voice {
    pub fn load(image: &Image, spec: &CoreSpec) -> Self {
        Self {
            playing: reg::PLAYING.is_set(image.get(reg::STATUS)),
            interpolator: spec.interpolator(),
            cursor: Cursor::load(image, spec.memory_words - 1),
            envelope: Envelope::load(image),
            filter: is_filtered(image, spec).then(|| Filter::load(image)),
            gains: [reg::LEFT_NOW, reg::RIGHT_NOW].map(|gain| image.get(gain) as i32),
            targets: [reg::LEFT, reg::RIGHT].map(|gain| image.get(gain) as i32),
        }
    }

    pub fn store(&self, image: &mut Image) {
        let status = reg::PLAYING.with(self.playing.into())
            | reg::PEAKED.with(self.envelope.peaked.into())
            | reg::LOOPED.with(self.cursor.looped.into());
        image
            .set(reg::STATUS, status)
            .set(reg::ADDRESS, self.cursor.here ^ self.cursor.mirror)
            .set(reg::FRACTION, self.cursor.fraction)
            .set(reg::LEVEL, self.envelope.level as u32)
            .set(reg::LEFT_NOW, self.gains[0] as u32)
            .set(reg::RIGHT_NOW, self.gains[1] as u32);
        if let Some(filter) = &self.filter {
            set_filter_state(image, [filter.band, filter.low]);
        }
    }

    /// Gives `take` each frame's number and shares, until `frames` or the voice end. They have
    /// `GUARD_BITS`, or `DEEP_BITS` in a deep mix, for which there is an `attenuation`.
    #[inline]
    pub fn play(
        &mut self,
        memory: &Memory,
        attenuation: Option<u16>,
        frames: Range<usize>,
        mut take: impl FnMut(usize, [i32; 2]),
    ) {
        for frame in frames {
            let mut signal = self.interpolate(memory);
            if let Some(filter) = &mut self.filter {
                signal = filter.process(signal);
            }
            let shares = match attenuation {
                None => {
                    let shaped = (signal * self.envelope.amplitude()) >> GAIN_BITS;
                    self.gains.map(|gain| (shaped * gain) >> (GAIN_BITS - GUARD_BITS))
                }
                Some(halvings) => {
                    let shift = reg::LEVEL.bits - DEEP_BITS + u32::from(halvings);
                    let shaped = (i64::from(signal) * i64::from(self.envelope.level + 1)) >> shift;
                    self.gains.map(|gain| ((shaped * i64::from(gain)) >> GAIN_BITS) as i32)
                }
            };
            take(frame, shares);
            for (gain, target) in self.gains.iter_mut().zip(self.targets) {
                *gain += ((target - *gain) >> GLIDE_SHIFT) + i32::from(target > *gain);
            }
            self.playing = self.cursor.advance() & self.envelope.advance();
            if !self.playing {
                break;
            }
        }
    }

    #[inline]
    fn interpolate(&self, memory: &Memory) -> i32 {
        let cursor = &self.cursor;
        let sample = |place: u32| i32::from(memory.get(place ^ cursor.mirror));
        let t = (cursor.fraction >> (FRACTION_BITS - GAIN_BITS)) as i32;
        if self.interpolator == Interpolator::Sinc {
            return read_by_sinc(&cursor.window(memory), t);
        }
        let next = cursor.after(cursor.here);
        let (from, to) = (sample(cursor.here), sample(next));
        if self.interpolator == Interpolator::Linear {
            return (from * (UNITY as i32 - t) + to * t) >> GAIN_BITS;
        }
        let t2 = (t * t) >> GAIN_BITS;
        let t3 = (t2 * t) >> GAIN_BITS;
        let [w0, w2, w3] = [2 * t2 - t3 - t, 4 * t2 - 3 * t3 + t, t3 - t2].map(|twice| twice >> 1);
        let w1 = UNITY as i32 - w0 - w2 - w3;
        let (before, after) = (sample(cursor.before()), sample(cursor.after(next)));
        (before * w0 + from * w1 + to * w2 + after * w3) >> GAIN_BITS
    }
}

/// The bits of a position that lie between two of the sinc's phases.
pub const BETWEEN_BITS: u32 = GAIN_BITS - sinc::PHASE_BITS;

#[inline]
fn read_by_sinc(window: &[i16; sinc::TAPS], position: i32) -> i32 {
    let phases = &sinc::taps()[(position >> BETWEEN_BITS) as usize..];
    let weigh = |taps: &[i16; sinc::TAPS]| {
        window.iter().zip(taps).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum()
    };
    blend_phases([weigh(&phases[0]), weigh(&phases[1])], position)
}

/// The reading at `position`, from the window's sums by the phases on either side.
#[inline(always)]
pub fn blend_phases([before, after]: [i32; 2], position: i32) -> i32 {
    let gap = (after >> BETWEEN_BITS) - (before >> BETWEEN_BITS);
    let sum = i64::from(before) + i64::from(gap) * i64::from(position & ((1 << BETWEEN_BITS) - 1));
    (((1 << (sinc::TAP_BITS - 1)) - 1 - sum) >> sinc::TAP_BITS) as i32
}

/// A voice's place. A reversed voice inverts every address, and so also counts upwards.
struct Cursor {
    address_mask: u32,
    mirror: u32,
    here: u32,
    fraction: u32,
    pitch: u32,
    first: u32,
    last: u32,
    loop_first: u32,
    loop_last: u32,
    looping: bool,
    looped: bool,
}

impl Cursor {
    fn load(image: &Image, address_mask: u32) -> Self {
        let control = image.get(reg::CONTROL);
        let reverse = reg::REVERSE.is_set(control);
        let mirror = if reverse { address_mask } else { 0 };
        let span = |start, end| match reverse {
            true => (image.get(end) ^ mirror, image.get(start) ^ mirror),
            false => (image.get(start), image.get(end)),
        };
        let (first, last) = span(reg::START, reg::END);
        let (loop_first, loop_last) = span(reg::LOOP_START, reg::LOOP_END);
        Self {
            address_mask,
            mirror,
            here: image.get(reg::ADDRESS) ^ mirror,
            fraction: image.get(reg::FRACTION),
            pitch: image.get(reg::PITCH),
            first,
            last,
            loop_first,
            loop_last,
            looping: is_looping(control),
            looped: reg::LOOPED.is_set(image.get(reg::STATUS)),
        }
    }

    #[inline]
    fn after(&self, place: u32) -> u32 {
        match place {
            _ if self.looping && place == self.loop_last => self.loop_first,
            _ if place == self.last => place,
            _ => (place + 1) & self.address_mask,
        }
    }

    /// The samples from here on, in the order of play.
    #[inline]
    fn window(&self, memory: &Memory) -> [i16; sinc::TAPS] {
        let is_far = |place: u32| place.wrapping_sub(self.here) >= sinc::TAPS as u32 - 1;
        let is_straight = self.mirror == 0
            && self.here <= self.last
            && is_far(self.last)
            && (!self.looping || is_far(self.loop_last));
        if is_straight && let Some(window) = memory.run(self.here) {
            return *window;
        }
        let mut place = self.here;
        std::array::from_fn(|_| {
            let next = self.after(place);
            memory.get(std::mem::replace(&mut place, next) ^ self.mirror)
        })
    }

    #[inline]
    fn before(&self) -> u32 {
        match self.here {
            here if self.looped && here == self.loop_first => self.loop_last,
            here if here == self.first => here,
            here => here.wrapping_sub(1) & self.address_mask,
        }
    }

    /// False if the voice has run off its waveform; it then keeps its last address.
    #[inline]
    fn advance(&mut self) -> bool {
        let step = u64::from(self.fraction) + u64::from(self.pitch);
        self.fraction = (step % (1 << FRACTION_BITS)) as u32;
        let ahead = self.here + (step >> FRACTION_BITS) as u32;
        if self.looping && self.here <= self.loop_last && ahead > self.loop_last {
            let length = (self.loop_last.wrapping_sub(self.loop_first) & self.address_mask) + 1;
            let into_loop = (ahead - self.loop_last - 1) % length;
            self.here = (self.loop_first + into_loop) & self.address_mask;
            self.looped = true;
        } else if ahead <= self.last {
            self.here = ahead;
        } else {
            return false;
        }
        true
    }
}

struct Envelope {
    level: i32,
    peaked: bool,
    gate: bool,
    rise: i32,
    fall: i32,
    floor: i32,
}

impl Envelope {
    fn load(image: &Image) -> Self {
        let gate = reg::GATE.is_set(image.get(reg::CONTROL));
        Self {
            level: image.get(reg::LEVEL) as i32,
            peaked: reg::PEAKED.is_set(image.get(reg::STATUS)),
            gate,
            rise: (image.get(reg::ATTACK) << ATTACK_SHIFT) as i32,
            fall: image.get(if gate { reg::DECAY } else { reg::RELEASE }) as i32,
            floor: if gate { (image.get(reg::SUSTAIN) << GAIN_BITS) as i32 } else { 0 },
        }
    }

    #[inline]
    fn amplitude(&self) -> i32 {
        (self.level >> GAIN_BITS) + 1
    }

    /// False if the level has fallen through zero; it then keeps its last value.
    #[inline]
    fn advance(&mut self) -> bool {
        if self.gate && !self.peaked {
            self.peaked = self.level + self.rise > FULL_LEVEL as i32;
            self.level = (self.level + self.rise).min(FULL_LEVEL as i32);
            return true;
        }
        let lower = self.level - ((self.amplitude() * self.fall) >> DECAY_SHIFT) - 1;
        if lower >= self.floor {
            self.level = lower;
        }
        lower >= 0
    }
}

/// A state-variable filter with trapezoidal integrators, which is stable at every cutoff.
struct Filter {
    band: i32,
    low: i32,
    response: u32,
    input: i32,
    damping: i32,
    drive: i32,
    cutoff: i32,
}

impl Filter {
    fn load(image: &Image) -> Self {
        let get = |register| image.get(register) as i32;
        let [band, low] = filter_state(image);
        Self {
            band,
            low,
            response: reg::RESPONSE.get(image.get(reg::CONTROL)),
            input: get(reg::FILTER_INPUT),
            damping: get(reg::FILTER_DAMPING),
            drive: get(reg::FILTER_DRIVE),
            cutoff: get(reg::FILTER_CUTOFF),
        }
    }

    #[inline]
    fn process(&mut self, signal: i32) -> i32 {
        let scale = |value: i32, by: i32, bits| ((i64::from(value) * i64::from(by)) >> bits) as i32;
        let is_low_pass = self.response == Response::LowPass as u32;
        let gain = if is_low_pass { self.input } else { UNITY as i32 };
        let input = scale(signal, gain, GAIN_BITS - GUARD_BITS);
        let error = input - self.low;
        let band =
            scale(self.band, self.damping, FILTER_BITS) + scale(error, self.drive, FILTER_BITS);
        let band = clamp(band, STATE_BITS);
        let low = self.low + scale(band, self.cutoff, CUTOFF_BITS);
        self.band = clamp(2 * band - self.band, STATE_BITS);
        self.low = clamp(2 * low - self.low, STATE_BITS);
        let passed = || scale(band, self.input, GAIN_BITS);
        let output = match self.response {
            _ if is_low_pass => low,
            response if response == Response::BandPass as u32 => passed(),
            response if response == Response::Notch as u32 => input - passed(),
            _ => input - passed() - low,
        };
        clamp(output >> GUARD_BITS, SIGNAL_BITS)
    }
}

#[inline]
fn clamp(value: i32, bits: u32) -> i32 {
    value.clamp(-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
}
