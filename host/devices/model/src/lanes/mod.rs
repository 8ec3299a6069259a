//! Voices eight at a time, in the lanes of vector registers.
//!
//! A voice keeps its lane from block to block, while it does nothing unusual. At a waveform's edge
//! or an envelope's corner it leaves, and the plain [`Voice`] plays it on, so each special case is
//! stated only there. So is a sinc in reverse, and any voice of a deep mix.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod group;
mod kernel;
#[cfg(test)]
mod tests;
mod vector;

use std::ops::AddAssign;

use ferrotone_contract::voice::{self as reg, DEEP_BITS, GUARD_BITS, Image, MAX_BUSES};
use ferrotone_contract::{CoreSpec, Interpolator};

use crate::memory::Memory;
use crate::sampler::BLOCK_FRAMES;
use crate::voice::{self, Voice, is_filtered};
use group::{Course, Group};
use kernel::{Job, Kernel, Rows};
use vector::{LANES, Portable, Row};

/// Every kernel that this processor can run, the fastest first.
fn kernels() -> impl Iterator<Item = Kernel> {
    #[cfg(target_arch = "x86_64")]
    let native = avx2::detect();
    #[cfg(not(target_arch = "x86_64"))]
    let native = None;
    native.into_iter().chain([kernel::run::<Portable> as Kernel])
}

#[derive(Clone, Copy)]
struct Seat {
    group: usize,
    lane: usize,
}

/// The voices' registers, wherever each voice's are at the moment.
pub struct Voices {
    spec: CoreSpec,
    kernel: Kernel,
    /// Out of date for a voice that has a seat.
    images: Vec<Image>,
    /// Each voice's two sends and its attenuation.
    extras: Vec<[u16; 3]>,
    deep: bool,
    seats: Vec<Option<Seat>>,
    groups: Vec<Group>,
    /// Each frame's sums, lane by lane; zero between uses.
    rows: Vec<[Row; 2]>,
    send_rows: Vec<[Row; 2]>,
    limit: usize,
    /// Playing voices below the limit that have no seat.
    standing: Vec<usize>,
}

impl Voices {
    pub fn new(spec: &CoreSpec) -> Self {
        Self {
            spec: spec.clone(),
            kernel: kernels().next().expect("the portable kernel runs anywhere"),
            images: vec![Image::default(); spec.voices],
            extras: vec![[0; 3]; spec.voices],
            deep: false,
            send_rows: vec![Default::default(); BLOCK_FRAMES],
            seats: vec![None; spec.voices],
            groups: Vec::with_capacity(spec.voices),
            rows: vec![Default::default(); BLOCK_FRAMES],
            limit: 0,
            standing: Vec::with_capacity(spec.voices),
        }
    }

    pub fn set_interpolator(&mut self, kind: Interpolator) {
        self.unseat_from(0);
        self.spec.set_interpolator(kind);
    }

    pub fn set_deep(&mut self, deep: bool) {
        self.unseat_from(0);
        self.deep = deep;
    }

    pub fn extras(&self, voice: usize) -> [u16; 3] {
        self.extras[voice]
    }

    pub fn extras_mut(&mut self, voice: usize) -> &mut [u16; 3] {
        self.image_mut(voice);
        &mut self.extras[voice]
    }

    pub fn image(&self, voice: usize) -> Image {
        let mut image = self.images[voice];
        if let Some(Seat { group, lane }) = self.seats[voice] {
            self.groups[group].write_back(lane, &mut image);
        }
        image
    }

    /// A voice's registers, to change them. It leaves its seat until the next block.
    pub fn image_mut(&mut self, voice: usize) -> &mut Image {
        if let Some(Seat { group, lane }) = self.seats[voice].take() {
            self.groups[group].write_back(lane, &mut self.images[voice]);
            self.groups[group].vacate(lane);
        }
        &mut self.images[voice]
    }

    /// Seats the voices below `limit` for a block, and says which buses they play on.
    pub fn arrange(&mut self, memory: &mut Memory, limit: usize) -> [bool; MAX_BUSES] {
        let limit = limit.min(self.images.len());
        // The copies of the seams may be stale.
        let staying = if memory.take_changed() { 0 } else { limit };
        self.unseat_from(staying);
        self.limit = limit;
        self.seat_all(memory);
        let (mut seated, mut groups) = ([0_usize; MAX_BUSES], 0);
        for group in &self.groups {
            seated[group.bus] += group.occupied();
            groups += usize::from(group.occupied() > 0);
        }
        if groups > seated.iter().map(|voices| voices.div_ceil(LANES)).sum() {
            self.unseat_from(0);
            self.seat_all(memory);
        }
        let mut used = seated.map(|voices| voices > 0);
        self.standing.iter().for_each(|&voice| used[bus_of(&self.images[voice])] = true);
        used
    }

    /// Puts the block's voices on `bus` into `sums`, and adds to `sends`, which may be empty.
    pub fn play(
        &mut self,
        bus: usize,
        memory: &Memory,
        sums: &mut [[i32; 2]],
        sends: &mut [[i32; 2]],
    ) {
        if self.deep {
            return self.play_deeply(bus, memory, sums, sends);
        }
        sums.fill([0; 2]);
        for index in 0..self.standing.len() {
            if bus_of(&self.images[self.standing[index]]) == bus {
                self.play_plainly(self.standing[index], memory, 0, sums, sends);
            }
        }
        let (samples, frames) = (memory.with_seams(), sums.len());
        let kind = self.spec.interpolator();
        for index in 0..self.groups.len() {
            let mut done = 0;
            while done < frames
                && self.groups[index].bus == bus
                && self.groups[index].occupied() > 0
            {
                let send_rows = self.send_rows.get_mut(done..sends.len()).unwrap_or_default();
                let rows = Rows { mix: &mut self.rows[done..frames], sends: send_rows };
                let (group, mut stopped) = (&mut self.groups[index], (0, 0));
                (self.kernel)(Job::Play { group, samples, kind, rows, stopped: &mut stopped });
                done += stopped.0;
                for lane in (0..LANES).filter(|lane| stopped.1 >> lane & 1 == 1) {
                    self.play_plainly(self.groups[index].voices[lane], memory, done, sums, sends);
                }
            }
        }
        (self.kernel)(Job::Total { rows: &mut self.rows[..frames], sums });
        (self.kernel)(Job::Total { rows: &mut self.send_rows, sums: sends });
    }

    fn play_deeply(
        &mut self,
        bus: usize,
        memory: &Memory,
        sums: &mut [[i32; 2]],
        sends: &mut [[i32; 2]],
    ) {
        // The effects cannot bring a sum back from here to within full scale.
        const MOST: i64 = i32::MAX as i64;
        let wide = &mut [[0_i64; 2]; BLOCK_FRAMES][..sums.len()];
        for index in 0..self.standing.len() {
            if bus_of(&self.images[self.standing[index]]) == bus {
                self.play_plainly(self.standing[index], memory, 0, wide, sends);
            }
        }
        for (sum, wide) in sums.iter_mut().zip(wide) {
            *sum = wide.map(|side| side.clamp(-MOST, MOST) as i32);
        }
    }

    /// Adds a voice to the frames from `first` on.
    fn play_plainly<Sum: AddAssign + From<i32>>(
        &mut self,
        index: usize,
        memory: &Memory,
        first: usize,
        sums: &mut [[Sum; 2]],
        sends: &mut [[i32; 2]],
    ) {
        let [reverb, chorus, attenuation] = self.extras[index];
        let fraction_bits = if self.deep { DEEP_BITS } else { GUARD_BITS };
        self.image_mut(index);
        let mut playing = Voice::load(&self.images[index], &self.spec);
        playing.play(
            memory,
            self.deep.then_some(attenuation),
            first..sums.len(),
            |frame, shares| {
                sums[frame].iter_mut().zip(shares).for_each(|(sum, share)| *sum += share.into());
                if let Some(sums) = sends.get_mut(frame) {
                    let sent = voice::sends(shares, fraction_bits, [reverb, chorus]);
                    *sums = [sums[0] + sent[0], sums[1] + sent[1]];
                }
            },
        );
        playing.store(&mut self.images[index]);
    }

    fn unseat_from(&mut self, first: usize) {
        for voice in first..self.limit {
            self.image_mut(voice);
        }
    }

    fn seat_all(&mut self, memory: &mut Memory) {
        let mut waiting = std::mem::take(&mut self.standing);
        waiting.clear();
        waiting.extend((0..self.limit).filter(|&voice| {
            self.seats[voice].is_none() && reg::PLAYING.is_set(self.images[voice].get(reg::STATUS))
        }));
        // One filtered voice makes its whole group pay for the filter, so they sit together.
        waiting.sort_unstable_by_key(|&voice| !is_filtered(&self.images[voice], &self.spec));
        waiting.retain(|&voice| {
            let Some(course) = Course::of(&self.images[voice], memory, self.spec.interpolator())
                .filter(|_| !self.deep)
            else {
                return true;
            };
            let seat = self.find_seat(voice);
            let guest = (voice, &self.images[voice], course);
            self.groups[seat.group].seat(seat.lane, guest, &self.spec, memory);
            let [reverb, chorus, _] = self.extras[voice].map(i32::from);
            let group = &mut self.groups[seat.group];
            (group.reverb.0[seat.lane], group.chorus.0[seat.lane]) = (reverb, chorus);
            self.seats[voice] = Some(seat);
            false
        });
        self.standing = waiting;
    }

    fn find_seat(&mut self, voice: usize) -> Seat {
        let image = &self.images[voice];
        let (bus, filtered) = (bus_of(image), is_filtered(image, &self.spec));
        let rank = |(index, group): (usize, &Group)| match group.occupied() {
            0 => Some((2, index)),
            LANES => None,
            _ => (group.bus == bus).then(|| (u8::from(group.has_filter() != filtered), index)),
        };
        let best = self.groups.iter().enumerate().filter_map(rank).min();
        let group = best.map_or(self.groups.len(), |(_, index)| index);
        if best.is_none() {
            self.groups.push(Group::default());
        }
        self.groups[group].bus = bus;
        Seat { group, lane: self.groups[group].taken.trailing_ones() as usize }
    }
}

fn bus_of(image: &Image) -> usize {
    reg::BUS.get(image.get(reg::CONTROL)) as usize
}
