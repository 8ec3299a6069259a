//! Finds a sustain loop in a track of a song.

use std::ops::Range;

use ferrotone_song::{Project, Selection};
use ferrotone_stretch::{Correlator, find_loop};

use crate::Error;

/// The search holds its audio in memory. This is twelve minutes of stereo at 44.1 kHz.
const MAX_SAMPLES: u64 = 1 << 26;

/// The frames of the loop that [`find_loop`] finds within `area` of a track of the selected song.
pub fn find_track_loop(
    project: &Project,
    track: usize,
    area: Range<u64>,
) -> Result<Range<u64>, Error> {
    let mut selection = Selection::track(track);
    selection.range = Some(area.clone());
    let mut stream = project.stream(&project.song()?, &selection)?;
    let (rate, channels) = (stream.info().rate, stream.info().channels);
    if stream.remaining() * channels as u64 > MAX_SAMPLES {
        return Err(Error::LoopSearchTooLong);
    }
    let samples = stream.read_to_end::<f32>()?;
    let found = find_loop(&mut Correlator::software(), &samples, rate, channels)?;
    let found = found.ok_or(Error::NoLoop)?;
    Ok(area.start + found.start as u64..area.start + found.end as u64)
}
