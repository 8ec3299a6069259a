//! A sound that has been struck, with or without a voice yet.

use super::sound::Sound;
use super::voice::Voice;
use super::write::Timeline;

pub struct Note<'a> {
    pub channel: u8,
    /// The key that will release it, if one will.
    pub key: Option<u8>,
    /// Counts up with each region struck; the two channels of a stereo waveform share one.
    pub serial: u64,
    pub sound: Sound<'a>,
    pub struck: u64,
    /// When it should get a voice: after its envelope's delay.
    pub due: u64,
    /// When a release that came too soon takes effect.
    pub release_due: u64,
    pub voice: Option<Voice>,
    /// It was stolen or choked, and no longer counts against the polyphony.
    pub fading: bool,
}

impl Note<'_> {
    pub fn audibility(&self, now: u64) -> f64 {
        self.voice.as_ref().map_or(self.sound.level(), |voice| voice.audibility(now))
    }

    /// Starts the release. False if the note never sounded, and so is over.
    pub fn release(&mut self, timeline: &mut Timeline) -> bool {
        (self.key, self.release_due) = (None, u64::MAX);
        self.voice.as_mut().map(|voice| voice.release(&self.sound, timeline)).is_some()
    }

    /// Fades quickly. False if the note never sounded, and so is over.
    pub fn fade(&mut self, timeline: &mut Timeline) -> bool {
        let Some(voice) = &mut self.voice else { return false };
        if !std::mem::replace(&mut self.fading, true) {
            voice.fade(&self.sound, timeline);
        }
        true
    }
}
