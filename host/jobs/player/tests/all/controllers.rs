//! What each MIDI message does to the sound.

use ferrotone_player::midi::Message;

use crate::support::*;

fn assert_near(got: i16, share: f64) {
    let expected = f64::from(LEVEL) * share;
    assert!((f64::from(got) - expected).abs() <= 2.0, "{got} for {expected}");
}

#[test]
fn velocity_volume_and_expression_follow_their_squares() {
    let events = [on(0, 60, 64), control(1000, 7, 50), control(3000, 11, 90)];
    let audio = Rig::new(single(constant())).left(&events, 5000);
    let squared = |value: f64, of: f64| (value / of).powi(2);
    assert_near(audio[1000], squared(64.0, 127.0));
    assert_near(audio[3000], squared(64.0, 127.0) * squared(50.0, 100.0));
    assert_near(audio[4999], squared(64.0, 127.0) * squared(50.0, 100.0) * squared(90.0, 127.0));
    assert!(audio.windows(2).all(|pair| (pair[0] - pair[1]).abs() < LEVEL / 400), "no zipper");
}

#[test]
fn pan_keeps_the_power() {
    let mut rig = Rig::new(single(constant()));
    for (pan, degrees) in [(0, 0.0), (64, 45.0), (85, 60.0), (127, 90.0_f64)] {
        let [left, right] = rig.play(&[on(0, 60, 127), control(0, 10, pan)], 1)[0];
        assert_near(left, 2_f64.sqrt() * degrees.to_radians().cos());
        assert_near(right, 2_f64.sqrt() * degrees.to_radians().sin());
    }
}

#[test]
fn the_bend_follows_its_range_and_adds_to_the_tuning() {
    let mut rig = Rig::new(single(sine(RATE, 100, 1)));
    let registered = |number, coarse, fine| {
        vec![
            control(0, 101, 0),
            control(0, 100, number),
            control(0, 6, coarse),
            control(0, 38, fine),
        ]
    };
    let unregistered =
        vec![control(0, 101, 0), control(0, 100, 0), control(0, 99, 1), control(0, 6, 9)];
    for (mut events, cents) in [
        (vec![], -100.0),
        (registered(0, 12, 50), -625.0),
        (registered(1, 96, 0), -50.0),
        (registered(2, 66, 0), 100.0),
        (unregistered, -100.0_f64),
    ] {
        events.extend([on(0, 60, 127), send(100, Message::PitchBend(-4096))]);
        let audio = rig.left(&events, 9100);
        let error = cents_above(&audio[100..], 480.0 * (cents / 1200.0).exp2());
        assert!(error.abs() < 0.01, "{cents}: {error}");
    }
}

#[test]
fn the_wheel_swings_the_pitch_by_half_a_semitone() {
    let audio =
        Rig::new(single(sine(RATE, 24, 1))).left(&[control(0, 1, 127), on(0, 60, 127)], 12_000);
    let cents: Vec<f64> = audio.chunks(240).map(|piece| cents_above(piece, 2000.0)).collect();
    let (low, high) = cents.iter().fold((0.0, 0.0), |(low, high), c| (c.min(low), c.max(high)));
    assert!((-55.0..-40.0).contains(&low) && (40.0..55.0).contains(&high), "{low} to {high}");
}

#[test]
fn a_note_starts_to_fade_on_the_frame_that_key_and_pedals_let_go() {
    let mut rig = Rig::new(single(constant()));
    let struck = on(10, 60, 127);
    for (events, let_go) in [
        (vec![struck, off(701, 60)], 701),
        (vec![struck, control(20, 64, 127), off(701, 60), control(1503, 64, 0)], 1503),
        (vec![struck, control(20, 66, 127), off(701, 60), control(1503, 66, 0)], 1503),
        (vec![control(0, 66, 127), struck, off(701, 60)], 701),
        (vec![struck, control(20, 64, 127), control(30, 123, 0), control(900, 121, 0)], 900),
        (vec![struck, control(20, 64, 127), control(555, 120, 0)], 555),
        (vec![struck, send(444, Message::Reset)], 444),
    ] {
        let audio = rig.left(&events, 2000);
        assert_eq!(audio.iter().rposition(|&sample| sample == LEVEL), Some(let_go), "{events:?}");
    }
}
