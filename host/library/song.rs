//! Multitrack songs in a project file, with lossless edits and unlimited undo.

pub use ferrotone_song::{
    Bridges, Curve, Edit, EditOptions, Entry, Error, Exported, Imported, Layer, MAX_TRACKS,
    MAX_VIRTUAL_TRACKS, Outcome, Place, Project, Region, RegionKind, Selection, SlowDisk, Song,
    Stream, Sweep, Take, Track, TrackSettings, Traffic,
};
