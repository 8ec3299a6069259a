//! Starting notes, and ending the ones that they leave no room for.

use ferrotone_instrument::{LoopMode, Manners, Sounding, Stroke};

use super::Engine;
use super::note::Note;
use super::sound::{HIGHEST_GAIN, Sound};
use crate::channel::Glide;

/// A gain beyond a voice's is shared among at most this many, which reaches 36 dB.
const MOST_COPIES: usize = 32;

impl<'a> Engine<'a> {
    pub(super) fn strike(
        &mut self,
        channel: u8,
        key: Option<u8>,
        strokes: &[Stroke<'a>],
        glide: Glide,
    ) {
        self.tally.notes += u64::from(key.is_some());
        self.strikes += 1;
        // All choking comes first, so that the layers of one stroke spare each other.
        for group in strokes.iter().filter_map(|stroke| stroke.region.group) {
            self.cut_off(|note| {
                note.channel == channel && note.sound.region().choked_by == Some(group)
            });
        }
        for &stroke in strokes {
            let Some(&placement) = self.patch.placement(stroke.region) else { continue };
            let key = key.filter(|_| stroke.region.loop_mode != LoopMode::OneShot);
            let part = self.channels.get(channel);
            let sounding = Sounding::new(stroke, part.state());
            let cents = part.levels().through(&sounding.tone.routes, stroke.key()).cents;
            let manners = sounding.manners();
            self.keep_limits(channel, stroke, manners);
            if let Some(mut sound) =
                Sound::new(sounding, key.is_some(), placement, self.output, cents)
            {
                (sound.glide, sound.bus) = (glide, self.patch.bus(channel, stroke.region));
                self.add_notes(channel, key, &sound, manners);
            }
        }
    }

    /// Adds a note for each channel of the waveform, or several if one voice is not loud enough.
    fn add_notes(&mut self, channel: u8, key: Option<u8>, sound: &Sound<'a>, manners: Manners) {
        let (part, sounding) = (self.channels.get(channel), &sound.sounding);
        let controls = part.levels().through(&sounding.tone.routes, sounding.stroke.key());
        let highest_level = sound.level(sounding.highest_gain(part.state()));
        let peak = highest_level * controls.gain.max(1.0) * sound.highest_pan(&controls);
        let most = MOST_COPIES.min(self.polyphony / sound.sides()).max(1);
        let copies = ((peak / HIGHEST_GAIN).ceil() as usize).clamp(1, most);

        self.make_room(sound.sides() * copies);
        self.serial += 1;
        let now = self.timeline.now;
        let due = now + sound.frames(sounding.tone.envelope.delay);
        self.next_due = self.next_due.min(due);
        self.notes.extend((0..sound.sides() * copies).map(|voice| Note {
            channel,
            key,
            is_lifted: false,
            strike: self.strikes,
            serial: self.serial,
            sound: sound.part(voice % sound.sides(), copies),
            manners,
            highest_level,
            struck: now,
            due,
            release_due: u64::MAX,
            voice: None,
            is_cut_off: false,
            fading: false,
        }));
    }

    /// Makes room for `stroke` within its instrument's own limits of polyphony.
    fn keep_limits(&mut self, channel: u8, stroke: Stroke, manners: Manners) {
        let in_group = |note: &Note| {
            note.channel == channel && note.sound.region().group == stroke.region.group
        };
        if let Some(limit) = manners.polyphony {
            let shares =
                |note: &Note| stroke.region.group.is_some() || note.manners.scope == manners.scope;
            self.keep_under(limit, |note| in_group(note) && shares(note));
        }
        if let Some(limit) = manners.key_polyphony {
            self.keep_under(limit, |note| {
                let other = note.sound.sounding.stroke;
                in_group(note)
                    && other.key() == stroke.key()
                    && other.region.trigger.is_release() == stroke.region.trigger.is_release()
                    && !(manners.spares_louder && other.velocity() > stroke.velocity())
            });
        }
    }

    /// Cuts off the oldest of the earlier strikes that `counts` picks, until fewer than `limit` last.
    fn keep_under(&mut self, limit: usize, counts: impl Fn(&Note) -> bool) {
        let this_strike = self.strikes;
        let counts = |note: &Note| !note.is_cut_off && note.strike != this_strike && counts(note);
        let mut last = None;
        let newest_first =
            self.notes.iter().rev().filter(|note| counts(note)).map(|note| note.strike);
        let mut strikes = newest_first.filter(|&strike| last.replace(strike) != Some(strike));
        if let Some(newest_to_go) = strikes.nth(limit - 1) {
            self.cut_off(|note| counts(note) && note.strike <= newest_to_go);
        }
    }

    fn cut_off(&mut self, is_victim: impl Fn(&Note) -> bool) {
        self.notes.retain_mut(|note| !is_victim(note) || note.cut_off(&mut self.timeline));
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
}
