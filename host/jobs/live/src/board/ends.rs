//! What stands in for the converters of a core that is stepped.

use ferrotone_audio::{Reader, Resampler, Sample, Writer};
use ferrotone_soundcard::{Microphone, Speaker};

use super::Spliced;
use crate::Error;

const FILE_BLOCK: usize = 1024;

/// Where a stepped core's input comes from.
#[non_exhaustive]
pub enum Inlet<'a> {
    /// A mono or stereo file, of any rate.
    File(&'a mut Reader),
    /// An input that was opened at the core's rate, with that many channels.
    Microphone(&'a mut Microphone, usize),
}

impl Inlet<'_> {
    /// Gives `take` blocks of left and right at `rate`, until the end or until it returns false.
    pub(super) fn pour(
        self,
        rate: u32,
        mut take: impl FnMut(Vec<[i16; 2]>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let channels = match &self {
            Self::File(reader) => reader.info().channels,
            Self::Microphone(_, channels) => *channels,
        };
        (channels <= 2).then_some(()).ok_or(Error::NotStereo(channels))?;
        let mut take = |samples: &[i16]| {
            take(samples.chunks(channels).map(|frame| [frame[0], frame[channels - 1]]).collect())
        };
        let reader = match self {
            Self::File(reader) => reader,
            Self::Microphone(microphone, _) => {
                while take(&Vec::from_iter(microphone.read()?.iter().map(|it| it.convert())))? {}
                return Ok(());
            }
        };
        let from = reader.info().rate;
        let resampler = (from != rate).then(|| Resampler::new(from, rate, channels));
        let mut resampler = resampler.transpose()?;
        let (mut block, mut resampled) = (vec![0; FILE_BLOCK * channels], Vec::new());
        while let samples @ [_, ..] = reader.read_block(&mut block)? {
            resampler.iter_mut().for_each(|it| it.process(samples, &mut resampled));
            if !take(if resampler.is_some() { &resampled } else { samples })? {
                return Ok(());
            }
            resampled.clear();
        }
        resampler.into_iter().for_each(|it| it.finish(&mut resampled));
        take(&resampled).map(drop)
    }
}

/// Where a stepped core's sound goes. It takes two channels for each bus, at the core's rate.
#[non_exhaustive]
pub enum Outlet<'a> {
    /// The caller finishes it.
    File(&'a mut Writer),
    /// It sets the pace.
    Speaker(&'a mut Speaker),
}

impl Outlet<'_> {
    pub(super) fn write(&mut self, samples: &[i16]) -> Result<(), Error> {
        match self {
            Self::File(writer) => writer.write(samples)?,
            Self::Speaker(speaker) => {
                speaker.write(&Vec::from_iter(samples.iter().map(|it| it.convert())))?;
            }
        }
        Ok(())
    }

    /// Lets a whole sound play out, and counts only what was heard of another. A file that is not
    /// whole is an error.
    pub(super) fn end(self, played: Spliced, is_whole: bool) -> Result<Spliced, Error> {
        match (self, is_whole) {
            (Self::File(_), true) => Ok(played),
            (Self::File(_), false) => Err(ferrotone_player::Error::Interrupted.into()),
            (Self::Speaker(speaker), true) => Ok(speaker.drain(|_| true).map(|()| played)?),
            (Self::Speaker(speaker), false) => Ok(Spliced { frames: speaker.position(), ..played }),
        }
    }
}
