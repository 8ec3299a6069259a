//! A player that borrows nothing.

use ferrotone_contract::CoreSpec;

use crate::{Patch, Player};

self_cell::self_cell!(
    struct Cell {
        owner: Patch,
        #[not_covariant]
        dependent: Player,
    }
);

/// A [`Player`] that owns its [`Patch`], so that it can be moved into an audio callback.
pub struct OwnedPlayer(Cell);

impl OwnedPlayer {
    /// As [`Player::new`].
    pub fn new(patch: Patch, spec: &CoreSpec, rate: u32, gain: f64) -> Self {
        Self(Cell::new(patch, |patch| Player::new(patch, spec, rate, gain)))
    }

    /// Lends the player to `action`.
    pub fn with<T>(&mut self, action: impl FnOnce(&mut Player) -> T) -> T {
        self.0.with_dependent_mut(|_, player| action(player))
    }
}
