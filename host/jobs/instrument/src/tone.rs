//! How one note of one region sounds, in physical units.

use std::f64::consts::{FRAC_1_SQRT_2, LN_10};

use crate::modulated::Modulated;
use crate::modulator::Input;
use crate::motion::Movers;
use crate::parameter::{OPEN_CUTOFF, Parameter, Route};
use crate::region::Dialect;

/// How one note of one region sounds. The channel's volume, pan and bend come on top.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tone {
    /// How far above its recorded pitch the waveform plays.
    pub cents: f64,
    /// The linear gain, with the velocity's part in it.
    pub gain: f64,
    /// From -1, left, to 1.
    pub pan: f64,
    /// The amplitude envelope.
    pub envelope: Envelope,
    /// The filter, unless it would never be heard.
    pub filter: Option<Filter>,
    /// For a stereo waveform: 1 as it is, 0 mono, -1 with its sides swapped.
    pub width: f64,
    /// Where a stereo waveform stands once it has its width, from -1 to 1.
    pub position: f64,
    /// Seconds of the waveform, at its own pitch, that are skipped. It may be negative.
    pub offset: f64,
    /// The last part of the envelope's delay, in seconds, during which the waveform runs unheard.
    pub unheard: f64,
    /// The shares that go to the reverb and to the chorus, before the channel adds to them.
    pub sends: [f64; 2],
    /// How far the channel's own routes reach it.
    pub routes: DefaultRoutes,
    pub(crate) movers: Movers,
}

/// The depths of the routes that every channel has. Each is one, unless the instrument changes it
/// or has a route of its own from that controller.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DefaultRoutes {
    /// From controller 7 to the level in decibels.
    pub volume: f64,
    /// From controller 11 to the level in decibels.
    pub expression: f64,
    /// From controller 10 to the pan.
    pub pan: f64,
    /// From the pitch wheel to the pitch.
    pub bend: f64,
    /// From controller 1 to the vibrato.
    pub wheel: f64,
    /// From the channel's pressure to the vibrato.
    pub pressure: f64,
    /// From controllers 91 and 93 to the sends. A SoundFont's are a fifth, as its format says.
    pub sends: [f64; 2],
}

/// An envelope. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Envelope {
    /// The wait before the waveform starts.
    pub delay: f64,
    /// The linear rise to the peak.
    pub attack: f64,
    /// The stay at the peak.
    pub hold: f64,
    /// How long the exponential decay would take to fall by [`FALL`](Self::FALL).
    pub decay: f64,
    /// The share of the peak's amplitude at which the decay stops.
    pub sustain: f64,
    /// How long the exponential release takes to fall by [`FALL`](Self::FALL).
    pub release: f64,
}

impl Envelope {
    /// The fall that decay and release times are measured over, in decibels.
    pub const FALL: f64 = 96.0;
}

/// Which band a filter passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FilterKind {
    /// What lies below the cutoff.
    LowPass,
    /// What lies around it.
    BandPass,
    /// All but that.
    Notch,
    /// What lies above it.
    HighPass,
}

/// A two-pole filter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Filter {
    /// The cutoff in hertz, before any [`Motion`](crate::Motion).
    pub cutoff: f64,
    /// The gain at the cutoff, relative to the passband's.
    pub q: f64,
    /// The passband's gain, at most one. It is not part of [`Tone::gain`].
    pub gain: f64,
    /// The band that it passes.
    pub kind: FilterKind,
}

impl Tone {
    pub(crate) fn new(note: &Modulated) -> Self {
        let mut envelope = note.envelope(Parameter::Envelope);
        let dialect = note.region.dialect;
        if dialect == Dialect::SoundFont && envelope.sustain > 0.0 {
            envelope.sustain = amplitude((envelope.sustain - 1.0) * Envelope::FALL);
        }
        let unheard = if dialect == Dialect::Sfz { envelope.delay } else { 0.0 };
        let postponed = note.seconds(Parameter::Postpone);
        envelope.delay += postponed;
        let movers = Movers::new(note, postponed);
        let depth = |route| note.region.parameters.get(Parameter::DefaultRoute(route));
        let reach = if dialect == Dialect::SoundFont { 0.2 } else { 1.0 };
        let mut tone = Self {
            cents: 0.0,
            gain: 0.0,
            pan: 0.0,
            envelope,
            filter: None,
            width: 0.0,
            position: 0.0,
            offset: note.get(Parameter::Offset, -1e6, 1e6),
            unheard,
            sends: [0.0; 2],
            routes: DefaultRoutes {
                volume: depth(Route::Volume),
                expression: depth(Route::Expression),
                pan: depth(Route::Pan),
                bend: depth(Route::Bend),
                wheel: depth(Route::Wheel),
                pressure: depth(Route::Pressure),
                sends: [Route::Reverb, Route::Chorus].map(|route| reach * depth(route)),
            },
            movers,
        };
        tone.update_levels(note);
        tone.filter = Some(Filter::new(note)).filter(|filter| filter.is_heard(note, &tone.movers));
        tone
    }

    /// Works out again all that a voice can change while it sounds.
    pub(crate) fn update_levels(&mut self, note: &Modulated) {
        let keys = note.read(Input::Key) - f64::from(note.region.root);
        self.cents = note.get(Parameter::Cents, -24e3, 24e3)
            + keys * note.get(Parameter::CentsAKey, -1200.0, 1200.0);
        self.gain = note.gain(Modulated::get);
        self.pan = note.get(Parameter::Pan, -1.0, 1.0);
        self.width = note.get(Parameter::Width, -1.0, 1.0);
        self.position = note.get(Parameter::Position, -1.0, 1.0);
        self.sends =
            [Parameter::ReverbSend, Parameter::ChorusSend].map(|send| note.get(send, -1.0, 1.0));
        self.filter = self.filter.map(|_| Filter::new(note));
    }

    /// The seconds before anything of the note starts.
    pub fn postponed(&self) -> f64 {
        self.movers.postponed
    }
}

impl Filter {
    fn new(note: &Modulated) -> Self {
        use FilterKind::{BandPass, HighPass, LowPass, Notch};
        let resonance = note.get(Parameter::Resonance, 0.0, 96.0);
        let kind = note.get(Parameter::FilterKind, 0.0, 3.0) as usize;
        Self {
            cutoff: note.get(Parameter::Cutoff, 5.0, 1e6),
            q: FRAC_1_SQRT_2 * amplitude(resonance),
            gain: match note.region.dialect {
                Dialect::Plain | Dialect::Sfz => 1.0,
                Dialect::SoundFont => amplitude(-resonance / 2.0),
            },
            kind: [LowPass, BandPass, Notch, HighPass][kind],
        }
    }

    fn is_heard(&self, note: &Modulated, movers: &Movers) -> bool {
        let lowest = self.cutoff * (movers.lowest_cutoff_cents() / 1200.0).exp2();
        lowest < OPEN_CUTOFF
            || self.q > FRAC_1_SQRT_2
            || self.kind != FilterKind::LowPass
            || note.can_change(|target| target.acts_on_filter())
    }
}

pub(crate) fn amplitude(decibels: f64) -> f64 {
    (decibels * (LN_10 / 20.0)).exp()
}
