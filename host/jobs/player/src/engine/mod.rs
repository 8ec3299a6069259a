//! MIDI events in, stamped register writes out: which note gets which voice, and for how long.

mod forecast;
mod note;
mod room;
mod sound;
mod strike;
mod voice;
mod write;

use ferrotone_contract::{CoreSpec, Interpolator, control, voice::STATUS};

use crate::Patch;
use crate::channel::{Action, Asked, Channels};
use crate::midi::{Event, Message};
use note::Note;
pub use room::Room;
pub use sound::{Output, Sound, pan};
use voice::Voice;
use write::Timeline;
pub use write::Write;

/// Frames between updates of vibrato and sweeps, and between searches for ended voices.
pub const TICK: u64 = 128;
/// Frames that a voice rests between notes, during which it can be set up ahead of time.
pub const LEAD: u64 = TICK;
/// One voice in this many is kept free, to start a new note while a stolen one fades.
const SPARE_SHARE: usize = 16;
/// Sequencers give drum hits little or no length, and still mean them to be heard.
pub const SHORTEST_HIT_SECONDS: f64 = 0.01;

/// Counts of what a player has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// Keys struck.
    pub notes: u64,
    /// Keys struck for which the instrument has no sound.
    pub unmapped_notes: u64,
    /// The most voices that sounded at once.
    pub peak_voices: usize,
    /// Sounds ended early to make room for others.
    pub stolen: u64,
    /// Sounds that were asked to be louder than their voices can play.
    pub too_loud: u64,
}

pub struct Engine<'a> {
    patch: &'a Patch,
    output: Output,
    room: Option<Room>,
    channels: Channels<'a>,
    asked: Asked<'a>,
    /// Oldest first.
    notes: Vec<Note<'a>>,
    polyphony: usize,
    /// For each voice, the frame from which it can take a note.
    free_from: Vec<u64>,
    voice_limit: usize,
    strikes: u64,
    serial: u64,
    /// The earliest frame at which a note without a voice should ask for one.
    next_due: u64,
    pub timeline: Timeline,
    /// The frame after the last that an ended voice was heard in.
    pub heard_until: u64,
    pub tally: Tally,
}

impl<'a> Engine<'a> {
    pub fn new(patch: &'a Patch, spec: &CoreSpec, rate: u32, gain: f64) -> Self {
        let (studio, rate, mut timeline) = (patch.studio(), rate.into(), Timeline::with_room());
        if studio.is_deep() {
            timeline.push(Write::of(&[(control::DEEP, 1)]));
        }
        let room =
            studio.effects.map(|(fixed, memory)| Room::open(fixed, memory, rate, &mut timeline));
        let output = Output {
            rate,
            gain,
            has_filter: spec.filter,
            has_sinc: spec.interpolator() == Interpolator::Sinc,
            has_effects: room.is_some(),
            is_deep: studio.is_deep(),
        };
        Self {
            patch,
            output,
            room,
            channels: Channels::new(patch.instrument()),
            asked: Asked::with_room(),
            notes: Vec::with_capacity(2 * spec.voices),
            polyphony: spec.voices - spec.voices / SPARE_SHARE,
            free_from: vec![0; spec.voices],
            voice_limit: 0,
            strikes: 0,
            serial: 0,
            next_due: u64::MAX,
            timeline,
            heard_until: 0,
            tally: Tally::default(),
        }
    }

    pub fn is_silent(&self) -> bool {
        self.notes.is_empty()
    }

    /// About how many frames the effects outlast the notes.
    pub fn tail(&self) -> u64 {
        self.room.as_ref().map_or(0, Room::tail)
    }

    /// Takes in an event of the present frame.
    pub fn handle(&mut self, event: Event) {
        match (event.message, &mut self.room) {
            (Message::Effect(change), Some(room)) => room.change(change, &mut self.timeline),
            (Message::Reset, Some(room)) => room.reset(&mut self.timeline),
            _ => {}
        }
        let seconds = self.timeline.now as f64 / self.output.rate;
        let mut asked = std::mem::take(&mut self.asked);
        self.channels.apply(event, seconds, &mut asked);
        for (channel, action) in asked.actions.drain(..) {
            match action {
                Action::Strike { key, strokes, glide } => {
                    self.strike(channel, key, &asked.strokes[strokes], glide)
                }
                Action::Miss => self.tally.unmapped_notes += 1,
                Action::Lift(key) => self.lift(channel, key),
                Action::Release(key) => self
                    .release(channel, |note| note.key == Some(key) && !note.manners.has_own_pedal),
                Action::ReleaseAll => self.release(channel, |note| note.key.is_some()),
                Action::Hush => {
                    let timeline = &mut self.timeline;
                    self.notes.retain_mut(|note| note.channel != channel || note.fade(timeline));
                }
                Action::Adjust => self.adjust(channel),
            }
        }
        self.asked = asked;
    }

    /// Makes the channels that `channel` needs, so that playing it allocates nothing.
    pub fn open_port_of(&mut self, channel: u8) {
        self.channels.open_port_of(channel);
    }

    /// Finishes the present frame, and every other before `frame`.
    pub fn run_until(&mut self, frame: u64) {
        while self.timeline.now < frame {
            let now = self.timeline.now;
            if now.is_multiple_of(TICK) {
                self.tick();
            }
            if self.next_due <= now {
                self.start_due_notes();
            }
            self.timeline.now = (now + 1).next_multiple_of(TICK).min(self.next_due).min(frame);
        }
    }

    fn adjust(&mut self, channel: u8) {
        let part = self.channels.get(channel);
        let (levels, mut any_lifted) = (part.levels(), false);
        for note in self.notes.iter_mut().filter(|note| note.channel == channel) {
            note.adjust(part, &levels, &mut self.timeline);
            any_lifted |= note.is_lifted;
        }
        if any_lifted {
            self.release_unpedalled(channel);
        }
    }

    fn lift(&mut self, channel: u8, key: u8) {
        let mut any_lifted = false;
        for note in self.notes.iter_mut().filter(|it| (it.channel, it.key) == (channel, Some(key)))
        {
            note.is_lifted = note.manners.has_own_pedal;
            any_lifted |= note.is_lifted;
        }
        if any_lifted {
            self.release_unpedalled(channel);
        }
    }

    /// Releases the notes whose keys and own pedals are up.
    fn release_unpedalled(&mut self, channel: u8) {
        let state = self.channels.get(channel).state().clone();
        self.release(channel, |note| {
            note.is_lifted && note.key.is_some() && !note.sound.sounding.is_pedalled(&state)
        });
    }

    fn release(&mut self, channel: u8, is_released: impl Fn(&Note) -> bool) {
        let (now, drums) = (self.timeline.now, self.channels.get(channel).is_drums());
        self.notes.retain_mut(|note| {
            if note.channel != channel || !is_released(note) {
                return true;
            }
            let earliest = note.struck + note.sound.frames(SHORTEST_HIT_SECONDS);
            if now == note.struck || (drums && now < earliest) {
                (note.key, note.release_due) = (None, earliest);
                return true;
            }
            note.release(&mut self.timeline)
        });
    }

    fn tick(&mut self) {
        let (now, timeline) = (self.timeline.now, &mut self.timeline);
        let before = self.notes.len();
        self.notes.retain_mut(|note| {
            if note.release_due <= now && !note.release(timeline) {
                return false;
            }
            let Some(voice) = &note.voice else { return true };
            if now < voice.ends_at() {
                note.tick(self.channels.get(note.channel), timeline);
                return true;
            }
            self.tally.too_loud += u64::from(voice.was_too_loud);
            timeline.set(voice.index, [(STATUS, 0)]);
            self.free_from[voice.index] = now + LEAD;
            self.heard_until = self.heard_until.max(voice.ends_at());
            false
        });
        if self.notes.len() < before {
            self.tighten_limit();
        }
    }

    /// Gives due notes the lowest free voices. If a burst of stealing has used up even the spare
    /// ones, a note waits for a fade to end: a few milliseconds late is better than a click.
    fn start_due_notes(&mut self) {
        let now = self.timeline.now;
        self.next_due = u64::MAX;
        let mut free = (self.free_from.iter_mut().enumerate()).filter(|(_, from)| **from <= now);
        for note in self.notes.iter_mut().filter(|note| note.voice.is_none()) {
            if note.due > now {
                self.next_due = self.next_due.min(note.due);
            } else if let Some((index, from)) = free.next() {
                *from = u64::MAX;
                let controls = note.controls(&self.channels.get(note.channel).levels());
                note.voice = Some(Voice::start(index, note, controls, &mut self.timeline));
            } else {
                self.next_due = self.next_due.min((now + 1).next_multiple_of(TICK));
            }
        }
        self.tighten_limit();
    }

    /// A simulated core spends cycles only on the voices below its limit.
    fn tighten_limit(&mut self) {
        let busy = self.notes.iter().filter_map(|note| Some(note.voice.as_ref()?.index));
        self.tally.peak_voices = self.tally.peak_voices.max(busy.clone().count());
        let limit = busy.max().map_or(0, |highest| highest + 1);
        if std::mem::replace(&mut self.voice_limit, limit) != limit {
            self.timeline.push(Write::of(&[(control::VOICE_LIMIT, limit as u32)]));
        }
    }
}
