//! Loudness, its range and the true peak.

use std::fmt;

use ebur128::{Channel, EbuR128, Mode};

use super::true_peak::TruePeaks;
use crate::{AudioInfo, Error, Reader};

const BLOCK_FRAMES: usize = 4096;
const STEP_MILLISECONDS: u32 = 100;
/// The short-term loudness is that of three seconds.
const SHORT_TERM_STEPS: usize = 30;
/// The loudspeakers of a WAV channel mask that do not count once: the subwoofer, and those behind
/// and beside the listener.
const SUBWOOFER: u32 = 0x008;
const SURROUND: u32 = 0x730;
/// Under this rate the weighting filter's shelf lies above the Nyquist frequency.
const LOWEST_RATE: u32 = 4000;

/// A programme's levels by EBU R 128. Each is absent where it cannot be measured: in silence, and
/// the first two also in less than 0.4 s, under 4 kHz or over 64 channels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Loudness {
    /// The integrated loudness, in LUFS.
    pub integrated: Option<f64>,
    /// The loudness range, in LU.
    pub range: Option<f64>,
    /// The true peak, in dBTP.
    pub true_peak: Option<f64>,
}

impl Loudness {
    /// Measures all that is left in `reader`.
    pub fn read(reader: &mut Reader) -> Result<Self, Error> {
        let mut meter = LoudnessMeter::new(reader.info());
        let mut block = vec![0.0; BLOCK_FRAMES * reader.info().channels];
        while let samples @ [_, ..] = reader.read_block(&mut block)? {
            meter.add(samples);
        }
        Ok(meter.finish())
    }
}

impl fmt::Display for Loudness {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Some(peak) = self.true_peak else { return f.write_str("silent") };
        match self.integrated.zip(self.range) {
            Some((integrated, range)) => write!(f, "{integrated:.1} LUFS, range {range:.1} LU")?,
            None => f.write_str("too short or too quiet to measure")?,
        }
        write!(f, ", true peak {peak:.1} dBTP")
    }
}

/// Measures a stream's [`Loudness`]. It keeps 0.6 MB for each hour.
pub struct LoudnessMeter {
    gates: Option<EbuR128>,
    /// The weighted power of each whole step so far.
    powers: Vec<f64>,
    step_samples: usize,
    samples_to_step: usize,
    peaks: TruePeaks,
    cells: Vec<f32>,
    highest: f32,
}

impl LoudnessMeter {
    /// For audio of this rate and these channels.
    pub fn new(info: &AudioInfo) -> Self {
        let step_samples = ((info.rate + 5) / 10).max(1) as usize * info.channels;
        Self {
            gates: gates(info),
            powers: Vec::new(),
            step_samples,
            samples_to_step: step_samples,
            peaks: TruePeaks::new(info.channels),
            cells: Vec::new(),
            highest: 0.0,
        }
    }

    /// Takes interleaved samples.
    ///
    /// # Panics
    /// If `samples` ends in part of a frame.
    pub fn add(&mut self, samples: &[f64]) {
        self.add_peaks(samples);
        let Some(gates) = &mut self.gates else { return };
        let mut rest = samples;
        while let Some(part @ [_, ..]) = rest.split_off(..self.samples_to_step.min(rest.len())) {
            gates.add_frames_f64(part).expect("samples are whole frames");
            self.samples_to_step -= part.len();
            if self.samples_to_step == 0 {
                self.powers.push(gates.loudness_window(STEP_MILLISECONDS).map_or(0.0, power));
                self.samples_to_step = self.step_samples;
            }
        }
    }

    fn add_peaks(&mut self, samples: &[f64]) {
        self.peaks.process(samples, self.highest, &mut self.cells);
        self.highest = self.cells.drain(..).fold(self.highest, f32::max);
    }

    /// The levels of all that was added.
    pub fn finish(mut self) -> Loudness {
        self.add_peaks(&self.peaks.flush());
        let finite = |level: f64| level.is_finite().then_some(level);
        let integrated = self.gates.as_ref().and_then(|it| finite(it.loudness_global().ok()?));
        Loudness {
            integrated,
            range: integrated.map(|_| range(&self.powers)),
            true_peak: finite(20.0 * f64::from(self.highest).log10()),
        }
    }
}

fn power(loudness: f64) -> f64 {
    10f64.powf(loudness / 10.0)
}

/// The loudness range of EBU Tech 3342. The library's own takes one value a second, where the
/// standard asks for ten.
fn range(powers: &[f64]) -> f64 {
    let mean = |powers: &[f64]| powers.iter().sum::<f64>() / powers.len() as f64;
    let mut levels = Vec::from_iter(powers.windows(SHORT_TERM_STEPS).map(mean));
    levels.retain(|&level| level >= power(-70.0));
    let gate = mean(&levels) * power(-20.0);
    levels.retain(|&level| level >= gate);
    levels.sort_unstable_by(f64::total_cmp);
    let Some(last) = levels.len().checked_sub(1) else { return 0.0 };
    let percentile = |share: f64| levels[(last as f64 * share).round() as usize];
    10.0 * (percentile(0.95) / percentile(0.1)).log10()
}

fn gates(info: &AudioInfo) -> Option<EbuR128> {
    let mut gates = EbuR128::new(info.channels as u32, info.rate, Mode::I).ok()?;
    let usual = match info.channels {
        4 => 0x033,
        5 => 0x037,
        6 => 0x03f,
        8 => 0x63f,
        _ => 0,
    };
    let mask = info.channel_mask.unwrap_or(usual);
    let mut speakers = (0..u32::BITS).map(|bit| mask & 1 << bit).filter(|&speaker| speaker != 0);
    let roles = Vec::from_iter((0..info.channels).map(|_| match speakers.next() {
        Some(SUBWOOFER) => Channel::Unused,
        Some(speaker) if speaker & SURROUND != 0 => Channel::LeftSurround,
        _ => Channel::Center,
    }));
    gates.set_channel_map(&roles).ok()?;
    (info.rate >= LOWEST_RATE).then_some(gates)
}
