//! The messages that a sampler answers.

use super::exclusive;

/// The channels of one MIDI port.
pub const PORT_CHANNELS: u8 = 16;

/// A message on one channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// The channel, from 0. General MIDI has its drums on 9. Those from 16 up belong to further
    /// ports.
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
    /// Every channel of the port returns to its power-up state.
    Reset,
    /// Aftertouch for one key.
    KeyPressure {
        /// The key.
        key: u8,
        /// How hard.
        pressure: u8,
    },
    /// Banks are selected as this standard says, until a reset.
    Standard(Standard),
    /// The volume, up to 16383. The gain follows its square.
    MasterVolume(u16),
    /// The fine tuning, in hundredths of a cent.
    MasterTuning(i16),
    /// The coarse tuning, in semitones.
    Transpose(i8),
    /// One degree of the scale is tuned in every octave.
    ScaleTuning {
        /// A bit for each channel of the port that it applies to.
        channels: u16,
        /// Semitones above C.
        degree: u8,
        /// Hundredths of a cent above equal temperament.
        hundredths: i16,
    },
    /// A key went down before the part that is played. It makes no sound, but may be a key switch.
    Skipped {
        /// The key.
        key: u8,
    },
    /// Every key and pedal comes up, as at the end of a song.
    HandsOff,
    /// A setting of the reverb or of the chorus, which all channels share.
    Effect(EffectChange),
}

/// A setting of the effects, counted as General MIDI 2 counts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EffectChange {
    /// From 0 to 2 a room, 3 and 4 a hall, and 8 a plate.
    ReverbType(u8),
    /// One second at 40, and 2.5 % more for each step.
    ReverbTime(u8),
    /// The usual level is 64.
    ReverbLevel(u8),
    /// From 0 to 3 a chorus, 4 one with feedback, and 5 a flanger.
    ChorusType(u8),
    /// In steps of 0.122 Hz.
    ChorusRate(u8),
    /// In steps of 1/3.2 ms, less one.
    ChorusDepth(u8),
    /// In steps of 0.763 %.
    ChorusFeedback(u8),
    /// The usual level, 64, is also the most.
    ChorusLevel(u8),
}

/// A way to select banks and drum parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standard {
    /// General MIDI with GS's banks, as at power-up.
    Gm,
    /// General MIDI 2.
    Gm2,
    /// Yamaha's XG.
    Xg,
}

impl Message {
    /// Whether it acts on every channel of its port.
    pub fn is_for_port(self) -> bool {
        matches!(
            self,
            Self::Reset
                | Self::Standard(_)
                | Self::MasterVolume(_)
                | Self::MasterTuning(_)
                | Self::Transpose(_)
                | Self::ScaleTuning { .. }
                | Self::HandsOff
                | Self::Effect(_)
        )
    }
}

impl Event {
    /// The first event that [`decode`](Self::decode) gives, or `None` for a message that means
    /// nothing to a sampler.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let mut first = None;
        Self::decode(bytes, |event| first = first.or(Some(event)));
        first
    }

    /// Hands `take` the events of one whole message as it travels on a MIDI cable. Only a
    /// system-exclusive one can have several.
    pub fn decode(bytes: &[u8], mut take: impl FnMut(Self)) {
        match bytes {
            [0xF0, body @ ..] => exclusive::decode(body, &mut take),
            [status, data @ ..] => Self::channel_voice(*status, data).into_iter().for_each(take),
            [] => {}
        }
    }

    pub(super) fn channel_voice(status: u8, data: &[u8]) -> Option<Self> {
        // Some sequencers save a velocity or a volume above 127, and mean the most there is.
        let datum = |index: usize| data.get(index).map(|&byte| byte.min(127));
        let message = match (status >> 4, datum(0)?, datum(1)) {
            (0x8, key, Some(_)) | (0x9, key, Some(0)) => Message::NoteOff { key },
            (0x9, key, Some(velocity)) => Message::NoteOn { key, velocity },
            (0xA, key, Some(pressure)) => Message::KeyPressure { key, pressure },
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
}
