//! Circuits that any board's top can use.

pub mod chassis;
pub mod delta_sigma;
mod module_panel;
pub mod panel;
pub mod reset;
pub mod sdram;
