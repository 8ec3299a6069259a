//! What SFZ's opcodes do to a note.

use ferrotone_instrument::{Instrument, Keyboard, LoopMode::*, Region, Tone};

use crate::support::{Library, assert_near, decibels, sfz};

fn region(opcodes: &str) -> Region {
    sfz(&format!("<region> sample=a.wav {opcodes}")).presets[0].regions[0].clone()
}

/// Regions that are told apart by their roots, which count from 0.
fn regions(list: &[&str]) -> Instrument {
    let line =
        |(index, opcodes)| format!("<region> sample=a.wav {opcodes} pitch_keycenter={index}\n");
    sfz(&String::from_iter(list.iter().enumerate().map(line)))
}

fn roots(started: Vec<(&Region, Tone)>) -> Vec<u8> {
    started.iter().map(|(region, _)| region.root).collect()
}

#[test]
fn pitch() {
    let cents = |opcodes| region(opcodes).tone(62, 127).cents;
    assert_near([cents(""), cents("pitch_keycenter=a3 transpose=-1 tune=7")], [200.0, 407.0]);
    assert_near([cents("pitch_keytrack=0"), cents("key=62 pitch_veltrack=30")], [0.0, 30.0]);
    let own = "sample=Soft Layer/G#1.flac pitch_keycenter=sample";
    assert_near([cents(own), cents("sample=Soft Layer/G#1.flac")], [2975.0, 200.0]);
}

#[test]
fn level_and_pan() {
    let gain = |opcodes, velocity| region(opcodes).tone(60, velocity).gain;
    assert_near([gain("", 127), gain("", 64), gain("amp_veltrack=0", 1)], [1.0, 0.2540, 1.0]);
    assert_near([gain("amp_veltrack=50", 64), gain("amp_veltrack=-100", 127)], [0.6270, 0.0]);
    assert_near([gain("amp_velcurve_64=1", 32), gain("amp_velcurve_64=1", 99)], [0.5, 1.0]);
    assert_near([decibels(gain("volume=6 group_volume=-2 amplitude=10", 127))], [-16.0]);
    let fade = "amp_veltrack=0 xfin_lovel=20 xfin_hivel=60";
    assert_near([20, 30, 60, 127].map(|velocity| gain(fade, velocity)), [0.0, 0.5, 1.0, 1.0]);
    assert_near(
        [region("pan=-30").tone(60, 9).pan, region("pan=999").tone(60, 9).pan],
        [-0.3, 1.0],
    );
}

#[test]
fn envelope() {
    let opcodes = "delay=1 ampeg_delay=0.5 ampeg_attack=2 ampeg_vel2attack=-1 ampeg_hold=3
        ampeg_decay=1 ampeg_sustain=25 ampeg_release=2";
    let e = region(opcodes).tone(60, 127).envelope;
    // Nine nepers are 78.17 dB, so 96 dB take 1.228 times as long.
    assert_near(
        [e.delay, e.attack, e.hold, e.decay, e.sustain, e.release],
        [1.5, 1.0, 3.0, 1.228, 0.25, 2.456],
    );
}

#[test]
fn filter_and_motion() {
    let tone = region("cutoff=500 resonance=6 fil_keytrack=100 fil_veltrack=1200").tone(72, 127);
    let filter = tone.filter.unwrap();
    assert_near([filter.cutoff, filter.q, filter.gain], [2000.0, 1.4109, 1.0]);
    assert!(
        !tone.moves() && region("resonance=6 fil_veltrack=-9600").tone(60, 127).filter.is_none()
    );

    let tone = region("pitchlfo_freq=2 pitchlfo_depth=40 pitchlfo_delay=1").tone(60, 127);
    assert_near(
        [0.9, 1.125, 1.25, 1.375].map(|t| tone.motion(t, None, 0.0).cents),
        [0.0, 40.0, 0.0, -40.0],
    );
    assert_near([tone.motion(1.125, None, 1.0).cents], [90.0]);

    let sweep =
        "cutoff=99 fileg_depth=1000 fileg_attack=1 fileg_decay=2 fileg_sustain=40 fileg_release=1";
    let tone = region(sweep).tone(60, 127);
    let cutoff = |t| tone.motion(t, Some(5.0), 0.0).cutoff_cents;
    assert_near(
        [0.5, 1.0, 2.0, 4.0, 5.1, 6.0].map(cutoff),
        [500.0, 1000.0, 500.0, 400.0, 300.0, 0.0],
    );
}

#[test]
fn spans_and_loops() {
    for (opcodes, span, sample_loop, mode) in [
        ("offset=10 end=499", 10..500, None, NoLoop),
        ("loop_mode=one_shot end=5000", 0..1000, None, OneShot),
        ("loop_mode=loop_continuous", 0..1000, Some(0..1000), Continuous),
        ("loop_mode=loop_sustain loop_start=5 loop_end=9", 0..1000, Some(5..10), Sustain),
        ("loopmode=loop_sustain loopstart=5 end=99", 0..100, Some(5..100), Sustain),
        ("sample=Soft Layer/G#1.flac", 0..1000, Some(100..200), Continuous),
        ("sample=Soft Layer/G#1.flac loop_mode=no_loop", 0..1000, None, NoLoop),
        ("sample=Soft Layer/G#1.flac trigger=release", 0..1000, None, OneShot),
    ] {
        let region = region(opcodes);
        assert_eq!(
            (region.span, region.sample_loop, region.loop_mode),
            (span, sample_loop, mode),
            "{opcodes}"
        );
    }
    assert!(region("direction=reverse").reverse);
}

#[test]
fn a_loop_that_cannot_play_is_dropped_with_a_warning() {
    for (opcodes, why) in [
        ("loop_start=9 loop_end=5", "ends before it starts"),
        ("loop_start=1000 loop_end=2000", "lies outside"),
        ("loop_end=5 offset=6", "lies outside"),
    ] {
        let text = format!("<group> sample=a.wav loop_mode=loop_continuous\n<region> {opcodes}");
        let instrument = Library::new().open("x.sfz", text).unwrap();
        let [warning] = &instrument.warnings[..] else { panic!("{:?}", instrument.warnings) };
        assert!(
            warning.contains(&format!("line 2: the region plays without its loop, which {why}"))
        );
        let region = &instrument.presets[0].regions[0];
        assert_eq!((&region.sample_loop, region.loop_mode), (&None, NoLoop));
    }
}

#[test]
fn a_silent_region_still_chokes() {
    let instrument = sfz("<region> sample=a.wav off_by=2 off_mode=normal <region> end=-1 group=2");
    let [open, mute] = &instrument.presets[0].regions[..] else { panic!() };
    assert_eq!((open.choked_by, open.choke_releases, mute.group), (Some(2), true, Some(2)));
    assert!(instrument.waveforms[mute.waveform].load().unwrap().samples.iter().all(|&x| x == 0));
}

#[test]
fn ranges_and_triggers() {
    let list = [
        "hikey=60 hivel=63",
        "lovel=64",
        "trigger=first",
        "trigger=legato",
        "lochan=2",
        "trigger=release rt_decay=3",
    ];
    let (instrument, mut keyboard) = (regions(&list), Keyboard::new(0));
    let preset = &instrument.presets[0];
    assert_eq!(roots(keyboard.press(preset, 60, 63)), [0, 2]);
    assert_eq!(roots(keyboard.press(preset, 61, 127)), [1, 3]);
    let released = keyboard.release(preset, 61, 2.0);
    assert_near([decibels(released[0].1.gain)], [-6.0]);
    assert_eq!(roots(released), [5]);
    assert!(keyboard.release(preset, 61, 2.0).is_empty());
    assert_eq!(roots(Keyboard::new(1).press(preset, 61, 1)), [2, 4]);
}

#[test]
fn round_robin_and_chance() {
    let turn = |position| format!("key=60 seq_length=3 seq_position={position}");
    let instrument =
        regions(&[&turn(1), &turn(2), &turn(3), "key=61 hirand=0.25", "key=61 lorand=0.25"]);
    let mut keyboard = Keyboard::new(0);
    let mut press = |key| roots(keyboard.press(&instrument.presets[0], key, 99));
    let turns = [60, 60, 61, 60, 60].map(&mut press).concat();
    assert_eq!([&turns[..2], &turns[3..]].concat(), [0, 1, 2, 0]);
    let throws = Vec::from_iter((0..400).flat_map(|_| press(61)));
    assert_eq!(throws.len(), 400);
    assert!((70..130).contains(&throws.iter().filter(|&&root| root == 3).count()));
}

#[test]
fn a_centred_knob_does_not_detune() {
    let instrument = sfz("<control> set_hdcc20=0.5 set_cc21=127 <region> sample=a.wav
        tune_curvecc20=1 tune_oncc20=100 amplitude_oncc21=50 amplitude_curvecc21=4 amplitude_oncc7=100");
    let (preset, mut keyboard) = (&instrument.presets[0], Keyboard::new(0));
    let centred = keyboard.press(preset, 60, 127).remove(0).1;
    keyboard.control(20, 0);
    assert_near(
        [centred.cents, centred.gain, keyboard.press(preset, 60, 9)[0].1.cents],
        [0.0, 0.5, -100.0],
    );
}

#[test]
fn key_switches_and_controllers() {
    let instrument = regions(&["lokey=30 sw_last=24", "lokey=30 sw_last=25", "lokey=30 locc64=64"]);
    let (preset, mut keyboard) = (&instrument.presets[0], Keyboard::new(0));
    assert_eq!(
        [60, 25, 60].map(|key| roots(keyboard.press(preset, key, 99))),
        [vec![0], vec![], vec![1]]
    );
    keyboard.control(64, 127);
    assert_eq!(roots(keyboard.press(preset, 60, 99)), [1, 2]);

    let instrument = sfz("<control> set_cc20=127 <region> sample=*sine volume_oncc20=-12");
    assert_near([decibels(keyboard.press(&instrument.presets[0], 69, 127)[0].1.gain)], [-12.0]);
}
