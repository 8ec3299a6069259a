//! The sound card as release 0.1 offered it here. It is now [`ferrotone_soundcard`].
#![allow(missing_docs, reason = "each item is that crate's, with this crate's error")]

use std::time::Duration;

use bytemuck::TransparentWrapper;
use ferrotone_soundcard as card;

use ferrotone_player::PlayReport;
use ferrotone_player::directory::Progress;

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub rate: u32,
    pub channels: usize,
}

impl Format {
    fn current(self) -> card::Format {
        card::Format { rate: self.rate, channels: self.channels }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pace {
    Instant,
    Steady,
    InTime,
}

impl Pace {
    pub const IN_TIME_BUFFER: Duration = card::Pace::IN_TIME_BUFFER;
}

#[repr(transparent)]
pub struct Speaker(card::Speaker);

// SAFETY: `Speaker` is `repr(transparent)` over that type, and adds no invariant.
unsafe impl TransparentWrapper<card::Speaker> for Speaker {}

impl Speaker {
    pub fn open(name: Option<&str>, format: Format, pace: Pace) -> Result<Self, Error> {
        let pace = match pace {
            Pace::Instant => card::Pace::Instant,
            Pace::Steady => card::Pace::Steady,
            Pace::InTime => card::Pace::InTime,
        };
        Ok(Self(card::Speaker::open(name, format.current(), pace)?))
    }

    pub fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        Ok(self.0.write(samples)?)
    }

    pub fn drain(&mut self, go_on: impl Fn(&Self) -> bool) -> Result<(), Error> {
        Ok(self.0.drain(|speaker| go_on(Self::wrap_ref(speaker)))?)
    }

    pub fn room(&self) -> usize {
        self.0.room()
    }

    pub fn position(&self) -> u64 {
        self.0.position()
    }

    pub fn dropped(&self) -> u64 {
        self.0.dropped()
    }

    pub fn start(&mut self) -> Result<(), Error> {
        Ok(self.0.start()?)
    }
}

pub struct Microphone(card::Microphone);

impl Microphone {
    pub fn open(name: Option<&str>, format: Format) -> Result<Self, Error> {
        Ok(Self(card::Microphone::open(name, format.current())?))
    }

    pub fn usual_rate(name: Option<&str>) -> Result<u32, Error> {
        Ok(card::Microphone::usual_rate(name)?)
    }

    pub fn read(&mut self) -> Result<&[f32], Error> {
        Ok(self.0.read()?)
    }

    pub fn lead_over(&self, speaker: &Speaker) -> Option<i64> {
        self.0.lead_over(&speaker.0)
    }

    pub fn dropped(&self) -> u64 {
        self.0.dropped()
    }
}

pub struct Keyboard(card::Keyboard);

impl Keyboard {
    pub fn open(name: Option<&str>) -> Result<Self, Error> {
        Ok(Self(card::Keyboard::open(name)?))
    }

    pub fn name(&self) -> &str {
        self.0.name()
    }

    pub fn message(&mut self) -> Option<&[u8]> {
        self.0.message()
    }

    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }
}

impl<'a> crate::Performance<'a> {
    /// As [`begin`](Self::begin).
    pub fn new(
        device: &'a mut dyn ferrotone_device::Device,
        recital: &'a ferrotone_player::Recital<'a>,
        rate: u32,
        keyboard: Option<Keyboard>,
    ) -> Result<Self, Error> {
        Self::begin(device, recital.into(), rate, keyboard.map(|keyboard| keyboard.0))
    }

    /// As [`play_on_computer`](Self::play_on_computer), for a closure.
    pub fn through_computer(
        self,
        name: Option<&str>,
        mut progress: Progress,
    ) -> Result<(PlayReport, u64), Error> {
        self.play_on_computer(name, &mut progress)
    }

    /// As [`play_on_board`](Self::play_on_board), for a closure.
    pub fn on_board(self, mut progress: Progress) -> Result<PlayReport, Error> {
        self.play_on_board(&mut progress)
    }
}
