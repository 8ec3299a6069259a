//! A slow disk in simulated time, to learn whether a song would play from it.

use std::ops::AddAssign;
use std::time::Duration;

use serde::Serialize;

use super::PREFETCH_FRAMES;
use crate::run::Renderer;
use crate::{Error, Result, Stream};

/// Work done by a disk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Traffic {
    /// Reads and writes, each of a cluster or a bridge.
    pub seeks: u64,
    /// Their total size.
    pub bytes: u64,
}

impl AddAssign for Traffic {
    fn add_assign(&mut self, other: Self) {
        *self = Self { seeks: self.seeks + other.seeks, bytes: self.bytes + other.bytes };
    }
}

/// A disk that seeks before every read or write, and does one at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SlowDisk {
    /// The time before a transfer starts.
    pub seek: Duration,
    /// The speed of the transfer.
    pub bytes_per_second: f64,
}

/// How a stream fared on a [`SlowDisk`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rehearsal {
    /// How often the sound stopped to wait for the disk.
    pub underruns: u64,
    /// The fewest frames that were ever ready to play.
    pub lowest_prefetch: u64,
    /// The reads and the writes.
    pub traffic: Traffic,
}

impl SlowDisk {
    /// How many seconds `traffic` takes.
    pub fn seconds(&self, traffic: Traffic) -> f64 {
        traffic.seeks as f64 * self.seek.as_secs_f64()
            + traffic.bytes as f64 / self.bytes_per_second
    }

    /// Plays `stream` as [`Playback`](crate::Playback) would, charging its real reads to this
    /// disk. `each_block` gets the audio in order, and returns any other work that the disk must
    /// do in that time, such as a [`Recording::commit`](crate::Recording::commit).
    pub fn rehearse<E: From<Error>>(
        &self,
        mut stream: Stream,
        mut each_block: impl FnMut(&[f32]) -> Result<Traffic, E>,
    ) -> Result<Rehearsal, E> {
        let (rate, channels) = (f64::from(stream.info().rate), stream.info().channels);
        let room = (PREFETCH_FRAMES - Renderer::BLOCK_FRAMES) as f64;
        let mut block = vec![0.0; Renderer::BLOCK_FRAMES as usize * channels];
        let mut rehearsal = Rehearsal { lowest_prefetch: PREFETCH_FRAMES, ..Rehearsal::default() };
        let (mut ready, mut playing, mut read) = (0f64, false, Traffic::default());
        while stream.remaining() > 0 {
            // With the prefetch full, the sound starts, and the disk idles until there is room.
            playing |= ready > room;
            ready = ready.min(room);
            let frames = stream.read(&mut block)?;
            let before = std::mem::replace(&mut read, stream.traffic());
            let mut work =
                Traffic { seeks: read.seeks - before.seeks, bytes: read.bytes - before.bytes };
            work += each_block(&block[..frames * channels])?;
            rehearsal.traffic += work;
            if playing {
                ready -= self.seconds(work) * rate;
                rehearsal.underruns += u64::from(ready < 0.0);
                ready = ready.max(0.0);
                rehearsal.lowest_prefetch = rehearsal.lowest_prefetch.min(ready as u64);
            }
            ready += frames as f64;
        }
        Ok(rehearsal)
    }
}
