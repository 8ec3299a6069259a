//! Multitrack songs in a project file, with lossless edits and unlimited undo.

pub use ferrotone_song::{
    AreaStretch, Bridges, Control, Curve, Delivered, Delivery, Ducking, Edit, EditOptions,
    EditOutcome, Entry, Envelope, Error, Exported, FileEdit, ImportOptions, Imported, Layer,
    Levels, MAX_TRACKS, MAX_VIRTUAL_TRACKS, Marker, PauseSearch, PausesChanged, Place, Playback,
    Point, Project, Region, RegionKind, Result, Selection, SlowDisk, Song, Stream, Sweep, Take,
    Track, TrackSettings, Traffic, read_labels, write_labels,
};
