//! Waveform pictures and charts, as text for a terminal or as SVG and PNG files.
//!
//! A [`Waveform`], a [`Chart`] or [`Bars`] say what to show. Each lays itself out as a [`Picture`], a list
//! of plain shapes from which both file formats are drawn, so that the two always agree.

mod axis;
mod bars;
mod chart;
mod peak;
mod picture;
mod raster;
mod recording;
mod spectrogram;
mod svg;
pub mod terminal;
mod waveform;

use std::io;
use std::path::PathBuf;

pub use bars::Bars;
pub use chart::Chart;
pub use peak::Peak;
pub use picture::{Format, Picture};
pub use spectrogram::Spectrogram;
pub use waveform::{Lane, Mark, Waveform};

/// Why a picture could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file's name does not say which format to write.
    #[error("{}: cannot tell the picture's format; end the name in .svg or .png", .0.display())]
    UnknownFormat(PathBuf),
    /// The file could not be written.
    #[error("cannot write {}", path.display())]
    Write {
        /// The picture's file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}
