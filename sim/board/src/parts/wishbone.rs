//! A memory that is a Wishbone slave, behind an arbiter.

use ferrotone_contract::CoreSpec;

use crate::Violation;
use crate::parts::lateness::Lateness;
use crate::parts::memory::Pairs;

/// What the master drives while `cyc` and `stb` are high.
#[derive(Clone, Copy, PartialEq)]
pub struct Strobe {
    /// Counts 32-bit words.
    pub address: u64,
    pub select: u8,
    pub write: Option<u32>,
    /// `cti` says that the next address follows.
    pub continues: bool,
}

pub struct WishboneMemory {
    pairs: Pairs,
    lateness: Lateness,
    waiting: Option<Strobe>,
    wait_states: u64,
    promised: Option<u64>,
}

fn require(kept: bool, rule: &'static str) -> Result<(), Violation> {
    Violation::unless(kept, "Wishbone memory", rule)
}

impl WishboneMemory {
    pub fn new(spec: &CoreSpec, lateness: Lateness) -> Self {
        Self { pairs: Pairs::new(spec), lateness, waiting: None, wait_states: 0, promised: None }
    }

    /// Returns the data of this cycle's `ack`, if there is one.
    #[inline(always)]
    pub fn cycle(&mut self, strobe: Option<Strobe>) -> Result<Option<u32>, Violation> {
        let free = self.lateness.is_free();
        require(self.waiting.is_none() || self.waiting == strobe, "a cycle did not hold")?;
        let address = strobe.map(|strobe| strobe.address);
        require(self.promised.is_none() || self.promised == address, "a burst broke off")?;
        let Some(strobe) = strobe else { return Ok(None) };
        if self.waiting.replace(strobe).is_none() && self.promised.is_none() {
            self.wait_states = self.lateness.latency() / 4;
        }
        // The rival cannot break into a burst.
        if self.wait_states > 0 || !(free || self.promised.is_some()) || !self.lateness.is_willing()
        {
            self.wait_states = self.wait_states.saturating_sub(1);
            return Ok(None);
        }
        (self.waiting, self.promised) = (None, strobe.continues.then_some(strobe.address + 1));
        let address = 4 * strobe.address;
        strobe.write.map(|pair| self.pairs.write(address, pair, strobe.select)).transpose()?;
        self.pairs.read(address).map(Some)
    }

    /// Forgets what is under way.
    pub fn reset(&mut self) {
        (self.waiting, self.promised) = (None, None);
    }
}
