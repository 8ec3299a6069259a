//! Which output bus each note sounds on.

use std::collections::BTreeMap;

/// The buses of the MIDI channels, counted from 0. A region with an SFZ `output` sounds that many
/// buses further on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Routing {
    /// The bus of every channel that has none of its own.
    pub bus: usize,
    /// The channels, from 0, that have.
    pub channels: BTreeMap<u8, usize>,
}

impl Routing {
    pub(crate) fn of(&self, channel: u8) -> usize {
        self.channels.get(&channel).copied().unwrap_or(self.bus)
    }

    pub(crate) fn highest(&self) -> usize {
        self.channels.values().copied().fold(self.bus, usize::max)
    }
}
