//! What a module makes of MIDI, on the model, which the gateware's own tests hold to the circuits.

use std::f64::consts::TAU;

use ferrotone_contract::module::{self, midi};
use ferrotone_contract::{BOARDS, Board, CoreSpec, voice};
use ferrotone_handle::Handle;
use ferrotone_instrument::Instrument;
use ferrotone_model::Model;
use ferrotone_player::bank::{Bank, BankOptions, Cable};
use ferrotone_progress::Unwatched;

const RATE: usize = 46_875;
const SINE: &str = "<region> sample=*sine ampeg_release=0.01";
const GENERAL_MIDI: &str = "/usr/share/sounds/sf2/TimGM6mb.sf2";

struct Module(Handle, Cable);

impl Module {
    fn of(instrument: Instrument, board: &'static Board) -> Self {
        let (spec, mut options) = (CoreSpec::module_for(board), BankOptions::default());
        options.effects.reverb_level = Some(0.0);
        let bank = Bank::compile(instrument, &spec, &options, &mut Unwatched).unwrap();
        let mut device = Handle::new(Box::new(Model::new(&spec))).unwrap();
        bank.start_on(&mut device, &mut Unwatched).unwrap();
        Self(device, Cable::new(spec.sample_rate))
    }

    fn on(board: &'static Board, sfz: &str) -> Self {
        Self::of(Instrument::from_bytes("test.sfz", sfz.as_bytes()).unwrap(), board)
    }

    fn new(sfz: &str) -> Self {
        Self::on(&Board::ULX3S, sfz)
    }

    /// Sends `bytes`, and returns the audio from now until `frames` after the last.
    fn play(&mut self, bytes: &[u8], frames: usize) -> Vec<i16> {
        let (Self(device, cable), mut audio) = (self, Vec::new());
        cable.send(0, bytes);
        cable
            .step(&mut **device, (cable.end() - cable.frame()) as usize + frames, &mut audio)
            .unwrap();
        audio
    }

    /// Each side of a fifth of a second, once `bytes` have taken effect.
    fn settle(&mut self, bytes: &[u8]) -> [Vec<f64>; 2] {
        self.play(bytes, 2000);
        let audio = self.play(&[], RATE / 5);
        [0, 1].map(|side| audio.iter().skip(side).step_by(2).map(|&sample| sample.into()).collect())
    }

    fn voices(&mut self, bytes: &[u8], flag: ferrotone_contract::Flag) -> Vec<voice::Image> {
        self.play(bytes, 1500);
        let images = (0..self.0.spec().voices).map(|index| self.0.read_voice(index).unwrap());
        let has = |image: &voice::Image| {
            voice::PLAYING.is_set(image.get(voice::STATUS))
                && (flag == voice::PLAYING || flag.is_set(image.get(voice::CONTROL)))
        };
        images.filter(has).collect()
    }

    fn held(&mut self, bytes: &[u8]) -> usize {
        self.voices(bytes, voice::GATE).len()
    }
}

fn decibels(side: &[f64]) -> f64 {
    let power = side.iter().map(|sample| sample * sample).sum::<f64>() / side.len() as f64;
    10.0 * (2.0 * power / 32768_f64.powi(2)).log10()
}

/// Above A4, by its rising crossings.
fn cents(side: &[f64]) -> f64 {
    let rises = side.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let times = Vec::from_iter(rises.map(|(at, pair)| at as f64 + pair[0] / (pair[0] - pair[1])));
    let hertz = RATE as f64 * (times.len() - 1) as f64 / (times[times.len() - 1] - times[0]);
    1200.0 * (hertz / 440.0).log2()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, within: f64) {
    assert!((found - expected).abs() <= within, "{found} for {expected}");
}

#[test]
fn pitch_follows_the_key_the_bend_its_range_and_the_tuning() {
    for board in BOARDS {
        let mut module = Module::on(board, SINE);
        let steps: [(&[u8], f64); 8] = [
            (&[0x90, 45, 127], -2400.0),
            (&[45, 0, 100, 127], 3100.0),
            (&[100, 0, 69, 127], 0.0),
            (&[0xe0, 0, 0], -200.0),
            (&[0xb0, 101, 0, 100, 0, 6, 12, 38, 50], -1250.0),
            (&[99, 1, 6, 1], -1250.0),
            (&[121, 0, 101, 0, 100, 1, 6, 96], 50.0),
            (&[100, 2, 6, 57], -650.0),
        ];
        for (bytes, expected) in steps {
            assert_near(cents(&module.settle(bytes)[0]), expected, 1.0);
        }
    }
}

#[test]
fn level_follows_velocity_volume_expression_pan_and_the_master() {
    let (mut module, half) = (Module::new(SINE), 40.0 * (64.0_f64 / 127.0).log10());
    let full = decibels(&module.settle(&[0x90, 69, 127])[0]);
    let steps: [(&[u8], f64); 6] = [
        (&[69, 64], half),
        (&[69, 127, 0xb0, 7, 50], -12.04),
        (&[7, 100, 11, 64], half),
        (&[121, 0, 0xf0, 0x7f, 0x7f, 4, 1, 0, 64, 0xf7], half),
        (&[0xf0, 0x7e, 0x7f, 9, 1, 0xf7, 0x90, 69, 127], 0.0),
        (&[0xb0, 10, 0], 3.01),
    ];
    for (bytes, expected) in steps {
        assert_near(decibels(&module.settle(bytes)[0]) - full, expected, 0.1);
    }
    assert!(module.settle(&[])[1].iter().all(|&sample| sample == 0.0));
}

#[test]
fn running_status_outlasts_real_time_bytes_but_not_other_system_messages() {
    let mut module = Module::new(SINE);
    assert_eq!(module.held(&[60, 100, 0x90, 60, 0xf8, 100, 0xfa, 62, 0xfc, 100]), 2);
    assert_eq!(module.held(&[0xf0, 1, 2, 64, 100, 0xf7, 65, 100, 0x90, 0xf2, 66, 100]), 2);
    assert_eq!(
        module.held(&[0x90, 67, 0x80, 60, 0]),
        1,
        "a status byte ends a message that was cut short"
    );
}

#[test]
fn silence_lets_go_only_after_active_sensing_or_in_mid_message() {
    let patience = midi::patience(&CoreSpec::module_for(&Board::ULX3S)) as usize;
    for (more, held, then) in [(&[][..], 1, 2), (&[0xfe], 0, 0), (&[62], 0, 0)] {
        let mut module = Module::new(SINE);
        module.play(&[&[0xb0, 64, 127, 0x90, 60, 100], more].concat(), patience - 2000);
        assert_eq!(module.held(&[]), 1);
        assert_eq!(module.held(&[]), held);
        assert_eq!(module.held(&[64, 100]), then);
    }
}

#[test]
fn the_pedal_holds_notes_through_all_notes_off_and_every_reset_ends_them() {
    let resets: [&[u8]; 6] = [
        &[0xb0, 64, 0, 64, 127],
        &[0xb0, 121, 0],
        &[0xb0, 120, 0],
        &[0xff],
        &[0xf0, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41, 0xf7],
        &[0xf0, 0x43, 0x10, 0x4c, 0, 0, 0x7e, 0, 0xf7],
    ];
    for reset in resets {
        let mut module = Module::new(SINE);
        assert_eq!(module.held(&[0x90, 60, 100, 0x91, 60, 100, 0xb1, 123, 0]), 1);
        assert_eq!(module.held(&[0xb0, 64, 127, 0x90, 62, 100, 60, 0, 0xb0, 123, 0]), 2);
        assert_eq!(module.held(reset), 0, "{reset:x?}");
    }
}

#[test]
fn zones_choose_by_key_and_velocity_and_a_class_chokes_its_own() {
    let mut module = Module::new(
        "<region> sample=*sine key=60 hivel=63 <region> sample=*sine key=60 lovel=50 tune=700
         <group> group=1 off_by=1 loop_mode=loop_continuous ampeg_release=9
         <region> sample=*sine key=42 <region> sample=*saw key=46 <region> sample=*sine key=46",
    );
    let counts = [[60, 49], [60, 50], [60, 64], [61, 64]]
        .map(|[key, velocity]| module.held(&[0xb0, 120, 0, 0x90, key, velocity]));
    assert_eq!(counts, [1, 2, 1, 0]);
    assert_eq!(module.voices(&[0x90, 46, 100], voice::PLAYING).len(), 2);
    assert_eq!(module.voices(&[0x91, 42, 100], voice::PLAYING).len(), 3);
    assert_eq!(module.voices(&[0x90, 42, 100], voice::PLAYING).len(), 2);
}

#[test]
fn velocity_and_the_filters_envelope_move_the_cutoff() {
    let sfz = "<region> sample=*sine amp_veltrack=0 cutoff=110 fil_veltrack=2400 fileg_depth=4800 \
        fileg_hold=0.5 fileg_decay=0.01";
    let open = decibels(&Module::new(SINE).settle(&[0x90, 69, 127])[0]);
    for (velocity, closed) in [(127, -3.0), (1, -23.8)] {
        let mut module = Module::new(sfz);
        assert_near(decibels(&module.settle(&[0x90, 69, velocity])[0]) - open, 0.0, 0.2);
        module.play(&[], RATE / 2);
        assert_near(decibels(&module.settle(&[])[0]) - open, closed, 0.3);
    }
}

#[test]
fn the_wheel_and_the_instrument_add_vibrato() {
    let cycle = (0..100).map(|at| (9000.0 * (TAU * f64::from(at) / 100.0).sin()) as i16);
    let mut audio = ferrotone_audio::Audio::new(44_000, 1, cycle.collect());
    audio.info.sample_loop = Some(0..100);
    let plain = Module::of(Instrument::from_audio("sine", audio), &Board::ICEBREAKER);
    let own = Module::new("<region> sample=*sine transpose=9 pitchlfo_depth=30 pitchlfo_freq=6");
    for (mut module, depth) in [(plain, 50.0), (own, 30.0)] {
        let [left, _] = module.settle(&[0xb0, 1, 127, 0x90, 60, 127]);
        let pitches = Vec::from_iter(left.chunks_exact(300).map(cents));
        assert_near(pitches.iter().copied().fold(0.0, f64::max), 0.95 * depth, 0.1 * depth);
        assert_near(pitches.iter().copied().fold(0.0, f64::min), -0.95 * depth, 0.1 * depth);
    }
}

#[test]
fn programs_banks_and_the_drum_channel_choose_presets_and_sends_reach_the_voices() {
    let mut module = Module::of(Instrument::open(GENERAL_MIDI).unwrap(), &Board::ULX3S);
    let mut sample = |channel: u8, bytes: &[u8]| {
        let bytes = [&[0xff], bytes, &[0x90 | channel, 60, 100]].concat();
        module.play(&bytes[..1], 1000);
        module.voices(&bytes[1..], voice::PLAYING)[0].get(voice::START)
    };
    let (piano, flute, drum) = (sample(0, &[]), sample(0, &[0xc0, 73]), sample(9, &[]));
    assert!(piano != flute && piano != drum);
    assert_eq!(sample(3, &[0xb3, 0, 8, 0xc3, 73]), flute, "a bank that is missing");
    assert_eq!(sample(3, &[0xb3, 0, 120, 0xc3, 0]), drum);
    assert_eq!(sample(9, &[0xb9, 0, 121, 0xc9, 73]), flute);

    module.play(&[0xff], 1000);
    let sends = |module: &mut Module| {
        [voice::extra::REVERB_SEND, voice::extra::CHORUS_SEND].map(|it| module.0.get(it).unwrap())
    };
    module.play(&[0xb0, 91, 0, 0x90, 60, 100], 500);
    let dry = sends(&mut module);
    module.play(&[0xb0, 91, 127, 93, 127], 500);
    for (wet, dry) in sends(&mut module).into_iter().zip(dry) {
        assert_near(f64::from(wet - dry), 256.0 / 5.0, 1.0);
    }
}

#[test]
fn every_voice_sounds_and_stealing_at_the_full_wire_rate_makes_no_click() {
    for (board, least) in [(&Board::ULX3S, 128), (&Board::ICEBREAKER, 64)] {
        // Every voice holds the same steady level, so any step in the mix is a voice that was cut.
        let mut audio = ferrotone_audio::Audio::new(46_875, 1, vec![1600; 64]);
        audio.info.sample_loop = Some(0..64);
        let mut instrument = Instrument::from_audio("level", audio);
        instrument.presets[0].regions[0].set_attack_and_release(0.02, 1.0);
        let mut module = Module::of(instrument, board);
        let notes =
            |channel: u8| [0x90 | channel].into_iter().chain((0..128).flat_map(|key| [key, 127]));
        assert_eq!(module.held(&Vec::from_iter(notes(0))), least);
        assert_eq!(least, module::polyphony(module.0.spec()));

        let audio = module.play(&Vec::from_iter((1..4).flat_map(notes)), 0);
        let left = Vec::from_iter(audio.iter().step_by(2).map(|&sample| i32::from(sample)));
        let step = left.windows(2).map(|pair| (pair[1] - pair[0]).abs()).max().unwrap();
        let one_voice = left[0] / least as i32;
        assert!(one_voice > 190 && step < one_voice / 20, "a step of {step} beside {one_voice}");
        assert_eq!(module.0.get(module::DROPPED).unwrap(), 0);
    }
}
