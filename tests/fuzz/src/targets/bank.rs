//! Banks, with their checksums mended, so that any tables reach the note engine.

use std::path::Path;

use anyhow::Result;
use fastrand::Rng;
use ferrotone_contract::module::bank::LAST;
use ferrotone_contract::{BOARDS, CoreSpec};
use ferrotone_handle::Handle;
use ferrotone_instrument::Instrument;
use ferrotone_model::Model;
use ferrotone_player::bank::{Bank, BankOptions, Cable};
use ferrotone_player::midi::Score;
use ferrotone_progress::Unwatched;

use super::{Made, Target};
use crate::mutate::Mutator;

const SFZ: &str =
    "<region> sample=*saw cutoff=900 fileg_depth=900 amplfo_depth=2 amplfo_freq=5 group=1 off_by=1";

struct Banks(Mutator);

pub fn bank(folder: &Path) -> Made {
    let mut files = Vec::new();
    for spec in BOARDS.map(CoreSpec::module_for) {
        let (instrument, path) =
            (Instrument::from_bytes("seed.sfz", SFZ.as_bytes())?, folder.join("seed.bank"));
        Bank::compile(instrument, &spec, &BankOptions::default(), &mut Unwatched)?.save(&path)?;
        files.push(std::fs::read(path)?);
    }
    Ok(Box::new(Banks(Mutator::new(files, Vec::new(), "FTbk|module|voices"))))
}

fn mend(part: &mut [u8]) {
    if let Some((body, checksum)) = part.split_last_chunk_mut() {
        *checksum = crc32fast::hash(body).to_le_bytes();
    }
}

impl Target for Banks {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        let mut bytes = self.0.mutant(random, |mutator, bytes, random| match random.u8(..4) {
            0 => mutator.bytes(bytes, random),
            _ => (0..random.usize(..300)).for_each(|_| crate::mutate::in_place(bytes, random)),
        });
        let last = bytes.get(2 * LAST..).and_then(|rest| rest.first_chunk()).copied();
        let length = last.map_or(0, |last| 2 * (u32::from_le_bytes(last) as usize + 1));
        if let Some((image, description)) = bytes.split_at_mut_checked(length) {
            [image, description].into_iter().for_each(mend);
        }
        bytes
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        let bank = Bank::from_bytes(input)?;
        let (rate, mut audio) = (bank.spec().sample_rate, Vec::new());
        let score = Score::chord(&[0, bank.home_key(), 127], 100, 600, rate);
        assert!(bank.unmapped_notes(&score) <= 3);
        let mut device = Handle::new(Box::new(Model::new(bank.spec())))?;
        bank.start_on(&mut device, &mut Unwatched)?;
        Cable::of(&score, rate).step(&mut *device, 1000, &mut audio)?;
        assert_eq!(audio.len(), 2000);
        Ok(())
    }
}
