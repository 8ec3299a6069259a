//! A device's correlator, fed with the host's audio.

use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ferrotone_audio::Sample;
use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::{Match, Search, Sizes};
use ferrotone_device::{Device, Planes, Query, check_search};
use ferrotone_dsp::Kernels;
use ferrotone_handle::Handle;

use crate::{Error, Result};

/// Finds periods, on the host or on a device. With the same spec, all agree exactly.
///
/// Clones take turns on the one device.
#[derive(Clone)]
pub struct Correlator {
    /// `None` searches on the host.
    device: Option<Arc<Mutex<Box<dyn Device>>>>,
    spec: CoreSpec,
    scratch: Range<u32>,
    planar: Vec<i16>,
}

impl Correlator {
    /// The host's own, which needs no device and finds what the model would.
    pub fn software() -> Self {
        let spec = CoreSpec::software();
        Self { device: None, scratch: 0..spec.memory_words, spec, planar: Vec::new() }
    }

    /// That of `device`. Searches use the memory that no sound takes.
    pub fn of(device: Handle) -> Self {
        let scratch = device.directory().scratch();
        Self::on(device.into_device(), scratch)
    }

    /// That of `device`, whose waveform memory it may overwrite within `scratch`.
    pub fn on(device: Box<dyn Device>, scratch: Range<u32>) -> Self {
        let spec = device.spec().clone();
        Self { device: Some(Arc::new(Mutex::new(device))), spec, scratch, planar: Vec::new() }
    }

    pub(crate) fn plan(
        &self,
        pitches: RangeInclusive<u32>,
        rate: u32,
        channels: usize,
    ) -> Result<Search> {
        plan(&self.spec, pitches, rate, channels)
    }

    /// The most frames that one call can search, which must be at least `needed`.
    pub(crate) fn room(&self, needed: usize, channels: usize) -> Result<usize> {
        let needed = needed * channels;
        let free = self.scratch.len();
        (needed <= free).then(|| free / channels).ok_or(Error::NoRoom { needed, free })
    }

    /// Searches interleaved `audio`, as 16-bit samples.
    pub(crate) fn search<S: Sample>(
        &mut self,
        audio: &[S],
        channels: usize,
        queries: &[Query],
    ) -> Result<Vec<Match>> {
        let samples = to_planes(audio, channels, &mut self.planar);
        let Some(device) = &self.device else {
            return Ok(Kernels::detect().search_all(samples, channels, queries));
        };
        Ok(lock(device).search(Planes { samples, channels }, queries, self.scratch.start)?)
    }
}

/// A search leaves nothing behind on the device, so one that panicked does no harm to the next.
fn lock<T>(device: &Mutex<T>) -> MutexGuard<'_, T> {
    device.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The search that a core runs for `pitches` in audio of this shape.
pub(crate) fn plan(
    spec: &CoreSpec,
    pitches: RangeInclusive<u32>,
    rate: u32,
    channels: usize,
) -> Result<Search> {
    let search = Sizes::of(spec).search(pitches, rate).filter(|_| rate > 0);
    let search = search.ok_or(Error::Rate(rate))?;
    check_search(spec, &search, channels)?;
    Ok(search)
}

/// Interleaved `audio` as one 16-bit channel after another, in `buffer` unless it is so already.
pub(crate) fn to_planes<'a, S: Sample>(
    audio: &'a [S],
    channels: usize,
    buffer: &'a mut Vec<i16>,
) -> &'a [i16] {
    buffer.clear();
    match (as_i16(audio), channels) {
        (Some(mono), 1) => return mono,
        (Some(stereo), 2) => {
            // Taking a pair as one number is the form that compilers vectorise.
            let pairs = || bytemuck::cast_slice(stereo).iter().copied().map(u32::from_ne_bytes);
            let shifts = if cfg!(target_endian = "little") { [0, 16] } else { [16, 0] };
            buffer.extend(pairs().map(|pair| (pair >> shifts[0]) as i16));
            buffer.extend(pairs().map(|pair| (pair >> shifts[1]) as i16));
        }
        _ => {
            for channel in 0..channels {
                buffer.extend(
                    audio.chunks_exact(channels).map(|frame| frame[channel].convert::<i16>()),
                );
            }
        }
    }
    buffer
}

/// The same slice, if its samples are `i16`.
pub(crate) fn as_i16<S: Sample>(samples: &[S]) -> Option<&[i16]> {
    (S::FORMAT == i16::FORMAT).then(|| bytemuck::cast_slice(samples))
}
