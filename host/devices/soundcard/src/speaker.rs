//! The computer's sound output.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rtrb::{Producer, RingBuffer};

use crate::backend::{Endpoint, Stream};
use crate::callback::OutputCallback;
use crate::convert::Converter;
use crate::status::Status;
use crate::{Direction, Error, Format};

/// How a [`Speaker`] weighs delay against safety from gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pace {
    /// A few milliseconds in hand, for playing from a keyboard.
    Instant,
    /// Half a second in hand. After a gap, sound goes on from where it stopped.
    Steady,
    /// [`Pace::IN_TIME_BUFFER`] in hand. After a gap, sound goes on from where it would have been,
    /// so that a take that is played against it stays in time.
    InTime,
}

impl Pace {
    /// Enough to ride out a slow disk that is both read and written.
    pub const IN_TIME_BUFFER: Duration = Duration::from_secs(4);
}

const STEADY_BUFFER: Duration = Duration::from_millis(500);
const INSTANT_PERIOD: Duration = Duration::from_millis(5);

/// A sound output. It starts when its buffer first fills; dropping it stops it at once.
pub struct Speaker {
    stream: Stream,
    pub(crate) status: Arc<Status>,
    ring: Producer<f32>,
    converter: Converter,
    format: Format,
    device_format: Format,
    started: bool,
    /// Frames put into the ring, at the device's rate.
    written: u64,
}

impl Speaker {
    /// Opens the output whose name contains `name`, or the system's default.
    pub fn open(name: Option<&str>, format: Format, pace: Pace) -> Result<Self, Error> {
        let mut endpoint = Endpoint::open(Direction::Output, name, format)?;
        let device_format = endpoint.format();
        let frames = match pace {
            Pace::Instant => 3 * endpoint.shorten_period(device_format.frames_in(INSTANT_PERIOD)),
            Pace::Steady => device_format.frames_in(STEADY_BUFFER),
            Pace::InTime => device_format.frames_in(Pace::IN_TIME_BUFFER),
        };
        let (ring, consumer) = RingBuffer::new(frames * device_format.channels);
        let status = Status::new(Direction::Output);
        let callback =
            OutputCallback::new(consumer, device_format, status.clone(), pace == Pace::InTime);
        let (stream, converter) =
            (endpoint.play(callback)?, Converter::new(Direction::Output, format, device_format)?);
        Ok(Self {
            stream,
            status,
            ring,
            converter,
            format,
            device_format,
            started: false,
            written: 0,
        })
    }

    /// Queues interleaved frames, waiting for room.
    pub fn write(&mut self, samples: &[f32]) -> Result<(), Error> {
        self.converter.convert(samples);
        self.queue()
    }

    /// Plays what is queued, and returns when it has been heard or `go_on` says no.
    pub fn drain(&mut self, go_on: impl Fn(&Self) -> bool) -> Result<(), Error> {
        if !go_on(self) {
            return Ok(());
        }
        self.converter.finish();
        self.queue()?;
        self.status.ended.store(true, Relaxed);
        self.start()?;
        let (ring, status) = (&self.ring, &self.status);
        status.wait(|| ring.slots() == ring.buffer().capacity() || !go_on(self))?;
        if !go_on(self) {
            return Ok(());
        }
        // What the driver has taken is still to sound.
        let taken = status.frames.load(Relaxed) as f64 / f64::from(self.device_format.rate);
        let remaining = status.origin().map_or(0.0, |origin| origin + taken - status.now());
        std::thread::sleep(Duration::from_secs_f64(remaining.clamp(0.0, 1.0)));
        Ok(())
    }

    /// The device's channels. Any that the stream has beyond them are not heard.
    pub fn channels(&self) -> usize {
        self.device_format.channels
    }

    /// About how many frames can be written without waiting.
    pub fn room(&self) -> usize {
        self.at_stream_rate((self.ring.slots() / self.device_format.channels) as u64) as usize
    }

    /// Frames that the device has taken so far.
    pub fn position(&self) -> u64 {
        let waiting = self.ring.buffer().capacity() - self.ring.slots();
        self.at_stream_rate(self.written - (waiting / self.device_format.channels) as u64)
    }

    /// Frames of silence that were played because sound came too late.
    pub fn dropped(&self) -> u64 {
        self.at_stream_rate(self.status.dropped.load(Relaxed))
    }

    fn at_stream_rate(&self, frames: u64) -> u64 {
        (frames * u64::from(self.format.rate)).div_ceil(self.device_format.rate.into())
    }

    fn queue(&mut self) -> Result<(), Error> {
        let mut sent = 0;
        loop {
            let (pushed, rest) = self.ring.push_partial_slice(&self.converter.output()[sent..]);
            sent += pushed.len();
            if rest.is_empty() {
                self.written += (sent / self.device_format.channels) as u64;
                return Ok(());
            }
            self.start()?;
            self.status.wait(|| !self.ring.is_full())?;
        }
    }

    /// Starts without waiting for the buffer to fill.
    pub fn start(&mut self) -> Result<(), Error> {
        if !std::mem::replace(&mut self.started, true) {
            self.stream.start()?;
        }
        Ok(())
    }
}
