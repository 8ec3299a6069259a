//! Recording, on the model and on a simulated sound card.

mod aliasing;
mod overdub;
mod sampling;
mod support;
