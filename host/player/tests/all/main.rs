//! The player's tests, on the model.

mod directory;
mod midi;
