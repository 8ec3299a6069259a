//! The messages that a sampler answers.

/// A message on one of the 16 channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// The channel, from 0. General MIDI has its drums on 9.
    pub channel: u8,
    /// What happens there.
    pub message: Message,
}

/// What happens on a channel. Keys, velocities and values run from 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message {
    /// A key goes down.
    NoteOn {
        /// The key; middle C is 60.
        key: u8,
        /// How hard, from 1.
        velocity: u8,
    },
    /// A key comes up.
    NoteOff {
        /// The key; middle C is 60.
        key: u8,
    },
    /// A controller moves.
    Control {
        /// The controller's number.
        number: u8,
        /// Its new position.
        value: u8,
    },
    /// A program change.
    Program(u8),
    /// The pitch wheel moves, to between -8192 and 8191.
    PitchBend(i16),
    /// Aftertouch for the whole channel.
    Pressure(u8),
    /// The channel becomes a drum part, or stops being one.
    Drums(bool),
    /// Every channel returns to its power-up state.
    Reset,
}

impl Event {
    /// Decodes one whole message as it travels on a MIDI cable, or returns `None` for a message
    /// that means nothing to a sampler.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xF0, body @ ..] => Self::system_exclusive(body),
            [status, data @ ..] => Self::channel_voice(*status, data),
            [] => None,
        }
    }

    pub(super) fn channel_voice(status: u8, data: &[u8]) -> Option<Self> {
        // Some sequencers save a velocity or a volume above 127, and mean the most there is.
        let datum = |index: usize| data.get(index).map(|&byte| byte.min(127));
        let message = match (status >> 4, datum(0)?, datum(1)) {
            (0x8, key, Some(_)) | (0x9, key, Some(0)) => Message::NoteOff { key },
            (0x9, key, Some(velocity)) => Message::NoteOn { key, velocity },
            (0xB, number, Some(value)) => Message::Control { number, value },
            (0xC, program, _) => Message::Program(program),
            (0xD, pressure, _) => Message::Pressure(pressure),
            (0xE, low, Some(high)) => {
                Message::PitchBend((i16::from(high) << 7 | i16::from(low)) - 8192)
            }
            _ => return None,
        };
        Some(Self { channel: status & 0xF, message })
    }

    /// Recognises the General MIDI, GS and XG resets, and GS's "use for rhythm part".
    pub(super) fn system_exclusive(body: &[u8]) -> Option<Self> {
        match *body {
            [0x7E, _, 0x09, 0x01 | 0x03, ..]
            | [0x41, _, 0x42, 0x12, 0x40, 0x00, 0x7F, 0x00, ..]
            | [0x43, _, 0x4C, 0x00, 0x00, 0x7E, 0x00, ..] => {
                Some(Self { channel: 0, message: Message::Reset })
            }
            [0x41, _, 0x42, 0x12, 0x40, block @ 0x10..=0x1F, 0x15, map, ..] => {
                // GS numbers the drum part first.
                let channel = match block & 0xF {
                    0 => 9,
                    part @ 1..=9 => part - 1,
                    part => part,
                };
                Some(Self { channel, message: Message::Drums(map != 0) })
            }
            _ => None,
        }
    }
}
