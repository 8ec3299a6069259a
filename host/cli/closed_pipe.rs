//! Tells when the reader of the output has gone, as `head` does, which is not worth a message.

use std::error::Error;
use std::io;

pub fn is_cause_of(error: &anyhow::Error) -> bool {
    let closed = |cause: &io::Error| cause.kind() == io::ErrorKind::BrokenPipe;
    error.downcast_ref().is_some_and(closed)
        || error.chain().filter_map(audio_error).any(ferrotone::audio::Error::is_broken_pipe)
}

/// Each library that writes audio wraps its error transparently, which hides it from the chain.
fn audio_error<'a>(error: &'a (dyn Error + 'static)) -> Option<&'a ferrotone::audio::Error> {
    macro_rules! look_inside {
        ($($variant:path,)+) => {$(
            if let Some($variant(inner)) = error.downcast_ref() {
                return audio_error(inner);
            }
        )+};
    }
    look_inside! {
        ferrotone::sampler::Error::Audio,
        ferrotone::program_play::Error::Audio,
        ferrotone::record::Error::Audio,
        ferrotone::record::Error::Saving,
        ferrotone::song::Error::Audio,
        ferrotone::stretch::Error::Audio,
    }
    error.downcast_ref()
}
