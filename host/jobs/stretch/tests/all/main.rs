//! The library as its users call it, on the model.

mod pitch;
mod signals;
mod stretch;
