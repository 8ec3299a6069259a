//! Measures a device's correlator.

use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};
use std::time::{Duration, Instant};

use ferrotone_contract::correlator::{self, Search, Sizes};
use ferrotone_contract::protocol::BAUD;
use ferrotone_contract::{control, voice};
use ferrotone_device::{Device, Planes, search_at, set_search};

use crate::correlator::plan;
use crate::settings::SPLICE_PITCHES;
use crate::{Error, Result};

/// A start bit, eight data bits and a stop bit, twice.
const LINE_BITS_PER_WORD: u32 = 20;
const LOOP_WORDS: u32 = 100;
const TIMED_FOR: Duration = Duration::from_millis(100);

/// How fast a correlator runs one kind of search, on one channel at the core's sample rate.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Throughput {
    /// The lowest pitch searched, in hertz.
    pub min_pitch: u32,
    /// The highest.
    pub max_pitch: u32,
    /// Squared differences in a search.
    pub differences: u64,
    /// Clock cycles from its start to its result, by the core's counter. The model estimates them.
    pub cycles_per_search: u32,
    /// The share of those cycles in which a lane adds a difference that counts, over all lanes.
    pub lane_use: f64,
    /// Searches a second at the core's clock.
    pub searches_per_second: f64,
    /// The most searches a second whose audio the link can carry.
    pub link_searches_per_second: f64,
    /// Searches a second that this computer got from the device, uploads included.
    pub measured_searches_per_second: f64,
}

/// Silences the core, and measures it as [`measure_throughput`] does, in memory that no sound takes.
pub fn measure_correlator(device: &mut ferrotone_handle::Handle) -> Result<[Throughput; 2]> {
    let scratch = device.directory().scratch();
    device.silence()?;
    measure_throughput(&mut **device, scratch)
}

/// As [`measure_correlator`], while the core runs free and `voices` voices play unheard at their
/// samples' rate. The model's estimate knows nothing of them.
pub fn measure_correlator_beside(
    device: &mut ferrotone_handle::Handle,
    voices: usize,
) -> Result<[Throughput; 2]> {
    let scratch = device.directory().scratch();
    device.silence()?;
    for index in 0..voices {
        // Spread out, as real samples are.
        let start = (index * (device.spec().memory_words as usize / voices)) as u32;
        let mut image = voice::Image::default();
        image.set(voice::ADDRESS, start).set(voice::START, start).set(voice::LOOP_START, start);
        image.set(voice::END, start + LOOP_WORDS - 1).set(voice::LOOP_END, start + LOOP_WORDS - 1);
        image.set(voice::PITCH, voice::pitch(1.0)).set(voice::SUSTAIN, voice::UNITY);
        image.set(voice::CONTROL, voice::GATE.mask() | voice::LOOP.mask());
        device.write_voice(index, image.set(voice::STATUS, voice::PLAYING.mask()))?;
    }
    device.set(control::VOICE_LIMIT, voices as u32)?;
    device.set(control::MODE, control::FREE_RUNNING.with((voices > 0).into()))?;
    let measured = measure_throughput(&mut **device, scratch);
    device.silence()?;
    device.flush()?;
    measured
}

/// Measures a search of the core's whole pitch range, then the stretcher's search, on a low tone.
/// It overwrites waveform memory within `scratch`.
pub fn measure_throughput(device: &mut dyn Device, scratch: Range<u32>) -> Result<[Throughput; 2]> {
    let spec = device.spec().clone();
    let stretchers = plan(&spec, SPLICE_PITCHES, spec.sample_rate, 1)?;
    let kinds = [
        (spec.min_pitch..=spec.max_pitch, Sizes::of(&spec).full_search),
        (SPLICE_PITCHES, stretchers),
    ];
    let measure = |(pitches, search): (RangeInclusive<u32>, Search)| {
        let tone = tone(&search);
        if tone.len() > scratch.len() {
            return Err(Error::NoRoom { needed: tone.len(), free: scratch.len() });
        }
        device.write_memory(scratch.start, &tone)?;
        set_search(device, &search, 1, 0)?;
        let found = search_at(device, scratch.start + search.history() as u32)?;
        let cycles = device.get(correlator::CYCLES)?;
        let differences = search.differences(found.lag);

        let (began, mut searches) = (Instant::now(), 0);
        while began.elapsed() < TIMED_FOR {
            let audio = Planes { samples: &tone, channels: 1 };
            searches += device.search(audio, &[(search.history(), search)], scratch.start)?.len();
        }
        Ok(Throughput {
            min_pitch: *pitches.start(),
            max_pitch: *pitches.end(),
            differences,
            cycles_per_search: cycles,
            lane_use: differences as f64 / (spec.lanes as f64 * f64::from(cycles)),
            searches_per_second: f64::from(spec.clock_hz) / f64::from(cycles),
            link_searches_per_second: f64::from(BAUD / LINE_BITS_PER_WORD) / tone.len() as f64,
            measured_searches_per_second: searches as f64 / began.elapsed().as_secs_f64(),
        })
    };
    let [full_range, stretch] = kinds.map(measure);
    Ok([full_range?, stretch?])
}

/// A tone whose period lies two thirds of the way up the lags, and so is the only one there.
fn tone(search: &Search) -> Vec<i16> {
    let period = (search.decimation * (search.min_lag + 2 * search.max_lag)) as f64 / 3.0;
    let frames = 0..search.history() + search.reach();
    frames.map(|frame| (16_000.0 * (TAU * frame as f64 / period).sin()) as i16).collect()
}
