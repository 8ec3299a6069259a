//! Audacity's label files, and the names in them as times.

use std::path::{Path, PathBuf};

use anyhow::Result;
use fastrand::Rng;
use ferrotone_song::{Project, Song, read_labels, write_labels};

use super::{Made, Target, write};
use crate::mutate::Mutator;

const SEEDS: [&str; 2] =
    ["0.5\t0.5\tintro\n1\t2.25\tverse 1\n", "1,5\t3,0\tŽal..\r\n\\\t100\t200\r\n4 x\r\n"];
const WORDS: &str = "0|18446744073|.|..|,|:|\t|\n|\r|\\|smp|-|é|\u{feff}|\x1b";

struct Labels {
    path: PathBuf,
    song: Song,
    mutator: Mutator,
}

pub fn labels(scratch: &Path) -> Made {
    let mutator = Mutator::new(SEEDS.map(Vec::from).into(), Vec::new(), WORDS);
    Ok(Box::new(Labels {
        path: scratch.join("input"),
        song: Project::temporary()?.song()?,
        mutator,
    }))
}

impl Target for Labels {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        self.mutator.mutant(random, Mutator::text)
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        write(&self.path, input);
        let mut song = self.song.clone();
        song.markers = read_labels(&self.path, song.rate)?;
        for marker in song.markers.iter().take(10) {
            let _ = (song.time(&marker.name), song.length(&marker.name), song.range(&marker.name));
        }
        std::fs::remove_file(&self.path)?;
        write_labels(&self.path, &song)?;
        assert_eq!(read_labels(&self.path, song.rate).ok(), Some(song.markers));
        Ok(())
    }
}
