//! Eight voices' registers, decoded and side by side.

use ferrotone_contract::voice::{
    self as reg, ATTACK_SHIFT, DECAY_SHIFT, FRACTION_BITS, GAIN_BITS, Image, Response, sinc,
};
use ferrotone_contract::{CoreSpec, Interpolator};

use super::vector::{LANES, Row, TAPS};
use crate::memory::{Memory, SEAM_WORDS, SEAMS_WORDS};
use crate::voice::{filter_state, is_filtered, is_looping, set_filter_state};

/// Declares the group, whose vacant lanes are zero throughout: silent and still.
macro_rules! rows {
    ($($(#[$doc:meta])* $row:ident,)+) => {
        #[derive(Clone, Default)]
        pub struct Group {
            pub bus: usize,
            /// A bit for each lane that has a voice, and which voice that is.
            pub taken: u8,
            pub voices: [usize; LANES],
            pub gains: [Row; 2],
            pub targets: [Row; 2],
            $($(#[$doc])* pub $row: Row,)+
        }

        impl Group {
            pub fn vacate(&mut self, lane: usize) {
                self.taken &= !(1 << lane);
                self.gains.iter_mut().chain(&mut self.targets).for_each(|row| row.0[lane] = 0);
                $(self.$row.0[lane] = 0;)+
            }
        }
    };
}

rows! {
    /// The index of the first tap in [`Memory::with_seams`]. A loop's first sample counts as the
    /// one after its last, so that the three places whose taps cross the seam are in a row.
    ///
    /// A reversed lane negates its places, and so also counts upwards.
    here,
    /// All ones in a reversed lane.
    mirror,
    /// What `here` is above the voice's address.
    origin,
    fraction,
    whole_step,
    fraction_step,
    /// The last place from which a lane can play a frame.
    highest,
    /// Past here the taps come from the voice's copy of its seam, `seam_offset` away.
    seam_after,
    seam_offset,
    wrap_after,
    loop_length,
    wrapped,
    level,
    level_step,
    fall,
    level_floor,
    filtered,
    /// All ones where the filter's output holds its input, its band-pass and its low-pass. All
    /// three are zero for a low-pass.
    with_input,
    with_band,
    with_low,
    band,
    low,
    input,
    damping,
    drive,
    cutoff,
    reverb,
    chorus,
}

/// The stretch ahead of a voice in which its taps are consecutive, or cross a well-formed seam.
pub struct Course {
    /// What turns an address into a place: -1 in reverse.
    sign: i32,
    here: i32,
    highest: i32,
    /// The most that a tap lies ahead of the voice's place.
    reach: i32,
    /// The loop's first and last samples.
    sample_loop: Option<(i32, i32)>,
}

impl Course {
    /// `None` if the voice's next frame is not such a one.
    pub fn of(image: &Image, memory: &Memory, kind: Interpolator) -> Option<Self> {
        let get = |register| image.get(register) as i32;
        let control = image.get(reg::CONTROL);
        let sign = if reg::REVERSE.is_set(control) { -1 } else { 1 };
        let reach = match kind {
            Interpolator::Sinc if sign < 0 => return None,
            Interpolator::Sinc => sinc::TAPS as i32 - 1,
            _ => TAPS as i32 - 2,
        };
        let span = |start: i32, end: i32| if sign < 0 { (-end, -start) } else { (start, end) };
        let here = sign * get(reg::ADDRESS);
        let (first, last) = span(get(reg::START), get(reg::END).min(memory.written() as i32 - 1));
        let (loop_first, loop_last) = span(get(reg::LOOP_START), get(reg::LOOP_END));
        let looped = reg::LOOPED.is_set(image.get(reg::STATUS));
        let longest_step = (image.get(reg::PITCH) >> FRACTION_BITS) as i32 + 1;
        if is_looping(control) && here <= loop_last {
            let sound = first <= loop_first
                && loop_last <= last
                && loop_last - loop_first + 1 >= longest_step.max(reach + 2);
            let here = if looped && here == loop_first { loop_last + 1 } else { here };
            let course = Self {
                sign,
                here,
                highest: loop_last + 1,
                reach,
                sample_loop: Some((loop_first, loop_last)),
            };
            return (sound && here > first && !(looped && here < loop_first)).then_some(course);
        }
        let mut highest = last - longest_step.max(reach);
        if looped && here <= loop_first {
            highest = highest.min(loop_first - 1);
        }
        (first < here && here <= highest).then_some(Self {
            sign,
            here,
            highest,
            reach,
            sample_loop: None,
        })
    }
}

impl Group {
    pub fn has_filter(&self) -> bool {
        self.filtered.0 != [0; LANES]
    }

    pub fn glides(&self) -> bool {
        self.gains[0].0 != self.targets[0].0 || self.gains[1].0 != self.targets[1].0
    }

    /// Whether a lane runs in reverse or has a filter other than a low-pass.
    pub fn is_unusual(&self) -> bool {
        self.mirror.0 != [0; LANES] || self.with_band.0 != [0; LANES]
    }

    pub fn occupied(&self) -> usize {
        self.taken.count_ones() as usize
    }

    /// Puts a voice in a vacant lane.
    pub fn seat(
        &mut self,
        lane: usize,
        (voice, image, course): (usize, &Image, Course),
        spec: &CoreSpec,
        memory: &mut Memory,
    ) {
        let get = |register| image.get(register) as i32;
        self.taken |= 1 << lane;
        self.voices[lane] = voice;
        let taps_back = i32::from(spec.interpolator() == Interpolator::Cubic);
        let origin = course.sign * (SEAMS_WORDS as i32 - taps_back);
        self.mirror.0[lane] = course.sign >> 1;
        self.origin.0[lane] = origin;
        self.here.0[lane] = origin + course.here;
        self.highest.0[lane] = origin + course.highest;
        self.fraction.0[lane] = get(reg::FRACTION);
        self.whole_step.0[lane] = (image.get(reg::PITCH) >> FRACTION_BITS) as i32;
        self.fraction_step.0[lane] = get(reg::PITCH) & ((1 << FRACTION_BITS) - 1);
        self.wrap_after.0[lane] = i32::MAX;
        if let Some((first, last)) = course.sample_loop {
            let (start, end) = (get(reg::LOOP_START), get(reg::LOOP_END));
            let seam =
                memory.copy_seam(voice, end as u32, start as u32, course.reach as usize + 1) as i32;
            // The address that stands for the middle of the copy.
            let middle = if course.sign < 0 { start } else { end + 1 };
            self.seam_after.0[lane] = origin + last - course.reach;
            self.seam_offset.0[lane] =
                course.sign * (seam + SEAM_WORDS as i32 / 2 - (SEAMS_WORDS as i32 + middle));
            self.wrap_after.0[lane] = origin + last + 1;
            self.loop_length.0[lane] = last - first + 1;
        }
        for (side, [now, target]) in
            [[reg::LEFT_NOW, reg::LEFT], [reg::RIGHT_NOW, reg::RIGHT]].into_iter().enumerate()
        {
            (self.gains[side].0[lane], self.targets[side].0[lane]) = (get(now), get(target));
        }
        self.seat_envelope(lane, image);
        if is_filtered(image, spec) {
            self.filtered.0[lane] = -1;
            [self.band.0[lane], self.low.0[lane]] = filter_state(image);
            let response = reg::RESPONSE.get(image.get(reg::CONTROL));
            let from = |least: Response| -i32::from(response >= least as u32);
            self.with_band.0[lane] = from(Response::BandPass);
            self.with_input.0[lane] = from(Response::Notch);
            self.with_low.0[lane] = from(Response::HighPass);
            self.input.0[lane] = get(reg::FILTER_INPUT);
            self.damping.0[lane] = get(reg::FILTER_DAMPING);
            self.drive.0[lane] = get(reg::FILTER_DRIVE);
            self.cutoff.0[lane] = get(reg::FILTER_CUTOFF);
        }
    }

    /// A lane holds one segment of the envelope, and stops at its end.
    fn seat_envelope(&mut self, lane: usize, image: &Image) {
        let get = |register| image.get(register) as i32;
        let (gate, level) = (reg::GATE.is_set(image.get(reg::CONTROL)), get(reg::LEVEL));
        self.level.0[lane] = level;
        if gate && !reg::PEAKED.is_set(image.get(reg::STATUS)) {
            self.level_step.0[lane] = get(reg::ATTACK) << ATTACK_SHIFT;
            return;
        }
        let (fall, floor) = match gate {
            true => (get(reg::DECAY), get(reg::SUSTAIN) << GAIN_BITS),
            false => (get(reg::RELEASE), 0),
        };
        let lower = level - ((((level >> GAIN_BITS) + 1) * fall) >> DECAY_SHIFT) - 1;
        let sustains = (0..floor).contains(&lower);
        if !sustains {
            (self.level_step.0[lane], self.fall.0[lane]) = (-1, fall);
            self.level_floor.0[lane] = floor;
        }
    }

    /// Brings the registers that the core changes up to date with a lane.
    pub fn write_back(&self, lane: usize, image: &mut Image) {
        let get = |row: &Row| row.0[lane] as u32;
        let at_loop_start = self.here.0[lane] == self.wrap_after.0[lane];
        let back = if at_loop_start { get(&self.loop_length) } else { 0 };
        let looped = reg::LOOPED.with((at_loop_start || get(&self.wrapped) != 0).into());
        let place = self.here.0[lane] - self.origin.0[lane] - back as i32;
        image
            .set(reg::STATUS, image.get(reg::STATUS) | looped)
            .set(reg::ADDRESS, place.unsigned_abs())
            .set(reg::FRACTION, get(&self.fraction))
            .set(reg::LEVEL, get(&self.level))
            .set(reg::LEFT_NOW, get(&self.gains[0]))
            .set(reg::RIGHT_NOW, get(&self.gains[1]));
        if get(&self.filtered) != 0 {
            set_filter_state(image, [self.band.0[lane], self.low.0[lane]]);
        }
    }
}
