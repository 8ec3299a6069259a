//! A bad cable.

/// Drops, doubles or corrupts bytes at random.
pub struct Noise {
    share: f64,
    random: fastrand::Rng,
    faults: u64,
}

impl Noise {
    pub fn new(share: f64, seed: u64) -> Self {
        Self { share, random: fastrand::Rng::with_seed(seed), faults: 0 }
    }

    /// What arrives when `byte` is sent.
    pub fn pass(&mut self, byte: u8) -> impl Iterator<Item = u8> + use<> {
        let mut arrival = (byte, 1);
        if self.random.f64() < self.share {
            self.faults += 1;
            let corrupted = byte ^ self.random.u8(1..);
            arrival = [(byte, 0), (byte, 2), (corrupted, 1)][self.random.usize(..3)];
        }
        std::iter::repeat_n(arrival.0, arrival.1)
    }

    pub fn faults(&self) -> u64 {
        self.faults
    }
}
