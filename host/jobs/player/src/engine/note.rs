//! A sound that has been struck, with or without a voice yet.

use ferrotone_instrument::Manners;

use super::sound::Sound;
use super::voice::Voice;
use super::write::Timeline;
use crate::channel::{Channel, Controls, Levels};

pub struct Note<'a> {
    pub channel: u8,
    /// The key that will release it, if one will.
    pub key: Option<u8>,
    /// That key is up, and only the region's own pedal holds it.
    pub is_lifted: bool,
    /// Counts up with each message that starts regions.
    pub strike: u64,
    /// Counts up with each region struck; the voices of one region share one.
    pub serial: u64,
    pub sound: Sound<'a>,
    pub manners: Manners,
    /// The most that its gain can be, with the channel at its power-up state.
    pub highest_level: f64,
    pub struck: u64,
    /// When it should get a voice: after its envelope's delay.
    pub due: u64,
    /// When a release that came too soon takes effect.
    pub release_due: u64,
    pub voice: Option<Voice>,
    /// Another note has cut it off, so it no longer counts against the instrument's own limits.
    pub is_cut_off: bool,
    /// It fades as fast as it can, and no longer counts against the polyphony.
    pub fading: bool,
}

impl Note<'_> {
    pub fn audibility(&self, now: u64) -> f64 {
        let unstarted = || self.sound.level(self.sound.tone().gain);
        self.voice.as_ref().map_or_else(unstarted, |voice| voice.audibility(now))
    }

    pub fn controls(&self, levels: &Levels) -> Controls {
        levels.through(&self.sound.tone().routes, self.sound.sounding.stroke.key())
    }

    /// Follows the channel's controllers.
    pub fn adjust(&mut self, channel: &Channel, levels: &Levels, timeline: &mut Timeline) {
        if self.sound.sounding.is_live() {
            self.follow(channel, timeline.now, true);
        }
        let controls = self.controls(levels);
        if let Some(voice) = &mut self.voice {
            voice.adjust(controls, &self.sound, timeline);
        }
    }

    /// Follows its own oscillators and envelopes.
    pub fn tick(&mut self, channel: &Channel, timeline: &mut Timeline) {
        let is_animated = self.sound.sounding.is_animated();
        if is_animated && self.voice.as_ref().is_some_and(|it| it.is_due(&self.sound, timeline.now))
        {
            self.follow(channel, timeline.now, false);
            if self.sound.sounding.is_over() {
                self.fade(timeline);
            }
        }
        if let Some(voice) = &mut self.voice {
            voice.tick(&self.sound, timeline);
        }
    }

    fn follow(&mut self, channel: &Channel, now: u64, moved: bool) {
        let released = self.voice.as_ref().and_then(|voice| voice.released);
        let released = released.map(|age| self.sound.seconds(age));
        let seconds = self.sound.seconds(now - self.struck);
        self.sound.sounding.follow(channel.state(), seconds, released, moved);
    }

    /// Starts the release. False if the note never sounded, and so is over.
    pub fn release(&mut self, timeline: &mut Timeline) -> bool {
        (self.key, self.release_due) = (None, u64::MAX);
        self.voice.as_mut().map(|voice| voice.release(timeline)).is_some()
    }

    /// Ends it as its region says, for another note. False if it never sounded, and so is over.
    pub fn cut_off(&mut self, timeline: &mut Timeline) -> bool {
        let was_cut_off = std::mem::replace(&mut self.is_cut_off, true);
        match (self.manners.off_time, &mut self.voice) {
            (Some(seconds), Some(voice)) if !was_cut_off && !self.fading => {
                voice.fade(self.sound.fall_rate(seconds), timeline);
                true
            }
            (Some(_), voice) => voice.is_some(),
            (None, _) if self.sound.region().choke_releases => self.release(timeline),
            (None, _) => self.fade(timeline),
        }
    }

    /// Fades as fast as the core can, which takes under 15 ms at 48 kHz. False if the note never
    /// sounded, and so is over.
    pub fn fade(&mut self, timeline: &mut Timeline) -> bool {
        let Some(voice) = &mut self.voice else { return false };
        self.is_cut_off = true;
        if !std::mem::replace(&mut self.fading, true) {
            voice.fade(self.sound.fall_rate(0.0), timeline);
        }
        true
    }
}
