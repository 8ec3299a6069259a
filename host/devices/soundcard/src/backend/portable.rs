//! The devices of systems other than Linux, through cpal and midir.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::SyncSender;

use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{ErrorKind, FromSample, SampleFormat, SizedSample, SupportedBufferSize};

use super::{choose_port, pick, unavailable};
use crate::callback::{InputCallback, OutputCallback};
use crate::status::Status;
use crate::{Direction, Error, Format, keyboard};

/// The sample formats that are used, best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

/// Calls a generic method with the sample type of one of [`FORMATS`].
macro_rules! with_sample_type {
    ($endpoint:ident.$method:ident($callback:ident)) => {
        match $endpoint.supported.sample_format() {
            SampleFormat::F32 => $endpoint.$method::<f32>($callback),
            SampleFormat::I32 => $endpoint.$method::<i32>($callback),
            SampleFormat::I24 => $endpoint.$method::<cpal::I24>($callback),
            _ => $endpoint.$method::<i16>($callback),
        }
    };
}

/// A sound device, and the configuration chosen for it.
pub struct Endpoint {
    direction: Direction,
    device: cpal::Device,
    supported: cpal::SupportedStreamConfig,
    config: cpal::StreamConfig,
}

pub struct Stream(cpal::Stream, Direction);

impl Endpoint {
    /// Chooses the configuration that needs the least conversion to or from `wanted`.
    pub fn open(direction: Direction, name: Option<&str>, wanted: Format) -> Result<Self, Error> {
        let device = find_device(direction, name)?;
        let ranges: Result<Vec<_>, _> = match direction {
            Direction::Input => device.supported_input_configs().map(Iterator::collect),
            Direction::Output => device.supported_output_configs().map(Iterator::collect),
        };
        let ranges = ranges.map_err(unavailable(direction.name()))?;
        // Mono is played through both loudspeakers of a pair.
        let channels = wanted.channels.max(if direction == Direction::Output { 2 } else { 1 });
        let candidates = ranges.into_iter().filter_map(|range| {
            let quality = FORMATS.iter().position(|&format| format == range.sample_format())?;
            let rate = wanted.rate.clamp(range.min_sample_rate(), range.max_sample_rate());
            let offered = usize::from(range.channels());
            let (missing, spare) =
                (channels.saturating_sub(offered), offered.saturating_sub(channels));
            let cost = (missing, rate < wanted.rate, rate.abs_diff(wanted.rate), spare, quality);
            Some((cost, range.with_sample_rate(rate)))
        });
        let (_, supported) = candidates
            .min_by_key(|(cost, _)| *cost)
            .ok_or_else(|| unavailable(direction.name())("it has no usable sample format"))?;
        Ok(Self { direction, device, config: supported.config(), supported })
    }

    pub fn usual_rate(direction: Direction, name: Option<&str>) -> Result<u32, Error> {
        let device = find_device(direction, name)?;
        let config = match direction {
            Direction::Input => device.default_input_config(),
            Direction::Output => device.default_output_config(),
        };
        Ok(config.map_err(unavailable(direction.name()))?.sample_rate())
    }

    pub fn format(&self) -> Format {
        Format { rate: self.config.sample_rate, channels: self.config.channels.into() }
    }

    /// Asks for callbacks of `frames`, and returns the size to expect.
    pub fn shorten_period(&mut self, frames: usize) -> usize {
        const LARGEST_USUAL_PERIOD: usize = 2048;
        let &SupportedBufferSize::Range { min, max } = self.supported.buffer_size() else {
            return LARGEST_USUAL_PERIOD;
        };
        let period = (frames.next_power_of_two() as u32).max(min).min(max);
        self.config.buffer_size = cpal::BufferSize::Fixed(period);
        period as usize
    }

    pub fn play(self, callback: OutputCallback) -> Result<Stream, Error> {
        let stream = with_sample_type!(self.build_output(callback));
        Ok(Stream(stream.map_err(unavailable(self.direction.name()))?, self.direction))
    }

    pub fn capture(self, callback: InputCallback) -> Result<Stream, Error> {
        let stream = with_sample_type!(self.build_input(callback));
        Ok(Stream(stream.map_err(unavailable(self.direction.name()))?, self.direction))
    }

    fn build_output<T>(&self, mut callback: OutputCallback) -> Result<cpal::Stream, cpal::Error>
    where
        T: SizedSample + FromSample<f32>,
    {
        let on_error = count_errors(callback.status.clone());
        let on_data = move |buffer: &mut [T], info: &cpal::OutputCallbackInfo| {
            let stamps = info.timestamp();
            let delay = stamps.playback.saturating_duration_since(stamps.callback);
            // Just short of 1, which the 24-bit conversion would wrap round.
            let convert = |sample: f32| T::from_sample(sample.clamp(-1.0, 1.0 - f32::EPSILON));
            callback.fill(buffer, callback.status.now() + delay.as_secs_f64(), convert);
        };
        self.device.build_output_stream(self.config, on_data, on_error, None)
    }

    fn build_input<T>(&self, mut callback: InputCallback) -> Result<cpal::Stream, cpal::Error>
    where
        T: SizedSample,
        f32: FromSample<T>,
    {
        let on_error = count_errors(callback.status.clone());
        let on_data = move |buffer: &[T], info: &cpal::InputCallbackInfo| {
            let stamps = info.timestamp();
            let age = stamps.callback.saturating_duration_since(stamps.capture);
            callback.take(buffer, callback.status.now() - age.as_secs_f64(), T::to_sample);
        };
        self.device.build_input_stream(self.config, on_data, on_error, None)
    }
}

impl Stream {
    pub fn start(&self) -> Result<(), Error> {
        self.0.play().map_err(unavailable(self.1.name()))
    }
}

fn count_errors(status: Arc<Status>) -> impl FnMut(cpal::Error) {
    move |error| match error.kind() {
        ErrorKind::Xrun => _ = status.dropped.fetch_add(1, Relaxed),
        ErrorKind::DeviceChanged | ErrorKind::RealtimeDenied => {}
        _ => status.failed.store(true, Relaxed),
    }
}

fn find_device(direction: Direction, name: Option<&str>) -> Result<cpal::Device, Error> {
    let (host, kind) = (cpal::default_host(), direction.name());
    let Some(name) = name else {
        let device = match direction {
            Direction::Input => host.default_input_device(),
            Direction::Output => host.default_output_device(),
        };
        return device.ok_or_else(|| unavailable(kind)("the system has none"));
    };
    let devices = match direction {
        Direction::Input => host.input_devices(),
        Direction::Output => host.output_devices(),
    };
    let labelled = devices
        .map_err(unavailable(kind))?
        .filter_map(|device| Some((format!("{} ({device})", device.id().ok()?.id()), device)));
    Ok(pick(kind, name, labelled.collect())?.1)
}

/// An open MIDI input, which sends its bytes on until it is dropped.
pub struct MidiPort {
    _connection: midir::MidiInputConnection<()>,
}

impl MidiPort {
    pub fn open(name: Option<&str>, bytes: SyncSender<u8>) -> Result<(Self, String), Error> {
        let kind = keyboard::KIND;
        let mut input = midir::MidiInput::new("ferrotone").map_err(unavailable(kind))?;
        input.ignore(midir::Ignore::All);
        let labelled = |port| Some((input.port_name(&port).ok()?, port));
        let (label, port) =
            choose_port(name, input.ports().into_iter().filter_map(labelled).collect())?;
        // Waiting for room could hold up the closing of the port for ever.
        let forward = move |_, message: &[u8], (): &mut ()| {
            message.iter().for_each(|&byte| _ = bytes.try_send(byte));
        };
        let connection = input.connect(&port, "input", forward, ()).map_err(unavailable(kind))?;
        Ok((Self { _connection: connection }, label))
    }
}
