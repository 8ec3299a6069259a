//! What makes frames pass while the recorder runs.

use std::path::Path;
use std::time::Duration;

use ferrotone_audio::Sample;
use ferrotone_contract::control;
use ferrotone_device::Device;
use ferrotone_player::Player;
use ferrotone_player::directory::Directory;
use ferrotone_soundcard::{Format, Microphone};

use super::Channels;
use crate::feed::Feed;
use crate::{Error, Result};

/// Something to record.
pub trait Input {
    /// Frames a second.
    fn rate(&self) -> u32;

    /// The channels to record unless the user chooses others.
    fn channels(&self) -> Channels;

    /// Whether the core runs at the audio rate, and is not stepped.
    fn runs_free(&self) -> bool {
        false
    }

    /// Whether the sound comes from the voices, and not through the audio input.
    fn is_mix(&self) -> bool {
        false
    }

    /// What the core's memory holds, with any that this input has reserved. Only
    /// [`record`](super::record), which has no device handle, asks.
    fn directory(&self, device: &mut dyn Device) -> Result<Directory> {
        Ok(Directory::read(device)?)
    }

    /// Lets frames pass, `most` at most if the core is stepped. Returns how many, or `None` at the
    /// input's end.
    fn advance(&mut self, device: &mut dyn Device, most: usize) -> Result<Option<usize>>;

    /// Frames that were lost on their way to the core.
    fn dropped(&self) -> u64 {
        0
    }
}

/// Steps the core through interleaved mono or stereo `samples`.
fn step_through<S: Sample>(
    device: &mut dyn Device,
    samples: &[S],
    channels: usize,
) -> Result<usize> {
    let pair = |frame: &[S]| [frame[0].convert(), frame[channels - 1].convert()];
    let frames: Vec<[i16; 2]> = samples.chunks_exact(channels).map(pair).collect();
    device.feed_input(&frames)?;
    device.step(frames.len(), 0)?;
    Ok(frames.len())
}

/// A file, fed to the model or the simulator at the file's own rate.
pub struct FileInput(Feed<i16>);

impl FileInput {
    /// Opens a mono or stereo file, or standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let feed = Feed::open(path)?;
        match feed.info.channels {
            1 | 2 => Ok(Self(feed)),
            channels => Err(Error::TooManyChannels { path: path.display().to_string(), channels }),
        }
    }
}

impl Input for FileInput {
    fn rate(&self) -> u32 {
        self.0.info.rate
    }

    fn channels(&self) -> Channels {
        if self.0.info.channels == 1 { Channels::Left } else { Channels::Both }
    }

    fn advance(&mut self, device: &mut dyn Device, most: usize) -> Result<Option<usize>> {
        let block = self.0.read(most)?;
        block.map(|samples| step_through(device, &samples, self.0.info.channels)).transpose()
    }
}

/// The computer's sound input, fed to the model or the simulator.
pub struct ComputerInput {
    microphone: Microphone,
    format: Format,
    waiting: Vec<f32>,
}

impl ComputerInput {
    /// Opens the input whose name contains `name`, or the system's default.
    pub fn open(name: Option<&str>, channels: Channels) -> Result<Self> {
        let channels = if channels == Channels::Left { 1 } else { 2 };
        let format = Format { rate: Microphone::usual_rate(name)?, channels };
        Ok(Self { microphone: Microphone::open(name, format)?, format, waiting: Vec::new() })
    }
}

impl Input for ComputerInput {
    fn rate(&self) -> u32 {
        self.format.rate
    }

    fn channels(&self) -> Channels {
        Channels::Left
    }

    fn advance(&mut self, device: &mut dyn Device, most: usize) -> Result<Option<usize>> {
        if self.waiting.is_empty() {
            self.waiting.extend(self.microphone.read()?);
        }
        let samples = self.waiting.len().min(most * self.format.channels);
        step_through(device, self.waiting.drain(..samples).as_slice(), self.format.channels)
            .map(Some)
    }

    fn dropped(&self) -> u64 {
        self.microphone.dropped()
    }
}

/// A board's own I2S input.
pub struct BoardInput {
    rate: u32,
    frame: Option<u16>,
}

impl BoardInput {
    /// The input of `device`.
    pub fn new(device: &dyn Device) -> Self {
        Self { rate: device.spec().sample_rate, frame: None }
    }
}

impl Input for BoardInput {
    fn rate(&self) -> u32 {
        self.rate
    }

    fn channels(&self) -> Channels {
        Channels::Left
    }

    fn runs_free(&self) -> bool {
        true
    }

    fn advance(&mut self, device: &mut dyn Device, _most: usize) -> Result<Option<usize>> {
        const PAUSE: Duration = Duration::from_millis(10);
        std::thread::sleep(PAUSE);
        let now = device.get(control::FRAME)? as u16;
        Ok(Some(now.wrapping_sub(self.frame.replace(now).unwrap_or(now)).into()))
    }
}

/// The core's own voices, as a player plays them.
pub struct Voices<'a> {
    player: Player<'a>,
    rate: u32,
    pub(crate) directory: Option<Directory>,
}

impl<'a> Voices<'a> {
    /// Ends when `player`, which plays at `rate`, falls silent.
    pub fn of(player: Player<'a>, rate: u32) -> Self {
        Self { player, rate, directory: None }
    }
}

impl Input for Voices<'_> {
    fn rate(&self) -> u32 {
        self.rate
    }

    fn channels(&self) -> Channels {
        Channels::Both
    }

    fn is_mix(&self) -> bool {
        true
    }

    fn directory(&self, device: &mut dyn Device) -> Result<Directory> {
        Ok(self.directory.clone().map_or_else(|| Directory::read(device), Ok)?)
    }

    fn advance(&mut self, device: &mut dyn Device, most: usize) -> Result<Option<usize>> {
        /// Bounds the silence after the last note.
        const BLOCK: usize = 256;
        if self.player.finished_at().is_some() {
            return Ok(None);
        }
        self.player.render(device, most.min(BLOCK), &mut Vec::new())?;
        Ok(Some(most.min(BLOCK)))
    }
}
