//! The computer's sound input.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rtrb::{Consumer, RingBuffer};

use crate::backend::{Endpoint, Stream};
use crate::callback::InputCallback;
use crate::convert::Converter;
use crate::status::Status;
use crate::{Direction, Error, Format, Speaker};

/// How long the reader may stall, on a busy disk say, before sound is lost.
const BUFFER: Duration = Duration::from_secs(10);
/// The most that one read returns.
const BLOCK: Duration = Duration::from_millis(100);

/// A sound input, which captures from when it is opened.
pub struct Microphone {
    _stream: Stream,
    status: Arc<Status>,
    ring: Consumer<f32>,
    converter: Converter,
    format: Format,
    device_format: Format,
    captured: Vec<f32>,
}

impl Microphone {
    /// Opens the first `format.channels` channels of the input whose name contains `name`, or of
    /// the system's default.
    pub fn open(name: Option<&str>, format: Format) -> Result<Self, Error> {
        let endpoint = Endpoint::open(Direction::Input, name, format)?;
        let device_format = endpoint.format();
        if device_format.channels < format.channels {
            let (wanted, available) = (format.channels, device_format.channels);
            return Err(Error::TooFewChannels { wanted, available });
        }
        let converter = Converter::new(Direction::Input, device_format, format)?;
        let (producer, ring) =
            RingBuffer::new(device_format.frames_in(BUFFER) * device_format.channels);
        let status = Status::new(Direction::Input);
        let stream =
            endpoint.capture(InputCallback::new(producer, device_format, status.clone()))?;
        stream.start()?;
        let captured = Vec::new();
        Ok(Self { _stream: stream, status, ring, converter, format, device_format, captured })
    }

    /// The rate at which that input captures unless it is asked for another.
    pub fn usual_rate(name: Option<&str>) -> Result<u32, Error> {
        Endpoint::usual_rate(Direction::Input, name)
    }

    /// Waits for sound, and returns the interleaved frames that have come since the last call, a
    /// tenth of a second at most.
    pub fn read(&mut self) -> Result<&[f32], Error> {
        self.status.wait(|| !self.ring.is_empty())?;
        let most = self.device_format.frames_in(BLOCK) * self.device_format.channels;
        self.captured.resize(self.ring.slots().min(most), 0.0);
        self.ring.pop_entire_slice(&mut self.captured).expect("the ring holds as much as it said");
        self.converter.convert(&self.captured);
        Ok(self.converter.output())
    }

    /// Frames that had been captured when `speaker`'s first frame was heard, by the delays that
    /// the drivers report; `None` until both have run.
    pub fn lead_over(&self, speaker: &Speaker) -> Option<i64> {
        let seconds = speaker.status.origin()? - self.status.origin()?;
        Some((seconds * f64::from(self.format.rate)).round() as i64)
    }

    /// Frames that were lost because they were not read in time.
    pub fn dropped(&self) -> u64 {
        let frames = self.status.dropped.load(Relaxed) * u64::from(self.format.rate);
        frames.div_ceil(self.device_format.rate.into())
    }
}
