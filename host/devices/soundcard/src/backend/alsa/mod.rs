//! Linux's devices, through ALSA's library.

mod library;
mod pcm;
mod sequencer;
mod stream;

pub use pcm::Endpoint;
pub use sequencer::MidiPort;
pub use stream::Stream;
