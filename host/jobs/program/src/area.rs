//! Stretches an area of a song in place, by PICOLA.

use std::ops::Range;

use ferrotone_audio::Time;
use ferrotone_song::{EditOptions, Outcome, Project, TakeWriter};
use ferrotone_stretch::{Settings, Stretcher};

use crate::Error;
use crate::weave::{Weaver, unweave};

/// How much to stretch an area.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Amount {
    /// It plays this many times as fast.
    Speed(f64),
    /// It becomes this long.
    Length(Time),
}

/// Makes `area` longer or shorter at the same pitch, as one undo step. The tracks are stretched as
/// the channels of one sound, so that they stay locked together.
pub fn stretch_area(
    project: &Project,
    area: Range<u64>,
    amount: Amount,
    options: &EditOptions,
) -> Result<Outcome, Error> {
    project.rewrite("Stretch", area, options, |areas, takes| {
        let (rate, frames) = (areas[0].info().rate, areas[0].remaining());
        let widths = Vec::from_iter(takes.iter().map(TakeWriter::channels));
        let settings = Settings::new(rate, widths.iter().sum());
        let mut stretcher = Stretcher::<f64>::new(&match amount {
            Amount::Speed(speed) => settings.speed(speed),
            Amount::Length(length) => settings.fit(frames, length.frames(rate))?,
        })?;
        let (mut weaver, mut output) = (Weaver::new(&widths), Vec::new());
        let mut write = |all: &[f64]| unweave(all, &widths, |track, own| takes[track].write(own));
        while let samples @ [_, ..] = weaver.read(|track, block| areas[track].read(block))? {
            stretcher.process(samples, &mut output)?;
            write(&output)?;
            output.clear();
        }
        stretcher.finish(&mut output)?;
        Ok(write(&output)?)
    })
}
