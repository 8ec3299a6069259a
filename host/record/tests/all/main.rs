//! Recording, on the model.

mod aliasing;
mod sampling;
mod support;
