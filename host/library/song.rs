//! Multitrack songs in a project file, with lossless edits and unlimited undo.

pub use ferrotone_song::{
    AreaStretch, Bridges, Curve, Edit, EditOptions, EditOutcome, Entry, Error, Exported, FileEdit,
    Imported, Layer, MAX_TRACKS, MAX_VIRTUAL_TRACKS, Place, Playback, Project, Region, RegionKind,
    Result, Selection, SlowDisk, Song, Stream, Sweep, Take, Track, TrackSettings, Traffic,
};
