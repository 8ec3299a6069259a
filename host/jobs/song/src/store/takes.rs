//! Takes and their clusters.

use std::fmt;
use std::ops::Range;

use ferrotone_audio::{Reader, SampleFormat};
use serde::Serialize;

use super::{Store, checksum, format};
use crate::{CLUSTER_FRAMES, Error, MAX_CHANNELS, MAX_FRAMES, Result};

/// Audio that entered the project in one piece. It never changes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Take {
    /// Its number, which no other take will ever have.
    pub id: u64,
    /// The name of its file, or of what made it.
    pub name: String,
    /// Where it came from.
    pub origin: Origin,
    /// Samples a frame.
    pub channels: usize,
    /// How its samples are stored.
    pub format: SampleFormat,
    /// Its length.
    pub frames: u64,
}

impl Take {
    /// The size of its samples.
    pub fn bytes(&self) -> u64 {
        self.frames * (self.channels * self.format.bytes()) as u64
    }
}

/// Where a take came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Origin {
    /// A file.
    Imported = 0,
    /// An input.
    Recorded = 1,
    /// Other takes, by a bounce or a stretch for example.
    Rendered = 2,
}

/// One cluster of a take.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Cluster {
    /// The take's number.
    pub take: u64,
    /// The take's name.
    pub name: String,
    /// Which cluster, from 0.
    pub number: u64,
    /// The frames of the take that it holds.
    pub frames: Range<u64>,
}

impl fmt::Display for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { take, name, number, frames } = self;
        write!(f, "cluster {number} of take {take} ({name}, frames {frames:?})")
    }
}

/// What it takes to read a take.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub channels: usize,
    pub format: SampleFormat,
    pub frames: u64,
}

impl Shape {
    pub fn frame_bytes(self) -> usize {
        self.channels * self.format.bytes()
    }

    pub fn cluster_frames(self, number: u64) -> Range<u64> {
        let edge = |number: u64| number.saturating_mul(CLUSTER_FRAMES).min(self.frames);
        edge(number)..edge(number + 1)
    }

    pub fn checksum(self, take: u64, number: u64, samples: &[u8]) -> u32 {
        checksum(&[take, number, self.channels as u64, format::code(self.format).into()], samples)
    }
}

/// The first take of an unnamed project may stay in its own file, and have no clusters stored.
#[derive(Default)]
pub(super) enum Linked {
    #[default]
    None,
    Next,
    Take(u64, Box<Reader>),
}

impl Store {
    /// Whether the next import is to be read from its file. That must be quick to seek in.
    pub fn link_next_take(&self, link: bool) {
        self.linked.replace(if link { Linked::Next } else { Linked::None });
    }

    pub fn links_next_take(&self) -> bool {
        matches!(*self.linked.borrow(), Linked::Next)
    }

    pub fn link_take(&self, id: u64, reader: Reader) {
        self.linked.replace(Linked::Take(id, reader.into()));
    }

    pub fn take(&self, id: u64) -> Result<Take> {
        // Every region and damaged cluster gets a copy of the name.
        let sql =
            "SELECT substr(name, 1, 512), origin, channels, format, frames FROM takes WHERE id = ?";
        let decode = |(name, origin, channels, format, frames): (_, usize, _, _, _)| {
            let origin = *[Origin::Imported, Origin::Recorded, Origin::Rendered].get(origin)?;
            let take =
                Take { id, name, origin, channels, format: format::from_code(format)?, frames };
            ((1..=MAX_CHANNELS).contains(&channels) && frames <= MAX_FRAMES).then_some(take)
        };
        let take = self.find(sql, [id])?.and_then(decode);
        take.ok_or_else(|| Error::Damaged(format!("take {id} is missing or unreadable")))
    }

    /// The takes that are complete, which leaves out those being recorded.
    pub fn takes(&self) -> Result<Vec<Take>> {
        let sql = "SELECT id FROM takes WHERE id NOT IN (SELECT take FROM recordings) ORDER BY id";
        self.all(sql, [])?.into_iter().map(|(id,)| self.take(id)).collect()
    }

    /// The shape of a complete take.
    pub fn shape(&self, id: u64) -> Result<Shape> {
        if let Some(&shape) = self.takes.borrow().get(&id) {
            return Ok(shape);
        }
        let Take { channels, format, frames, .. } = self.take(id)?;
        Ok(*self.takes.borrow_mut().entry(id).or_insert(Shape { channels, format, frames }))
    }

    pub fn delete_take(&self, id: u64) -> Result<()> {
        self.execute("DELETE FROM clusters WHERE take = ?", [id])?;
        self.execute("DELETE FROM summaries WHERE take = ?", [id])?;
        self.unlist_take(id)
    }

    /// Deletes a take, but leaves its clusters and summaries to a later transaction.
    pub fn unlist_take(&self, id: u64) -> Result<()> {
        self.execute("DELETE FROM recordings WHERE take = ?", [id])?;
        self.execute("DELETE FROM takes WHERE id = ?", [id]).map(drop)
    }
}
