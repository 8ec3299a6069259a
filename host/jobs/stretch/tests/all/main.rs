//! The library as its users call it, on the model.

mod music;
mod pitch;
mod signals;
mod stretch;
