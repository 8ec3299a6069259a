//! A device and the model, side by side.

use std::fmt::LowerHex;

use ferrotone_contract::CoreSpec;
use ferrotone_device::{Device, Error, Result};
use ferrotone_model::Model;

use crate::Depth;

/// What a check covered, or why it failed.
pub(crate) type Verdict<T = String> = std::result::Result<T, Failure>;

pub(crate) enum Failure {
    Differs(String),
    Device(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Device(error)
    }
}

pub(crate) struct Bench<'a> {
    pub(crate) device: &'a mut dyn Device,
    pub(crate) spec: CoreSpec,
    /// Seeded, so that a failure repeats.
    pub(crate) random: fastrand::Rng,
    model: Model,
    depth: Depth,
    /// What the device's memory held where the check has written.
    borrowed: Vec<(u32, Vec<i16>)>,
}

impl<'a> Bench<'a> {
    pub(crate) fn new(device: &'a mut dyn Device, depth: Depth) -> Result<Self> {
        let spec = device.spec().clone();
        let mut model = Model::new(&spec);
        device.silence()?;
        model.silence()?;
        let random = fastrand::Rng::with_seed(1);
        Ok(Self { device, spec, random, model, depth, borrowed: Vec::new() })
    }

    /// `short` or `full`, as the depth asks.
    pub(crate) fn size(&self, short: usize, full: usize) -> usize {
        if self.depth == Depth::Short { short } else { full }
    }

    pub(crate) fn noise(&mut self, words: usize) -> Vec<i16> {
        (0..words).map(|_| self.random.i16(..)).collect()
    }

    /// Writes `samples` to both memories, until [`restore`](Self::restore).
    pub(crate) fn load(&mut self, address: u32, samples: &[i16]) -> Result<()> {
        let mut old = vec![0; samples.len()];
        self.device.read_memory(address, &mut old)?;
        self.borrowed.push((address, old));
        self.both(|core| core.write_memory(address, samples)).map(drop)
    }

    /// Runs `script` on the device and on the model, and returns their results in that order.
    pub(crate) fn both<T>(
        &mut self,
        script: impl Fn(&mut dyn Device) -> Result<T>,
    ) -> Result<(T, T)> {
        Ok((script(self.device)?, script(&mut self.model)?))
    }

    /// Returns the words that `script` gives on both; `place` names the first that differs.
    pub(crate) fn compare<T: PartialEq + LowerHex>(
        &mut self,
        script: impl Fn(&mut dyn Device) -> Result<Vec<T>>,
        place: impl Fn(usize) -> String,
    ) -> Verdict<Vec<T>> {
        let (found, expected) = self.both(script)?;
        let differs = |(_, (found, expected)): &(usize, (&T, &T))| found != expected;
        match found.iter().zip(&expected).enumerate().find(differs) {
            None if found.len() == expected.len() => Ok(found),
            None => Err(Failure::Differs(format!("{} words, not {}", found.len(), expected.len()))),
            Some((index, (found, expected))) => Err(Failure::Differs(format!(
                "{} is {found:04x}, not {expected:04x}",
                place(index)
            ))),
        }
    }

    pub(crate) fn restore(self) -> Result<()> {
        for (address, old) in self.borrowed.iter().rev() {
            self.device.write_memory(*address, old)?;
        }
        self.device.silence()?;
        self.device.flush()
    }
}
