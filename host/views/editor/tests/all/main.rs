//! The editor, driven by events and read from its screen.

mod editing;
mod rig;
mod screen;
