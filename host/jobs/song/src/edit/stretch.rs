//! The edits that need a correlator: stretching an area, and finding a sustain loop.

use std::ops::Range;

use ferrotone_audio::{Interleaver, Time};
use ferrotone_stretch::{Correlator, StretchSettings, Stretcher, find_loop};

use crate::{EditOptions, EditOutcome, Error, Project, Result, Selection, TakeWriter};

/// The search for a loop holds its audio in memory. This is twelve minutes of stereo at 44.1 kHz.
const MAX_LOOP_SEARCH_SAMPLES: u64 = 1 << 26;

/// How to stretch an area. Start from the default, which changes nothing, and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AreaStretch {
    /// How many times as fast it plays.
    pub speed: f64,
    /// The length that it gets, in place of a speed.
    pub length: Option<Time>,
}

impl Default for AreaStretch {
    fn default() -> Self {
        Self { speed: 1.0, length: None }
    }
}

impl Project {
    /// Makes `area` longer or shorter at the same pitch, as one undo step. The tracks are stretched
    /// as the channels of one sound, so that they stay locked together.
    pub fn stretch(
        &self,
        area: Range<u64>,
        stretch: &AreaStretch,
        correlator: Correlator,
        options: &EditOptions,
    ) -> Result<EditOutcome> {
        self.rewrite("Stretch", area, options, |areas, takes| {
            let rate = areas[0].info().rate;
            let mut tracks = Interleaver::new(takes.iter().map(TakeWriter::channels));
            let mut settings = StretchSettings::new(rate, tracks.channels()).speed(stretch.speed);
            if let Some(length) = stretch.length {
                settings = settings.fit(areas[0].remaining(), length.frames(rate))?;
            }
            let mut stretcher = Stretcher::<f64>::with_correlator(&settings, correlator)?;
            let mut output = Vec::new();
            while let samples @ [_, ..] = tracks.read(|track, block| areas[track].read(block))? {
                stretcher.process(samples, &mut output)?;
                tracks.split(&output, |track, own| takes[track].write(own))?;
                output.clear();
            }
            stretcher.finish(&mut output)?;
            tracks.split(&output, |track, own| takes[track].write(own))
        })
    }

    /// The frames of a long loop that joins up smoothly, within `area` of a track.
    pub fn find_loop(
        &self,
        track: usize,
        area: Range<u64>,
        correlator: &mut Correlator,
    ) -> Result<Range<u64>> {
        let selection = Selection { range: Some(area.clone()), ..Selection::track(track) };
        let mut stream = self.stream(&self.song()?, &selection)?;
        let info = stream.info().clone();
        if stream.remaining() * info.channels as u64 > MAX_LOOP_SEARCH_SAMPLES {
            return Err(Error::LoopSearchTooLong);
        }
        let found = find_loop(correlator, &stream.read_to_end::<f32>()?, info.rate, info.channels)?;
        let found = found.ok_or(Error::NoLoop)?;
        Ok(area.start + found.start as u64..area.start + found.end as u64)
    }
}
