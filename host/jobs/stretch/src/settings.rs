//! What a stretch is asked to do.

use std::ops::RangeInclusive;
use std::sync::Arc;

use ferrotone_audio::AudioInfo;

use crate::stream::tempo::Length;
use crate::{Error, Result, TimeMap};

/// Long periods make for few splices, and this range holds a multiple of every higher pitch's.
pub(crate) const SPLICE_PITCHES: RangeInclusive<u32> = 40..=100;
/// The classic lags: 44 to 221 at 11025 Hz.
pub(crate) const CLASSIC_PITCHES: RangeInclusive<u32> = 50..=250;

/// A way to change speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Cross-faded splices of whole periods, as the core makes them. It is best on speech and single
    /// notes from 40 Hz up.
    #[default]
    Picola,
    /// A phase vocoder that keeps attacks whole, for chords and drums. It runs on the host alone.
    Spectral,
    /// Each of those two where it is best.
    Auto,
}

/// The audio's shape, and what to change.
#[derive(Clone, Debug, PartialEq)]
pub struct StretchSettings {
    pub(crate) rate: u32,
    pub(crate) channels: usize,
    pub(crate) speed: f64,
    pub(crate) semitones: f64,
    pub(crate) classic: bool,
    pub(crate) method: Method,
    pub(crate) live: bool,
    formants: bool,
    map: Option<Arc<TimeMap>>,
}

impl StretchSettings {
    /// The speeds allowed.
    pub const SPEEDS: RangeInclusive<f64> = 0.25..=4.0;
    /// The pitch shifts allowed.
    pub const SEMITONES: RangeInclusive<f64> = -24.0..=24.0;

    /// No change to interleaved audio of this shape.
    pub fn new(rate: u32, channels: usize) -> Self {
        Self {
            rate,
            channels,
            speed: 1.0,
            semitones: 0.0,
            classic: false,
            method: Method::Picola,
            live: false,
            formants: false,
            map: None,
        }
    }

    /// The same change to audio with another number of channels.
    pub fn channels(self, channels: usize) -> Self {
        Self { channels, ..self }
    }

    /// Plays `speed` times as fast.
    pub fn speed(self, speed: f64) -> Self {
        Self { speed, ..self }
    }

    /// Plays at the speed that turns `from` frames into exactly `to`.
    pub fn fit(self, from: u64, to: u64) -> Result<Self> {
        let speed = if from == to { 1.0 } else { from as f64 / to as f64 };
        check_speed(speed).map_err(|_| Error::Length { from, to })?;
        Ok(self.speed(speed))
    }

    /// Raises the pitch, or lowers it.
    pub fn semitones(self, semitones: f64) -> Self {
        Self { semitones, ..self }
    }

    /// Uses PICOLA as first published: whole decimated periods of 50 to 250 Hz, never refined.
    pub fn classic(self, classic: bool) -> Self {
        Self { classic, ..self }
    }

    /// Uses `method`, and not PICOLA.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Has the spectral method keep one window, and not listen seconds ahead to choose one. That
    /// also makes [`Method::Auto`] spectral.
    pub fn live(self, live: bool) -> Self {
        Self { live, ..self }
    }

    /// Keeps a voice's formants in place when the pitch changes, which PICOLA cannot.
    pub fn formants(self, formants: bool) -> Self {
        Self { formants, ..self }
    }

    /// Follows `map` up to its last pin. The [`speed`](Self::speed) holds after that.
    pub fn map(self, map: TimeMap) -> Self {
        Self { map: Some(map.into()), ..self }
    }

    pub(crate) fn shifts_formants_back(&self) -> bool {
        self.formants && self.semitones != 0.0
    }

    /// Whether the output is the input.
    pub(crate) fn changes_nothing(&self) -> bool {
        self.speed == 1.0 && self.semitones == 0.0 && self.map.is_none()
    }

    /// Each input frame at which the speed changes, and the speed from it on.
    pub(crate) fn changes(&self) -> impl Iterator<Item = (u64, f64)> {
        self.map.iter().flat_map(|map| map.speeds().chain([(map.end(), self.speed)]))
    }

    /// A function from an input frame to its output frame.
    pub(crate) fn timing(&self) -> impl Fn(u64) -> u64 {
        let mut length = Length::new(self.speed);
        let mut pieces = vec![(0, length)];
        for (frame, speed) in self.changes() {
            length.change(frame, speed);
            pieces.push((frame, length));
        }
        move |frame| {
            pieces[pieces.partition_point(|&(start, _)| start < frame).max(1) - 1].1.of(frame)
        }
    }

    /// The speed that [`speed`](Self::speed) or [`fit`](Self::fit) set.
    pub fn current_speed(&self) -> f64 {
        self.speed
    }

    /// Refuses a speed or pitch shift that is out of range, and choices that do not go together.
    pub fn validate(&self) -> Result<()> {
        check_speed(self.speed)?;
        match self.method {
            Method::Picola if self.formants => return Err(Error::FormantsByPicola),
            Method::Spectral | Method::Auto if self.classic => return Err(Error::ClassicIsPicola),
            _ => {}
        }
        Self::SEMITONES
            .contains(&self.semitones)
            .then_some(())
            .ok_or(Error::Semitones(self.semitones))
    }

    /// What audio like `source` becomes. Its cue points follow their audio, and its root note the
    /// pitch. A loop would no longer join up, so any change drops it, with a warning in the `log`.
    pub fn result_info(&self, source: &AudioInfo) -> AudioInfo {
        let timing = self.timing();
        let mut info = source.clone().with_frames(source.frames.map(&timing));
        if self.speed != 1.0 || self.map.is_some() {
            info.metadata.stretch(timing);
        }
        if !self.changes_nothing() && info.sample_loop.take().is_some() {
            log::warn!(
                "the loop would no longer join up, so it is dropped; `edit … loop` finds one"
            );
        }
        self.shift_root(&mut info);
        info
    }

    /// Moves the root note in `info` by the change of pitch.
    pub fn shift_root(&self, info: &mut AudioInfo) {
        if let Some(root) = info.root_note.filter(|_| self.semitones != 0.0) {
            let pitch = f64::from(root) + info.root_cents / 100.0 + self.semitones;
            info.root_note = (0.0..=127.0).contains(&pitch.round()).then_some(pitch.round() as u8);
            info.root_cents = 100.0 * (pitch - pitch.round());
        }
    }
}

/// The length of `frames` frames at a constant `speed`.
pub fn stretched_frames(frames: u64, speed: f64) -> u64 {
    (frames as f64 / speed).round() as u64
}

pub(crate) fn check_speed(speed: f64) -> Result<()> {
    StretchSettings::SPEEDS.contains(&speed).then_some(()).ok_or(Error::Speed(speed))
}
