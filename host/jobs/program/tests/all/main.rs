//! Program play through its public API, on the model.

mod groups;
mod song;
mod stems;
mod stream;
mod support;
