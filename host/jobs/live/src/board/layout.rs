//! What a board is asked to carry, and whether its link and memory can.

use ferrotone_contract::protocol::BAUD;
use ferrotone_handle::Handle;

use super::clock::Clock;
use super::ring::Rings;
use crate::Error;

/// Ten bits a byte, less the share that packets and their escapes take.
const LINK_BYTES: u64 = BAUD as u64 / 10 * 94 / 100;
const SHORTEST_RING: u64 = 1 << 12;
/// A short stream gets this much all the same, so that it moves in long blocks.
const USUAL_RING: u64 = 1 << 15;
/// For a stream of no known length: a minute and a half.
const ENDLESS_RING: u64 = 1 << 22;
/// A take starts once its backing's ring is full, so that ring is short.
const BACKING_SECONDS: u64 = 2;
/// Frames that a voice may read beyond the one that it plays.
pub const READ_AHEAD: u64 = 32;

/// Where a channel sounds.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    /// The output bus.
    pub bus: usize,
    /// Whether on its left, and on its right.
    pub sides: [bool; 2],
}

impl Route {
    /// Routes for strips of these `widths`, from `bus` on. Each strip starts a bus and takes one
    /// for each pair of its channels. A mono strip sounds on both sides.
    pub fn of_strips(widths: &[usize], mut bus: usize) -> Vec<Self> {
        let mut routes = Vec::new();
        for &width in widths {
            routes.extend((0..width).map(|channel| Self {
                bus: bus + channel / 2,
                sides: [0, 1].map(|side| width == 1 || channel % 2 == side),
            }));
            bus += width.div_ceil(2);
        }
        routes
    }
}

/// The streams of a [`BoardCard`](super::BoardCard).
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// One for each channel of the output.
    pub routes: Vec<Route>,
    /// Channels of the input to record: none, the left or both.
    pub inputs: usize,
    /// How long the streams last, if that is known.
    pub frames: Option<u64>,
    /// The most frames to send ahead, if fewer than memory holds.
    pub lead: Option<u64>,
}

impl Layout {
    /// The output's rings and the input's, in memory that is free.
    pub(super) fn place(&self, device: &Handle) -> Result<(Rings, Rings), Error> {
        let (spec, outputs, inputs) = (device.spec(), self.routes.len(), self.inputs);
        let buses = self.routes.iter().map(|route| route.bus + 1).max().unwrap_or(0);
        if buses > spec.buses {
            return Err(
                ferrotone_player::Error::TooFewBuses { needed: buses, has: spec.buses }.into()
            );
        } else if Clock::VOICES + outputs > spec.voices {
            return Err(Error::TooFewVoices { needed: Clock::VOICES + outputs, has: spec.voices });
        }
        let (scratch, rate) = (device.directory().scratch(), u64::from(spec.sample_rate));
        let (free, streams) = (scratch.len() as u64, (outputs + inputs) as u64);
        if free < streams * SHORTEST_RING {
            return Err(Error::NoRoomForRings { needed: streams * SHORTEST_RING, free });
        }

        let whole = self.frames.map(|frames| frames + 2 * READ_AHEAD);
        let wanted = whole.map_or(ENDLESS_RING, |frames| frames.max(USUAL_RING));
        let longest = if inputs > 0 { BACKING_SECONDS * rate } else { u64::MAX };
        let output = wanted.min(longest).min(free / streams);
        // The recorder takes a word a channel for its ring before the trigger.
        let room = (free - output * outputs as u64).saturating_sub(2) / inputs.max(1) as u64;
        let input = wanted.min(room);

        let held = if inputs > 0 { input } else { output };
        let needed = streams * rate * size_of::<i16>() as u64;
        if needed > LINK_BYTES && whole.is_none_or(|frames| frames > held) {
            let most = if inputs > 0 { room } else { free / streams };
            return Err(Error::BeyondTheLink {
                streams,
                needed: needed.div_ceil(1000),
                carried: LINK_BYTES / 1000,
                seconds: (most.saturating_sub(2 * READ_AHEAD) * 100 / rate) as f64 / 100.0,
            });
        }
        let output = Rings { start: scratch.start, frames: output as u32, channels: outputs };
        let start = output.of(outputs).start + 1;
        Ok((output, Rings { start, frames: input as u32, channels: inputs }))
    }
}
