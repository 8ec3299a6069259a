//! Which of the state's words share a block RAM.

use super::graph::NodeId;

/// The accesses to one word of the state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub offset: usize,
    pub load: NodeId,
    pub store: Option<NodeId>,
}

/// A block RAM, with one port to read and one to write.
#[derive(Clone, Debug, Default)]
pub(super) struct Bank {
    pub words: Vec<Word>,
    /// One bit for each cycle of the interval in which the port is taken.
    reads: u64,
    writes: u64,
}

/// Packs words whose accesses fall in different cycles of the interval, `capacity` to a bank.
pub(super) fn pack(
    words: &[Word],
    starts: &[usize],
    interval: usize,
    capacity: usize,
) -> Vec<Bank> {
    let phase = |node: NodeId| 1 << (starts[node] % interval);
    let mut words = words.to_vec();
    // Words that are stored go together, so that the other banks need no write multiplexer.
    words.sort_by_key(|word| (word.store.is_none(), starts[word.load]));
    let mut banks: Vec<Bank> = Vec::new();
    for word in words {
        let (read, write) = (phase(word.load), word.store.map_or(0, phase));
        let has_room = |bank: &Bank| {
            bank.words.len() < capacity && bank.reads & read == 0 && bank.writes & write == 0
        };
        let place = banks.iter().position(has_room).unwrap_or_else(|| {
            banks.push(Bank::default());
            banks.len() - 1
        });
        let bank = &mut banks[place];
        bank.words.push(word);
        bank.reads |= read;
        bank.writes |= write;
    }
    banks
}
