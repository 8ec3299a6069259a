//! Waveforms and charts, as SVG, PNG or text.

pub use ferrotone_plot::{Bars, Chart, Error, Format, Lane, Picture, Spectrogram, Waveform};
