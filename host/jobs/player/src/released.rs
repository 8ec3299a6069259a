//! Items of version 0.1 that have successors.
#![allow(missing_docs, reason = "each method is the sequencer's")]

use std::path::Path;

use ferrotone_device::Device;

pub use crate::PlayReport as Outcome;
use crate::directory::Progress;
use crate::midi::Score;
use crate::{Gain, Patch, Player, Result, Sequencer};

/// A [`Sequencer`] that takes its progress as a closure.
pub struct Recital<'a>(Sequencer<'a>);

impl<'a> Recital<'a> {
    pub fn new(patch: &'a Patch, score: &'a Score, gain: Gain) -> Self {
        Self(Sequencer::new(patch, score, gain))
    }

    pub fn render(
        self,
        device: &mut dyn Device,
        rate: u32,
        path: &Path,
        mut progress: Progress,
    ) -> Result<Outcome> {
        self.0.render(device, rate, path, &mut progress)
    }

    pub fn play_live(self, device: &mut dyn Device, mut progress: Progress) -> Result<Outcome> {
        self.0.play_live(device, &mut progress)
    }

    pub fn begin(&self, device: &mut dyn Device, rate: u32) -> Result<Player<'a>> {
        self.0.begin(device, rate)
    }

    pub fn report(&self, player: &Player, rate: u32, mut progress: Progress) -> Result<()> {
        self.0.report(player, rate, &mut progress)
    }

    pub fn outcome(
        &self,
        device: &mut dyn Device,
        player: &Player,
        rate: u32,
        frames: u64,
    ) -> Result<Outcome> {
        self.0.outcome(device, player, rate, frames)
    }
}

impl<'a> From<&Recital<'a>> for Sequencer<'a> {
    fn from(recital: &Recital<'a>) -> Self {
        recital.0
    }
}
