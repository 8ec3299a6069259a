//! A stretcher for each group of channels, so that each is spliced on its own periods.

use ferrotone_audio::Sample;

use crate::{Correlator, Result, StretchSettings, Stretcher, Work};

/// Stretches groups of a stream's channels apart from each other, to one length.
pub struct GroupedStretcher<S> {
    channels: usize,
    groups: Vec<Group<S>>,
}

struct Group<S> {
    channels: Vec<usize>,
    stretcher: Stretcher<S>,
    /// Output that the other groups have yet to catch up with.
    waiting: Vec<S>,
}

impl<S: Sample> GroupedStretcher<S> {
    /// Each channel, counted from 0, must be in exactly one of `groups`.
    pub fn new<'a>(
        settings: &StretchSettings,
        groups: impl IntoIterator<Item = &'a [usize]>,
        correlator: &Correlator,
    ) -> Result<Self> {
        let group = |channels: &[usize]| {
            let settings = settings.clone().channels(channels.len());
            let stretcher = Stretcher::with_correlator(&settings, correlator.clone())?;
            Ok(Group { channels: channels.to_vec(), stretcher, waiting: Vec::new() })
        };
        let groups: Vec<_> = groups.into_iter().map(group).collect::<Result<_>>()?;
        Ok(Self { channels: groups.iter().map(|group| group.channels.len()).sum(), groups })
    }

    /// As [`Stretcher::process`].
    pub fn process(&mut self, input: &[S], output: &mut Vec<S>) -> Result<()> {
        for Group { channels, stretcher, waiting } in &mut self.groups {
            let frames = input.chunks_exact(self.channels);
            let own = frames.flat_map(|frame| channels.iter().map(|&channel| frame[channel]));
            stretcher.process(&Vec::from_iter(own), waiting)?;
        }
        let ready = self.groups.iter().map(|group| group.waiting.len() / group.channels.len());
        let frames = ready.min().unwrap_or(0);
        let start = output.len();
        output.resize(start + frames * self.channels, S::default());
        for Group { channels, waiting, .. } in &mut self.groups {
            scatter(
                waiting.drain(..frames * channels.len()),
                channels,
                &mut output[start..],
                self.channels,
            );
        }
        Ok(())
    }

    /// As [`Stretcher::finish`].
    pub fn finish(self, output: &mut Vec<S>) -> Result<Work> {
        let mut work = Work::default();
        let start = output.len();
        for Group { channels, stretcher, mut waiting } in self.groups {
            work += stretcher.finish(&mut waiting)?;
            output.resize(start + waiting.len() / channels.len() * self.channels, S::default());
            scatter(waiting.into_iter(), &channels, &mut output[start..], self.channels);
        }
        Ok(work)
    }
}

/// Puts a group's `samples` into its `channels` of `output`, whose frames are `width` wide.
fn scatter<S>(
    mut samples: impl Iterator<Item = S>,
    channels: &[usize],
    output: &mut [S],
    width: usize,
) {
    for frame in output.chunks_exact_mut(width) {
        channels.iter().zip(&mut samples).for_each(|(&channel, sample)| frame[channel] = sample);
    }
}
