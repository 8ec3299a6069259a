//! Stamped play on a core that runs free.

use std::ops::ControlFlow;

use ferrotone_contract::{Board, CoreSpec, Identity, Register, control, voice};
use ferrotone_device::{Device, Result};
use ferrotone_model::Model;
use ferrotone_player::directory::quietly;
use ferrotone_player::midi::Score;
use ferrotone_player::{Error, Gain, Plan, Player, Recital, Sequencer, Speed, demo};

use crate::support::*;

/// A model that keeps the frames which pass while it waits, and counts each frame's words.
struct Listener {
    model: Model,
    heard: Vec<i16>,
    words_by_frame: Vec<usize>,
    voices_started: usize,
}

macro_rules! forward {
    ($($method:ident($($name:ident: $kind:ty),*);)+) => {$(
        fn $method(&mut self, $($name: $kind),*) -> Result<()> {
            self.model.$method($($name),*)
        }
    )+};
}

impl Device for Listener {
    forward! {
        read_registers(address: u16, words: &mut [u16]);
        write_memory(address: u32, samples: &[i16]);
        read_memory(address: u32, samples: &mut [i16]);
        step(frames: usize, buses: usize);
        take_audio(audio: &mut Vec<i16>);
        wait_until_zero(register: Register);
        feed_input(frames: &[[i16; 2]]);
        send();
        flush();
        cancel();
    }

    fn identity(&self) -> &Identity {
        self.model.identity()
    }

    fn is_persistent(&self) -> bool {
        true
    }

    fn write_registers(&mut self, address: u16, words: &[u16]) -> Result<()> {
        self.words_by_frame.last_mut().into_iter().for_each(|count| *count += words.len());
        if address % voice::STRIDE == voice::STATUS.address % voice::STRIDE && words[0] != 0 {
            self.voices_started += 1;
            assert!(self.words_by_frame.last() <= Some(&12), "a note waited behind a setup");
        }
        self.model.write_registers(address, words)
    }

    fn wait_for_frame(&mut self, stamp: u16) -> Result<()> {
        let ahead = stamp.wrapping_sub(self.model.get(control::FRAME)? as u16);
        assert!(ahead < 1 << 15, "the stamp is in the past");
        self.words_by_frame.push(0);
        self.model.step(ahead.into(), 1)?;
        self.model.take_audio(&mut self.heard)
    }
}

fn listen(rig: Rig) -> (Listener, ferrotone_player::Patch) {
    let (heard, words_by_frame) = (Vec::new(), Vec::new());
    (Listener { model: rig.device, heard, words_by_frame, voices_started: 0 }, rig.patch)
}

fn rig() -> Rig {
    Rig::with(&CoreSpec::for_board(&Board::ULX3S), &Plan::to_play(demo::instrument()))
}

#[test]
fn live_play_sounds_as_the_render_does_across_a_long_rest() {
    let chord =
        |frame| [48, 55, 60, 64, 67, 72].map(|key| [on(frame, key, 90), off(frame + 900, key)]);
    let events = [chord(0), chord(1001), chord(150_000)].concat().concat();
    let score = Score::new(RATE.into(), events);
    let (mut device, patch) = listen(rig());
    let recital = Recital::new(&patch, &score, Gain::Fixed(-20.0));
    let outcome = recital.play_live(&mut device, &mut quietly).unwrap();
    assert_eq!(device.voices_started, 18);

    let mut rig = rig();
    let mut player = Player::new(&rig.patch, rig.device.spec(), outcome.rate, -20.0);
    player.queue_score(&score);
    let mut rendered = Vec::new();
    player.render(&mut rig.device, outcome.frames as usize, &mut rendered).unwrap();
    let onset = |audio: &[i16]| audio.iter().position(|&sample| sample != 0).unwrap();
    assert!(device.heard[onset(&device.heard) - onset(&rendered)..].starts_with(&rendered));
}

#[test]
fn an_interruption_silences_the_core() {
    let score = Score::chord(&[60], 100, 100_000, RATE);
    let (mut device, patch) = listen(rig());
    let mut impatient = |done, _| match done {
        ..5000 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    let result =
        Recital::new(&patch, &score, Gain::Fixed(0.0)).play_live(&mut device, &mut impatient);
    assert!(matches!(result, Err(Error::Interrupted)) && device.voices_started == 1);
    for register in [control::VOICE_LIMIT, control::MODE, voice::STATUS] {
        assert_eq!(device.get(register).unwrap(), 0, "{}", register.name);
    }
}

#[test]
fn the_tempo_follows_its_speed_from_the_next_block() {
    let spec = CoreSpec::software();
    let mut device = ferrotone_handle::Handle::new(Box::new(Model::new(&spec))).unwrap();
    let plan = Plan::to_play(single(block(LEVEL, 100)));
    let patch = plan.load_into(&mut device, &mut ferrotone_progress::Unwatched).unwrap();
    let score =
        Score::new(RATE.into(), vec![on(2000, 60, 127), on(10_000, 60, 127), off(12_000, 60)]);
    let (score, speed) = (score.at_speed(2.0, RATE), Speed::new(2.0));
    let sequencer = Sequencer::new(&patch, &score, Gain::Fixed(0.0)).following(&speed);
    let (mut player, mut audio) = (sequencer.begin(&mut *device, RATE).unwrap(), Vec::new());
    player.render(&mut *device, 2000, &mut audio).unwrap();
    speed.set(0.5);
    player.render(&mut *device, 14_000, &mut audio).unwrap();
    let onsets = (1..16_000).filter(|frame| audio[2 * frame] != 0 && audio[2 * frame - 2] == 0);
    assert_eq!(Vec::from_iter(onsets), [1000, 2000 + 6000 * 2]);
}
