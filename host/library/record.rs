//! Sampling through a core's recorder, and recording into songs.

pub use ferrotone_record::{Accompanied, Action, Ending, Error, Level, Meter, accompany};

/// Sampling through a core's pre-trigger recorder.
pub mod sampling {
    pub use ferrotone_record::sampling::{
        BoardInput, Channels, ComputerInput, Destination, FileInput, Input, SamplingOptions, Take,
        Trigger, Voices, take,
    };
}

/// Recording into a song while its other tracks play.
pub mod overdub {
    pub use ferrotone_record::overdub::{
        BoardDuplex, ComputerDuplex, Duplex, FileDuplex, Overdub, OverdubOptions, Status, record,
        track_to_punch, track_to_record,
    };
}
