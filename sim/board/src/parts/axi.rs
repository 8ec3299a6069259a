//! A memory that is an AXI4 slave. As AXI allows, reads and writes overtake each other.

use std::collections::VecDeque;

use ferrotone_contract::CoreSpec;

use crate::Violation;
use crate::parts::lateness::Lateness;
use crate::parts::memory::Pairs;

/// What the master drives: the contents of each channel that is valid.
#[derive(Clone, Copy, Default)]
pub struct Offers {
    /// A byte address, and a number of beats.
    pub read: Option<(u64, u64)>,
    pub write_address: Option<u64>,
    /// The data, and its strobes.
    pub write_data: Option<(u32, u8)>,
    pub read_ready: bool,
    pub response_ready: bool,
}

/// What the slave drives.
pub struct Answers {
    pub read_ready: bool,
    pub write_address_ready: bool,
    pub write_data_ready: bool,
    /// A beat, and whether it is the last of its burst.
    pub beat: Option<(u32, bool)>,
    pub response: bool,
}

struct Read {
    due: u64,
    address: u64,
    beats: u64,
}

pub struct AxiMemory {
    pairs: Pairs,
    lateness: Lateness,
    cycle: u64,
    under_way: UnderWay,
}

#[derive(Default)]
struct UnderWay {
    refused: Offers,
    reads: VecDeque<Read>,
    beat: Option<(u32, bool)>,
    write_address: Option<u64>,
    write_data: Option<(u32, u8)>,
    write_due: u64,
    response: bool,
}

fn require(kept: bool, rule: &'static str) -> Result<(), Violation> {
    Violation::unless(kept, "AXI memory", rule)
}

/// Takes `offer` if `ready`, and else keeps it in `refused`, to see that it holds.
fn handshake<T: Copy + PartialEq>(
    offer: Option<T>,
    ready: bool,
    refused: &mut Option<T>,
) -> Result<Option<T>, Violation> {
    require(refused.is_none() || *refused == offer, "a channel changed before its handshake")?;
    *refused = offer.filter(|_| !ready);
    Ok(offer.filter(|_| ready))
}

impl AxiMemory {
    pub fn new(spec: &CoreSpec, lateness: Lateness) -> Self {
        Self { pairs: Pairs::new(spec), lateness, cycle: 0, under_way: UnderWay::default() }
    }

    #[inline(always)]
    pub fn cycle(&mut self, offers: Offers) -> Result<Answers, Violation> {
        self.cycle += 1;
        if self.lateness.is_free() {
            self.work()?;
        }
        let Self { under_way: state, lateness, cycle, .. } = self;
        let answers = Answers {
            read_ready: lateness.is_willing(),
            write_address_ready: state.write_address.is_none() && lateness.is_willing(),
            write_data_ready: state.write_data.is_none() && lateness.is_willing(),
            beat: state.beat,
            response: state.response,
        };
        state.beat = state.beat.filter(|_| !offers.read_ready);
        state.response &= !offers.response_ready;

        let refused = &mut state.refused;
        if let Some((address, beats)) =
            handshake(offers.read, answers.read_ready, &mut refused.read)?
        {
            require(address % 4096 + 4 * beats <= 4096, "a burst crosses 4 KiB")?;
            state.reads.push_back(Read { due: *cycle + lateness.latency(), address, beats });
        }
        let ready = answers.write_address_ready;
        if let Some(address) = handshake(offers.write_address, ready, &mut refused.write_address)? {
            (state.write_address, state.write_due) = (Some(address), *cycle + lateness.latency());
        }
        let data = handshake(offers.write_data, answers.write_data_ready, &mut refused.write_data)?;
        state.write_data = state.write_data.or(data);
        Ok(answers)
    }

    /// Forgets what is under way.
    pub fn reset(&mut self) {
        self.under_way = UnderWay::default();
    }

    fn work(&mut self) -> Result<(), Violation> {
        let state = &mut self.under_way;
        if let (Some(address), Some((pair, select))) = (state.write_address, state.write_data)
            && state.write_due <= self.cycle
            && !state.response
        {
            self.pairs.write(address, pair, select)?;
            (state.write_address, state.write_data, state.response) = (None, None, true);
        } else if let Some(read) = state.reads.front_mut()
            && read.due <= self.cycle
            && state.beat.is_none()
        {
            state.beat = Some((self.pairs.read(read.address)?, read.beats == 1));
            (read.address, read.beats) = (read.address + 4, read.beats - 1);
            state.reads.pop_front_if(|read| read.beats == 0);
        }
        Ok(())
    }
}
