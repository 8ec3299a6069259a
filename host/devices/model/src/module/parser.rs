//! Tokens to messages.

use ferrotone_contract::CoreSpec;
use ferrotone_contract::module::midi::{self, BUTTON_KEY, BUTTON_VELOCITY, Pattern};

const EXCLUSIVE: u8 = 0xf0;
/// Longer than any that the engine knows.
const LONGEST_EXCLUSIVE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Message {
    /// The channel comes first.
    NoteOn(u8, u8, u8),
    NoteOff(u8, u8),
    Control(u8, u8, u8),
    Program(u8, u8),
    Pressure(u8, u8),
    Bend(u8, [u8; 2]),
    /// One that the engine does nothing about, though it takes a job.
    KeyPressure,
    MasterVolume(u8),
    Lost,
    Reset,
}

pub struct Parser {
    status: Option<u8>,
    data: Vec<u8>,
    is_midway: bool,
    is_sensing: bool,
    quiet_frames: u32,
    patience: u32,
}

impl Parser {
    pub fn new(spec: &CoreSpec) -> Self {
        Self {
            status: None,
            data: Vec::with_capacity(LONGEST_EXCLUSIVE),
            is_midway: false,
            is_sensing: false,
            quiet_frames: 0,
            patience: midi::patience(spec),
        }
    }

    pub fn count_frame(&mut self) {
        self.quiet_frames = self.quiet_frames.saturating_add(1);
    }

    /// The frames for which it will say nothing, unless a token comes.
    pub fn frames_left(&self) -> u32 {
        match self.is_sensing || self.is_midway {
            true => self.patience.saturating_sub(self.quiet_frames),
            false => u32::MAX,
        }
    }

    pub fn listen(&mut self, token: Option<u16>) -> Option<Message> {
        let Some(token) = token else {
            return (self.frames_left() == 0).then(|| self.forget(Message::Lost));
        };
        self.quiet_frames = 0;
        match u8::try_from(token) {
            Ok(byte) => self.take(byte),
            Err(_) => Some(match token & 0x103 {
                midi::PRESS => Message::NoteOn(0, BUTTON_KEY, BUTTON_VELOCITY),
                midi::RELEASE => Message::NoteOff(0, BUTTON_KEY),
                _ => self.forget(Message::Lost),
            }),
        }
    }

    fn forget(&mut self, message: Message) -> Message {
        (self.status, self.is_midway, self.is_sensing) = (None, false, false);
        message
    }

    fn take(&mut self, byte: u8) -> Option<Message> {
        match byte {
            0xff => Some(self.forget(Message::Reset)),
            0xf8.. => {
                self.is_sensing |= byte == 0xfe;
                None
            }
            0x80.. => {
                let ends = (self.status, byte) == (Some(EXCLUSIVE), 0xf7);
                let message = ends.then(|| self.exclusive()).flatten();
                self.status = Some(byte).filter(|&status| status <= EXCLUSIVE);
                self.is_midway = self.status.is_some();
                self.data.clear();
                message
            }
            _ => {
                let status = self.status?;
                self.data.extend(Some(byte).filter(|_| self.data.len() < LONGEST_EXCLUSIVE));
                let message = channel_message(status, &self.data);
                self.is_midway = message.is_none();
                message.inspect(|_| self.data.clear())
            }
        }
    }

    fn exclusive(&self) -> Option<Message> {
        let is = |pattern: Pattern| {
            pattern.len() == self.data.len()
                && pattern.iter().zip(&self.data).all(|(&(value, mask), byte)| byte & mask == value)
        };
        if is(midi::MASTER_VOLUME) {
            return self.data.last().copied().map(Message::MasterVolume);
        }
        [midi::GM_RESET, midi::GS_RESET, midi::XG_RESET]
            .into_iter()
            .any(is)
            .then_some(Message::Reset)
    }
}

fn channel_message(status: u8, data: &[u8]) -> Option<Message> {
    let channel = status & 0xf;
    Some(match (status >> 4, data) {
        (0x8, &[key, _]) | (0x9, &[key, 0]) => Message::NoteOff(channel, key),
        (0x9, &[key, velocity]) => Message::NoteOn(channel, key, velocity),
        (0xa, [_, _]) => Message::KeyPressure,
        (0xb, &[number, value]) => Message::Control(channel, number, value),
        (0xc, &[program]) => Message::Program(channel, program),
        (0xd, &[pressure]) => Message::Pressure(channel, pressure),
        (0xe, &[low, high]) => Message::Bend(channel, [high, low]),
        _ => return None,
    })
}
