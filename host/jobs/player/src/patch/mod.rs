//! Instruments whose waveforms are in device memory, and how they get there.

mod convert;
mod copies;
mod fit;
mod placement;
mod plan;
mod refine;
mod shape;
mod thin;

use ferrotone_audio::{Note, Time};
use ferrotone_contract::CoreSpec;
use ferrotone_device::Device;
use ferrotone_handle::words::{self, unpack};
use ferrotone_handle::{Contents, Entry, Handle};
use ferrotone_instrument::{Instrument, Knob, Preset, Region};
use ferrotone_progress::Unwatched;

use crate::midi::Score;
use crate::{Error, Result, Routing, Studio};
pub(crate) use placement::Placement;
pub use plan::Plan;
pub use shape::Shape;

const LOOP_HOLD_SECONDS: f64 = 2.0;
const LONGEST_HOLD_SECONDS: f64 = 3600.0;

/// What is stored ahead of an instrument's waveforms. Addresses count from the first of those.
/// Each preset's knobs follow it, except in an upload by release 0.1.
type Description = (Vec<Preset>, Vec<Option<Placement>>);

/// An instrument, or a single sound, that is ready to play from a device's memory.
#[derive(Clone, Debug)]
pub struct Patch {
    /// Its presets; `placements` stands in for its waveforms.
    instrument: Instrument,
    placements: Vec<Option<Placement>>,
    studio: Studio,
    /// Without it, everything sounds on the first bus.
    routing: Option<Routing>,
}

impl Patch {
    fn new((presets, mut placements): Description, address: u32) -> Self {
        placements.iter_mut().flatten().for_each(|placement| placement.address += address);
        Self {
            instrument: Instrument::new("", presets, Vec::new()),
            placements,
            studio: Studio::default(),
            routing: None,
        }
    }

    /// The same, to be played with the depth and the effects of `studio`, on the device for which
    /// that was made.
    pub fn play_in(self, studio: Studio) -> Self {
        Self { studio, ..self }
    }

    /// The same, on the buses of `routing`, which a core like `spec` must have. A render then has
    /// two channels for each bus up to the highest.
    pub fn routed(self, routing: Routing, spec: &CoreSpec) -> Result<Self> {
        let patch = Self { routing: Some(routing), ..self };
        match (patch.buses(), spec.buses) {
            (needed, has) if needed > has => Err(Error::TooFewBuses { needed, has }),
            _ => Ok(patch),
        }
    }

    /// How many stereo outputs its instrument spans.
    pub fn outputs(&self) -> usize {
        let regions = self.instrument.presets.iter().flat_map(|preset| &preset.regions);
        let playing = regions.filter(|region| self.placement(region).is_some());
        playing.map(Region::output).max().unwrap_or(0) + 1
    }

    pub(crate) fn buses(&self) -> usize {
        self.routing.as_ref().map_or(1, |routing| routing.highest().saturating_add(self.outputs()))
    }

    pub(crate) fn bus(&self, channel: u8, region: &Region) -> usize {
        self.routing.as_ref().map_or(0, |routing| routing.of(channel) + region.output())
    }

    pub(crate) fn studio(&self) -> &Studio {
        &self.studio
    }

    /// The sound that the device lists as `name`, changed by `shape`.
    pub fn listed(device: &mut Handle, name: &str, shape: &Shape) -> Result<Self> {
        let (device, directory) = device.parts();
        Self::read(device, directory.find(name)?, shape)
    }

    pub(crate) fn read(device: &mut dyn Device, entry: &Entry, shape: &Shape) -> Result<Self> {
        let (span, damaged) = (entry.span(), || Error::Overwritten(entry.name().to_owned()));
        match *entry.contents() {
            Contents::Waveform { exact_rate: rate, .. } => {
                let info = entry.info().ok_or_else(damaged)?;
                let frames = (span.len() / info.channels) as u32;
                let placement =
                    Placement { frames, channels: info.channels, rate, ..Default::default() };
                let mut presets = vec![Preset::new(entry.name(), vec![shape.region(&info)?])];
                shape.set_knobs(&mut presets);
                Ok(Self::new((presets, vec![Some(placement)]), span.start))
            }
            Contents::Instrument { description_words, description_checksum } => {
                let length = span.len().min(description_words as usize);
                let words = words::read(device, span.start, length, &mut Unwatched)?;
                let bytes = unpack(&words);
                let whole = crc32fast::hash(&bytes) == description_checksum;
                let description = postcard::take_from_bytes(&bytes).ok().filter(|_| whole);
                let (description, rest) = description.ok_or_else(damaged)?;
                let mut patch = Self::new(description, span.start + description_words);
                let knobs: Vec<Vec<Knob>> = postcard::from_bytes(rest).unwrap_or_default();
                for (preset, knobs) in patch.instrument.presets.iter_mut().zip(knobs) {
                    preset.knobs = knobs;
                }
                shape.apply(&mut patch.instrument)?;
                Ok(patch)
            }
        }
    }

    /// The key to play if the user names none: a single sound's root, or else the key nearest
    /// middle C that has a sound.
    pub fn home_key(&self) -> u8 {
        let middle = Note::MIDDLE_C.number();
        let nearest = |region: &Region| middle.max(*region.keys.start()).min(*region.keys.end());
        match self.first_regions() {
            [only] if only.keys.contains(&only.root) => only.root,
            regions => {
                regions.iter().map(nearest).min_by_key(|key| key.abs_diff(middle)).unwrap_or(middle)
            }
        }
    }

    /// The seconds for which `keys` must be held to hear their waveforms through, and a loop for
    /// a while.
    pub fn natural_hold(&self, keys: &[u8]) -> f64 {
        let seconds = |region: &Region, key: u8| {
            let placement = self.placement(region).filter(|_| region.keys.contains(&key))?;
            let tone = region.tone(key, 127);
            let speed = placement.rate * (tone.cents / 1200.0).exp2();
            let once = tone.envelope.delay + (region.span.end - region.span.start) as f64 / speed;
            Some(if region.sample_loop.is_some() { once.max(LOOP_HOLD_SECONDS) } else { once })
        };
        let regions = self.first_regions().iter();
        let holds = regions.flat_map(|region| keys.iter().filter_map(|&key| seconds(region, key)));
        holds.fold(0.0, f64::max).min(LONGEST_HOLD_SECONDS)
    }

    /// A score at `rate` that strikes `notes` together, or with none the
    /// [`home_key`](Self::home_key). Without a `hold` they get their
    /// [`natural_hold`](Self::natural_hold).
    pub fn chord(&self, notes: &[Note], velocity: u8, hold: Option<Time>, rate: u32) -> Score {
        let mut keys: Vec<u8> = notes.iter().map(|note| note.number()).collect();
        if keys.is_empty() {
            keys.push(self.home_key());
        }
        let natural = || (self.natural_hold(&keys) * f64::from(rate)).ceil() as u64;
        Score::chord(&keys, velocity, hold.map_or_else(natural, |hold| hold.frames(rate)), rate)
    }

    /// The regions of the preset that a channel has at power-up.
    fn first_regions(&self) -> &[Region] {
        self.instrument.preset(0, 0).map_or(&[], |preset| &preset.regions)
    }

    pub(crate) fn instrument(&self) -> &Instrument {
        &self.instrument
    }

    /// `None` if the region has nothing to play, or its waveform was left out.
    pub(crate) fn placement(&self, region: &Region) -> Option<&Placement> {
        self.placements.get(region.waveform)?.as_ref().filter(|_| !region.span.is_empty())
    }
}
