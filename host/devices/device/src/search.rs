//! Correlator searches, by way of waveform memory and registers.

use std::ops::Range;

use ferrotone_contract::CoreSpec;
use ferrotone_contract::correlator::{self as reg, Match, Search, Sizes};

use crate::{Device, Error, Result};

/// Audio to search: all of the first channel, then all of the next, and so on.
#[derive(Clone, Copy, Debug)]
pub struct Planes<'a> {
    /// The samples.
    pub samples: &'a [i16],
    /// The number of channels.
    pub channels: usize,
}

impl<'a> Planes<'a> {
    /// The length of each channel.
    pub fn frames(&self) -> usize {
        self.samples.len() / self.channels
    }

    /// `frames` of each channel in turn.
    pub fn slices(&self, frames: Range<usize>) -> impl Iterator<Item = &'a [i16]> + use<'a> {
        self.samples.chunks_exact(self.frames()).map(move |plane| &plane[frames.clone()])
    }
}

/// A search, and the frame of some [`Planes`] at which it starts to compare.
pub type Query = (usize, Search);

/// Refuses a search that a core cannot run; for implementations of [`Device`].
pub fn check_search(spec: &CoreSpec, search: &Search, channels: usize) -> Result<()> {
    let fits = Sizes::of(spec).holds(search) && (1..=reg::MAX_CHANNELS).contains(&channels);
    match spec.lanes {
        0 => Err(Error::NoCorrelator),
        _ if fits => Ok(()),
        _ => Err(Error::SearchTooLarge),
    }
}

/// Sets every correlator register but the address, for channels that are `stride` words apart.
pub fn set_search<D: Device + ?Sized>(
    device: &mut D,
    search: &Search,
    channels: usize,
    stride: u32,
) -> Result<()> {
    check_search(device.spec(), search, channels)?;
    if device.spec().splicer {
        crate::stop_splicer(device)?;
    }
    let settings = [
        (reg::CHANNEL_STRIDE, stride),
        (reg::LAST_CHANNEL, channels as u32 - 1),
        (reg::DECIMATION, search.decimation as u32),
        (reg::MIN_LAG, search.min_lag as u32),
        (reg::MAX_LAG, search.max_lag as u32),
        (reg::REFINE, search.refine.into()),
    ];
    let words: Vec<u16> = settings.iter().flat_map(|(at, value)| at.split(*value)).collect();
    device.write_registers(reg::CHANNEL_STRIDE.address, &words)
}

/// Runs the search that [`set_search`] set, on audio that is in waveform memory.
pub fn search_at<D: Device + ?Sized>(device: &mut D, address: u32) -> Result<Match> {
    device.set(reg::ADDRESS, address)?;
    device.set(reg::RUN, 1)?;
    device.wait_until_zero(reg::RUN)?;
    let mut words = [0; (reg::CYCLES.address - reg::LAG.address) as usize];
    device.read_registers(reg::LAG.address, &mut words)?;
    let [lag, valid, period] = [reg::LAG, reg::VALID, reg::PERIOD]
        .map(|register| register.join(&words[usize::from(register.address - reg::LAG.address)..]));
    Ok(Match { lag: lag as usize, period, valid: valid != 0 })
}

pub(crate) fn upload_and_search<D: Device + ?Sized>(
    device: &mut D,
    audio: Planes,
    queries: &[Query],
    scratch: u32,
) -> Result<Vec<Match>> {
    device.write_memory(scratch, audio.samples)?;
    let run = |(frame, search): &Query| {
        assert!(search.frames_at(*frame).end <= audio.frames(), "the search overruns its audio");
        set_search(device, search, audio.channels, audio.frames() as u32)?;
        search_at(device, scratch + *frame as u32)
    };
    queries.iter().map(run).collect()
}
