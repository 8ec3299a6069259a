//! Standard MIDI files, bare and in RIFF.

use std::path::Path;

use anyhow::Result;
use fastrand::Rng;
use ferrotone_player::midi::{Message, Score};

use super::{Made, Target, corpus};
use crate::mutate::Mutator;

/// A tempo map, and notes with running status, controllers and system messages.
const TRACKS: [&[u8]; 2] = [
    b"\0\xFF\x51\x03\x07\xA1\x20\x83\x60\xFF\x51\x03\x03\x00\x00\x60\xFF\x01\x01x\0\xFF\x2F\0",
    b"\0\xF0\x05\x7E\x7F\x09\x01\xF7\0\xF0\x0A\x41\x10\x42\x12\x40\x1A\x15\x02\x0F\xF7\0\xC1\x05\
      \0\x91\x3C\x40\x60\x3C\0\x10\xB1\x40\x7F\x81\x00\xE1\0\x50\0\xD1\x10\0\xF8\x20\x81\x3E\0\
      \0\xFF\x2F\0",
];

struct Midi(Mutator);

pub fn midi(_: &Path) -> Made {
    let file = |format: u8, division: [u8; 2]| {
        let track = |body: &[u8]| [b"MTrk", &(body.len() as u32).to_be_bytes(), body].concat();
        let header = [&b"MThd\0\0\0\x06"[..], &[0, format, 0, 2], &division].concat();
        [header, TRACKS.map(track).concat()].concat()
    };
    let riff = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let wrapped = riff(b"RIFF", &[&b"RMID"[..], &riff(b"data", &file(1, [1, 128]))].concat());
    let own = vec![file(1, [0, 96]), file(2, [-29i8 as u8, 80]), wrapped];
    let real = corpus(&["mid", "rmi"], 1 << 14)?;
    Ok(Box::new(Midi(Mutator::new(own, real, "MThd|MTrk|RIFF|RMID|data"))))
}

impl Target for Midi {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        self.0.mutant(random, Mutator::chunks)
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        const RATE: u32 = 48_000;
        let (score, _) = Score::read(input)?;
        assert!(score.events(RATE).count() <= input.len() && score.seconds() <= 24.0 * 3600.0);
        assert!(score.events(RATE).map(|(frame, _)| frame).chain([score.frames(RATE)]).is_sorted());
        for (_, event) in score.events(RATE) {
            if let Message::NoteOn { key, velocity } = event.message {
                assert!(key < 128 && (1..128).contains(&velocity));
            }
        }
        Ok(())
    }
}
