//! Changing speed and pitch, tracking pitch and finding loops.

pub use ferrotone_stretch::{
    Correlator, Error, Pitch, PitchTracker, Settings, StoredWaveform, Stretcher, Throughput, Work,
    check_splicer, measure_throughput, stretch_file, stretch_in_core,
};
