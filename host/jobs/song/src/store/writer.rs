//! Writing a take, cluster by cluster.

use ferrotone_audio::{Sample, SampleFormat, count_clipping};

use super::takes::Shape;
use super::{Origin, Store, format};
use crate::error::require;
use crate::run::Run;
use crate::song::Lane;
use crate::{CLUSTER_FRAMES, Error, MAX_CHANNELS, Result, Traffic};

/// A new take, which receives audio in blocks of any size.
pub struct TakeWriter<'a> {
    store: &'a Store,
    id: u64,
    shape: Shape,
    /// The number of the first cluster that is not yet stored in full.
    cluster: u64,
    /// The samples from there on.
    pending: Vec<u8>,
    stored_frames: u64,
    /// The samples stay in their own file, and only their summaries are stored.
    linked: bool,
    name: String,
    clipped: u64,
}

impl<'a> TakeWriter<'a> {
    pub(crate) fn new(
        store: &'a Store,
        name: &str,
        origin: Origin,
        channels: usize,
        format: SampleFormat,
    ) -> Result<Self> {
        require!(
            (1..=MAX_CHANNELS).contains(&channels),
            "{name} has {channels} channels, but a track holds 1 to {MAX_CHANNELS}; split it first"
        );
        let sql =
            "INSERT INTO takes (name, origin, channels, format, frames) VALUES (?, ?, ?, ?, 0)";
        let id = store.insert(sql, (name, origin as u8, channels, format::code(format)))?;
        let shape = Shape { channels, format, frames: 0 };
        Ok(Self {
            store,
            id,
            shape,
            cluster: 0,
            pending: Vec::new(),
            stored_frames: 0,
            linked: store.links_next_take(),
            name: name.into(),
            clipped: 0,
        })
    }

    /// Samples a frame.
    pub fn channels(&self) -> usize {
        self.shape.channels
    }

    /// Appends interleaved samples.
    ///
    /// # Panics
    /// If `samples` ends in part of a frame.
    pub fn write<S: Sample>(&mut self, samples: &[S]) -> Result<()> {
        self.clipped += count_clipping(samples, self.shape.format);
        self.buffer(samples);
        if self.pending.len() >= self.cluster_bytes() {
            self.store_clusters(self.pending.len() - self.pending.len() % self.cluster_bytes())?;
            self.drop_full_clusters();
        }
        Ok(())
    }

    pub(crate) fn id(&self) -> u64 {
        self.id
    }

    pub(crate) fn buffer<S: Sample>(&mut self, samples: &[S]) {
        assert!(samples.len().is_multiple_of(self.shape.channels), "a frame is incomplete");
        let start = self.pending.len();
        self.pending.resize(start + samples.len() * self.shape.format.bytes(), 0);
        self.shape.format.encode(samples, &mut self.pending[start..]);
        self.shape.frames += (samples.len() / self.shape.channels) as u64;
    }

    /// Stores all that is buffered. If the transaction fails, it can be called again.
    pub(crate) fn flush(&self) -> Result<Traffic> {
        if self.stored_frames == self.shape.frames {
            return Ok(Traffic::default());
        }
        self.store_clusters(self.pending.len())?;
        self.store
            .execute("UPDATE takes SET frames = ? WHERE id = ?", [self.shape.frames, self.id])?;
        let seeks = self.pending.len().div_ceil(self.cluster_bytes()) as u64;
        Ok(Traffic { seeks, bytes: self.pending.len() as u64 })
    }

    /// Notes that the last flush is safely in the file.
    pub(crate) fn flushed(&mut self) {
        self.stored_frames = self.shape.frames;
        self.drop_full_clusters();
    }

    /// Completes the take, and returns all of it. An empty take is not kept.
    pub(crate) fn finish(self) -> Result<Lane> {
        self.flush()?;
        if self.clipped > 0 {
            log::warn!("{}: {} samples clipped; undo, and lower the gain", self.name, self.clipped);
        }
        self.store.complete_take(self.id)
    }

    fn cluster_bytes(&self) -> usize {
        CLUSTER_FRAMES as usize * self.shape.frame_bytes()
    }

    fn drop_full_clusters(&mut self) {
        let full = self.pending.len() / self.cluster_bytes();
        self.pending.drain(..full * self.cluster_bytes());
        self.cluster += full as u64;
    }

    fn store_clusters(&self, bytes: usize) -> Result<()> {
        for (samples, number) in
            self.pending[..bytes].chunks(self.cluster_bytes()).zip(self.cluster..)
        {
            if !self.linked {
                let row = (self.id, number, self.shape.checksum(self.id, number, samples), samples);
                self.store.execute("INSERT OR REPLACE INTO clusters VALUES (?, ?, ?, ?)", row)?;
            }
            self.store.summarise_cluster(self.id, number, self.shape, samples)?;
        }
        Ok(())
    }
}

impl Store {
    /// Ends the writing of a take with the clusters that are stored.
    pub fn complete_take(&self, id: u64) -> Result<Lane> {
        let Shape { channels, format, frames } = self.shape(id)?;
        if frames == 0 {
            self.delete_take(id)?;
            return Ok(Lane { run: Run::EMPTY, channels, format });
        }
        let (clusters,): (u64,) = self.get("SELECT count(*) FROM clusters WHERE take = ?", [id])?;
        if clusters < frames.div_ceil(CLUSTER_FRAMES) && !self.links_next_take() {
            return Err(Error::Damaged(format!("take {id} is longer than its clusters")));
        }
        self.summarise_take(id, frames)?;
        Ok(Lane { run: self.span(id, 0..frames)?, channels, format })
    }
}
