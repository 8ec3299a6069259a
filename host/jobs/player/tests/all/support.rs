//! Sounds, events and measurements for the tests.

use std::f64::consts::TAU;

use ferrotone_audio::Audio;
use ferrotone_contract::CoreSpec;
use ferrotone_device::Device;
use ferrotone_instrument::{DRUM_BANK, Instrument, Preset, Region, Waveform};
use ferrotone_model::Model;
use ferrotone_player::directory::{Directory, quietly};
use ferrotone_player::midi::{Event, Message, Score};
use ferrotone_player::{Patch, Plan, Player, Shape, Tally};

pub const RATE: u32 = 48_000;
pub const LEVEL: i16 = 16_000;

pub fn sine(rate: u32, period: usize, cycles: usize) -> Audio<i16> {
    let sample = |index| f64::from(LEVEL) * (TAU * index as f64 / period as f64).sin();
    looped(Audio::new(
        rate,
        1,
        (0..period * cycles).map(|index| sample(index).round() as i16).collect(),
    ))
}

/// A constant, whose output shows a voice's gain at each frame.
pub fn constant() -> Audio<i16> {
    looped(Audio::new(RATE, 1, vec![LEVEL; 64]))
}

fn looped(mut audio: Audio<i16>) -> Audio<i16> {
    audio.info.sample_loop = Some(0..audio.frames() as u64);
    audio
}

pub fn single(audio: Audio<i16>) -> Instrument {
    Shape::default().sound("test", audio).unwrap()
}

/// An SFZ instrument beside its samples, which last as long as the folder.
pub fn sfz(text: &str, samples: &[(&str, Audio<i16>)]) -> (Instrument, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    samples.iter().for_each(|(name, audio)| audio.save(folder.path().join(name)).unwrap());
    std::fs::write(folder.path().join("test.sfz"), text).unwrap();
    (Instrument::open(folder.path().join("test.sfz")).unwrap(), folder)
}

pub fn block(level: i16, frames: usize) -> Audio<i16> {
    Audio::new(RATE, 1, vec![level; frames])
}

/// Plays regions of `up.wav` and `down.wav`, and returns each frame as a share of their level.
pub fn shares(text: &str, events: &[(u64, Event)], frames: usize) -> Vec<f64> {
    let samples = [("up.wav", block(LEVEL, 9000)), ("down.wav", block(-LEVEL, 9000))];
    let (instrument, _folder) = sfz(&format!("<global> pitch_keytrack=0 {text}"), &samples);
    let audio = Rig::new(instrument).left(events, frames);
    audio.into_iter().map(|sample| f64::from(sample) / f64::from(LEVEL)).collect()
}

#[track_caller]
pub fn assert_shares(audio: &[f64], expected: &[(usize, f64)]) {
    for &(frame, share) in expected {
        assert!((audio[frame] - share).abs() < 0.01, "frame {frame}: {} for {share}", audio[frame]);
    }
}

/// Each preset plays a constant that tells it from the others.
pub fn bank() -> Instrument {
    let (mut presets, mut waveforms) = (Vec::new(), Vec::new());
    for (bank, program, level) in [(0, 0, 100), (0, 5, 200), (8, 5, 300), (DRUM_BANK, 0, 400)] {
        let audio = block(level, 1000);
        let mut preset = Preset::new("", vec![Region::new(waveforms.len(), &audio.info)]);
        (preset.bank, preset.program) = (bank, program);
        presets.push(preset);
        waveforms.push(Waveform::in_memory("", audio));
    }
    Instrument::new("", presets, waveforms)
}

pub fn on(frame: u64, key: u8, velocity: u8) -> (u64, Event) {
    send(frame, Message::NoteOn { key, velocity })
}

pub fn off(frame: u64, key: u8) -> (u64, Event) {
    send(frame, Message::NoteOff { key })
}

pub fn control(frame: u64, number: u8, value: u8) -> (u64, Event) {
    send(frame, Message::Control { number, value })
}

pub fn send(frame: u64, message: Message) -> (u64, Event) {
    (frame, Event { channel: 0, message })
}

/// A model with a patch in its memory.
pub struct Rig {
    pub device: Model,
    pub patch: Patch,
    pub gain: f64,
    pub tally: Tally,
}

impl Rig {
    pub fn new(instrument: Instrument) -> Self {
        Self::with(&CoreSpec::software(), &Plan::to_play(instrument))
    }

    pub fn with(spec: &CoreSpec, plan: &Plan) -> Self {
        let mut device = Model::new(spec);
        let mut directory = Directory::read(&mut device).unwrap();
        let patch = plan.load(&mut device, &mut directory, &mut quietly).unwrap();
        Self { device, patch, gain: 0.0, tally: Tally::default() }
    }

    /// The first `frames` frames, with keys that are down left down.
    pub fn play(&mut self, events: &[(u64, Event)], frames: usize) -> Vec<[i16; 2]> {
        self.device.silence().unwrap();
        let mut player = Player::new(&self.patch, self.device.spec(), RATE, self.gain);
        events.iter().for_each(|&(frame, event)| player.queue(frame, event));
        let mut audio = Vec::new();
        player.render(&mut self.device, frames, &mut audio).unwrap();
        self.tally = player.tally();
        audio.as_chunks().0.to_vec()
    }

    pub fn left(&mut self, events: &[(u64, Event)], frames: usize) -> Vec<i16> {
        self.play(events, frames).iter().map(|frame| frame[0]).collect()
    }
}

/// The amplitude and phase of the sine of `hertz` that best fits `audio[range]`.
pub fn fit_sine(audio: &[i16], range: std::ops::Range<usize>, hertz: f64) -> (f64, f64) {
    let [mut ss, mut sc, mut cc, mut xs, mut xc] = [0.0; 5];
    for index in range {
        let (sin, cos) = (TAU * hertz * index as f64 / f64::from(RATE)).sin_cos();
        let sample = f64::from(audio[index]);
        [ss, sc, cc] = [ss + sin * sin, sc + sin * cos, cc + cos * cos];
        [xs, xc] = [xs + sample * sin, xc + sample * cos];
    }
    let determinant = ss * cc - sc * sc;
    let (a, b) = ((xs * cc - xc * sc) / determinant, (xc * ss - xs * sc) / determinant);
    (a.hypot(b), b.atan2(a))
}

/// How far a steady tone is above `hertz`: from its zero crossings, then finely from its phase.
pub fn cents_above(audio: &[i16], hertz: f64) -> f64 {
    let (third, length) = (audio.len() / 3, audio.len());
    let rises = audio.windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count() as f64;
    let cycles = hertz * length as f64 / f64::from(RATE);
    if (rises - cycles).abs() > 1.5 {
        return 1200.0 * (rises / cycles).log2();
    }
    let phase = |start: usize| fit_sine(audio, start..start + third, hertz).1;
    let turns = (phase(third) - phase(0)) / TAU;
    1200.0 * (1.0 + (turns - turns.round()) / (cycles / 3.0)).log2()
}

/// Dense random playing on a few channels, with every kind of message.
pub fn improvisation(seed: u64, frames: u64, events: usize) -> Score {
    let mut random = fastrand::Rng::with_seed(seed);
    let event = |_| {
        let (key, value) = (random.u8(48..72), random.u8(1..128));
        let message = match random.u8(..12) {
            0..4 => Message::NoteOn { key, velocity: value },
            4..8 => Message::NoteOff { key },
            8 => Message::PitchBend(random.i16(-8192..8192)),
            9 => Message::Program(value % 3),
            _ => Message::Control { number: [1, 7, 10, 11, 64, 66, 121][random.usize(..7)], value },
        };
        (random.u64(..frames), Event { channel: random.u8(..3), message })
    };
    Score::new(RATE.into(), (0..events).map(event).collect())
}
