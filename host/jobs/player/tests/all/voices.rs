//! Giving out voices, stealing them and taking them back.

use ferrotone_contract::{CoreSpec, control, voice};
use ferrotone_device::Device;
use ferrotone_player::{Plan, Player, demo};

use crate::support::*;

/// Sixteen voices: fifteen notes and a spare.
fn small_core() -> CoreSpec {
    let mut spec = CoreSpec::software();
    spec.voices = 16;
    spec
}

fn small_rig() -> Rig {
    Rig { gain: -24.0, ..Rig::with(&small_core(), &Plan::to_play(single(constant()))) }
}

fn steepest_fall(audio: &[i16]) -> i16 {
    audio.windows(2).map(|pair| pair[0] - pair[1]).max().unwrap()
}

#[test]
fn the_quietest_note_is_stolen_without_a_click() {
    let mut rig = small_rig();
    let velocity = |key| if key == 47 { 90 } else { 127 };
    let mut events: Vec<_> = (40..55).map(|key| on(0, key, velocity(key))).collect();
    events.push(on(1000, 80, 127));
    let audio = rig.left(&events, 3000);
    assert_eq!(rig.tally.stolen, 1);
    let one = rig.left(&[on(0, 60, 127)], 1)[0];
    assert!((audio[1000] - audio[999] - one).abs() <= 1, "the new note is on time");
    assert!((audio[2999] - 15 * one).abs() <= 8, "fifteen loud notes remain");
    assert!(steepest_fall(&audio) < one / 50);
}

#[test]
fn a_burst_that_outruns_the_spare_voices_waits_and_does_not_click() {
    let mut rig = small_rig();
    let chord = |frame, keys: std::ops::Range<u8>| keys.map(move |key| on(frame, key, 127));
    let audio = rig.left(&chord(0, 20..35).chain(chord(1000, 40..80)).collect::<Vec<_>>(), 2200);
    assert_eq!(audio[2199], audio[999]);
    assert!(steepest_fall(&audio) < audio[999] / 50);
}

#[test]
fn the_lowest_voice_is_reused_and_the_limit_follows_the_highest() {
    let mut rig = small_rig();
    let events = [on(0, 60, 127), on(0, 62, 127), off(9, 60), on(40_000, 64, 127), off(41_000, 62)];
    for (frames, limit) in [(1, 2), (40_001, 2), (80_000, 1)] {
        rig.play(&events, frames);
        assert_eq!(rig.device.get(control::VOICE_LIMIT).unwrap(), limit);
    }
}

#[test]
fn no_voice_is_taken_back_while_it_can_be_heard() {
    let mut rig = Rig::new(demo::instrument());
    let mut player = Player::new(&rig.patch, rig.device.spec(), RATE, 0.0);
    player.queue_score(&improvisation(1, 60_000, 400));
    let (mut audio, mut taken_back) = (Vec::new(), 0);
    while player.finished_at().is_none() {
        // Voices are taken back on the first frame of every 128.
        let before: Vec<_> = (0..64).map(|index| rig.device.read_voice(index).unwrap()).collect();
        player.render(&mut rig.device, 1, &mut audio).unwrap();
        for (index, before) in before.iter().enumerate() {
            let after = rig.device.read_voice(index).unwrap();
            if voice::PLAYING.is_set(before.get(voice::STATUS)) && after.get(voice::STATUS) == 0 {
                let gain = before.get(voice::LEFT_NOW).max(before.get(voice::RIGHT_NOW));
                let peak = f64::from(before.get(voice::LEVEL)) * f64::from(gain) / 2_f64.powi(27);
                assert!(peak < 1.2, "voice {index} could still reach {peak}");
                taken_back += 1;
            }
        }
        player.render(&mut rig.device, 127, &mut audio).unwrap();
    }
    assert!(taken_back > 10);
    assert_eq!(rig.device.get(control::VOICE_LIMIT).unwrap(), 0);
    assert!(audio[2 * player.finished_at().unwrap() as usize..].iter().all(|s| s.abs() <= 1));
}

#[test]
fn the_sound_does_not_depend_on_the_block_size() {
    let plan = Plan::to_play(demo::instrument());
    let render = |block: usize| {
        let mut rig = Rig::with(&small_core(), &plan);
        let mut player = Player::new(&rig.patch, rig.device.spec(), RATE, -12.0);
        player.queue_score(&improvisation(2, 20_000, 600));
        let mut audio = Vec::new();
        (0..23_100 / block)
            .for_each(|_| player.render(&mut rig.device, block, &mut audio).unwrap());
        assert!(player.tally().stolen > 20);
        audio
    };
    let whole = render(23_100);
    assert!([3, 77, 1100].into_iter().all(|block| render(block) == whole));
}

#[test]
fn a_score_that_clips_late_and_hard_is_started_only_twice() {
    use ferrotone_player::{Gain, Plan, Sequencer};

    let rate = 48_000;
    let loud = ferrotone_audio::Audio::new(rate, 1, vec![30_000_i16; 2000]);
    let instrument = ferrotone_instrument::Instrument::from_audio("", loud);
    let model = ferrotone_model::Model::new(&ferrotone_contract::CoreSpec::software());
    let mut device = ferrotone_handle::Handle::new(Box::new(model)).unwrap();
    let patch = Plan::to_play(instrument)
        .load_into(&mut device, &mut ferrotone_progress::Unwatched)
        .unwrap();
    let strike = |key| (60, ferrotone_player::midi::Event::from_bytes(&[0x90, key, 127]).unwrap());
    let score = ferrotone_player::midi::Score::new(
        1,
        (50..62).map(strike).chain([(61, strike(0).1)]).collect(),
    );

    let mut starts = 0;
    let mut count = |done: u64, total: u64| {
        starts += u32::from(done == 0 && total == score.frames(rate));
        std::ops::ControlFlow::Continue(())
    };
    let folder = tempfile::tempdir().unwrap();
    let sequencer = Sequencer::new(&patch, &score, Gain::AtMost(0.0));
    let played =
        sequencer.render(&mut *device, rate, &folder.path().join("x.wav"), &mut count).unwrap();
    assert_eq!((starts, played.gain, played.clipped), (2, -24.0, false));
}
