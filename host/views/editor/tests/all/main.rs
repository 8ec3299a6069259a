//! The editor, driven by events and read from its screen.

mod editing;
mod files;
mod marks;
mod previews;
mod rig;
mod screen;
