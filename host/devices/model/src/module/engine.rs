//! The note engine, a job at a time.

use std::collections::VecDeque;

use ferrotone_contract::module::bank::{self, zone as word};
use ferrotone_contract::module::midi::BUTTON_KEY;
use ferrotone_contract::module::midi::controllers::{ALL_NOTES_OFF, ALL_SOUND_OFF};
use ferrotone_contract::module::{self, GROUP_BITS, LOUDNESS_BITS, TICK_BITS, TOGETHER};
use ferrotone_contract::{CoreSpec, voice as reg};

use super::channel::{Channel, centred, share, square};
use super::note::Note;
use super::parser::{Message, Parser};
use super::reach::Reach;
use super::shares::scale;

const LOUDEST: i16 = (1 << LOUDNESS_BITS) - 1;
/// However long its row, a note has no more layers than this.
const LAYERS: usize = 16;

/// A note whose layers are being set up.
#[derive(Clone, Copy)]
struct Strike {
    channel: u8,
    /// The key that will end it, and the one that sounds.
    key: u8,
    sounding_key: i16,
    velocity: u8,
    row: i16,
    place: i16,
    layers: usize,
}

#[derive(Clone, Copy)]
enum Job {
    Listen,
    /// The rest of a visit: to a voice that has this status, or that starts now.
    Update(usize, Option<u32>),
    SetUp(Strike),
    Ready(Strike, usize),
    Rest,
}

pub struct Engine {
    pub tokens: VecDeque<u16>,
    parser: Parser,
    job: Job,
    channels: [Channel; 16],
    master: i16,
    notes: Vec<Note>,
    /// The voices that wait to start together.
    ready: Vec<usize>,
    cursor: usize,
    frames: u32,
}

impl Engine {
    pub fn new(spec: &CoreSpec) -> Self {
        Self {
            tokens: VecDeque::with_capacity(1 << module::QUEUE_BITS),
            parser: Parser::new(spec),
            job: Job::Listen,
            channels: std::array::from_fn(Channel::at_power_up),
            master: i16::MAX,
            notes: vec![Note::default(); spec.voices],
            ready: Vec::with_capacity(TOGETHER),
            cursor: 0,
            frames: 0,
        }
    }

    /// How many of the next jobs, up to `most`, are sure to touch no voice that plays.
    pub fn idle_jobs(&self, most: usize, core: &Reach) -> usize {
        if !matches!(self.job, Job::Listen) || !self.tokens.is_empty() {
            return 0;
        }
        let voices = (self.cursor..).map(|voice| voice % self.notes.len());
        let is_idle = |&voice: &usize| {
            self.notes[voice].loudness == 0 && !reg::PLAYING.is_set(core.get(voice, reg::STATUS))
        };
        let most = most.min(self.parser.frames_left().saturating_sub(1) as usize);
        voices.take(most).take_while(is_idle).count()
    }

    /// The job that follows a frame's sweep.
    pub fn work(&mut self, core: &mut Reach) {
        self.frames = self.frames.wrapping_add(1);
        self.parser.count_frame();
        let next = match self.job {
            Job::Listen => match self.parser.listen(self.tokens.pop_front()) {
                Some(message) => self.heed(message, core),
                None => self.visit(core),
            },
            Job::Update(voice, status) => self.update(voice, status, core),
            Job::SetUp(strike) => Some(Job::Ready(strike, self.set_up(strike, core))),
            Job::Ready(strike, voice) => self.make_ready(strike, voice, core),
            Job::Rest => None,
        };
        self.job = next.unwrap_or(Job::Listen);
    }

    fn ticks(&self) -> i16 {
        (self.frames >> TICK_BITS) as i16
    }

    fn notes_on(&mut self, channel: u8) -> impl Iterator<Item = &mut Note> {
        self.notes.iter_mut().filter(move |note| note.channel == channel)
    }

    fn channel(&mut self, number: u8) -> &mut Channel {
        &mut self.channels[usize::from(number)]
    }

    fn heed(&mut self, message: Message, core: &Reach) -> Option<Job> {
        match message {
            Message::NoteOn(channel, key, velocity) => {
                self.notes_on(channel).filter(|it| it.key == key).for_each(|it| it.lift(false));
                return self.strike(channel, key, velocity, core);
            }
            Message::NoteOff(channel, key) => {
                let pedal = self.channel(channel).pedal;
                self.notes_on(channel).filter(|it| it.key == key).for_each(|it| it.lift(pedal));
            }
            Message::Control(channel, number, value) => {
                self.channel(channel).control(number, value);
                let pedal = self.channel(channel).pedal;
                self.notes_on(channel).for_each(|note| match number {
                    ALL_SOUND_OFF => note.dismiss(),
                    ALL_NOTES_OFF.. => note.end(pedal),
                    _ => note.is_held &= note.is_down || pedal,
                });
            }
            Message::Program(channel, program) => self.channel(channel).change_program(program),
            Message::Pressure(channel, value) => self.channel(channel).pressure = share(value) / 2,
            Message::Bend(channel, bytes) => self.channel(channel).bend = centred(bytes),
            Message::KeyPressure => {}
            Message::MasterVolume(volume) => self.master = square(volume),
            Message::Lost => {
                self.channels.iter_mut().for_each(Channel::let_go);
                self.notes.iter_mut().for_each(|note| note.end(false));
            }
            Message::Reset => {
                (self.channels, self.master) =
                    (std::array::from_fn(Channel::at_power_up), i16::MAX);
                self.notes.iter_mut().for_each(Note::dismiss);
            }
        }
        None
    }

    fn strike(&mut self, channel: u8, key: u8, velocity: u8, core: &Reach) -> Option<Job> {
        let sounding_key = match key {
            BUTTON_KEY => core.look_up(0, bank::HOME_KEY as i16),
            key => key.into(),
        };
        let Channel { bank, program, .. } = *self.channel(channel);
        let path = [bank.into(), program.into(), sounding_key];
        let row =
            path.into_iter().fold(bank::DIRECTORY as i16, |at, index| core.look_up(at, index));
        if row == 0 {
            return None;
        }
        let place = core.look_up(core.look_up(row, 0), velocity.into());
        let group = core.look_up(row, place);
        let is_choked = |note: &&mut Note| group != 0 && note.group == group_of(group);
        self.notes_on(channel).filter(is_choked).for_each(Note::dismiss);
        let strike = Strike { channel, key, sounding_key, velocity, row, place, layers: 0 };
        next_layer(strike, core).map(Job::SetUp)
    }

    /// The quietest of the voices that are, or are not, alive.
    fn quietest(&self, is_alive: bool) -> usize {
        let voices = (0..self.notes.len()).filter(|&voice| self.notes[voice].is_alive == is_alive);
        voices.min_by_key(|&voice| self.notes[voice].loudness).expect("some voices are spare")
    }

    fn set_up(&mut self, strike: Strike, core: &mut Reach) -> usize {
        let fading = self.notes.iter_mut().filter(|note| !note.is_alive && note.loudness > 1);
        fading.for_each(|note| note.loudness -= 1);
        let voice = self.quietest(false);
        if self.notes.iter().filter(|note| note.is_alive).count() >= module::polyphony(core.spec) {
            let victim = self.quietest(true);
            self.notes[victim].dismiss();
            fade(victim, core);
        }

        let pointer = core.look_up(strike.row, strike.place);
        let zone = core.zone(pointer);
        for register in [reg::STATUS, reg::FILTER_BAND, reg::FILTER_LOW, reg::FRACTION] {
            core.set(voice, register, 0);
        }
        let mut words = zone[word::REGISTERS..].iter().map(|&word| u32::from(word as u16));
        for register in word::COPIED {
            let value = words.by_ref().take(register.words()).zip([0, 16]);
            core.set(voice, register, value.map(|(word, shift)| word << shift).sum());
        }
        let curve = |at: usize| core.look_up(zone[at], strike.velocity.into());
        let keys = strike.sounding_key.wrapping_sub(64).wrapping_mul(512);
        self.notes[voice] = Note {
            loudness: LOUDEST,
            channel: strike.channel,
            key: strike.key,
            group: group_of(zone[word::GROUP]),
            is_down: true,
            is_held: true,
            is_young: true,
            is_alive: true,
            zone: pointer,
            pitch: scale(keys, zone[word::PITCH_STEP]).saturating_add(zone[word::PITCH]),
            gain: scale(curve(word::GAIN_CURVE), zone[word::GAIN]),
            cutoff: curve(word::CUTOFF_CURVE).saturating_add(zone[word::CUTOFF]),
            struck: self.ticks(),
            visited: self.ticks(),
            held: 0,
            freed: 0,
        };
        voice
    }

    fn make_ready(&mut self, strike: Strike, voice: usize, core: &mut Reach) -> Option<Job> {
        self.move_at_once(voice, core);
        self.ready.extend((core.zone(self.notes[voice].zone)[word::DELAY] == 0).then_some(voice));
        let next = next_layer(strike, core);
        if next.is_none() || strike.layers.is_multiple_of(TOGETHER) {
            self.ready.drain(..).for_each(|voice| start(voice, core));
        }
        next.map(|next| if strike.layers < LAYERS { Job::SetUp(next) } else { Job::Rest })
    }

    fn visit(&mut self, core: &mut Reach) -> Option<Job> {
        let (voice, now) = (self.cursor, self.ticks());
        self.cursor = (voice + 1) % self.notes.len();
        let note = &mut self.notes[voice];
        if !note.is_gated() {
            core.set(voice, reg::CONTROL, core.get(voice, reg::CONTROL) & !reg::GATE.mask());
        }
        if note.loudness == 0 {
            return self.free(voice, core);
        }
        let status = core.get(voice, reg::STATUS);
        let is_playing = reg::PLAYING.is_set(status);
        if !note.is_alive {
            fade(voice, core);
            return if is_playing { None } else { self.free(voice, core) };
        }

        let word_of = |at: usize| core.look_up(note.zone, at as i16);
        let (delay, shortest) = (word_of(word::DELAY), word_of(word::SHORTEST));
        let elapsed = now.wrapping_sub(std::mem::replace(&mut note.visited, now));
        let was_waiting = note.held < delay;
        let has_ended = if was_waiting { !note.is_gated() } else { !is_playing };
        if note.is_gated() {
            note.held = note.held.saturating_add(elapsed);
            note.is_young &= note.held <= shortest;
        } else {
            note.freed = note.freed.saturating_add(elapsed);
        }
        let status = (!was_waiting).then_some(status);
        if has_ended {
            self.free(voice, core)
        } else if was_waiting && note.held < delay {
            None
        } else if module::is_paced(core.spec) {
            Some(Job::Update(voice, status))
        } else {
            self.update(voice, status, core)
        }
    }

    fn update(&mut self, voice: usize, status: Option<u32>, core: &mut Reach) -> Option<Job> {
        match status {
            Some(status) => {
                let (gain, _) = self.move_on(voice, core);
                self.notes[voice].loudness = loudness(voice, status, gain, core);
            }
            None => {
                self.move_at_once(voice, core);
                start(voice, core);
            }
        }
        None
    }

    fn move_on(&self, voice: usize, core: &mut Reach) -> (i16, [i16; 2]) {
        let note = &self.notes[voice];
        note.update(voice, &self.channels[usize::from(note.channel)], self.master, core)
    }

    fn move_at_once(&self, voice: usize, core: &mut Reach) {
        let (_, [left, right]) = self.move_on(voice, core);
        core.set(voice, reg::LEFT_NOW, left as u32);
        core.set(voice, reg::RIGHT_NOW, right as u32);
    }

    fn free(&mut self, voice: usize, core: &mut Reach) -> Option<Job> {
        core.set(voice, reg::STATUS, 0);
        self.notes[voice].dismiss();
        self.notes[voice].loudness = 0;
        None
    }
}

fn group_of(word: i16) -> i16 {
    word & ((1 << GROUP_BITS) - 1)
}

fn next_layer(strike: Strike, core: &Reach) -> Option<Strike> {
    let next = Strike { place: strike.place.wrapping_add(1), layers: strike.layers + 1, ..strike };
    (core.look_up(next.row, next.place) != 0).then_some(next)
}

fn start(voice: usize, core: &mut Reach) {
    core.set(voice, reg::STATUS, reg::PLAYING.mask());
}

fn fade(voice: usize, core: &mut Reach) {
    let control = core.get(voice, reg::CONTROL) & !reg::GATE.mask();
    core.set(voice, reg::CONTROL, control | reg::LOOP_IN_RELEASE.mask());
    core.set(voice, reg::RELEASE, i16::MAX as u32);
    core.set(voice, reg::LEFT, 0);
    core.set(voice, reg::RIGHT, 0);
}

/// A voice that is still rising counts with its peak.
fn loudness(voice: usize, status: u32, gain: i16, core: &Reach) -> i16 {
    let level = match reg::PEAKED.is_set(status) {
        true => (core.get(voice, reg::LEVEL) >> 16) as i16,
        false => LOUDEST,
    };
    (scale(level, gain) | 1) & LOUDEST
}
