//! Where the backing goes and the performance comes from.

use std::path::Path;

use ferrotone_audio::{AudioInfo, Resampler, SampleFormat};
use ferrotone_soundcard::{Format, Microphone, Pace, Speaker};

use crate::Result;
use crate::feed::Feed;

/// How often a file gives its audio.
const BLOCKS_A_SECOND: u32 = 10;

/// The audio of an overdub: an input, and perhaps an output on which the performer hears the song.
pub trait Duplex {
    /// The input's rate, channels and depth. The output is stereo at the same rate.
    fn info(&self) -> &AudioInfo;

    /// Is told first how many frames will be played and captured, unless that is up to the user.
    fn prepare(&mut self, _frames: Option<u64>) -> Result<()> {
        Ok(())
    }

    /// How many frames [`play`](Self::play) can take without waiting; `None` with no output.
    fn room(&self) -> Option<usize>;

    /// Queues interleaved frames. The output starts at the first [`capture`](Self::capture).
    fn play(&mut self, backing: &[f32]) -> Result<()>;

    /// Waits a moment for input and appends any, interleaved. Returns false once it has ended.
    fn capture(&mut self, samples: &mut Vec<f64>) -> Result<bool>;

    /// Appends the input that is still on its way when the user stops the take.
    fn stop(&mut self, _samples: &mut Vec<f64>) -> Result<()> {
        Ok(())
    }

    /// How many frames of input came before the first frame played was heard, once that is known.
    fn lead(&self) -> Option<u64>;

    /// Frames of input that were lost, and of output that were late.
    fn dropped(&self) -> u64;
}

/// A performance in a file, whose first frame is the take's.
pub struct FileDuplex {
    feed: Feed<f64>,
    info: AudioInfo,
    /// `None` once the file has ended.
    resampler: Option<Resampler>,
}

impl FileDuplex {
    /// Opens a file, or standard input, to be resampled to `rate` if one is given.
    pub fn open(path: &Path, rate: Option<u32>) -> Result<Self> {
        let feed = Feed::open(path)?;
        let own = &feed.info;
        let info = AudioInfo::new(rate.unwrap_or(own.rate), own.channels, own.format);
        let resampler = Some(Resampler::new(own.rate, info.rate, own.channels)?);
        Ok(Self { feed, info, resampler })
    }
}

impl Duplex for FileDuplex {
    fn info(&self) -> &AudioInfo {
        &self.info
    }

    fn room(&self) -> Option<usize> {
        None
    }

    fn play(&mut self, _: &[f32]) -> Result<()> {
        Ok(())
    }

    fn capture(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        let Some(mut resampler) = self.resampler.take() else { return Ok(false) };
        match self.feed.read(self.feed.info.rate.div_ceil(BLOCKS_A_SECOND) as usize)? {
            None => resampler.finish(samples),
            Some(block) => {
                resampler.process(&block, samples);
                self.resampler = Some(resampler);
            }
        }
        Ok(true)
    }

    fn lead(&self) -> Option<u64> {
        Some(0)
    }

    fn dropped(&self) -> u64 {
        0
    }
}

/// The computer's sound input and output.
pub struct ComputerDuplex {
    microphone: Microphone,
    speaker: Speaker,
    info: AudioInfo,
}

impl ComputerDuplex {
    /// Opens the devices whose names contain `input` and `output`, or the system's defaults.
    /// Without a `rate`, it is the input's usual one.
    pub fn open(
        input: Option<&str>,
        output: Option<&str>,
        rate: Option<u32>,
        channels: usize,
    ) -> Result<Self> {
        let rate = rate.map_or_else(|| Microphone::usual_rate(input), Ok)?;
        Ok(Self {
            microphone: Microphone::open(input, Format { rate, channels })?,
            speaker: Speaker::open(output, Format { rate, channels: 2 }, Pace::InTime)?,
            info: AudioInfo::new(rate, channels, SampleFormat::I24),
        })
    }
}

impl Duplex for ComputerDuplex {
    fn info(&self) -> &AudioInfo {
        &self.info
    }

    fn room(&self) -> Option<usize> {
        Some(self.speaker.room())
    }

    fn play(&mut self, backing: &[f32]) -> Result<()> {
        Ok(self.speaker.write(backing)?)
    }

    fn capture(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        self.speaker.start()?;
        samples.extend(self.microphone.read()?.iter().map(|&sample| f64::from(sample)));
        Ok(true)
    }

    fn lead(&self) -> Option<u64> {
        // A driver's first time stamps come while it is still filling its own buffer.
        let settled = self.speaker.position() >= u64::from(self.info.rate / 4);
        let lead = self.microphone.lead_over(&self.speaker).filter(|_| settled)?;
        Some(lead.max(0).cast_unsigned())
    }

    fn dropped(&self) -> u64 {
        self.microphone.dropped() + self.speaker.dropped()
    }
}
