//! Finding a sound device, and agreeing on a format with it.

use std::ffi::{CStr, CString, c_int, c_uint, c_ulong};
use std::ptr::null_mut;

use super::library::{Alsa, NONBLOCK, Object, Structure, text};
use super::stream::Stream;
use crate::backend::{pick, unavailable};
use crate::callback::{InputCallback, OutputCallback};
use crate::{Direction, Error, Format};

const INTERLEAVED: c_int = 3;
const USUAL_RATE: u32 = 48_000;
const USUAL_PERIOD: usize = 1024;
const PERIODS: c_ulong = 3;

/// The sample formats that are used, best first, by their little-endian numbers.
#[derive(Clone, Copy)]
enum Encoding {
    Float = 14,
    Bits32 = 10,
    Bits16 = 2,
}

/// An open device.
pub struct Pcm {
    pub alsa: &'static Alsa,
    pub handle: Object,
}

// SAFETY: a handle may be used from any one thread at a time.
unsafe impl Send for Pcm {}

impl Drop for Pcm {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again.
        unsafe { (self.alsa.snd_pcm_close)(self.handle) };
    }
}

/// A sound device, and the configuration chosen for it.
pub struct Endpoint {
    pcm: Pcm,
    direction: Direction,
    parameters: Structure,
    encoding: Encoding,
    format: Format,
    period: Option<usize>,
}

impl Endpoint {
    /// Chooses the configuration that is nearest to `wanted`.
    pub fn open(direction: Direction, name: Option<&str>, wanted: Format) -> Result<Self, Error> {
        let kind = direction.name();
        let alsa = Alsa::get(kind)?;
        let id = match name {
            Some(name) => pick(kind, name, devices(alsa, direction))?.1,
            None => c"default".into(),
        };
        Self::negotiate(alsa, direction, &id, wanted).map_err(unavailable(kind))
    }

    fn negotiate(
        alsa: &'static Alsa,
        direction: Direction,
        id: &CStr,
        wanted: Format,
    ) -> Result<Self, String> {
        let is_input = direction == Direction::Input;
        // Mono is played through both loudspeakers of a pair.
        let mut channels = wanted.channels.max(if is_input { 1 } else { 2 }) as c_uint;
        let (mut handle, mut rate) = (null_mut(), wanted.rate);
        // SAFETY: the handle is used only once it is open, and each pointer outlives its call.
        unsafe {
            // A blocking open would wait for a busy device.
            alsa.check((alsa.snd_pcm_open)(&mut handle, id.as_ptr(), is_input.into(), NONBLOCK))?;
            let pcm = Pcm { alsa, handle };
            alsa.check((alsa.snd_pcm_nonblock)(handle, 0))?;
            let mut parameters = Structure::new((alsa.snd_pcm_hw_params_sizeof)());
            let space = parameters.object();
            alsa.check((alsa.snd_pcm_hw_params_any)(handle, space))?;
            // ALSA's usual resampler is linear, and ours is not.
            alsa.check((alsa.snd_pcm_hw_params_set_rate_resample)(handle, space, 0))?;
            alsa.check((alsa.snd_pcm_hw_params_set_access)(handle, space, INTERLEAVED))?;
            let is_taken = |&encoding: &Encoding| {
                let number = encoding as c_int + c_int::from(cfg!(target_endian = "big"));
                (alsa.snd_pcm_hw_params_set_format)(handle, space, number) >= 0
            };
            let encodings = [Encoding::Float, Encoding::Bits32, Encoding::Bits16];
            let encoding =
                encodings.into_iter().find(is_taken).ok_or("it has no usable sample format")?;
            alsa.check((alsa.snd_pcm_hw_params_set_channels_near)(handle, space, &mut channels))?;
            alsa.check((alsa.snd_pcm_hw_params_set_rate_near)(handle, space, &mut rate, &mut 0))?;
            let format = Format { rate, channels: channels as usize };
            Ok(Self { pcm, direction, parameters, encoding, format, period: None })
        }
    }

    pub fn usual_rate(direction: Direction, name: Option<&str>) -> Result<u32, Error> {
        Ok(Self::open(direction, name, Format { rate: USUAL_RATE, channels: 2 })?.format.rate)
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Asks for callbacks of `frames`, and returns the size to expect.
    pub fn shorten_period(&mut self, frames: usize) -> usize {
        let (Pcm { alsa, handle }, space) = (&self.pcm, self.parameters.object());
        let mut period = frames.next_power_of_two() as c_ulong;
        // SAFETY: the handle is open. A refusal leaves the driver to choose.
        unsafe {
            (alsa.snd_pcm_hw_params_set_period_size_near)(*handle, space, &mut period, &mut 0)
        };
        *self.period.insert(period.max(1) as usize)
    }

    pub fn play(mut self, callback: OutputCallback) -> Result<Stream, Error> {
        let period = self.install()?;
        Ok(match self.encoding {
            Encoding::Float => Stream::play::<f32>(self.pcm, self.format, period, callback),
            Encoding::Bits32 => Stream::play::<i32>(self.pcm, self.format, period, callback),
            Encoding::Bits16 => Stream::play::<i16>(self.pcm, self.format, period, callback),
        })
    }

    pub fn capture(mut self, callback: InputCallback) -> Result<Stream, Error> {
        let period = self.install()?;
        Ok(match self.encoding {
            Encoding::Float => Stream::capture::<f32>(self.pcm, self.format, period, callback),
            Encoding::Bits32 => Stream::capture::<i32>(self.pcm, self.format, period, callback),
            Encoding::Bits16 => Stream::capture::<i16>(self.pcm, self.format, period, callback),
        })
    }

    /// Configures the device, and returns its period.
    fn install(&mut self) -> Result<usize, Error> {
        let period = self.period.unwrap_or_else(|| self.shorten_period(USUAL_PERIOD));
        let (Pcm { alsa, handle }, space) = (&self.pcm, self.parameters.object());
        let mut buffer = PERIODS * period as c_ulong;
        // SAFETY: the handle is open, and the parameters are its own.
        let code = unsafe {
            (alsa.snd_pcm_hw_params_set_buffer_size_near)(*handle, space, &mut buffer);
            (alsa.snd_pcm_hw_params)(*handle, space)
        };
        alsa.check(code).map(|_| period).map_err(unavailable(self.direction.name()))
    }
}

/// The label and the ALSA name of each device that the system lists.
fn devices(alsa: &Alsa, direction: Direction) -> Vec<(String, CString)> {
    let other = if direction == Direction::Input { "Output" } else { "Input" };
    let (mut hints, mut found) = (null_mut(), Vec::new());
    // SAFETY: the list ends in a null, and it and each string are freed once, after their use.
    unsafe {
        if (alsa.snd_device_name_hint)(-1, c"pcm".as_ptr(), &mut hints) < 0 || hints.is_null() {
            return found;
        }
        for hint in (0..).map(|index| *hints.add(index)).take_while(|hint| !hint.is_null()) {
            let [name, description, only] = [c"NAME", c"DESC", c"IOID"].map(|field| {
                let value = (alsa.snd_device_name_get_hint)(hint, field.as_ptr());
                let copy = text(value);
                (alsa.free)(value.cast());
                copy
            });
            let label = match description.lines().next() {
                Some(line) => format!("{name} ({line})"),
                None => name.clone(),
            };
            found.extend(CString::new(name).ok().filter(|_| only != other).map(|id| (label, id)));
        }
        (alsa.snd_device_name_free_hint)(hints);
    }
    found
}
