//! What can go wrong with a device.

/// A sound or MIDI device that cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The system's sound library could not be loaded.
    #[error(
        "no {kind} can be opened without ALSA's library, libasound.so.2; install it \
         (libasound2 on Debian and Ubuntu, alsa-lib elsewhere)"
    )]
    NoLibrary {
        /// The kind of device.
        kind: &'static str,
    },
    /// The system has no such device, or it would not open.
    #[error("no {kind} can be opened ({cause}); connect one, or close the program that holds it")]
    Unavailable {
        /// The kind of device.
        kind: &'static str,
        /// The system's account.
        cause: String,
    },
    /// No device has the name that was asked for.
    #[error("there is no {kind} `{name}`; {}", choices(.available))]
    NotFound {
        /// The kind of device.
        kind: &'static str,
        /// The name that was asked for.
        name: String,
        /// The names that there are.
        available: Vec<String>,
    },
    /// The input has fewer channels than were asked for.
    #[error("the sound input has {available} channels, and {wanted} are needed")]
    TooFewChannels {
        /// Channels asked for.
        wanted: usize,
        /// Channels of the device.
        available: usize,
    },
    /// A device failed while in use.
    #[error("the {kind} stopped; check that it is still connected")]
    Stopped {
        /// The kind of device.
        kind: &'static str,
    },
    /// The device's rate is too far from the stream's.
    #[error(transparent)]
    Resample(#[from] ferrotone_audio::RatioError),
}

fn choices(available: &[String]) -> String {
    match available {
        [] => "the system lists none".to_owned(),
        names => format!("choose one of: {}", names.join(", ")),
    }
}
