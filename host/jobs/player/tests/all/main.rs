//! The player's tests, on the model.

mod bank;
mod controllers;
mod directory;
mod instruments;
mod live;
mod midi;
mod modulation;
mod standards;
mod support;
mod tuning;
mod voices;
