//! Reading bridges as a track reaches them.

use std::ops::Range;

use super::plan::Slice;
use crate::run::{Renderer, Run, length};
use crate::store::{Store, checksum, unseal};
use crate::{Error, Result, Traffic};

/// A track that holds this much reads its takes instead, so no number of links can fill memory.
const MAX_HELD_BYTES: usize = 32 << 20;

/// The bridges still ahead on a track, the nearest last: start, end and number.
#[derive(Default)]
pub struct Links(Vec<(u64, u64, u64)>);

impl Links {
    pub fn load(store: &Store, run: Run, range: &Range<u64>) -> Result<Self> {
        let sql =
            "SELECT start, end, bridge FROM bridge_links WHERE run = ? AND start < ? AND end > ?
                   ORDER BY start DESC";
        or_nothing(store.all(sql, [run.address, range.end, range.start])).map(Self)
    }

    /// Hands `renderer` the bridges that start before the frame `end`.
    pub fn cross(&mut self, store: &Store, end: u64, renderer: &mut Renderer) -> Result<()> {
        let mut held = None;
        while let Some((_, until, id)) = self.0.pop_if(|link| link.0 < end) {
            let held = held.get_or_insert_with(|| renderer.held_bytes());
            if *held > MAX_HELD_BYTES {
                continue;
            }
            renderer.traffic += Traffic { seeks: 1, bytes: 0 };
            for (Slice { take, frames }, bytes) in or_nothing(read(store, id))? {
                renderer.traffic.bytes += bytes.len() as u64;
                *held += Renderer::cost_of(&bytes);
                renderer.hold(take, frames, bytes, until);
            }
        }
        Ok(())
    }
}

/// A bridge's slices with their samples.
pub fn read(store: &Store, id: u64) -> Result<Vec<(Slice, Vec<u8>)>> {
    let damaged = || Error::Damaged(format!("bridge {id} does not match its checksum"));
    let sql = "SELECT slices, checksum, samples FROM bridges WHERE id = ?";
    let (slices, crc, samples): (Vec<u8>, u32, Vec<u8>) = store.get(sql, [id])?;
    let mut rest = Some(&samples[..])
        .filter(|samples| bridge_checksum(&slices, samples) == crc)
        .ok_or_else(damaged)?;
    let part = |slice: Slice| {
        let shape = store.shape(slice.take)?;
        let fits = slice.frames.start < slice.frames.end && slice.frames.end <= shape.frames;
        let bytes =
            fits.then(|| rest.split_off(..length(&slice.frames) as usize * shape.frame_bytes()));
        Ok((slice, bytes.flatten().ok_or_else(damaged)?.to_vec()))
    };
    unseal::<Vec<Slice>>(&slices, "a bridge")?.into_iter().map(part).collect()
}

/// Bridges are a cache. Without one that is damaged or gone, the takes give the same audio.
fn or_nothing<T>(result: Result<Vec<T>>) -> Result<Vec<T>> {
    match result {
        Err(Error::Damaged(_)) => Ok(Vec::new()),
        result => result,
    }
}

/// Covers the list of slices too, without its own checksum, which would cancel it out.
pub fn bridge_checksum(slices: &[u8], samples: &[u8]) -> u32 {
    checksum(&[checksum(&[], &slices[..slices.len().saturating_sub(4)]).into()], samples)
}
