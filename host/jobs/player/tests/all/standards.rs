//! The messages of GM2, GS and XG, from their bytes.

use ferrotone_player::midi::{Event, Message};

use crate::support::*;

const GM2_ON: &[u8] = &[0xF0, 0x7E, 0x7F, 0x09, 0x03, 0xF7];
const XG_ON: &[u8] = &[0xF0, 0x43, 0x10, 0x4C, 0, 0, 0x7E, 0, 0xF7];

fn at_start(messages: &[&[u8]]) -> Vec<(u64, Event)> {
    let mut events = Vec::new();
    messages.iter().for_each(|bytes| Event::decode(bytes, &mut |event| events.push((0, event))));
    events
}

#[test]
fn each_standard_selects_banks_and_drum_parts_its_own_way() {
    let gs_drums: &[u8] = &[0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x15, 1, 0x19, 0xF7];
    let (first, tenth): (&[u8], &[u8]) = (&[0x90, 60, 127], &[0x99, 60, 127]);
    let cases: [(&[&[u8]], i16); 9] = [
        (&[&[0xB0, 0, 120], &[0xC0, 0], first], 400),
        (&[&[0xB9, 0, 121], &[0xC9, 5], tenth], 200),
        (&[GM2_ON, &[0xB0, 0, 120], &[0xC0, 0], first], 400),
        (&[GM2_ON, &[0xB9, 0, 121], &[0xB9, 32, 8], &[0xC9, 5], tenth], 300),
        (&[XG_ON, &[0xB0, 0, 127], &[0xC0, 0], first], 400),
        (&[XG_ON, &[0xB9, 0, 0], &[0xC9, 5], tenth], 200),
        (&[XG_ON, &[0xB0, 0, 0], &[0xB0, 32, 8], &[0xC0, 5], first], 300),
        (&[&[0xB9, 0, 0], &[0xC9, 5], tenth], 400),
        (&[gs_drums, first], 400),
    ];
    for (messages, level) in cases {
        assert_eq!(Rig::new(bank()).left(&at_start(messages), 1), [level], "{messages:02X?}");
    }
}

#[test]
fn master_and_scale_tuning_move_the_pitch() {
    let scale =
        [&[0xF0, 0x7E, 0x7F, 0x08, 0x08, 0, 0, 1, 64 - 30][..], &[64; 11], &[0xF7]].concat();
    let cases: [(&[u8], f64); 5] = [
        (&[0xF0, 0x7F, 0x7F, 0x04, 0x03, 0, 96, 0xF7], 50.0),
        (&[0xF0, 0x7F, 0x7F, 0x04, 0x04, 0, 62, 0xF7], -200.0),
        (&[0xF0, 0x43, 0x10, 0x4C, 0, 0, 0, 0, 4, 6, 4, 0xF7], 10.0),
        (&[0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0x11, 0x40, 64 + 20, 0x1B, 0xF7], 20.0),
        (&scale, -30.0),
    ];
    let mut rig = Rig::new(single(sine(RATE, 100, 1)));
    for (message, cents) in cases {
        let audio = rig.left(&at_start(&[message, &[0x90, 60, 127]]), 9000);
        let error = cents_above(&audio, 480.0 * (cents / 1200.0).exp2());
        assert!(error.abs() < 0.01, "{message:02X?}: {error}");
    }
}

#[test]
fn master_volume_follows_its_square() {
    let events = at_start(&[&[0xF0, 0x7F, 0x7F, 0x04, 0x01, 0, 64, 0xF7], &[0x90, 60, 127]]);
    assert_eq!(
        Rig::new(single(constant())).left(&events, 1),
        [LEVEL / 4 + 1],
        "8192 is past the middle"
    );
}

#[test]
fn in_mono_mode_a_note_ends_the_last_and_portamento_slides_to_it() {
    let setup = [control(0, 126, 1), control(0, 65, 127)];
    for time in [&[control(0, 5, 64)][..], &[]] {
        let events = [&setup[..], time, &[on(0, 60, 127), on(1000, 72, 127)]].concat();
        let audio = Rig::new(single(sine(RATE, 100, 1))).left(&events, 96_000);
        let (early, late) =
            (cents_above(&audio[2000..3000], 960.0), cents_above(&audio[90_000..], 960.0));
        assert!((-1200.0..-300.0).contains(&early) && late.abs() < 0.1, "{early} and {late}");
        assert!(fit_sine(&audio, 90_000..96_000, 480.0).0 < 2.0);
    }
}

#[test]
fn a_second_port_has_its_own_programs_and_drum_channel() {
    let note = |channel| (0, Event { channel, ..on(0, 60, 127).1 });
    let mut rig = Rig::new(bank());
    assert_eq!(rig.left(&[send(0, Message::Program(5)), note(16)], 1), [100]);
    assert_eq!(rig.left(&[note(25)], 1), [400]);
}

#[test]
fn a_bank_on_one_channel_follows_its_programs_and_drums() {
    let mut instrument = single(constant());
    instrument.assign(0, bank());
    instrument.assign(9, bank());
    let mut rig = Rig::new(instrument);
    let mut level = |messages: &[&[u8]]| rig.left(&at_start(messages), 1)[0];
    assert_eq!(level(&[&[0xC0, 5], &[0x90, 60, 127]]), 200);
    assert_eq!(level(&[&[0x99, 60, 127]]), 400);
    assert_eq!(level(&[&[0x91, 60, 127]]), LEVEL);
}

#[test]
fn each_standard_chooses_its_effects() {
    use ferrotone_player::midi::EffectChange::{ChorusType, ReverbLevel, ReverbTime, ReverbType};
    for (bytes, changes) in [
        (
            &[0xF0, 0x7F, 0x7F, 4, 5, 1, 1, 1, 1, 1, 0, 2, 1, 70, 0xF7][..],
            &[ReverbType(2), ReverbTime(70)][..],
        ),
        (&[0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 1, 0x30, 5, 0x0A, 0xF7], &[ReverbType(8)]),
        (&[0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 1, 0x38, 4, 0x03, 0xF7], &[ChorusType(4)]),
        (&[0xF0, 0x43, 0x10, 0x4C, 2, 1, 0, 0, 0, 0xF7], &[ReverbType(4), ReverbLevel(0)]),
    ] {
        let mut messages = Vec::new();
        Event::decode(bytes, |event| messages.push(event.message));
        assert_eq!(messages, Vec::from_iter(changes.iter().copied().map(Message::Effect)));
    }
}
