//! Turning a run into samples.

use std::collections::HashMap;
use std::ops::Range;

use super::trail::Trail;
use super::{Run, View, divide, length, mirror};
use crate::store::{Checkpoints, Store};
use crate::{CLUSTER_FRAMES, Cluster, Error, Result, Traffic};

/// The most clusters that a track keeps at once. Its bridges come on top.
const HELD_CLUSTERS: usize = 6;
/// The most clusters whose checkpoints it keeps: six hours, in under two megabytes.
const KNOWN_CLUSTERS: usize = 14_000;

/// Reads one track, and holds the clusters and bridges that it is passing through.
pub(crate) struct Renderer<'a> {
    store: &'a Store,
    channels: usize,
    trail: Trail,
    /// The most recently used comes last.
    held: Vec<Held>,
    /// The memory of what was last let go, for the next read.
    spare: Vec<u8>,
    /// If present, a cluster that was read whole once is after that read only as far as needed.
    /// That saves bytes and costs seeks, so it is not for playing in real time.
    known: Option<HashMap<(u64, u64), Checkpoints>>,
    /// What has been read from the file.
    pub traffic: Traffic,
    /// If present, damaged clusters read as silence and are listed here.
    pub salvaged: Option<Vec<Cluster>>,
}

/// Some frames of a take, as stored. The bytes are absent if they were damaged.
struct Held {
    take: u64,
    frames: Range<u64>,
    bytes: Option<Vec<u8>>,
    /// Whether the present block has read it.
    used: bool,
    /// Whether the last read went to its end. If not, the track often comes back for the rest,
    /// after a piece that was pasted in.
    spent: bool,
    /// For a slice of a bridge, the frame of the track at which the bridge ends.
    bridged_until: Option<u64>,
}

impl<'a> Renderer<'a> {
    /// Small enough to stay in the processor's cache.
    pub const BLOCK_FRAMES: u64 = 4096;

    pub fn new(store: &'a Store, channels: usize) -> Self {
        let (trail, held, traffic) = Default::default();
        Self {
            store,
            channels,
            trail,
            held,
            spare: Vec::new(),
            known: None,
            traffic,
            salvaged: None,
        }
    }

    /// Has it read as few bytes as it can, in more reads.
    pub fn save_bytes(&mut self) {
        self.known.get_or_insert_default();
    }

    /// Keeps a slice of a bridge at least until the track reaches the frame `until`.
    pub fn hold(&mut self, take: u64, frames: Range<u64>, bytes: Vec<u8>, until: u64) {
        let (bytes, bridged_until) = (Some(bytes), Some(until));
        self.held.push(Held { take, frames, bytes, used: false, spent: false, bridged_until });
    }

    /// The memory that its bridges take.
    pub fn held_bytes(&self) -> usize {
        let bridges = self.held.iter().filter(|held| held.bridged_until.is_some());
        bridges.flat_map(|held| held.bytes.as_deref()).map(Self::cost_of).sum()
    }

    /// The memory that a slice takes while it is held.
    pub fn cost_of(bytes: &[u8]) -> usize {
        size_of::<Held>() + bytes.len()
    }

    /// Fills `out` from the frame `start` on, with silence past the end.
    pub fn render(&mut self, run: Run, start: u64, out: &mut [f64]) -> Result<()> {
        let end = start + (out.len() / self.channels) as u64;
        let (inside, _) = divide(&(start..end), run.frames);
        let (audio, beyond) = out.split_at_mut(self.samples(&inside));
        beyond.fill(0.0);
        if !inside.is_empty() {
            let (part, range) = self.trail.narrow(self.store, run, inside)?;
            self.fill(part, range, audio)?;
        }
        self.held.retain_mut(|held| {
            let stays = std::mem::take(&mut held.used)
                || held.bridged_until.map_or(!held.spent, |until| until > end);
            if let Some(bytes) = held.bytes.take_if(|_| !stays) {
                self.spare = bytes;
            }
            stays
        });
        Ok(())
    }

    pub fn each_block(
        &mut self,
        run: Run,
        range: Range<u64>,
        mut consume: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<()> {
        let mut block = Vec::new();
        for start in range.clone().step_by(Self::BLOCK_FRAMES as usize) {
            self.store.progress(start - range.start, length(&range))?;
            block.resize(self.samples(&(start..range.end.min(start + Self::BLOCK_FRAMES))), 0.0);
            self.render(run, start, &mut block)?;
            consume(&block)?;
        }
        Ok(())
    }

    fn samples(&self, range: &Range<u64>) -> usize {
        length(range) as usize * self.channels
    }

    fn fill(&mut self, run: Run, range: Range<u64>, out: &mut [f64]) -> Result<()> {
        if range.is_empty() {
            return Ok(());
        }
        let channels = self.channels;
        match self.store.view(run)? {
            View::Silence => out.fill(0.0),
            View::Span { take, start } => {
                self.copy(take, start + range.start..start + range.end, start + run.frames, out)?
            }
            View::Join(left, right) => {
                let (before, after) = divide(&range, left.frames);
                let (first, second) = out.split_at_mut(self.samples(&before));
                self.fill(left, before, first)?;
                self.fill(right, after, second)?;
            }
            View::Cross(from, to, ramp) => {
                let coming = self.fill_both(from, to, &range, out)?;
                let frames = out.chunks_exact_mut(channels).zip(coming.chunks_exact(channels));
                for ((leaving, coming), frame) in frames.zip(range) {
                    let (down, up) = ramp.gains(frame);
                    leaving.iter_mut().zip(coming).for_each(|(a, b)| *a = *a * down + b * up);
                }
            }
            View::Sum(first, second) => {
                let added = self.fill_both(first, second, &range, out)?;
                out.iter_mut().zip(added).for_each(|(a, b)| *a += b);
            }
            View::Scale(child, gain) => {
                self.fill(child, range, out)?;
                out.iter_mut().for_each(|sample| *sample *= gain);
            }
            View::Reverse(child) => {
                self.fill(child, mirror(&range, run.frames), out)?;
                out.reverse();
                out.chunks_exact_mut(channels).for_each(<[f64]>::reverse);
            }
        }
        Ok(())
    }

    /// Renders `first` into `out` and returns the samples of `second`.
    fn fill_both(
        &mut self,
        first: Run,
        second: Run,
        range: &Range<u64>,
        out: &mut [f64],
    ) -> Result<Vec<f64>> {
        let mut other = vec![0.0; out.len()];
        self.fill(first, range.clone(), out)?;
        self.fill(second, range.clone(), &mut other)?;
        Ok(other)
    }

    /// Reads `frames` of a span that goes on until `span_end`.
    fn copy(
        &mut self,
        take: u64,
        mut frames: Range<u64>,
        span_end: u64,
        mut out: &mut [f64],
    ) -> Result<()> {
        let shape = self.store.shape(take)?;
        if frames.end > shape.frames || shape.channels > self.channels {
            return Err(Error::Damaged(format!("a region does not fit take {take}")));
        }
        let channels = self.channels;
        while !frames.is_empty() {
            let held = self.fetch(take, &frames, span_end)?;
            let count = frames.end.min(held.frames.end) - frames.start;
            let part;
            (part, out) = out.split_at_mut(count as usize * channels);
            match &held.bytes {
                Some(bytes) => {
                    let skip = (frames.start - held.frames.start) as usize * shape.frame_bytes();
                    shape
                        .format
                        .decode(&bytes[skip..], &mut part[..count as usize * shape.channels]);
                    spread(part, shape.channels, channels);
                }
                None => part.fill(0.0),
            }
            frames.start += count;
        }
        Ok(())
    }

    /// What holds the first of `frames`.
    fn fetch(&mut self, take: u64, frames: &Range<u64>, span_end: u64) -> Result<&Held> {
        let frame = frames.start;
        let found =
            self.held.iter().rposition(|held| held.take == take && held.frames.contains(&frame));
        let held = match found {
            Some(index) => self.held.remove(index),
            None => self.load(take, frame..span_end)?,
        };
        Ok(self.held.push_mut(Held { used: true, spent: frames.end >= held.frames.end, ..held }))
    }

    fn load(&mut self, take: u64, wanted: Range<u64>) -> Result<Held> {
        let mut clusters = (0..self.held.len()).filter(|&i| self.held[i].bridged_until.is_none());
        let mut bytes = match clusters.nth_back(HELD_CLUSTERS - 1) {
            Some(oldest) => self.held.remove(oldest).bytes.unwrap_or_default(),
            None => std::mem::take(&mut self.spare),
        };
        let (frames, bytes) = match (self.read(take, &wanted, &mut bytes), &mut self.salvaged) {
            (Err(Error::DamagedCluster(cluster)), Some(salvaged)) => {
                (salvaged.push_mut(cluster).frames.clone(), None)
            }
            (frames, _) => (frames?, Some(bytes)),
        };
        self.traffic += Traffic { seeks: 1, bytes: bytes.as_ref().map_or(0, Vec::len) as u64 };
        Ok(Held { take, frames, bytes, used: true, spent: false, bridged_until: None })
    }

    /// Returns the frames that it read, which include the first that is `wanted`.
    fn read(&mut self, take: u64, wanted: &Range<u64>, bytes: &mut Vec<u8>) -> Result<Range<u64>> {
        let number = wanted.start / CLUSTER_FRAMES;
        if let Some(checkpoints) = self.known.as_ref().and_then(|known| known.get(&(take, number)))
            && let Some(frames) = self.store.read_sections(take, wanted, checkpoints, bytes)?
        {
            return Ok(frames);
        }
        let checkpoints = self.store.read_cluster(take, number, bytes)?;
        if let Some((known, checkpoints)) = self.known.as_mut().zip(checkpoints) {
            if known.len() == KNOWN_CLUSTERS {
                known.clear();
            }
            known.insert((take, number), checkpoints);
        }
        Ok(self.store.shape(take)?.cluster_frames(number))
    }
}

/// Widens the frames at the start of `samples` in place. Mono feeds every channel; anything else
/// feeds the first ones.
fn spread(samples: &mut [f64], from: usize, to: usize) {
    if from == to {
        return;
    }
    for frame in (0..samples.len() / to).rev() {
        samples.copy_within(frame * from..(frame + 1) * from, frame * to);
        let rest = if from == 1 { samples[frame * to] } else { 0.0 };
        samples[frame * to + from..(frame + 1) * to].fill(rest);
    }
}
