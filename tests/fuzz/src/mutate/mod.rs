//! The one mutator. It changes bytes and text blindly, and containers along their structure.

mod bytes;
mod containers;
mod text;

use fastrand::Rng;

pub use self::bytes::{extreme, in_place};

/// Valid inputs, and words that mean something in their format.
pub struct Mutator {
    own: Vec<Vec<u8>>,
    corpus: Vec<Vec<u8>>,
    words: Vec<&'static str>,
}

impl Mutator {
    /// `words` are set apart by `|`.
    pub fn new(own: Vec<Vec<u8>>, corpus: Vec<Vec<u8>>, words: &'static str) -> Self {
        Self { own, corpus, words: words.split('|').collect() }
    }

    /// A seed that `step` has changed a few times.
    pub fn mutant(&self, random: &mut Rng, step: fn(&Self, &mut Vec<u8>, &mut Rng)) -> Vec<u8> {
        let mut input = self.seed(random).to_vec();
        (0..few(random)).for_each(|_| step(self, &mut input, random));
        input
    }

    pub fn word(&self, random: &mut Rng) -> &'static str {
        pick(&self.words, random)
    }

    /// Real files are larger and slower, so they get the smaller share.
    fn seed(&self, random: &mut Rng) -> &[u8] {
        let real = random.u8(..4) == 0 && !self.corpus.is_empty();
        let seeds = if real { &self.corpus } else { &self.own };
        &seeds[random.usize(..seeds.len())]
    }
}

pub fn pick<T: Copy>(choices: &[T], random: &mut Rng) -> T {
    choices[random.usize(..choices.len())]
}

/// From 1 to 8, and mostly 1 or 2.
pub fn few(random: &mut Rng) -> usize {
    1 + scaled(8, random)
}

/// A number below `limit`, or 0, in which every order of magnitude is as likely.
pub fn scaled(limit: usize, random: &mut Rng) -> usize {
    let bits = random.u32(..=limit.max(1).ilog2() + 1);
    random.usize(..limit.clamp(1, 1 << bits))
}

/// Drops, repeats or moves one of a container's parts.
fn rearrange<T: Clone>(parts: &mut Vec<T>, random: &mut Rng) {
    if parts.is_empty() {
        return;
    }
    let part = parts.remove(random.usize(..parts.len()));
    for _ in 0..pick(&[0, 1, 1, 2, 3], random) {
        parts.insert(random.usize(..=parts.len()), part.clone());
    }
}
