//! MIDI events in, stamped register writes out: which note gets which voice, and for how long.

mod forecast;
mod note;
mod sound;
mod voice;
mod write;

use ferrotone_contract::{CoreSpec, control, voice::STATUS};
use ferrotone_instrument::{LoopMode, Region, Tone};

use crate::Patch;
use crate::channel::{Action, Channels};
use crate::midi::Event;
use note::Note;
use sound::{Output, Sound};
use voice::Voice;
use write::Timeline;
pub use write::Write;

/// Frames between updates of vibrato and sweeps, and between searches for ended voices.
const TICK: u64 = 128;
/// Frames that a voice rests between notes, during which it can be set up ahead of time.
pub const LEAD: u64 = TICK;
/// One voice in this many is kept free, to start a new note while a stolen one fades.
const SPARE_SHARE: usize = 16;
/// Sequencers give drum hits little or no length, and still mean them to be heard.
const SHORTEST_HIT_SECONDS: f64 = 0.01;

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
}

pub struct Engine<'a> {
    patch: &'a Patch,
    output: Output,
    channels: Channels<'a>,
    /// Oldest first.
    notes: Vec<Note<'a>>,
    polyphony: usize,
    /// For each voice, the frame from which it can take a note.
    free_from: Vec<u64>,
    voice_limit: usize,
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
        Self {
            patch,
            output: Output { rate: rate.into(), gain, has_filter: spec.filter },
            channels: Channels::new(patch.instrument()),
            notes: Vec::new(),
            polyphony: spec.voices - spec.voices / SPARE_SHARE,
            free_from: vec![0; spec.voices],
            voice_limit: 0,
            serial: 0,
            next_due: u64::MAX,
            timeline: Timeline::default(),
            heard_until: 0,
            tally: Tally::default(),
        }
    }

    pub fn is_silent(&self) -> bool {
        self.notes.is_empty()
    }

    /// Takes in an event of the present frame.
    pub fn handle(&mut self, event: Event) {
        let seconds = self.timeline.now as f64 / self.output.rate;
        for (channel, action) in self.channels.apply(event, seconds) {
            match action {
                Action::Strike { key, sounds } => self.strike(channel, key, sounds),
                Action::Miss => self.tally.unmapped_notes += 1,
                Action::Release(key) => self.release(channel, key),
                Action::Hush => {
                    let timeline = &mut self.timeline;
                    self.notes.retain_mut(|note| note.channel != channel || note.fade(timeline));
                }
                Action::Adjust => {
                    let controls = self.channels.get(channel).controls();
                    for note in self.notes.iter_mut().filter(|note| note.channel == channel) {
                        if let Some(voice) = &mut note.voice {
                            voice.adjust(controls, &note.sound, &mut self.timeline);
                        }
                    }
                }
            }
        }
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

    fn strike(&mut self, channel: u8, key: Option<u8>, sounds: Vec<(&'a Region, Tone)>) {
        self.tally.notes += u64::from(key.is_some());
        // All choking comes first, so that the layers of one stroke spare each other.
        for group in sounds.iter().filter_map(|(region, _)| region.group) {
            self.choke(channel, group);
        }
        let now = self.timeline.now;
        for (region, tone) in sounds {
            let Some(placement) = self.patch.placement(region) else { continue };
            let key = key.filter(|_| region.loop_mode != LoopMode::OneShot);
            let sides = placement.channels.min(2);
            self.make_room(sides);
            self.serial += 1;
            for side in 0..sides {
                let sound =
                    Sound::new((region, tone.clone()), key.is_some(), placement, side, self.output);
                let due = now + sound.frames(tone.envelope.delay);
                self.next_due = self.next_due.min(due);
                self.notes.push(Note {
                    channel,
                    key,
                    serial: self.serial,
                    sound,
                    struck: now,
                    due,
                    release_due: u64::MAX,
                    voice: None,
                    fading: false,
                });
            }
        }
    }

    fn choke(&mut self, channel: u8, group: i64) {
        self.notes.retain_mut(|note| match note.sound.region {
            region if note.channel != channel || region.choked_by != Some(group) => true,
            region if region.choke_releases => note.release(&mut self.timeline),
            _ => note.fade(&mut self.timeline),
        });
    }

    /// Fades the least audible notes, the oldest among equals, until `wanted` more may sound.
    fn make_room(&mut self, wanted: usize) {
        let now = self.timeline.now;
        while self.notes.len() + wanted > self.polyphony {
            let sounding = self.notes.iter().filter(|note| !note.fading);
            if sounding.clone().count() + wanted <= self.polyphony {
                break;
            }
            let ranked = sounding.map(|note| (note.audibility(now), note.serial));
            let Some((_, victim)) = ranked.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            self.notes.retain_mut(|note| note.serial != victim || note.fade(&mut self.timeline));
            self.tally.stolen += 1;
        }
    }

    fn release(&mut self, channel: u8, key: u8) {
        let (now, drums) = (self.timeline.now, self.channels.get(channel).is_drums());
        self.notes.retain_mut(|note| {
            if (note.channel, note.key) != (channel, Some(key)) {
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
            let Some(voice) = &mut note.voice else { return true };
            if now < voice.ends_at() {
                voice.tick(&note.sound, timeline);
                return true;
            }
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
                let controls = self.channels.get(note.channel).controls();
                note.voice = Some(Voice::start(
                    index,
                    &note.sound,
                    note.struck,
                    controls,
                    &mut self.timeline,
                ));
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
