//! A target that has every kind of fault, one for each seed, to show that each is caught.

use std::hint::black_box;
use std::path::Path;

use anyhow::Result;
use fastrand::Rng;

use super::{Made, Target};

const KINDS: [&str; 7] = ["sound", "overflow", "stack", "heap", "sqlite", "huge sqlite", "hang"];

struct Faulty;

pub fn faulty(_: &Path) -> Made {
    Ok(Box::new(Faulty))
}

impl Target for Faulty {
    fn input(&self, random: &mut Rng) -> Vec<u8> {
        KINDS[random.get_seed() as usize % KINDS.len()].into()
    }

    fn run(&self, input: &[u8]) -> Result<()> {
        let blob = |bytes: u32| {
            let sql = "SELECT length(randomblob(?))";
            rusqlite::Connection::open_in_memory()?.query_row(sql, [bytes], |_| Ok(()))
        };
        match input {
            b"overflow" => _ = black_box(black_box(u8::MAX) + 1),
            b"stack" => _ = descend(u64::MAX),
            b"heap" => black_box(&mut Vec::<u8>::new()).try_reserve(65 << 20)?,
            b"sqlite" => blob(65 << 20)?,
            b"huge sqlite" => blob(900 << 20)?,
            b"hang" => loop {
                std::thread::park();
            },
            _ => {}
        }
        Ok(())
    }
}

fn descend(depth: u64) -> u64 {
    if depth == 0 { 0 } else { black_box(descend(black_box(depth - 1))) ^ depth }
}
