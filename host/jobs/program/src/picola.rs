//! PICOLA with groups: a stretcher for each, so that each splices on its own periods.

use ferrotone_audio::Sample;
use ferrotone_stretch::{Correlator, Settings, Stretcher, Work};

use crate::{Error, Groups};

pub struct GroupedPicola<S> {
    channels: usize,
    stretchers: Vec<Stretcher<S>>,
    /// Each group's channels, and its output that the other groups have yet to catch up with.
    waiting: Vec<(Vec<usize>, Vec<S>)>,
}

impl<S: Sample> GroupedPicola<S> {
    pub fn new(
        settings: &Settings,
        groups: &Groups,
        correlator: &Correlator,
    ) -> Result<Self, Error> {
        let stretcher = |group: &[usize]| {
            Stretcher::with_correlator(&settings.clone().channels(group.len()), correlator.clone())
        };
        Ok(Self {
            channels: groups.channels(),
            stretchers: groups.iter().map(stretcher).collect::<Result<_, _>>()?,
            waiting: groups.iter().map(|group| (group.to_vec(), Vec::new())).collect(),
        })
    }

    pub fn push(&mut self, samples: &[S], output: &mut Vec<S>) -> Result<(), Error> {
        for (stretcher, (group, waiting)) in self.stretchers.iter_mut().zip(&mut self.waiting) {
            let frames = samples.chunks_exact(self.channels);
            let own = frames.flat_map(|frame| group.iter().map(|&channel| frame[channel]));
            stretcher.process(&Vec::from_iter(own), waiting)?;
        }
        self.merge(output);
        Ok(())
    }

    pub fn finish(mut self, output: &mut Vec<S>) -> Result<Work, Error> {
        let mut work = Work::default();
        for (stretcher, (_, waiting)) in self.stretchers.drain(..).zip(&mut self.waiting) {
            work += stretcher.finish(waiting)?;
        }
        self.merge(output);
        Ok(work)
    }

    fn merge(&mut self, output: &mut Vec<S>) {
        let ready = self.waiting.iter().map(|(group, waiting)| waiting.len() / group.len());
        let (frames, start) = (ready.min().unwrap_or(0), output.len());
        output.resize(start + frames * self.channels, S::default());
        for (group, waiting) in &mut self.waiting {
            let mut samples = waiting.drain(..frames * group.len());
            for frame in output[start..].chunks_exact_mut(self.channels) {
                group
                    .iter()
                    .zip(&mut samples)
                    .for_each(|(&channel, sample)| frame[channel] = sample);
            }
        }
    }
}
