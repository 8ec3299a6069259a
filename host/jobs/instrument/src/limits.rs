//! Sizes that no real instrument reaches. Past them, a file is refused before it costs much.

/// Regions in an instrument. A SoundFont's count once for each preset that uses them.
pub const MAX_REGIONS: usize = 250_000;
/// Modulators in a SoundFont's region; further ones are ignored, with a warning.
pub const MAX_MODULATORS: usize = 64;
/// Likewise, the routes and the conditions of an SFZ region.
pub const MAX_ROUTES: usize = 256;
/// The controllers that an SFZ file can name.
pub const CONTROLLERS: u16 = 1024;
/// Frames that a loop adds to its waveform when it is written out.
pub const MAX_ADDED_FRAMES: u64 = 1 << 22;
/// Modulators in all regions together, with an SFZ region's settings.
pub const MAX_TOTAL_MODULATORS: usize = 4_000_000;
/// SFZ text, counted each time that it is included or a variable expands to it; the paths of an SFZ
/// file's samples, each with its `default_path`; or one of a SoundFont's tables.
pub const MAX_DESCRIPTION_BYTES: u64 = 64 << 20;
/// Files within files.
pub const MAX_INCLUDE_DEPTH: usize = 32;
/// `#include` lines that are followed.
pub const MAX_INCLUDES: usize = 100_000;
/// An SFZ name or value, once its variables are expanded.
pub const MAX_VALUE_BYTES: usize = 4096;
/// An SFZ variable's name, which bounds the search for one.
pub const MAX_NAME_BYTES: usize = 64;
/// Folders in a path that is searched for in another letter case.
pub const MAX_PATH_DEPTH: usize = 32;
/// Pairs of a preset's zone and an instrument's zone, whether or not their ranges meet.
pub const MAX_ZONE_PAIRS: usize = 16_000_000;

/// The place in `list` of the first item that `is_same` picks. If there is none, `new` is added,
/// unless the list has reached `limit`.
pub fn find_or_add<T>(
    list: &mut Vec<T>,
    limit: usize,
    is_same: impl Fn(&T) -> bool,
    new: T,
) -> Option<usize> {
    let index = list.iter().position(is_same).unwrap_or(list.len());
    if index == list.len() && index < limit {
        list.push(new);
    }
    (index < list.len()).then_some(index)
}
