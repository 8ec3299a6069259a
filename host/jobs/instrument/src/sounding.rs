//! A note of one region while it sounds: its tone follows the controllers and the clock.

use crate::flexible::Sources;
use crate::modulated::Modulated;
use crate::modulator::Input;
use crate::parameter::{Parameter, Stage};
use crate::region::Dialect;
use crate::shaping::Shaping;
use crate::state::CENTRE;
use crate::{ChannelState, Stroke, Tone};

const SUSTAIN_PEDAL: u16 = 64;

/// What limits a note's company, and what ends it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Manners {
    /// The most notes that may sound among the regions of one `scope`.
    pub polyphony: Option<usize>,
    /// Tells apart the sets of regions that share a limit.
    pub scope: u32,
    /// The most notes of one key that may sound in its choke group.
    pub key_polyphony: Option<usize>,
    /// Whether that limit spares notes that were struck harder than the new one.
    pub spares_louder: bool,
    /// The release that it has when it is cut off, if not a quick fade or its own.
    pub off_time: Option<f64>,
    /// Whether [`Sounding::is_pedalled`] holds it, and not the channel's pedals.
    pub has_own_pedal: bool,
}

/// A note of one region, from its start.
#[derive(Clone, Debug)]
pub struct Sounding<'a> {
    /// What started it.
    pub stroke: Stroke<'a>,
    /// How it sounds now.
    pub tone: Tone,
    sources: Sources,
    shaping: Option<Shaping>,
    /// When it was last brought up to date, in seconds from its key going down.
    seconds: f64,
    is_live: bool,
    is_animated: bool,
}

impl<'a> Sounding<'a> {
    /// Starts a note with the channel as it is.
    pub fn new(stroke: Stroke<'a>, state: &ChannelState) -> Self {
        let inputs = || stroke.region.modulators.iter().flat_map(|m| &m.sources).map(|it| it.0);
        let is_live = inputs().any(Input::is_live);
        let runs = inputs().any(Input::runs);
        let first = Modulated::at_start(&stroke, state);
        let sources = if runs { Sources::start(first) } else { Sources::STILL };
        let note = Modulated { sources: &sources, ..first };
        let mut tone = Tone::new(&note);
        let shaping = Shaping::take_over(&note, &mut tone.envelope);
        tone.gain *= shaping.as_ref().map_or(1.0, Shaping::level);
        let is_animated = runs || shaping.is_some();
        Self { stroke, tone, sources, shaping, seconds: 0.0, is_live, is_animated }
    }

    /// A note for a player that will never [`follow`](Self::follow) it: its envelope has the usual
    /// shape, and its numbered oscillators and envelopes have no level.
    pub fn fixed(stroke: Stroke<'a>, state: &ChannelState) -> Self {
        let (tone, sources) = (Tone::new(&Modulated::at_start(&stroke, state)), Sources::STILL);
        Self {
            stroke,
            tone,
            sources,
            shaping: None,
            seconds: 0.0,
            is_live: false,
            is_animated: false,
        }
    }

    /// Whether its tone can change with no controller moving.
    pub fn is_animated(&self) -> bool {
        self.is_animated
    }

    /// Whether a controller can change its tone.
    pub fn is_live(&self) -> bool {
        self.is_live
    }

    /// Whether an envelope that is part of its gain has come to its end.
    pub fn is_over(&self) -> bool {
        self.shaping.as_ref().is_some_and(Shaping::is_over)
    }

    /// Brings the tone up to `seconds` after the key went down. `released` is when the note ended,
    /// on the same clock. Unless controllers have `moved`, only what is animated is looked at.
    pub fn follow(
        &mut self,
        state: &ChannelState,
        seconds: f64,
        released: Option<f64>,
        moved: bool,
    ) {
        let elapsed = seconds - std::mem::replace(&mut self.seconds, seconds);
        let running = |seconds: f64| seconds - self.tone.postponed();
        let (age, released) = (running(seconds), released.map(running));
        if self.is_animated {
            self.sources = self.sources.after(&self.modulated(state), age, elapsed, released);
        }
        let note = Modulated { sources: &self.sources, ..Modulated::at_start(&self.stroke, state) };
        self.tone.update_levels(&note);
        if moved {
            self.tone.movers.update(&note, age);
        }
        let follows = note.region.dialect == Dialect::SoundFont || note.is_set(Parameter::Dynamic);
        let release = (moved && follows).then(|| note.seconds(Parameter::Envelope(Stage::Release)));
        match &mut self.shaping {
            Some(shaping) if shaping.has_release() => shaping.set_release(release),
            _ => self.tone.envelope.release = release.unwrap_or(self.tone.envelope.release),
        }
        if let Some(shaping) = &mut self.shaping {
            shaping.advance(&note, age, released);
            self.tone.gain *= shaping.level();
        }
    }

    /// The most that its gain can become, whatever the controllers and its own sources do.
    pub fn highest_gain(&self, state: &ChannelState) -> f64 {
        match self.is_live || self.is_animated {
            true => self.modulated(state).highest_gain(),
            false => self.tone.gain,
        }
    }

    /// Its rules about other notes and the pedals.
    pub fn manners(&self) -> Manners {
        let get = |parameter| self.stroke.region.parameters.get(parameter);
        let limit = |parameter| Some(get(parameter) as usize).filter(|&notes| notes > 0);
        Manners {
            polyphony: limit(Parameter::Polyphony),
            scope: get(Parameter::PolyphonyScope) as u32,
            key_polyphony: limit(Parameter::KeyPolyphony),
            spares_louder: get(Parameter::SparesLouder) > 0.0,
            off_time: Some(get(Parameter::OffTime)).filter(|&seconds| seconds > 0.0),
            has_own_pedal: get(Parameter::Pedal) != f64::from(SUSTAIN_PEDAL)
                || get(Parameter::PedalThreshold) != f64::from(CENTRE),
        }
    }

    /// Whether the region's own sustain pedal is down.
    pub fn is_pedalled(&self, state: &ChannelState) -> bool {
        let get = |parameter| self.stroke.region.parameters.get(parameter);
        let position = state.position(get(Parameter::Pedal) as u16, self.stroke.preset);
        f64::from(position) >= get(Parameter::PedalThreshold)
    }

    fn modulated<'b>(&'b self, state: &'b ChannelState) -> Modulated<'b> {
        Modulated { sources: &self.sources, ..Modulated::at_start(&self.stroke, state) }
    }
}
