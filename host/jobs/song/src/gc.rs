//! Finding what nothing uses, and removing it when the user asks.

use std::collections::{BTreeSet, BinaryHeap};

use crate::error::require;
use crate::run::{Body, Run};
use crate::{Error, Project, Result, Take};

/// How much a collection gives up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sweep {
    /// Only what no song, history entry or clipboard uses.
    Unused,
    /// Also every song's history and the clipboard, and so the takes that only they use.
    History,
}

/// What a collection would remove.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Garbage {
    /// The takes.
    pub takes: Vec<Take>,
    /// How many history entries.
    pub entries: u64,
    /// The size of the bridges, which are built again when needed.
    pub bridge_bytes: u64,
    sweep: Sweep,
    /// Each song, with its current and its last entry, to notice changes since.
    songs: Vec<(u64, u64, u64)>,
}

/// The takes and the packs of nodes that can be reached from some runs.
#[derive(Default)]
pub(crate) struct Reach {
    pub takes: BTreeSet<u64>,
    packs: BTreeSet<u64>,
}

impl Project {
    /// Finds what [`collect`](Self::collect) would remove. Nothing changes.
    pub fn garbage(&self, sweep: Sweep) -> Result<Garbage> {
        self.store.read(|| Ok(self.survey(sweep)?.0))
    }

    /// Removes exactly `garbage`, for good, and shrinks the file. It refuses if the project has
    /// changed since that was found. It needs little free space, however much it frees.
    pub fn collect(&self, garbage: &Garbage) -> Result<()> {
        let store = &self.store;
        store.write(|| {
            let (now, reach) = self.survey(garbage.sweep)?;
            require!(
                (&now.takes, &now.songs) == (&garbage.takes, &garbage.songs),
                "the project has changed meanwhile, so nothing was removed; look again"
            );
            if garbage.sweep == Sweep::History {
                store.execute(
                    "DELETE FROM history WHERE (song, entry) NOT IN (SELECT id, entry FROM songs)",
                    [],
                )?;
                store.execute("UPDATE history SET parent = NULL, redo = NULL", [])?;
                store.execute("DELETE FROM clipboard", [])?;
            }
            garbage.takes.iter().try_for_each(|take| store.unlist_take(take.id))?;
            for (pack,) in store.all("SELECT address FROM packs", [])? {
                if !reach.packs.contains(&pack) {
                    store.execute("DELETE FROM packs WHERE address = ?", [pack])?;
                }
            }
            store.execute("DELETE FROM bridge_links", []).map(drop)
        })?;
        self.free_space()
    }

    /// Deletes the clusters, summaries and bridges that nothing lists, and shrinks the file.
    ///
    /// A transaction's journal is as large as what it moves. So the steps start small, and grow
    /// with the room that they make. What an interruption leaves, the next collection finds.
    fn free_space(&self) -> Result<()> {
        const LARGEST_STEP: u64 = 256;
        const PAGES_A_ROW: u64 = 8;
        const UNLISTED: [(&str, &str); 3] = [
            ("clusters", "take NOT IN (SELECT id FROM takes)"),
            ("summaries", "take NOT IN (SELECT id FROM takes)"),
            ("bridges", "id NOT IN (SELECT bridge FROM bridge_links)"),
        ];
        let store = &self.store;
        let mut rows = 1;
        let mut largest = LARGEST_STEP;
        loop {
            let step = store.write(|| {
                let mut deleted = 0;
                for (table, unlisted) in UNLISTED {
                    // The last rows first: they lie near the file's end, so less has to move.
                    let chosen = format!(
                        "SELECT rowid FROM {table} WHERE {unlisted} ORDER BY rowid DESC LIMIT ?"
                    );
                    deleted += store.execute(
                        &format!("DELETE FROM {table} WHERE rowid IN ({chosen})"),
                        [rows],
                    )?;
                }
                Ok(store.shrink(rows * PAGES_A_ROW)? || deleted > 0)
            });
            match step {
                Ok(false) => return Ok(()),
                Ok(true) => rows = largest.min(2 * rows),
                Err(Error::Full | Error::Storage(_)) if rows > 1 => {
                    largest = rows / 2;
                    rows = 1;
                }
                // What was to go has gone from the project, so this is no failure.
                Err(Error::Full | Error::Storage(_)) => {
                    log::warn!(
                        "no space to shrink the file; free a megabyte, and run `song gc` again"
                    );
                    return Ok(());
                }
                Err(error) => return Err(error),
            }
        }
    }

    /// Deletes a take for good, unless a song, a history entry or the clipboard uses it.
    pub fn delete_take(&self, id: u64) -> Result<()> {
        self.store.write(|| {
            let exists = self.store.takes()?.iter().any(|take| take.id == id);
            require!(exists, "there is no take {id}; `song takes` lists them");
            require!(!self.reach(Sweep::History)?.takes.contains(&id), "a song uses take {id}; cut it out first");
            require!(
                !self.reach(Sweep::Unused)?.takes.contains(&id),
                "the history or the clipboard uses take {id}; `song gc --forget-history` gives those up"
            );
            self.store.unlist_take(id)?;
            self.store.execute("DELETE FROM bridge_links", []).map(drop)
        })?;
        self.free_space()
    }

    fn survey(&self, sweep: Sweep) -> Result<(Garbage, Reach)> {
        let store = &self.store;
        let reach = self.reach(sweep)?;
        let mut takes = store.takes()?;
        takes.retain(|take| !reach.takes.contains(&take.id));
        let sql = "SELECT id, entry, (SELECT max(entry) FROM history WHERE song = id) FROM songs ORDER BY id";
        let songs = store.all(sql, [])?;
        let (all_entries,): (u64,) = store.get("SELECT count(*) FROM history", [])?;
        let entries = if sweep == Sweep::History {
            all_entries.saturating_sub(songs.len() as u64)
        } else {
            0
        };
        Ok((Garbage { takes, entries, bridge_bytes: store.bridge_bytes()?, sweep, songs }, reach))
    }

    /// What is in use after a sweep. Any damage fails it, since that could hide a use.
    pub(crate) fn reach(&self, sweep: Sweep) -> Result<Reach> {
        let mut pending = BinaryHeap::new();
        let entries = match sweep {
            Sweep::History => "SELECT id, entry FROM songs",
            Sweep::Unused => {
                pending.extend(self.store.clips()?.iter().map(|clip| clip.lane.run.address));
                "SELECT song, entry FROM history UNION SELECT id, entry FROM songs"
            }
        };
        for (song, entry) in self.store.all(entries, [])? {
            let tracks = self.load_entry(song, entry)?.tracks;
            pending
                .extend(tracks.iter().flat_map(|track| &track.lanes).map(|lane| lane.run.address));
        }
        // Nodes point backwards, so in falling order each comes up after all that point at it.
        let (mut reach, mut last) = (Reach::default(), None);
        while let Some(address) = pending.pop().filter(|&address| address != Run::SILENT) {
            if last.replace(address) != Some(address) {
                let (pack, mut node) = self.store.stored_node(address)?;
                reach.packs.insert(pack);
                pending.extend(node.body.children_mut().map(|child| *child));
                if let Body::Span { take, .. } = node.body {
                    reach.takes.insert(take);
                }
            }
        }
        Ok(reach)
    }
}
