//! Reading a cluster, whole or in part, and checking it.

use std::ops::Range;

use rusqlite::MAIN_DB;

use super::Store;
use super::takes::Linked;
use crate::run::length;
use crate::{CLUSTER_FRAMES, Cluster, Error, Result};

/// A cluster is read in part by whole sections of this many frames.
const SECTION_FRAMES: u64 = 4096;
const SECTIONS: usize = (CLUSTER_FRAMES / SECTION_FRAMES) as usize;

/// What a cluster's checksum had come to at each edge of a section, when it was found whole. With
/// these any run of sections can be checked by itself.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoints {
    row: i64,
    sums: [u32; SECTIONS + 1],
}

impl Store {
    /// The samples of a cluster, once they have passed their checksum.
    pub fn cluster(&self, take: u64, number: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.read_cluster(take, number, &mut bytes).map(|_| bytes)
    }

    /// A cluster, decoded.
    pub fn samples(&self, take: u64, number: u64) -> Result<Vec<f64>> {
        let format = self.shape(take)?.format;
        let bytes = self.cluster(take, number)?;
        let mut samples = vec![0.0; bytes.len() / format.bytes()];
        format.decode(&bytes, &mut samples);
        Ok(samples)
    }

    /// As [`cluster`](Self::cluster), into `bytes`. A take that stays in its own file has no checkpoints.
    pub fn read_cluster(
        &self,
        take: u64,
        number: u64,
        bytes: &mut Vec<u8>,
    ) -> Result<Option<Checkpoints>> {
        let shape = self.shape(take)?;
        let frames = shape.cluster_frames(number);
        let size = length(&frames) as usize * shape.frame_bytes();
        if let Linked::Take(id, reader) = &mut *self.linked.borrow_mut()
            && *id == take
        {
            reader.seek(frames.start)?;
            let mut samples = vec![0.0_f64; size / shape.format.bytes()];
            reader.read(&mut samples)?;
            bytes.resize(size, 0);
            shape.format.encode(&samples, bytes);
            return Ok(None);
        }
        let read = || {
            let sql = "SELECT rowid, checksum FROM clusters WHERE take = ? AND number = ? AND length(samples) = ?";
            let (row, expected): (i64, u32) = self.get(sql, [take, number, size as u64])?;
            self.read_samples(row, 0..size, bytes)?;
            let mut sums = [shape.checksum(take, number, &[]); SECTIONS + 1];
            let mut sections = bytes.chunks(SECTION_FRAMES as usize * shape.frame_bytes());
            for index in 0..SECTIONS {
                sums[index + 1] = continued(sums[index], sections.next().unwrap_or_default());
            }
            Ok((sums[SECTIONS] == expected).then_some(Checkpoints { row, sums }))
        };
        match self.read(read) {
            Ok(Some(checkpoints)) => Ok(Some(checkpoints)),
            Ok(None) | Err(Error::Damaged(_)) => {
                let name = self.take(take)?.name;
                Err(Error::DamagedCluster(Cluster { take, name, number, frames }))
            }
            Err(error) => Err(error),
        }
    }

    /// Reads the sections that hold as much of `wanted` as lies in one cluster, and returns their
    /// frames. If they are not as they were, it returns nothing.
    pub fn read_sections(
        &self,
        take: u64,
        wanted: &Range<u64>,
        checkpoints: &Checkpoints,
        bytes: &mut Vec<u8>,
    ) -> Result<Option<Range<u64>>> {
        let shape = self.shape(take)?;
        let cluster = shape.cluster_frames(wanted.start / CLUSTER_FRAMES);
        let start = wanted.start / SECTION_FRAMES * SECTION_FRAMES;
        let frames = start..cluster.end.min(wanted.end.next_multiple_of(SECTION_FRAMES));
        let offset = |frame: u64| (frame - cluster.start) as usize * shape.frame_bytes();
        let sum = |frame: u64| {
            checkpoints.sums[(frame - cluster.start).div_ceil(SECTION_FRAMES) as usize]
        };
        let read =
            self.read_samples(checkpoints.row, offset(frames.start)..offset(frames.end), bytes);
        Ok((read.is_ok() && continued(sum(frames.start), bytes) == sum(frames.end))
            .then_some(frames))
    }

    /// A query would copy the samples twice.
    fn read_samples(&self, row: i64, part: Range<usize>, bytes: &mut Vec<u8>) -> Result<()> {
        let blob = self.db.blob_open(MAIN_DB, c"clusters", c"samples", row, true)?;
        bytes.resize(part.len(), 0);
        Ok(blob.read_at_exact(bytes, part.start)?)
    }
}

fn continued(checksum: u32, bytes: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new_with_initial(checksum);
    crc.update(bytes);
    crc.finalize()
}

#[cfg(test)]
mod tests {
    use ferrotone_audio::SampleFormat;

    use crate::{Origin, Project, TakeWriter};

    #[test]
    fn sections_are_read_by_themselves_and_damage_in_them_is_found() {
        let store = &Project::temporary().unwrap().store;
        let mut take = TakeWriter::new(store, "", Origin::Imported, 1, SampleFormat::I16).unwrap();
        take.write(&Vec::from_iter(0..10_000i16)).unwrap();
        take.finish().unwrap();
        let (mut whole, mut part) = (Vec::new(), Vec::new());
        let checkpoints = store.read_cluster(1, 0, &mut whole).unwrap().unwrap();
        let mut read = |frames| {
            let read = store.read_sections(1, &frames, &checkpoints, &mut part).unwrap();
            read.inspect(|it| assert!(part == whole[2 * it.start as usize..2 * it.end as usize]))
        };
        assert_eq!([read(5000..5001), read(4095..99_999)], [Some(4096..8192), Some(0..10_000)]);
        let mut damaged = whole.clone();
        damaged[2 * 9000] ^= 1;
        store.execute("UPDATE clusters SET samples = ?", [damaged]).unwrap();
        assert_eq!([read(5000..8192), read(8192..8193)], [Some(4096..8192), None]);
    }
}
