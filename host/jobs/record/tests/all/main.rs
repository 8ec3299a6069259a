//! Recording, on the model and on a simulated sound card.

mod aliasing;
mod board;
mod overdub;
mod paced;
mod sampling;
mod support;
