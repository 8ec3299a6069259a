//! Takes from samples in memory.

use ferrotone_audio::Audio;
use ferrotone_contract::{Board, CoreSpec};
use ferrotone_device::Device;
use ferrotone_model::Model;
use ferrotone_record::sampling::{Channels, Destination, Input, Settings, Take, record};
use ferrotone_record::{Action, Result};

pub const RATE: u32 = 48_000;

pub fn icebreaker() -> Model {
    Model::new(&CoreSpec::for_board(&Board::ICEBREAKER))
}

pub struct Frames<'a> {
    pub rest: &'a [[i16; 2]],
    pub channels: Channels,
    /// Frames to run at a time whatever the recorder asks, as when a host stalls.
    pub stall: Option<usize>,
}

impl<'a> Frames<'a> {
    pub fn new(rest: &'a [[i16; 2]], channels: Channels) -> Self {
        Self { rest, channels, stall: None }
    }
}

impl Input for Frames<'_> {
    fn rate(&self) -> u32 {
        RATE
    }

    fn channels(&self) -> Channels {
        self.channels
    }

    fn advance(&mut self, device: &mut dyn Device, most: usize) -> Result<Option<usize>> {
        let most = self.stall.as_mut().map_or(most, |stall| std::mem::replace(stall, *stall * 4));
        let (now, later) = self.rest.split_at(most.min(self.rest.len()));
        self.rest = later;
        device.feed_input(now)?;
        device.step(now.len(), 0)?;
        Ok(Some(now.len()).filter(|&frames| frames > 0))
    }
}

/// Records to a file, and reads it back.
pub fn to_file(
    device: &mut dyn Device,
    mut input: Frames,
    settings: &Settings,
) -> Result<(Take, Vec<i16>)> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.wav");
    let destination = Destination { file: Some(&path), name: None };
    let take = record(device, &mut input, settings, destination, |_| Action::Continue);
    assert_eq!(path.exists(), take.is_ok());
    Ok((take?, Audio::load(&path)?.samples))
}

/// Records into the core's memory, and downloads the waveform.
pub fn to_memory(
    device: &mut dyn Device,
    mut input: Frames,
    settings: &Settings,
) -> Result<(Take, Vec<i16>)> {
    use ferrotone_player::directory::{Directory, quietly};
    let destination = Destination { file: None, name: Some("take") };
    let take = record(device, &mut input, settings, destination, |_| Action::Continue)?;
    let mut directory = Directory::read(device)?;
    let audio = directory.download(device, "take", &mut quietly)?;
    directory.remove(device, "take")?;
    Ok((take, audio.samples))
}
