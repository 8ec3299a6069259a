//! What MIDI messages mean: programs, pedals and controllers, apart from any voice.

pub mod controllers;
mod part;
pub mod program;
mod tuning;

use std::ops::Range;

use ferrotone_instrument::{DefaultRoutes, Instrument, Layout, Stroke};

use crate::midi::{Event, Message, PORT_CHANNELS, Score};
pub use part::Channel;
pub use tuning::Glide;

/// Room for what one message can do, unless an instrument has hundreds of layers.
const USUAL_ACTIONS: usize = 1024;

/// What a message asks of a channel's voices.
pub enum Action {
    /// These of [`Asked::strokes`] start together. Without a key, they play out.
    Strike { key: Option<u8>, strokes: Range<usize>, glide: Glide },
    /// The key just struck has no use in the instrument.
    Miss,
    /// A key comes up, whatever the pedals.
    Lift(u8),
    /// A key's note ends, pedals considered.
    Release(u8),
    /// Every note ends, whatever holds it.
    ReleaseAll,
    /// Everything stops at once.
    Hush,
    /// A controller has moved.
    Adjust,
}

/// What one event asks of the voices. It is used again for each, so that none allocates.
#[derive(Default)]
pub struct Asked<'a> {
    /// Each with its channel.
    pub actions: Vec<(u8, Action)>,
    pub strokes: Vec<Stroke<'a>>,
}

impl Asked<'_> {
    pub fn with_room() -> Self {
        Self {
            actions: Vec::with_capacity(USUAL_ACTIONS),
            strokes: Vec::with_capacity(USUAL_ACTIONS),
        }
    }
}

/// What a channel adds to one of its notes.
#[derive(Clone, Copy)]
pub struct Controls {
    /// One at power-up.
    pub gain: f64,
    pub pan: f64,
    pub cents: f64,
    pub wheel: f64,
    /// To the reverb and to the chorus.
    pub sends: [f64; 2],
}

/// The sources of the routes that every channel has.
#[derive(Clone, Copy)]
pub struct Levels {
    /// Gains, which are one at power-up.
    master: f64,
    volume: f64,
    expression: f64,
    pan: f64,
    /// In cents.
    bend: f64,
    tuning: f64,
    scale: [f32; 12],
    wheel: f64,
    pressure: f64,
    sends: [f64; 2],
}

impl Levels {
    /// What reaches a note of `key` through `routes`.
    pub fn through(&self, routes: &DefaultRoutes, key: u8) -> Controls {
        // A route that is turned round has no limit at the controller's low end.
        let deepen = |gain: f64, depth| if depth == 1.0 { gain } else { gain.powf(depth).min(1e3) };
        Controls {
            gain: self.master
                * deepen(self.volume, routes.volume)
                * deepen(self.expression, routes.expression),
            pan: self.pan * routes.pan,
            cents: self.bend * routes.bend
                + self.tuning
                + f64::from(self.scale[usize::from(key % 12)]),
            wheel: self.wheel * routes.wheel + self.pressure * routes.pressure,
            sends: [0, 1].map(|effect| self.sends[effect] * routes.sends[effect]),
        }
    }
}

/// An instrument with each of its presets indexed.
pub struct Bank<'a> {
    instrument: &'a Instrument,
    layouts: Vec<Layout<'a>>,
}

/// Sixteen channels for each port that has been used.
pub struct Channels<'a> {
    bank: Bank<'a>,
    channels: Vec<Channel<'a>>,
}

impl<'a> Channels<'a> {
    pub fn new(instrument: &'a Instrument) -> Self {
        let layouts = instrument.presets.iter().map(Layout::new).collect();
        let mut channels = Self { bank: Bank { instrument, layouts }, channels: Vec::new() };
        channels.open_port_of(0);
        channels
    }

    pub fn get(&self, number: u8) -> &Channel<'a> {
        &self.channels[usize::from(number)]
    }

    /// Makes the channels of every port up to that of `channel`, and gives that port's.
    pub fn open_port_of(&mut self, channel: u8) -> Range<usize> {
        let first = usize::from(channel - channel % PORT_CHANNELS);
        let port = first..first + usize::from(PORT_CHANNELS);
        let new = self.channels.len()..port.end;
        self.channels.extend(new.map(|number| Channel::new(&self.bank, number as u8)));
        port
    }

    /// Takes in an event that happens at `seconds`, and puts what it does in `asked`.
    pub fn apply(&mut self, event: Event, seconds: f64, asked: &mut Asked<'a>) {
        asked.actions.clear();
        asked.strokes.clear();
        let (port, one) = (self.open_port_of(event.channel), usize::from(event.channel));
        let touched = if event.message.is_for_port() { port } else { one..one + 1 };
        for channel in &mut self.channels[touched] {
            channel.apply(&self.bank, event.message, seconds, asked);
        }
    }

    /// Goes through `score` without a sound, and tells `strike` of each region that it starts.
    pub fn rehearse(
        instrument: &'a Instrument,
        score: &Score,
        mut strike: impl FnMut(&Channel<'a>, Stroke<'a>),
    ) {
        const MILLISECONDS: u32 = 1000;
        let (mut channels, mut asked) = (Self::new(instrument), Asked::default());
        let ending =
            Self::hands_off(score.ports()).map(|event| (score.frames(MILLISECONDS), event));
        for (time, event) in score.events(MILLISECONDS).chain(ending) {
            channels.apply(event, time as f64 / f64::from(MILLISECONDS), &mut asked);
            for (channel, action) in &asked.actions {
                if let Action::Strike { strokes, .. } = action {
                    asked.strokes[strokes.clone()]
                        .iter()
                        .for_each(|&it| strike(channels.get(*channel), it));
                }
            }
        }
    }

    /// The events that lift every key and pedal on `ports` ports.
    pub fn hands_off(ports: u8) -> impl Iterator<Item = Event> {
        (0..ports).map(|port| Event { channel: port * PORT_CHANNELS, message: Message::HandsOff })
    }
}
