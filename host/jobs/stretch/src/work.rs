//! What a stretch did.

use crate::Method;

/// What a stretch has cost, and which methods did it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Work {
    /// Cross-faded jumps.
    pub splices: u64,
    /// Searches for a period.
    pub searches: u64,
    /// Squared differences in those searches.
    pub differences: u64,
    /// Multiplications in their decimating filter.
    pub filter_products: u64,
    /// Input frames that PICOLA stretched, in each group of channels.
    pub picola_frames: u64,
    /// Those that the spectral method stretched.
    pub spectral_frames: u64,
}

impl Work {
    /// The method that did it all, unless they shared it.
    pub fn method(&self) -> Option<Method> {
        match (self.picola_frames, self.spectral_frames) {
            (_, 0) => Some(Method::Picola),
            (0, _) => Some(Method::Spectral),
            _ => None,
        }
    }
}

impl std::ops::AddAssign for Work {
    fn add_assign(&mut self, more: Self) {
        self.splices += more.splices;
        self.searches += more.searches;
        self.differences += more.differences;
        self.filter_products += more.filter_products;
        self.picola_frames += more.picola_frames;
        self.spectral_frames += more.spectral_frames;
    }
}
