//! The model as a board: it runs free while a link of some speed carries each call.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use ferrotone_contract::{CoreSpec, Identity, Register, control};
use ferrotone_device::{Device, Result};
use ferrotone_handle::Handle;
use ferrotone_model::Model;

const ROUND_TRIP_FRAMES: usize = 200;
/// From the outputs back to the input.
const WIRE_FRAMES: usize = 2;

/// Each frame that ran free: left and right of each bus.
pub type Pins = Arc<Mutex<Vec<i16>>>;

pub struct Paced {
    model: Model,
    /// Mono streams that the link carries.
    streams: f64,
    /// At which frame of the pins the host stalls, and for how many.
    stall: Option<(usize, usize)>,
    is_free: bool,
    wire: VecDeque<[i16; 2]>,
    pins: Pins,
}

impl Paced {
    pub fn open(spec: &CoreSpec, streams: f64, stall: Option<(usize, usize)>) -> (Handle, Pins) {
        let (model, pins, wire) = (Model::new(spec), Pins::default(), [[0; 2]; WIRE_FRAMES].into());
        let paced = Self { model, streams, stall, is_free: false, wire, pins: pins.clone() };
        (Handle::new(Box::new(paced)).unwrap(), pins)
    }

    fn pass(&mut self, mut frames: usize) -> Result<()> {
        let (buses, mut pins) = (self.model.spec().buses, self.pins.lock().unwrap());
        let now = pins.len() / (2 * buses);
        frames += self.stall.take_if(|(at, _)| *at < now).map_or(0, |(_, frames)| frames);
        for _ in (0..frames).step_by(WIRE_FRAMES).filter(|_| self.is_free) {
            self.model.feed_input(&Vec::from_iter(self.wire.drain(..)))?;
            self.model.step(WIRE_FRAMES, buses)?;
            let start = pins.len();
            self.model.take_audio(&mut pins)?;
            self.wire.extend(pins[start..].chunks(2 * buses).map(|frame| [frame[0], frame[1]]));
        }
        Ok(())
    }
}

impl Device for Paced {
    fn identity(&self) -> &Identity {
        self.model.identity()
    }

    fn is_persistent(&self) -> bool {
        true
    }

    fn write_registers(&mut self, address: u16, words: &[u16]) -> Result<()> {
        if address == control::MODE.address {
            self.is_free = words[0] != 0;
        }
        // Word by word, as frames run between them.
        for (address, &word) in (address..).zip(words) {
            self.model.write_registers(address, &[word])?;
            self.pass(1)?;
        }
        Ok(())
    }

    fn read_registers(&mut self, address: u16, words: &mut [u16]) -> Result<()> {
        self.model.read_registers(address, words)?;
        self.pass(ROUND_TRIP_FRAMES)
    }

    fn write_memory(&mut self, address: u32, samples: &[i16]) -> Result<()> {
        self.pass((samples.len() as f64 / self.streams) as usize)?;
        self.model.write_memory(address, samples)
    }

    fn read_memory(&mut self, address: u32, samples: &mut [i16]) -> Result<()> {
        self.model.read_memory(address, samples)
    }

    fn step(&mut self, frames: usize, buses: usize) -> Result<()> {
        self.model.step(frames, buses)
    }

    fn take_audio(&mut self, audio: &mut Vec<i16>) -> Result<()> {
        self.model.take_audio(audio)
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> Result<()> {
        self.model.feed_input(frames)
    }

    fn wait_for_frame(&mut self, stamp: u16) -> Result<()> {
        self.model.wait_for_frame(stamp)
    }

    fn wait_until_zero(&mut self, register: Register) -> Result<()> {
        self.model.wait_until_zero(register)
    }

    fn send(&mut self) -> Result<()> {
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        Ok(())
    }

    fn cancel(&mut self) -> Result<()> {
        self.model.cancel()
    }
}
