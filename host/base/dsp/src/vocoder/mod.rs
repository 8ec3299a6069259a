//! A phase vocoder that keeps attacks whole and channels locked together.
//!
//! Each input spectrum is multiplied by one unit rotation a bin, the same for all channels, which
//! keeps the image. A peak's rotation advances by the phase between this window and the one that
//! would have followed the last unstretched, and the bins on its slopes take its rotation. The bins
//! that an attack raises are not rotated, so the attack passes whole while held notes go on.

mod attacks;
mod formants;
mod planes;
mod time_map;

use std::collections::VecDeque;

use self::attacks::AttackDetector;
use self::formants::Formants;
use self::planes::Planes;
use self::time_map::TimeMap;
use crate::fourier::{Complex, Fourier, add_power, size_near, vectorised};

/// Windows that cover each output frame.
const OVERLAP: usize = 4;
/// An attack raises a bin if it has this many times the power that was there before.
const RAISED: f32 = 2.0;

/// What a [`Vocoder`]'s window is chosen for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resolution {
    /// 186 ms, which parts the partials of the lowest held notes.
    Held,
    /// 163 ms, which blurs a busy mix less.
    Mix,
    /// 46 ms, which follows speech and vibrato.
    Voice,
}

/// Stretches a stream of interleaved frames in constant memory.
///
/// The output does not depend on how the input is split into blocks.
pub struct Vocoder {
    input: Planes,
    detector: AttackDetector,
    map: TimeMap,
    /// Attacks that no window has reached yet.
    attacks: VecDeque<i64>,
    fourier: Fourier,
    formants: Option<Formants>,
    /// The output frame at the centre of the next window, and the input frame at that of the last.
    centre: i64,
    last_source: i64,
    /// For each channel: its spectrum, and the sum of the windows so far from the next one's start.
    spectra: Vec<Vec<Complex>>,
    sums: Vec<Vec<f32>>,
    rotations: Vec<Complex>,
    /// For each bin, the input frame until which an attack keeps it from turning.
    held_until: Vec<i64>,
    last_attack: i64,
    work: Scratch,
}

/// Each has an entry for each bin.
struct Scratch {
    spectrum: Vec<Complex>,
    advances: Vec<Complex>,
    power: Vec<f32>,
    earlier_power: Vec<f32>,
    peaks: Vec<u32>,
}

impl Vocoder {
    /// A vocoder that starts at `speed`.
    pub fn new(rate: u32, channels: usize, speed: f64, resolution: Resolution) -> Self {
        let seconds = match resolution {
            Resolution::Held => 0.186,
            Resolution::Mix => 0.163,
            Resolution::Voice => 0.046,
        };
        let fourier = Fourier::new(size_near(seconds, rate));
        let size = fourier.size();
        let bins = fourier.bins();
        let centre = (size / OVERLAP) as i64 - size as i64 / 2;
        Self {
            input: Planes::new(channels, 2 * size),
            detector: AttackDetector::new(rate),
            map: TimeMap::new(size / 2, speed),
            attacks: VecDeque::new(),
            fourier,
            formants: None,
            centre,
            last_source: -(size as i64) / 2,
            spectra: vec![vec![Complex::ZERO; bins]; channels],
            sums: vec![vec![0.0; size]; channels],
            rotations: vec![Complex::ONE; bins],
            held_until: vec![i64::MIN; bins],
            last_attack: i64::MIN,
            work: Scratch {
                spectrum: vec![Complex::ZERO; bins],
                advances: vec![Complex::ZERO; bins],
                power: vec![0.0; bins],
                earlier_power: vec![0.0; bins],
                peaks: vec![0; bins],
            },
        }
    }

    /// Moves the formants down by `pitch_ratio`, for output that is to be resampled up by it.
    pub fn keeping_formants(mut self, rate: u32, pitch_ratio: f64) -> Self {
        self.formants = Some(Formants::new(self.fourier.size(), rate, pitch_ratio));
        self
    }

    /// Plays the input that follows at `speed`.
    pub fn set_speed(&mut self, speed: f64) {
        self.map.set_speed(self.input.end(), speed);
    }

    /// Takes whole frames, and appends the output that is ready.
    pub fn process(&mut self, input: &[f32], output: &mut Vec<f32>) {
        self.input.append(input);
        vectorised(
            #[inline(always)]
            || {
                self.find_attacks();
                self.make_windows(i64::MAX, output);
            },
        );
        self.input.release(
            self.last_source.min(self.detector.settled()) - 2 * self.fourier.size() as i64,
        );
    }

    /// Appends the rest of the output, which comes to `frames` frames in all.
    pub fn finish(mut self, frames: u64, output: &mut Vec<f32>) {
        self.map.close(self.input.end(), frames);
        self.input.append_silence(3 * self.fourier.size());
        vectorised(
            #[inline(always)]
            || self.make_windows(frames as i64, output),
        );
    }

    #[inline(always)]
    fn find_attacks(&mut self) {
        while self.detector.needs() <= self.input.end() {
            if let Some(attack) = self.detector.step(&self.input).filter(|&attack| attack > 0) {
                self.map.add_attack(attack);
                self.attacks.push_back(attack);
            }
            self.map.pass(self.detector.settled());
        }
    }

    /// Makes each window that the map and the input allow, and emits output up to frame `end`.
    #[inline(always)]
    fn make_windows(&mut self, end: i64, output: &mut Vec<f32>) {
        let size = self.fourier.size() as i64;
        let hop = size / OVERLAP as i64;
        while self.centre - size / 2 < end
            && let Some(source) = self.map.input_at(self.centre)
            // An attack at the window's edge must be known, and the window that measures it at hand.
            && (end < i64::MAX || source + 2 * size <= self.detector.settled())
        {
            while let Some(attack) = self.attacks.pop_front_if(|attack| *attack < source + size / 2)
            {
                self.hold_raised_bins(attack);
            }
            self.analyse(source);
            if source != self.last_source + hop {
                self.advance_rotations(source);
            }
            self.synthesise();
            let first = self.centre - size / 2;
            self.emit(
                (-first).clamp(0, hop) as usize..(end.saturating_sub(first)).min(hop) as usize,
                output,
            );
            self.last_source = source;
            self.centre += hop;
        }
    }

    #[inline(always)]
    fn analyse(&mut self, source: i64) {
        self.work.power.fill(0.0);
        let start = source - self.fourier.size() as i64 / 2;
        for (channel, spectrum) in self.input.from(start).zip(&mut self.spectra) {
            self.fourier.analyse(channel, spectrum);
            add_power(spectrum, &mut self.work.power);
        }
    }

    #[inline(always)]
    fn advance_rotations(&mut self, source: i64) {
        let Scratch { spectrum: unstretched, advances, power, peaks, .. } = &mut self.work;
        let size = self.fourier.size();
        advances.fill(Complex::ZERO);
        let start = self.last_source + (size / OVERLAP) as i64 - size as i64 / 2;
        for (channel, spectrum) in self.input.from(start).zip(&self.spectra) {
            self.fourier.analyse(channel, unstretched);
            for (advance, (wanted, found)) in
                advances.iter_mut().zip(unstretched.iter().zip(spectrum))
            {
                *advance += wanted * found.conj();
            }
        }
        for (advance, rotation) in advances.iter_mut().zip(&self.rotations) {
            // The offset gives silence a rotation of 1.
            let turned = *advance * rotation + 1e-15;
            *advance = turned * turned.norm_sqr().sqrt().recip();
        }
        find_peaks(power, peaks);
        for (rotation, &peak) in self.rotations.iter_mut().zip(&*peaks) {
            *rotation = advances[peak as usize];
        }
        if source <= self.last_attack {
            let held = self.rotations.iter_mut().zip(&self.held_until);
            held.for_each(|(rotation, &until)| {
                *rotation = if source <= until { Complex::ONE } else { *rotation }
            });
        }
    }

    /// Stops the rotation of the bins that are stronger just after `attack` than before it.
    fn hold_raised_bins(&mut self, attack: i64) {
        let Scratch { spectrum, power, earlier_power, .. } = &mut self.work;
        let size = self.fourier.size() as i64;
        for (start, power) in
            [(attack - size, &mut *earlier_power), (attack - 3 * size / 8, &mut *power)]
        {
            power.fill(0.0);
            for channel in self.input.from(start) {
                self.fourier.analyse(channel, spectrum);
                add_power(spectrum, power);
            }
        }
        for bin in 0..power.len() {
            let near = &earlier_power[bin.saturating_sub(1)..power.len().min(bin + 2)];
            if near.iter().all(|&before| power[bin] > RAISED * before) {
                self.rotations[bin] = Complex::ONE;
                self.held_until[bin] = attack;
            }
        }
        self.last_attack = attack;
    }

    #[inline(always)]
    fn synthesise(&mut self) {
        let mut gains = &self.rotations;
        if let Some(formants) = &mut self.formants {
            self.work.advances.copy_from_slice(&self.rotations);
            formants.correct(&self.work.power, &mut self.work.advances);
            gains = &self.work.advances;
        }
        // The squares of the windows sum to 3/8 of their number.
        let scale = 8.0 / (3 * OVERLAP * self.fourier.size()) as f32;
        for (spectrum, sum) in self.spectra.iter_mut().zip(&mut self.sums) {
            spectrum.iter_mut().zip(gains).for_each(|(bin, gain)| *bin *= gain);
            self.fourier.invert(spectrum);
            let windowed = self.fourier.samples.iter().zip(&self.fourier.window);
            sum.iter_mut()
                .zip(windowed)
                .for_each(|(sum, (sample, gain))| *sum += sample * gain * scale);
        }
    }

    /// Appends `frames` of the hop that no later window reaches, and moves on by that hop.
    #[inline(always)]
    fn emit(&mut self, frames: std::ops::Range<usize>, output: &mut Vec<f32>) {
        let frames = frames.start.min(frames.end)..frames.end;
        match &self.sums[..] {
            [mono] => output.extend_from_slice(&mono[frames]),
            [left, right] => {
                output.extend(
                    left[frames.clone()].iter().zip(&right[frames]).flat_map(|(&a, &b)| [a, b]),
                );
            }
            all => output.extend(frames.flat_map(|frame| all.iter().map(move |sum| sum[frame]))),
        }
        let size = self.fourier.size();
        for sum in &mut self.sums {
            sum.copy_within(size / OVERLAP.., 0);
            sum[size - size / OVERLAP..].fill(0.0);
        }
    }
}

/// Gives each bin the peak that is reached by climbing from it.
#[inline(always)]
fn find_peaks(power: &[f32], peaks: &mut [u32]) {
    use std::hint::select_unpredictable;

    let mut peak = 0;
    peaks[0] = 0;
    for ((own, [before, level]), bin) in peaks[1..].iter_mut().zip(power.array_windows()).zip(1..) {
        peak = select_unpredictable(before > level, peak, bin);
        *own = peak;
    }
    let last = peaks.len() - 1;
    for (own, [level, after]) in peaks[..last].iter_mut().zip(power.array_windows()).rev() {
        peak = select_unpredictable(after > level, peak, *own);
        *own = peak;
    }
}
