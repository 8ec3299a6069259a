//! Which waveforms go to the device, and in what form.

use ferrotone_audio::Audio;
use ferrotone_contract::voice;
use ferrotone_device::Device;
use ferrotone_handle::words::{self, pack, planar, unpack};
use ferrotone_handle::{Contents, Directory, Entry, Handle};
use ferrotone_instrument::{Filter, FilterKind, Instrument, Region};
use ferrotone_progress::Progress;

use super::convert::{Limits, Recipe};
use super::copies::Bands;
use super::{Description, Patch, Placement};
use crate::channel::Channels;
use crate::midi::Score;
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Play,
    StoreWaveform,
    StoreInstrument,
}

/// An instrument on its way to a device. Its size is known before any waveform is read.
#[derive(Clone)]
pub struct Plan {
    pub(super) instrument: Instrument,
    pub(super) purpose: Purpose,
    /// Which waveforms can be heard.
    pub(super) wanted: Vec<bool>,
    pub(super) limits: Limits,
    /// As in a [`Placement`]. `bands` is empty if no waveform has copies.
    pub(super) margin: u32,
    pub(super) bands: Vec<Bands>,
}

impl Plan {
    /// For [`load_into`](Self::load_into). Of a waveform with more than two channels, the first two play.
    pub fn to_play(instrument: Instrument) -> Self {
        let limits =
            Limits { rate: None, output_rate: None, raise_rate: false, channels: 2, seconds: None };
        let wanted = vec![true; instrument.waveforms.len()];
        Self { instrument, purpose: Purpose::Play, wanted, limits, margin: 0, bands: Vec::new() }
    }

    /// For [`store_in`](Self::store_in): an instrument with its presets.
    pub fn to_store(instrument: Instrument) -> Self {
        Self { purpose: Purpose::StoreInstrument, ..Self::to_play(instrument) }
    }

    /// For [`store_in`](Self::store_in): one waveform with all its channels, which can be downloaded.
    pub fn to_store_waveform(audio: Audio<i16>) -> Self {
        let mut plan = Self::to_play(Instrument::from_audio("", audio));
        plan.purpose = Purpose::StoreWaveform;
        (plan.limits.channels, plan.limits.raise_rate) = (usize::MAX, true);
        plan
    }

    /// Leaves out the waveforms that `score` never plays.
    pub fn keep_only_for(&mut self, score: &Score) {
        self.wanted.fill(false);
        Channels::rehearse(&self.instrument, score, |_, stroke| {
            self.wanted[stroke.region.waveform] = true
        });
    }

    /// Resamples the waveforms above `rate` to it, and a single stored waveform in any case.
    pub fn resample(&mut self, rate: u32) {
        self.limits.rate = Some(rate);
    }

    /// How many presets it has.
    pub fn presets(&self) -> usize {
        self.instrument.presets.len()
    }

    /// Whether a region that is to be loaded asks for the voices' filter.
    pub fn needs_filter(&self) -> bool {
        self.filters().next().is_some()
    }

    fn filters(&self) -> impl Iterator<Item = Filter> {
        let regions = self.instrument.presets.iter().flat_map(|preset| preset.regions.iter());
        let loaded = regions.filter(|region| self.wanted[region.waveform]);
        loaded.filter_map(|region| region.tone(*region.keys.start(), 127).filter)
    }

    /// Refuses a core that would play a low-pass in place of another filter, as release 0.1's do.
    fn check_filters(&self, device: &mut dyn Device) -> Result<()> {
        if device.spec().filter && self.filters().any(|filter| filter.kind != FilterKind::LowPass) {
            let control = device.get(voice::CONTROL)?;
            device.set(voice::CONTROL, control | voice::RESPONSE.mask())?;
            let kept = device.get(voice::CONTROL)?;
            device.set(voice::CONTROL, control)?;
            return voice::RESPONSE.is_set(kept).then_some(()).ok_or(Error::OnlyLowPass);
        }
        Ok(())
    }

    /// The patch that loading would give, to ask questions of. It is in no device's memory.
    pub fn preview(&self) -> Patch {
        Patch::new(self.describe(&self.recipes(), &[]), 0)
    }

    /// The words of device memory that it takes.
    pub fn words(&self) -> u64 {
        let recipes = self.recipes();
        let samples = self.placements(&recipes).iter().flatten().map(Placement::words).sum();
        match self.purpose {
            Purpose::StoreInstrument => samples + self.described(&recipes, &[]).len() as u64,
            Purpose::Play | Purpose::StoreWaveform => samples,
        }
    }

    /// Writes the waveforms to memory that is reserved but not listed.
    pub fn load_into(&self, device: &mut Handle, progress: &mut dyn Progress) -> Result<Patch> {
        let (device, directory) = device.parts();
        self.write_unlisted(device, directory, progress)
    }

    /// Uploads it and lists it, in place of any sound of that name.
    pub fn store_in<'a>(
        &self,
        device: &'a mut Handle,
        name: &str,
        progress: &mut dyn Progress,
    ) -> Result<&'a Entry> {
        let (device, directory) = device.parts();
        self.write_listed(device, directory, name, progress)
    }

    pub(crate) fn write_unlisted(
        &self,
        device: &mut dyn Device,
        directory: &mut Directory,
        progress: &mut dyn Progress,
    ) -> Result<Patch> {
        self.check_filters(device)?;
        let recipes = self.recipes();
        let total = self.words();
        let start = directory.reserve(total)?.start;
        // The model takes the computer's memory as it is written, so a lack of that shows at once.
        if let Some(last) = total.checked_sub(1) {
            device.write_memory(start + last as u32, &[0])?;
        }
        let mut address = start;
        let mut gains = vec![1.0; recipes.len()];
        let mut placements = self.placements(&recipes);
        for (audio, placement) in
            self.converted(&recipes, &mut gains).zip(placements.iter_mut().flatten())
        {
            let words = placement.lay_out(&audio?);
            let before = u64::from(address - start);
            words::write(device, address, &words, &mut |done: u64, _: u64| {
                progress.advance(before + done, total)
            })?;
            address += words.len() as u32;
        }
        Ok(Patch::new((self.describe(&recipes, &gains).0, placements), start))
    }

    /// The waveforms as they would lie in memory from word zero, and their patch.
    pub(crate) fn lay_out(&self) -> Result<(Vec<i16>, Patch)> {
        let recipes = self.recipes();
        let (mut words, mut gains) = (Vec::new(), vec![1.0; recipes.len()]);
        for audio in self.converted(&recipes, &mut gains) {
            words.extend(planar(&audio?));
        }
        Ok((words, Patch::new(self.describe(&recipes, &gains), 0)))
    }

    pub(crate) fn write_listed<'a>(
        &self,
        device: &mut dyn Device,
        directory: &'a mut Directory,
        name: &str,
        progress: &mut dyn Progress,
    ) -> Result<&'a Entry> {
        self.check_filters(device)?;
        let (needed, free) = (self.words(), directory.free_words_for(name).into());
        if needed > free {
            return Err(Error::NoRoom { needed, free });
        }
        let recipes = self.recipes();
        let mut gains = vec![1.0; recipes.len()];
        let mut converted = self.converted(&recipes, &mut gains);
        let (contents, words) = match (self.purpose, &recipes[..]) {
            (Purpose::StoreWaveform, [Some(recipe)]) => {
                let audio = converted.next().ok_or(Error::EmptySound)??;
                (Contents::waveform(&audio.info, recipe.exact_rate()), planar(&audio))
            }
            (Purpose::StoreWaveform, _) => return Err(Error::EmptySound),
            _ => {
                let mut samples = Vec::new();
                for audio in converted {
                    samples.extend(planar(&audio?));
                }
                let mut words = self.described(&recipes, &gains);
                let contents = Contents::Instrument {
                    description_words: words.len() as u32,
                    description_checksum: crc32fast::hash(&unpack(&words)),
                };
                words.extend(samples);
                (contents, words)
            }
        };
        Ok(directory.store_words(device, name, contents, &words, progress)?)
    }

    /// For each waveform, how it is converted, or `None` if it is left out.
    pub(super) fn recipes(&self) -> Vec<Option<Recipe>> {
        let mut users: Vec<Vec<&Region>> = vec![Vec::new(); self.wanted.len()];
        for region in self.instrument.presets.iter().flat_map(|preset| &preset.regions) {
            if self.wanted[region.waveform] && !region.span.is_empty() {
                users[region.waveform].push(region);
            }
        }
        let waveforms = self.instrument.waveforms.iter().zip(users);
        waveforms
            .map(|(waveform, users)| {
                (!users.is_empty()).then(|| Recipe::new(&waveform.info, &users, &self.limits))
            })
            .collect()
    }

    /// The waveforms that are kept. Each one's place in `gains` gets the gain that restores its level.
    fn converted(
        &self,
        recipes: &[Option<Recipe>],
        gains: &mut [f64],
    ) -> impl Iterator<Item = Result<Audio<i16>>> {
        let all = self.instrument.waveforms.iter().zip(recipes).zip(gains);
        all.filter_map(|((waveform, recipe), gain)| {
            let recipe = recipe.as_ref()?;
            Some(waveform.load_narrowed().map_err(Error::from).and_then(|sound| {
                // A stored waveform has no regions to make up its gain.
                let may_scale = !matches!(self.purpose, Purpose::StoreWaveform);
                let (audio, make_up) = recipe.apply(sound.audio, may_scale)?;
                *gain = sound.make_up_gain * make_up;
                Ok(audio)
            }))
        })
    }

    /// `gains` are the waveforms', as far as they are known.
    fn describe(&self, recipes: &[Option<Recipe>], gains: &[f64]) -> Description {
        let mut presets = self.instrument.presets.clone();
        for region in presets.iter_mut().flat_map(|preset| &mut preset.regions) {
            if let Some(recipe) =
                recipes[region.waveform].as_ref().filter(|_| !region.span.is_empty())
            {
                recipe.move_region(region);
            }
            if let Some(&gain) = gains.get(region.waveform).filter(|&&gain| gain != 1.0) {
                region.amplify(gain);
            }
        }
        (presets, self.placements(recipes))
    }

    fn placements(&self, recipes: &[Option<Recipe>]) -> Vec<Option<Placement>> {
        let mut next = 0_u64;
        let place = |(waveform, recipe): (usize, &Option<Recipe>)| {
            let recipe = recipe.as_ref()?;
            let placement = Placement {
                address: next as u32,
                frames: recipe.frames() as u32,
                channels: recipe.channels,
                rate: recipe.exact_rate(),
                margin: self.margin,
                bands: self.bands.get(waveform).copied().unwrap_or_default(),
                copy_gain: 1.0,
            };
            next += placement.words();
            Some(placement)
        };
        recipes.iter().enumerate().map(place).collect()
    }

    fn described(&self, recipes: &[Option<Recipe>], gains: &[f64]) -> Vec<i16> {
        let knobs = Vec::from_iter(self.instrument.presets.iter().map(|preset| &preset.knobs));
        let stored = (self.describe(recipes, gains), knobs);
        pack(&postcard::to_allocvec(&stored).expect("presets are plain data"))
    }
}
