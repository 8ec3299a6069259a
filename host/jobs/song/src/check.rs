//! Verifying a whole project.

use serde::Serialize;

use crate::{Bridges, CLUSTER_FRAMES, Cluster, Error, Project, Result, Sweep, bridge};

/// A take's length has no checksum, so a damaged one could call for millions of missing clusters.
const MAX_DAMAGED_CLUSTERS: usize = 1 << 16;

/// The state of a project.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// How many clusters were read.
    pub clusters: u64,
    /// Those that do not match their checksums.
    pub damaged_clusters: Vec<Cluster>,
    /// Any other damage, in words.
    pub faults: Vec<String>,
    /// How the selected song reads from the disk, unless damage hides that.
    pub bridges: Option<Bridges>,
}

impl Check {
    /// Whether no damage was found.
    pub fn is_sound(&self) -> bool {
        self.damaged_clusters.is_empty() && self.faults.is_empty()
    }

    /// Notes damage, and passes on every other failure.
    fn note<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => return Ok(Some(value)),
            Err(Error::DamagedCluster(cluster)) => self.damaged_clusters.push(cluster),
            Err(Error::Damaged(fault)) if self.faults.contains(&fault) => {}
            Err(Error::Damaged(fault)) => self.faults.push(fault),
            Err(error) => return Err(error),
        }
        Ok(None)
    }
}

impl Project {
    /// Reads every table, link, history entry, cluster and bridge. Nothing changes.
    pub fn check(&self) -> Result<Check> {
        let store = &self.store;
        store.read(|| {
            let mut check = Check::default();
            let findings = check.note(store.all::<(String,)>("PRAGMA integrity_check(10)", []))?;
            let findings = findings.into_iter().flatten().map(|(finding,)| finding);
            check.faults.extend(findings.filter(|finding| finding != "ok"));

            for take in check.note(self.reach(Sweep::Unused))?.unwrap_or_default().takes {
                check.note(store.take(take))?;
            }
            let takes = check.note(store.takes())?.unwrap_or_default();
            let total = takes.iter().map(|take| take.frames.div_ceil(CLUSTER_FRAMES)).sum();
            'takes: for take in takes {
                for number in 0..take.frames.div_ceil(CLUSTER_FRAMES) {
                    if check.damaged_clusters.len() == MAX_DAMAGED_CLUSTERS {
                        check.faults.push("too many clusters are damaged to list them all".into());
                        break 'takes;
                    }
                    store.progress(check.clusters, total)?;
                    check.clusters += 1;
                    check.note(store.cluster(take.id, number))?;
                }
            }
            for (id,) in check.note(store.all("SELECT id FROM bridges", []))?.unwrap_or_default() {
                check.note(bridge::read(store, id))?;
            }
            check.bridges = check.note(self.bridges())?;
            Ok(check)
        })
    }
}
