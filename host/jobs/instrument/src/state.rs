//! Where a channel's controllers and keys stand.

use serde::{Deserialize, Serialize};

use crate::Preset;

/// The middle of a controller's travel.
pub const CENTRE: u8 = 64;

/// A controller that an instrument names, or gives a position to start from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Knob {
    /// Its number. No MIDI message reaches one above 127.
    pub number: u16,
    /// What the instrument calls it, if anything.
    pub label: String,
    /// Where it stands until a song moves it, if not where General MIDI starts it.
    pub position: Option<u8>,
}

/// The controllers and keys of one MIDI channel.
#[derive(Clone, Debug)]
pub struct ChannelState {
    /// The pitch wheel, from -8192 to 8191.
    pub bend: i16,
    /// How far the pitch wheel bends, in cents.
    pub bend_range: f64,
    /// Aftertouch for the whole channel.
    pub pressure: u8,
    /// Aftertouch for each key.
    pub key_pressure: [u8; 128],
    /// The last program change.
    pub program: u8,
    /// The controllers that have left their starting positions.
    pub moved: [Option<u8>; 128],
    /// A bit for each key that a finger holds.
    pub(crate) down: u128,
}

impl ChannelState {
    pub(crate) const AT_REST: Self = Self {
        bend: 0,
        bend_range: 200.0,
        pressure: 0,
        key_pressure: [0; 128],
        program: 0,
        moved: [None; 128],
        down: 0,
    };

    /// A controller's position, which `preset` decides until it has moved.
    pub fn position(&self, number: u16, preset: Option<&Preset>) -> u8 {
        let moved = self.moved.get(usize::from(number)).copied().flatten();
        moved.or_else(|| preset?.starting_position(number)).unwrap_or(match number {
            7 => 100,
            8 | 10 => CENTRE,
            11 => 127,
            _ => 0,
        })
    }

    pub(crate) fn is_down(&self, key: u8) -> bool {
        self.down >> (key & 127) & 1 == 1
    }
}
