//! What an SFZ instrument's own routes, sources and limits do to notes while they sound.

use ferrotone_audio::Audio;
use ferrotone_contract::CoreSpec;
use ferrotone_player::midi::{Event, Message, Score};
use ferrotone_player::{OwnedPlayer, Plan};

use crate::support::*;

const STRUCK: (u64, Event) =
    (0, Event { channel: 0, message: Message::NoteOn { key: 60, velocity: 127 } });

/// Plays a region of a sine of 480 Hz.
fn tone(opcodes: &str, events: &[(u64, Event)], frames: usize) -> Vec<i16> {
    let text = format!("<region> sample=sine.wav {opcodes}");
    let (instrument, _folder) = sfz(&text, &[("sine.wav", sine(RATE, 100, 1))]);
    assert_eq!(instrument.warnings, [""; 0]);
    Rig::new(instrument).left(events, frames)
}

#[track_caller]
fn assert_cents(audio: &[i16], cents: f64) {
    let error = cents_above(audio, 480.0 * (cents / 1200.0).exp2());
    assert!(error.abs() < 1.0, "{error} cents from {cents}");
}

#[test]
fn a_controller_moves_a_sounding_note_along_its_curve_without_a_step() {
    let text = "<region> sample=up.wav amplitude_oncc20=100 amplitude_curvecc20=9 \
                <curve> curve_index=9 v000=1 v064=0.2 v127=0.6";
    let audio = shares(text, &[STRUCK, control(1000, 20, 64), control(4000, 20, 127)], 7000);
    assert_shares(&audio, &[(999, 1.0), (3999, 0.2), (6999, 0.6)]);
    let steepest = audio.windows(2).map(|pair| (pair[0] - pair[1]).abs()).fold(0.0, f64::max);
    // A voice closes 1/128 of the gap in a frame, and the widest gap is 0.8.
    assert!(steepest < 0.007, "a step of {steepest}");
}

#[test]
fn a_cross_fade_follows_its_controller() {
    let text = "xf_cccurve=gain <region> sample=up.wav xfout_locc2=0 xfout_hicc2=100 \
                <region> sample=down.wav xfin_locc2=0 xfin_hicc2=100";
    let audio = shares(text, &[STRUCK, control(1000, 2, 25), control(4000, 2, 127)], 7000);
    assert_shares(&audio, &[(999, 1.0), (3999, 0.5), (6999, -1.0)]);
}

#[test]
fn smoothing_makes_a_controller_lag() {
    let text = "<region> sample=up.wav amplitude_oncc3=100 amplitude_smoothcc3=100";
    let audio = shares(text, &[STRUCK, control(10, 3, 127)], 8999);
    assert!(audio[1500] < 0.7 && audio[8998] > 0.8, "{} and {}", audio[1500], audio[8998]);
}

#[test]
fn an_own_route_replaces_the_default_one_and_a_reset_restores_the_knob() {
    let text = "<region> sample=up.wav volume=-12 gain_cc11=12";
    assert_shares(&shares(text, &[control(0, 11, 0), STRUCK], 1), &[(0, 0.251)]);

    let text = "<region> sample=up.wav amplitude_oncc1=100 <control> set_cc1=127";
    let audio = shares(text, &[STRUCK, control(100, 1, 0), control(4000, 121, 0)], 8000);
    assert_shares(&audio, &[(99, 1.0), (3999, 0.0), (7999, 1.0)]);
}

#[test]
fn the_pitch_follows_only_what_the_file_asks_for() {
    let bend = |to| [send(0, Message::PitchBend(to)), STRUCK];
    assert_cents(&tone("", &[control(0, 1, 127), STRUCK], 2000), 0.0);
    assert_cents(&tone("bend_up=1200 bend_down=-300", &bend(4096), 9000), 600.0);
    assert_cents(&tone("bend_up=1200 bend_down=-300", &bend(-8192), 9000), -300.0);
    assert_cents(&tone("pitch_oncc131=254", &[on(0, 60, 50)], 9000), 100.0);
    let pressed = [STRUCK, send(1000, Message::Pressure(127))];
    assert_cents(&tone("pitch_oncc129=700", &pressed, 9000)[1000..], 700.0);
    let product = "var1_mod=mult var1_oncc3=1 var1_oncc9=0.5 var1_pitch=400";
    assert_cents(&tone(product, &[control(0, 3, 127), control(0, 9, 127), STRUCK], 9000), 200.0);
}

#[test]
fn numbered_oscillators_and_envelopes_run() {
    let audio = tone("lfo1_freq=2 lfo1_wave=3 lfo1_pitch=300", &[STRUCK], 24_000);
    assert_cents(&audio[1000..11_000], 300.0);
    assert_cents(&audio[13_000..23_000], -300.0);

    let steps = "lfo1_freq=2 lfo1_steps=2 lfo1_step1=50 lfo1_step2=-100 lfo1_pitch=200";
    let audio =
        tone(&format!("{steps} lfo1_wave2=3 lfo1_ratio2=2 lfo1_scale2=0.25"), &[STRUCK], 24_000);
    for (quarter, cents) in audio.chunks(6000).zip([150.0, 50.0, -150.0, -250.0]) {
        assert_cents(&quarter[500..5500], cents);
    }

    let rise = "eg2_time1=0.05 eg2_level1=1 eg2_sustain=1 eg2_pitch=500";
    assert_cents(&tone(rise, &[STRUCK], 12_000)[3000..], 500.0);
}

#[test]
fn each_kind_of_filter_passes_its_band() {
    for (kind, gains) in
        [("hpf", [0.016, 0.707, 1.0]), ("bpf", [0.177, 1.0, 0.173]), ("brf", [0.984, 0.0, 0.985])]
    {
        for ((key, hertz), gain) in [(24, 60.0), (60, 480.0), (96, 3840.0)].into_iter().zip(gains) {
            let audio = tone(&format!("cutoff=480 fil_type={kind}_2p"), &[on(0, key, 127)], 9000);
            let got = fit_sine(&audio, 3000..9000, hertz).0 / f64::from(LEVEL);
            assert!((got - gain).abs() < 0.02, "{kind} at {hertz} Hz: {got}");
        }
    }
}

#[test]
fn a_gain_of_24_decibels_is_played() {
    let (instrument, _folder) =
        sfz("<region> sample=a.wav volume=24", &[("a.wav", block(1000, 99))]);
    let mut rig = Rig::new(instrument);
    assert!((rig.left(&[STRUCK], 1)[0] - 15_849).abs() < 10);
}

#[test]
fn width_and_position_place_a_stereo_sample() {
    let stereo = Audio::new(RATE, 2, [8000, 0].repeat(99));
    for (opcodes, frame) in
        [("width=-100", [0, 8000]), ("width=0", [5657, 5657]), ("position=100", [0, 0])]
    {
        let (instrument, _folder) =
            sfz(&format!("<region> sample=a.wav {opcodes}"), &[("a.wav", stereo.clone())]);
        let got = Rig::new(instrument).play(&[STRUCK], 1)[0];
        assert!((0..2).all(|side| (got[side] - frame[side]).abs() < 3), "{opcodes}: {got:?}");
    }
}

#[test]
fn controllers_and_held_keys_choose_regions() {
    let pedal = "<region> sample=up.wav on_locc64=64 on_hicc64=127";
    let audio = shares(pedal, &[STRUCK, control(100, 64, 10), control(500, 64, 127)], 600);
    assert_shares(&audio, &[(499, 0.0), (500, 1.0)]);

    let held = "key=60 <region> sample=up.wav sw_up=24 <region> sample=down.wav sw_down=24";
    assert_shares(&shares(held, &[STRUCK], 1), &[(0, 1.0)]);
    assert_shares(&shares(held, &[on(0, 24, 1), STRUCK], 1), &[(0, -1.0)]);

    let after = "<region> sample=up.wav key=60 sw_previous=59";
    assert_shares(&shares(after, &[on(0, 58, 1), STRUCK], 1), &[(0, 0.0)]);
    assert_shares(&shares(after, &[on(0, 59, 1), STRUCK], 1), &[(0, 1.0)]);

    let key = "<region> sample=up.wav trigger=release_key";
    let audio = shares(key, &[control(0, 64, 127), STRUCK, off(300, 60)], 400);
    assert_shares(&audio, &[(299, 0.0), (300, 1.0)]);
}

#[test]
fn a_limit_of_polyphony_ends_the_oldest_note_in_its_own_time() {
    let notes = [STRUCK, on(0, 61, 127), on(1000, 62, 127)];
    let limited = "<region> sample=up.wav amplitude=25 polyphony=2";
    assert_shares(&shares(limited, &notes, 3000), &[(999, 0.5), (2999, 0.5)]);
    // A fall of nine nepers takes `off_time`.
    let slow = shares(&format!("{limited} off_mode=time off_time=0.375"), &notes, 3001);
    assert_shares(&slow, &[(3000, 0.5 + 0.25 / std::f64::consts::E)]);
}

#[test]
fn loops_turn_and_count_and_delays_differ() {
    let ramp = Audio::new(RATE, 1, Vec::from_iter(0..800_i16));
    let play = |opcodes: &str, frames| {
        let (instrument, _folder) =
            sfz(&format!("<region> sample=a.wav {opcodes}"), &[("a.wav", ramp.clone())]);
        Rig::new(instrument).left(&[STRUCK], frames)
    };
    let looped =
        |more: &str| play(&format!("loop_mode=loop_continuous loop_start=1 loop_end=3 {more}"), 11);
    assert_eq!(looped("loop_type=alternate"), [0, 1, 2, 3, 2, 1, 2, 3, 2, 1, 2]);
    assert_eq!(looped("loop_type=backward"), [0, 1, 2, 3, 3, 2, 1, 3, 2, 1, 3]);
    assert_eq!(play("end=2 count=2", 8), [0, 1, 2, 0, 1, 2, 0, 0]);
    assert_eq!(play("delay=0.01", 490)[489], 9);
    assert_eq!(play("ampeg_delay=0.01", 490)[489], 489);
}

#[test]
fn a_player_in_a_callback_never_touches_the_heap() {
    let text = "<region> sample=sine.wav cutoff=900 cutoff_oncc1=2400 lfo1_freq=5 lfo1_pitch=30 \
                pan_oncc11=50 pan_smoothcc11=20 ampeg_release=0.1 amp_random=3 note_polyphony=2";
    let (instrument, _folder) = sfz(text, &[("sine.wav", sine(RATE, 100, 1))]);
    let spec = CoreSpec::software();
    let Rig { mut device, patch, .. } = Rig::with(&spec, &Plan::to_play(instrument));
    let mut player = OwnedPlayer::new(patch, &spec, RATE, -30.0);
    let mut events =
        Vec::from_iter(improvisation(5, 25_600, 2000).events(RATE)).into_iter().peekable();
    let callback = std::thread::spawn(move || {
        let mut audio = Vec::new();
        let mut block = |player: &mut ferrotone_player::Player| {
            audio.clear();
            player.render(&mut device, 256, &mut audio).unwrap();
            while let Some((frame, event)) = events.next_if(|it| it.0 < player.frame()) {
                player.queue(frame, event);
            }
        };
        // The first block sizes the buffers of the device and the caller.
        let first = allocation_counter::measure(|| player.with(&mut block));
        let rest = allocation_counter::measure(|| (0..100).for_each(|_| player.with(&mut block)));
        (first.count_total, rest.count_total, player.with(|player| player.tally().peak_voices))
    });
    let (first, rest, voices) = callback.join().unwrap();
    assert!(first > 0 && voices > 30, "{first} allocations at first, and {voices} voices");
    assert_eq!(rest, 0);
}

#[test]
fn a_key_struck_again_under_the_pedal_layers_unless_the_file_forbids_it() {
    let events = [control(0, 64, 127), STRUCK, off(100, 60), on(200, 60, 127)];
    for (limit, share) in [("", 0.5), ("note_polyphony=1", 0.25)] {
        let text = format!("<region> sample=up.wav amplitude=25 {limit}");
        assert_shares(&shares(&text, &events, 4000), &[(3999, share)]);
    }
}

#[test]
fn a_knob_with_the_number_of_a_mode_message_is_a_knob() {
    let text = "<region> sample=up.wav amplitude_oncc126=100 <control> label_cc126=Level";
    assert_shares(&shares(text, &[STRUCK, control(10, 126, 127)], 4000), &[(3999, 1.0)]);
}

#[test]
fn a_passage_keeps_the_key_switch_from_before_it() {
    let text = "key=60 <region> sample=up.wav sw_last=24 <region> sample=down.wav sw_last=25";
    let score = Score::new(RATE.into(), vec![on(0, 25, 1), on(500, 60, 127), off(900, 60)]);
    let events = Vec::from_iter(score.passage(500..900, RATE).events(RATE));
    assert_shares(&shares(text, &events, 1), &[(0, -1.0)]);
}
