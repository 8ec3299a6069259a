//! Bridge clusters: copies of the short pieces around joins, so that one read covers them.
//!
//! They are built on demand and not by edits, whose cost would otherwise be a cluster for
//! each join on each track. A bridge is known by the slices that it holds, so all that an edit
//! did not touch are found again, in any song.

mod links;
mod plan;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use serde::Serialize;

pub(crate) use links::{Links, read};
use plan::{Slice, Window, plan};

use crate::error::require;
use crate::run::{Run, length};
use crate::store::{Store, seal};
use crate::{CLUSTER_FRAMES, Error, Project, Result, Song};

/// Half a cluster, which is also the most that the table can guarantee on both sides of a join.
pub(crate) const DEFAULT_THRESHOLD: u64 = CLUSTER_FRAMES / 2;

/// How a song reads from the disk. A read's length is the time until the track needs the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Bridges {
    /// The frames that a read should cover. 0 turns bridges off.
    pub threshold: u64,
    /// How many bridges the song needs.
    pub needed: u64,
    /// How many of those are built.
    pub built: u64,
    /// The size of those that it needs, which never exceeds that of the audio it plays.
    pub needed_bytes: u64,
    /// The size of all bridges in the file.
    pub stored_bytes: u64,
    /// The shortest read in frames, with bridges.
    pub shortest_read: Option<u64>,
    /// The shortest read in frames, without them.
    pub shortest_read_unbridged: Option<u64>,
}

impl Project {
    /// Surveys the selected song's reads and bridges.
    pub fn bridges(&self) -> Result<Bridges> {
        let store = &self.store;
        store.read(|| {
            let threshold = self.bridge_threshold()?;
            let mut report =
                Bridges { threshold, stored_bytes: store.bridge_bytes()?, ..Bridges::default() };
            let shortest = |windows: &[Window], so_far: Option<u64>| {
                windows.iter().map(|window| length(&window.time)).chain(so_far).min()
            };
            for run in playing_runs(&self.song()?) {
                let windows = plan(store, run, threshold)?;
                report.shortest_read = shortest(&windows, report.shortest_read);
                report.shortest_read_unbridged =
                    shortest(&plan(store, run, 0)?, report.shortest_read_unbridged);
                for window in windows.iter().filter(|window| is_bridge(window, threshold)) {
                    report.needed += 1;
                    report.built += u64::from(store.find_bridge(&window.slices)?.is_some());
                    for Slice { take, frames } in &window.slices {
                        report.needed_bytes +=
                            length(frames) * store.shape(*take)?.frame_bytes() as u64;
                    }
                }
            }
            Ok(report)
        })
    }

    /// Builds the bridges that the selected song lacks, and drops those that no song now plays.
    pub fn build_bridges(&self) -> Result<()> {
        let store = &self.store;
        store.write_cache(|| {
            let threshold = self.bridge_threshold()?;
            let mut playing = BTreeSet::new();
            for (song,) in store.all("SELECT id FROM songs", [])? {
                playing.extend(playing_runs(&self.load_song(song)?).map(|run| run.address));
            }
            for (run,) in store.all::<(u64,)>("SELECT DISTINCT run FROM bridge_links", [])? {
                if !playing.contains(&run) {
                    store.unlink_bridges(run)?;
                }
            }
            let mut missing = Vec::new();
            for (run, windows) in store.unlinked_runs(&self.song()?, threshold)? {
                store.unlink_bridges(run.address)?;
                for window in windows {
                    match store.find_bridge(&window.slices)? {
                        Some(id) => store.link_bridge(run, &window, id)?,
                        None => missing.push((run, window)),
                    }
                }
            }
            // First the old ones go, so that the new ones take their room.
            store.execute(
                "DELETE FROM bridges WHERE id NOT IN (SELECT bridge FROM bridge_links)",
                [],
            )?;
            for ((run, window), done) in missing.iter().zip(0..) {
                store.progress(done, missing.len() as u64)?;
                store.link_bridge(*run, window, store.build_bridge(&window.slices)?)?;
            }
            Ok(())
        })
    }

    /// Builds the bridges that this disk is too slow to do without, for as long as `wanted`. Each
    /// is a transaction of its own, so that readers and editors hardly wait.
    pub(crate) fn build_needed_bridges(
        &self,
        song: &Song,
        wanted: impl Fn() -> bool,
    ) -> Result<()> {
        let store = &self.store;
        let threshold = self.measure_bridge_threshold()?.min(self.bridge_threshold()?);
        for (run, windows) in store.read(|| store.unlinked_runs(song, threshold))? {
            let sql = "SELECT start FROM bridge_links WHERE run = ?";
            if store.find::<(u64,)>(sql, [run.address])?.is_some() {
                continue;
            }
            for window in &windows {
                if !wanted() {
                    return Ok(());
                }
                store.write_cache(|| store.build_bridge(&window.slices))?;
            }
            store.write_cache(|| {
                store.unlink_bridges(run.address)?;
                let link = |window: &Window| {
                    store.link_bridge(run, window, store.build_bridge(&window.slices)?)
                };
                windows.iter().try_for_each(link)
            })?;
        }
        Ok(())
    }

    /// Sets the frames that a read should cover, from 0 (no bridges) to half a cluster.
    pub fn set_bridge_threshold(&self, frames: u64) -> Result<()> {
        require!(
            frames <= DEFAULT_THRESHOLD,
            "the threshold can be half a cluster at most: {DEFAULT_THRESHOLD}smp"
        );
        self.store.write(|| {
            self.store.execute("UPDATE project SET bridge_threshold = ?", [frames])?;
            self.store.execute("DELETE FROM bridge_links", []).map(drop)
        })
    }

    /// Times reads of clusters from all over the file, and returns the threshold at which every
    /// track of the selected song can make its slowest read twice. What the system has cached reads fast.
    pub fn measure_bridge_threshold(&self) -> Result<u64> {
        let sql =
            "SELECT take, number FROM clusters WHERE take NOT IN (SELECT take FROM recordings)
                   ORDER BY random() LIMIT 32";
        let mut slowest = Duration::ZERO;
        for (take, number) in self.store.all(sql, [])? {
            let start = Instant::now();
            self.store.cluster(take, number)?;
            slowest = slowest.max(start.elapsed());
        }
        let song = self.song()?;
        let round = slowest.as_secs_f64() * song.used_tracks().len() as f64;
        Ok(((2.0 * round * f64::from(song.rate)).ceil() as u64).min(DEFAULT_THRESHOLD))
    }

    fn bridge_threshold(&self) -> Result<u64> {
        let (frames,): (u64,) = self.store.get("SELECT bridge_threshold FROM project", [])?;
        Ok(frames.min(DEFAULT_THRESHOLD))
    }
}

fn playing_runs(song: &Song) -> impl Iterator<Item = Run> {
    song.tracks.iter().map(|track| track.lane().run).filter(|run| !run.is_silent())
}

fn is_bridge(window: &Window, threshold: u64) -> bool {
    threshold > 0 && window.slices.len() > 1
}

impl Store {
    pub(crate) fn bridge_bytes(&self) -> Result<u64> {
        Ok(self.get::<(u64,)>("SELECT coalesce(sum(length(samples)), 0) FROM bridges", [])?.0)
    }

    /// The runs that `song` plays whose links are not those of `threshold`, with their bridges.
    fn unlinked_runs(&self, song: &Song, threshold: u64) -> Result<Vec<(Run, Vec<Window>)>> {
        let mut seen = BTreeSet::new();
        let mut unlinked = Vec::new();
        for run in playing_runs(song).filter(|run| seen.insert(run.address)) {
            let mut windows = plan(self, run, threshold)?;
            windows.retain(|window| is_bridge(window, threshold));
            let sql = "SELECT start, end FROM bridge_links WHERE run = ? ORDER BY start";
            let links = self.all::<(u64, u64)>(sql, [run.address])?;
            if !windows.iter().map(|window| (window.time.start, window.time.end)).eq(links) {
                unlinked.push((run, windows));
            }
        }
        Ok(unlinked)
    }

    fn unlink_bridges(&self, run: u64) -> Result<()> {
        self.execute("DELETE FROM bridge_links WHERE run = ?", [run]).map(drop)
    }

    fn find_bridge(&self, slices: &[Slice]) -> Result<Option<u64>> {
        Ok(self.find("SELECT id FROM bridges WHERE slices = ?", [seal(&slices)])?.map(|(id,)| id))
    }

    fn link_bridge(&self, run: Run, window: &Window, id: u64) -> Result<()> {
        let row = [run.address, window.time.start, window.time.end, id];
        self.execute("INSERT INTO bridge_links VALUES (?, ?, ?, ?)", row).map(drop)
    }

    fn build_bridge(&self, slices: &[Slice]) -> Result<u64> {
        if let Some(id) = self.find_bridge(slices)? {
            return Ok(id);
        }
        let mut samples = Vec::new();
        for Slice { take, frames } in slices {
            let cluster = self.cluster(*take, frames.start / CLUSTER_FRAMES)?;
            let frame_bytes = self.shape(*take)?.frame_bytes();
            let skip = (frames.start % CLUSTER_FRAMES) as usize * frame_bytes;
            let part = cluster.get(skip..skip + length(frames) as usize * frame_bytes);
            samples.extend(
                part.ok_or_else(|| Error::Damaged(format!("a region does not fit take {take}")))?,
            );
        }
        let key = seal(&slices);
        let row = (&key, links::bridge_checksum(&key, &samples), &samples);
        self.insert("INSERT INTO bridges (slices, checksum, samples) VALUES (?, ?, ?)", row)
    }
}
