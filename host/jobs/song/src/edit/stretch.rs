//! The edits that need a correlator: stretching an area, and finding a sustain loop.

use std::iter::repeat_n;
use std::ops::Range;

use ferrotone_audio::{Interleaver, Time};
use ferrotone_stretch::{Correlator, GroupedStretcher, Method, StretchSettings, Work, find_loop};

use crate::{EditOptions, EditOutcome, Error, Project, Result, Selection, TakeWriter};

/// The search for a loop holds its audio in memory. This is twelve minutes of stereo at 44.1 kHz.
pub(crate) const MAX_LOOP_SEARCH_SAMPLES: u64 = 1 << 26;

/// How to stretch an area. Start from the default, which changes nothing, and set fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AreaStretch {
    /// How many times as fast it plays.
    pub speed: f64,
    /// The length that it gets, in place of a speed.
    pub length: Option<Time>,
    /// How far its pitch rises.
    pub semitones: f64,
    /// Whether a voice's formants stay in place meanwhile.
    pub formants: bool,
    /// How it is stretched.
    pub method: Method,
    /// Tracks that are stretched as one sound, and so stay locked together. The rest are one more.
    pub groups: Vec<Vec<usize>>,
}

impl Default for AreaStretch {
    fn default() -> Self {
        Self {
            speed: 1.0,
            length: None,
            semitones: 0.0,
            formants: false,
            method: Method::Picola,
            groups: Vec::new(),
        }
    }
}

impl Project {
    /// Changes the length or the pitch of `area`, as one undo step.
    pub fn stretch(
        &self,
        area: Range<u64>,
        stretch: &AreaStretch,
        correlator: &Correlator,
        options: &EditOptions,
    ) -> Result<EditOutcome> {
        let mut work = Work::default();
        let mut outcome =
            self.rewrite_tracks("Stretch", area, options, |tracks, areas, takes| {
                let rate = areas[0].info().rate;
                let mut all = Interleaver::new(takes.iter().map(TakeWriter::channels));
                let mut settings = StretchSettings::new(rate, all.channels())
                    .speed(stretch.speed)
                    .semitones(stretch.semitones)
                    .formants(stretch.formants)
                    .method(stretch.method);
                if let Some(length) = stretch.length {
                    settings = settings.fit(areas[0].remaining(), length.frames(rate))?;
                }
                let mut groups = vec![Vec::new(); stretch.groups.len() + 1];
                let owners = tracks
                    .iter()
                    .zip(&*takes)
                    .flat_map(|(track, take)| repeat_n(track, take.channels()));
                for (channel, track) in owners.enumerate() {
                    let group = stretch.groups.iter().position(|group| group.contains(track));
                    groups[group.unwrap_or(stretch.groups.len())].push(channel);
                }
                let groups = groups.iter().map(Vec::as_slice).filter(|group| !group.is_empty());
                let mut stretcher = GroupedStretcher::<f64>::new(&settings, groups, correlator)?;
                let mut output = Vec::new();
                while let samples @ [_, ..] = all.read(|track, block| areas[track].read(block))? {
                    stretcher.process(samples, &mut output)?;
                    all.split(&output, |track, own| takes[track].write(own))?;
                    output.clear();
                }
                work = stretcher.finish(&mut output)?;
                all.split(&output, |track, own| takes[track].write(own))
            })?;
        outcome.stretched = Some(work);
        Ok(outcome)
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
