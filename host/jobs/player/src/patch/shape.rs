//! The user's changes to how a sound plays.

use std::path::Path;

use ferrotone_audio::{Audio, AudioInfo, Note, TimeRange};
use ferrotone_instrument::{Format, Instrument, LoopMode, Preset, Region, Waveform};

use crate::{Error, Result};

/// Audio beyond a loop that is shorter than this is padding, not a recorded release.
const SHORTEST_TAIL_SECONDS: f64 = 0.05;
/// A recorded release is heard out: the envelope falls a quarter of its way meanwhile, at most.
const TAIL_TO_RELEASE: f64 = 4.0;

/// Changes to a sound's own settings. The default changes nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Shape {
    /// The key that plays a single sound at its own pitch.
    pub root: Option<Note>,
    /// The part of a single sound that repeats while the key is held.
    pub sample_loop: Option<TimeRange>,
    /// Plays from the end to the start.
    pub reverse: bool,
    /// Seconds to rise to the peak.
    pub attack: Option<f64>,
    /// Seconds to fade once the key is up.
    pub release: Option<f64>,
    /// The only preset to use, as [`Instrument::keep_preset`] takes it.
    pub preset: Option<String>,
    /// Controllers, and where they stand until a song moves them.
    pub knobs: Vec<(u16, u8)>,
}

impl Shape {
    /// One sound across the whole keyboard.
    pub fn sound(&self, name: &str, audio: Audio<i16>) -> Result<Instrument> {
        self.one_waveform(Waveform::in_memory(name, audio))
    }

    /// Opens an SFZ file, a SoundFont or an audio file, and gives it this shape.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Instrument> {
        let mut instrument = Instrument::open(&path)?;
        if Format::of(&path).is_some() {
            self.apply(&mut instrument)?;
            return Ok(instrument);
        }
        let waveform = instrument.waveforms.remove(0);
        let channels = waveform.info.channels;
        let mut sound = self.one_waveform(waveform)?;
        sound
            .warnings
            .extend((channels > 2).then(|| format!("playing the first 2 of {channels} channels")));
        Ok(sound)
    }

    fn one_waveform(&self, waveform: Waveform) -> Result<Instrument> {
        let name = &waveform.name.clone();
        let preset = Preset::new(name, vec![self.region(&waveform.info)?]);
        let mut instrument = Instrument::new(name, vec![preset], vec![waveform]);
        self.shape_presets(&mut instrument)?;
        Ok(instrument)
    }

    /// Changes every region of an instrument, which keeps its own root notes and loops.
    pub fn apply(&self, instrument: &mut Instrument) -> Result<()> {
        if self.root.is_some() || self.sample_loop.is_some() {
            return Err(Error::NotOneSound);
        }
        self.shape_presets(instrument)?;
        for region in instrument.presets.iter_mut().flat_map(|preset| &mut preset.regions) {
            region.reverse ^= self.reverse;
            self.set_envelope(region, self.release);
        }
        Ok(())
    }

    /// Gives a single sound's `info` this root note and loop.
    pub fn relabel(&self, info: &mut AudioInfo) -> Result<()> {
        let frames = info.frames.unwrap_or(0);
        if frames == 0 {
            return Err(Error::EmptySound);
        }
        if let Some(root) = self.root {
            (info.root_note, info.root_cents) = (Some(root.number()), 0.0);
        }
        if let Some(range) = self.sample_loop {
            let span = range.frames(info.rate, frames);
            if span.is_empty() || span.end > frames {
                return Err(Error::BadLoop { start: span.start, end: span.end, frames });
            }
            info.sample_loop = Some(span);
        }
        Ok(())
    }

    pub(super) fn region(&self, info: &AudioInfo) -> Result<Region> {
        let mut info = info.clone();
        self.relabel(&mut info)?;
        let mut region = Region::new(0, &info);
        region.reverse = self.reverse;
        let mut release = self.release;
        if let Some(span) = &region.sample_loop {
            let seconds = |frames| frames as f64 / f64::from(info.rate);
            let tail = seconds(if self.reverse { span.start } else { region.span.end - span.end });
            if tail < SHORTEST_TAIL_SECONDS {
                // Leaving the loop would only run into the end, with a click.
                region.loop_mode = LoopMode::Continuous;
            } else {
                release.get_or_insert(TAIL_TO_RELEASE * (seconds(span.end - span.start) + tail));
            }
        }
        self.set_envelope(&mut region, release);
        Ok(region)
    }

    fn shape_presets(&self, instrument: &mut Instrument) -> Result<()> {
        self.set_knobs(&mut instrument.presets);
        Ok(self.preset.as_ref().map_or(Ok(()), |choice| instrument.keep_preset(choice))?)
    }

    pub(super) fn set_knobs(&self, presets: &mut [Preset]) {
        for preset in presets {
            self.knobs.iter().for_each(|&(number, position)| preset.set_knob(number, position));
        }
    }

    fn set_envelope(&self, region: &mut Region, release: Option<f64>) {
        if let Some(seconds) = self.attack {
            region.fix_attack(seconds);
        }
        if let Some(seconds) = release {
            region.fix_release(seconds);
        }
    }
}
