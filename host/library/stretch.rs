//! Changing speed and pitch, tracking pitch and finding loops.

pub use ferrotone_stretch::{
    Correlator, Error, MapError, Method, Pitch, PitchTracker, StoredWaveform, StretchSettings,
    Stretcher, Throughput, TimeMap, Work, check_splicer, measure_correlator,
    measure_correlator_beside, splice_listed, splice_sound, stretch_into, stretch_sound,
};
