//! A pyramid of peaks over each take, so that pictures need not read audio.

use std::collections::HashMap;
use std::ops::Range;

use ferrotone_audio::Peak;
use serde::{Deserialize, Serialize};

use super::Store;
use super::takes::Shape;
use crate::{CLUSTER_FRAMES, Result};

/// The frames under a peak of level 0.
pub const FINEST_FRAMES: u64 = 256;
/// The peaks of one level under a peak of the next.
const FAN: u64 = 16;
const LEVELS: u32 = 6;
/// The peaks in a row of the table. A page of level 0 covers one cluster.
const PAGE_PEAKS: u64 = CLUSTER_FRAMES / FINEST_FRAMES;
const CACHE_PAGES: usize = 2048;

pub(super) type Pages = HashMap<(u64, u32, u64), Vec<Peak>>;

/// A peak as stored: the upper halves of its two floats, which are within 0.4 % of them.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Rough([u8; 4]);

impl From<Peak> for Rough {
    fn from(peak: Peak) -> Self {
        let round = |level: f32| level.to_bits().saturating_add(0x8000).to_le_bytes();
        let ([.., a, b], [.., c, d]) = (round(peak.low), round(peak.high));
        Self([a, b, c, d])
    }
}

impl From<Rough> for Peak {
    fn from(Rough([a, b, c, d]): Rough) -> Self {
        Self { low: f32::from_le_bytes([0, 0, a, b]), high: f32::from_le_bytes([0, 0, c, d]) }
    }
}

fn frames_at(level: u32) -> u64 {
    FINEST_FRAMES * FAN.pow(level)
}

impl Store {
    pub(super) fn summarise_cluster(
        &self,
        take: u64,
        number: u64,
        shape: Shape,
        bytes: &[u8],
    ) -> Result<()> {
        let mut samples = vec![0.0; FINEST_FRAMES as usize * shape.channels];
        let peaks = bytes.chunks(FINEST_FRAMES as usize * shape.frame_bytes()).map(|bytes| {
            let samples = &mut samples[..bytes.len() / shape.format.bytes()];
            shape.format.decode(bytes, samples);
            Peak::of(samples)
        });
        self.store_page(take, 0, number, peaks)
    }

    /// Builds the upper levels, as far as a level has a whole peak.
    pub(super) fn summarise_take(&self, take: u64, frames: u64) -> Result<()> {
        for level in
            (1..LEVELS).take_while(|&level| frames > frames_at(level) - frames_at(level - 1))
        {
            for page in 0..frames.div_ceil(frames_at(level) * PAGE_PEAKS) {
                let mut finer = Vec::new();
                for below in page * FAN..(page + 1) * FAN {
                    finer.extend(self.load_page(take, level - 1, below)?);
                }
                let merge = |peaks: &[Peak]| peaks.iter().copied().reduce(Peak::merge);
                self.store_page(take, level, page, finer.chunks(FAN as usize).filter_map(merge))?;
            }
        }
        Ok(())
    }

    /// The peak of some frames of a take. It may include up to `blur` frames on either side, and
    /// always reaches to whole peaks of level 0.
    pub fn take_peak(&self, take: u64, frames: Range<u64>, blur: u64) -> Result<Peak> {
        let blur = blur.min(frames.end - frames.start);
        let mut level = (1..LEVELS).take_while(|&level| frames_at(level) <= blur).count() as u32;
        let mut rest = frames.start / frames_at(level)..frames.end.div_ceil(frames_at(level));
        let mut peak = None;
        loop {
            let inner = rest.start.div_ceil(FAN)..rest.end / FAN;
            if inner.is_empty() || level + 1 == LEVELS {
                self.merge_level(take, level, rest, &mut peak)?;
                return Ok(peak.unwrap_or_default());
            }
            self.merge_level(take, level, rest.start..inner.start * FAN, &mut peak)?;
            self.merge_level(take, level, inner.end * FAN..rest.end, &mut peak)?;
            (rest, level) = (inner, level + 1);
        }
    }

    fn merge_level(
        &self,
        take: u64,
        level: u32,
        mut range: Range<u64>,
        into: &mut Option<Peak>,
    ) -> Result<()> {
        let mut pages = self.summaries.borrow_mut();
        while !range.is_empty() {
            let key = (take, level, range.start / PAGE_PEAKS);
            if !pages.contains_key(&key) {
                if pages.len() >= CACHE_PAGES {
                    pages.clear();
                }
                pages.insert(key, self.load_page(take, level, key.2)?);
            }
            let skip = range.start % PAGE_PEAKS;
            let count = (range.end - range.start).min(PAGE_PEAKS - skip);
            let peaks = pages[&key].iter().skip(skip as usize).take(count as usize).copied();
            *into = peaks.chain(*into).reduce(Peak::merge);
            range.start += count;
        }
        Ok(())
    }

    fn load_page(&self, take: u64, level: u32, page: u64) -> Result<Vec<Peak>> {
        let sql = "SELECT peaks FROM summaries WHERE take = ? AND level = ? AND page = ?";
        let (bytes,): (Vec<u8>,) = self.find(sql, (take, level, page))?.unwrap_or_default();
        Ok(bytes.as_chunks().0.iter().map(|&bytes| Rough(bytes).into()).collect())
    }

    fn store_page(
        &self,
        take: u64,
        level: u32,
        page: u64,
        peaks: impl Iterator<Item = Peak>,
    ) -> Result<()> {
        let bytes: Vec<u8> = peaks.flat_map(|peak| Rough::from(peak).0).collect();
        let sql = "INSERT OR REPLACE INTO summaries VALUES (?, ?, ?, ?)";
        self.execute(sql, (take, level, page, bytes)).map(drop)
    }
}
