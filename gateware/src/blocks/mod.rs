//! Circuits that any board's top can use.

pub mod chassis;
pub mod delta_sigma;
pub mod panel;
mod module_panel;
pub mod reset;
pub mod sdram;
