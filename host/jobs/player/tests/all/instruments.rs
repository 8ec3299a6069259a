//! Instruments: what their regions do, and getting them into a small memory.

use ferrotone_contract::{Board, CoreSpec};
use ferrotone_instrument::DRUM_BANK;
use ferrotone_player::directory::{Directory, quietly};
use ferrotone_player::midi::{Event, Message, Score};
use ferrotone_player::{Patch, Plan, Shape};

use crate::support::*;

#[test]
fn the_envelope_keeps_its_times() {
    let text = "<region> sample=up.wav ampeg_delay=0.01 ampeg_attack=0.02 ampeg_hold=0.04 \
                ampeg_decay=0.02 ampeg_sustain=25";
    let audio = shares(text, &[on(0, 60, 127)], 6000);
    assert_shares(
        &audio,
        &[(479, 0.0), (960, 0.5), (1440, 1.0), (3290, 1.0), (4400, 0.25), (5999, 0.25)],
    );
}

#[test]
fn turns_chokes_one_shots_and_release_sounds() {
    let turns = "seq_length=2 <region> sample=up.wav seq_position=1 <region> sample=down.wav seq_position=2";
    let strokes =
        [on(0, 60, 127), off(100, 60), on(2000, 60, 127), off(2100, 60), on(4000, 60, 127)];
    assert_shares(&shares(turns, &strokes, 4100), &[(50, 1.0), (2050, -1.0), (4050, 1.0)]);

    let hats = "loop_mode=one_shot <region> sample=up.wav key=46 off_by=1 <region> sample=down.wav key=42 group=1";
    let events = [on(0, 46, 127), off(10, 46), on(3000, 42, 127)];
    assert_shares(&shares(hats, &events, 4000), &[(2999, 1.0), (3000, 0.0), (3999, -1.0)]);

    let damper = "<region> sample=up.wav <region> sample=down.wav trigger=release";
    let events = [on(0, 60, 127), control(5, 64, 127), off(500, 60), control(2000, 64, 0)];
    assert_shares(&shares(damper, &events, 4000), &[(1999, 1.0), (3999, -1.0)]);
}

#[test]
fn the_filter_has_a_two_pole_response_where_the_core_has_one() {
    let text = "<region> sample=sine.wav cutoff=480 resonance=0";
    let (instrument, _folder) = sfz(text, &[("sine.wav", sine(RATE, 100, 1))]);
    let plan = Plan::to_play(instrument);
    let level = |board, key, hertz| {
        let audio = Rig::with(&CoreSpec::for_board(board), &plan).left(&[on(0, key, 127)], 9000);
        20.0 * (fit_sine(&audio, 3000..9000, hertz).0 / f64::from(LEVEL)).log10()
    };
    assert!(level(&Board::ULX3S, 24, 60.0).abs() < 0.1);
    assert!((level(&Board::ULX3S, 96, 3840.0) + 36.4).abs() < 0.5);
    assert!(level(&Board::ICEBREAKER, 96, 3840.0).abs() < 0.1);
}

#[test]
fn programs_banks_and_the_drum_channel_choose_what_is_loaded_and_played() {
    let program = send(0, Message::Program(5));
    for (channel, setup, level) in [
        (0, vec![], 100),
        (0, vec![program], 200),
        (0, vec![control(0, 0, 8), program], 300),
        (0, vec![control(0, 0, 9), program], 200),
        (9, vec![program], 400),
        (3, vec![send(0, Message::Drums(true))], 400),
    ] {
        let mut events = [setup, vec![on(0, 60, 127)]].concat();
        events.iter_mut().for_each(|(_, event)| event.channel = channel);
        let mut plan = Plan::to_play(bank());
        plan.keep_only_for(&Score::new(1, events.clone()));
        assert_eq!(plan.words(), 1000);
        assert_eq!(Rig::with(&CoreSpec::software(), &plan).left(&events, 1), [level]);
    }
}

#[test]
fn a_drum_hit_on_a_bank_without_a_kit_is_counted_as_unmapped() {
    let mut bank = bank();
    bank.presets.retain(|preset| preset.bank != DRUM_BANK);
    let mut rig = Rig::new(bank);
    let hit = Event { channel: 9, message: Message::NoteOn { key: 38, velocity: 99 } };
    assert_eq!(rig.left(&[(0, hit)], 1), [0]);
    assert_eq!((rig.tally.notes, rig.tally.unmapped_notes), (1, 1));
}

#[test]
fn an_uploaded_instrument_plays_as_its_file_does() {
    let events: Vec<_> = improvisation(3, 9000, 80).events(RATE).collect();
    let mut rig = Rig::new(ferrotone_player::demo::instrument());
    let expected = rig.play(&events, 10_000);
    let mut directory = Directory::read(&mut rig.device).unwrap();
    directory.store(&mut rig.device, "first", &block(1, 77), &mut quietly).unwrap();
    let plan = Plan::to_store(ferrotone_player::demo::instrument());
    let entry = plan.store(&mut rig.device, &mut directory, "demo", &mut quietly).unwrap();
    assert_eq!(entry.span().len() as u64, plan.words());
    rig.patch = Patch::uploaded(&mut rig.device, entry, &Shape::default()).unwrap();
    assert_eq!(rig.play(&events, 10_000), expected);
}

#[test]
fn a_fitted_instrument_still_plays_every_key_in_tune() {
    let (mut text, mut samples) = (String::new(), Vec::new());
    for root in (39..84).step_by(3) {
        for velocities in ["hivel=63", "lovel=64"] {
            let name = format!("{root}{}.wav", &velocities[..2]);
            let (low, high) = (root - 1, root + 1);
            text += &format!(
                "<region> sample={name} lokey={low} hikey={high} pitch_keycenter={root} {velocities}\n"
            );
            let rate = (100.0 * 440.0 * ((f64::from(root) - 69.0) / 12.0).exp2()).round() as u32;
            samples.push((name, sine(rate, 100, 60)));
        }
    }
    let samples: Vec<_> = samples.iter().map(|(name, audio)| (&**name, audio.clone())).collect();
    let (instrument, _folder) = sfz(&text, &samples);
    let mut plan = Plan::to_play(instrument);
    let account = plan.fit(20_000).unwrap().join("; ");
    assert!(
        plan.words() <= 20_000 && account.contains("velocity") && account.contains("zones"),
        "{account}"
    );
    let mut rig = Rig::with(&CoreSpec::software(), &plan);
    for key in 38..=82 {
        let audio = rig.left(&[on(0, key, 40)], 9000);
        let hertz = 440.0 * ((f64::from(key) - 69.0) / 12.0).exp2();
        assert!(cents_above(&audio, hertz).abs() < 0.3 && rig.tally.peak_voices == 1, "key {key}");
    }
}

#[test]
fn a_release_sound_or_a_key_switch_is_not_a_missing_note() {
    let text = "<group> sample=up.wav <region> key=60 trigger=release <region> key=61 sw_last=24";
    let (instrument, _folder) = sfz(text, &[("up.wav", block(LEVEL, 900))]);
    let mut rig = Rig::new(instrument);
    let audio = rig.left(&[on(0, 24, 99), on(0, 60, 127), on(0, 62, 99), off(100, 60)], 600);
    assert!(audio[99] == 0 && audio[500] > LEVEL / 2);
    assert_eq!((rig.tally.notes, rig.tally.unmapped_notes), (3, 1));
}
