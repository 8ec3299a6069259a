//! The backend of a build without the `live` feature, in which no device can exist.

use std::sync::mpsc::SyncSender;

use crate::callback::{InputCallback, OutputCallback};
use crate::{Direction, Error, Format, keyboard};

pub enum Endpoint {}
pub enum Stream {}
pub enum MidiPort {}

impl Endpoint {
    pub fn open(direction: Direction, _: Option<&str>, _: Format) -> Result<Self, Error> {
        Err(Error::NotBuilt { kind: direction.name() })
    }

    pub fn usual_rate(direction: Direction, _: Option<&str>) -> Result<u32, Error> {
        Err(Error::NotBuilt { kind: direction.name() })
    }

    pub fn format(&self) -> Format {
        match *self {}
    }

    pub fn shorten_period(&mut self, _: usize) -> usize {
        match *self {}
    }

    pub fn play(self, _: OutputCallback) -> Result<Stream, Error> {
        match self {}
    }

    pub fn capture(self, _: InputCallback) -> Result<Stream, Error> {
        match self {}
    }
}

impl Stream {
    pub fn start(&self) -> Result<(), Error> {
        match *self {}
    }
}

impl MidiPort {
    pub fn open(_: Option<&str>, _: SyncSender<u8>) -> Result<(Self, String), Error> {
        Err(Error::NotBuilt { kind: keyboard::KIND })
    }
}
