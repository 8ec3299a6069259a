//! An instrument that takes the engine down every path, and MIDI to go with it.

use fastrand::Rng;
use ferrotone_audio::Audio;
use ferrotone_contract::CoreSpec;
use ferrotone_instrument::{DRUM_BANK, Instrument};
use ferrotone_player::bank::{Bank, BankOptions};
use ferrotone_progress::Unwatched;

/// The programs whose notes take the longest to visit, and that have four layers and eight.
pub const BUSIEST: u8 = 0;
pub const FOUR_LAYERS: u8 = 1;
pub const EIGHT_LAYERS: u8 = 2;
const PROGRAMS: u8 = 6;

const MOVING: &str = "cutoff=900 resonance=6 fil_veltrack=2400 fileg_depth=3000 fileg_attack=0.5 \
    fileg_decay=0.2 fileg_sustain=30 fileg_release=0.1 pitcheg_depth=-700 pitcheg_attack=0.5 \
    pitchlfo_depth=30 pitchlfo_freq=7 pitchlfo_fade=0.05 amplfo_depth=-3 amplfo_freq=11 \
    amplfo_delay=0.01 ampeg_hold=0.02 ampeg_decay=0.3 ampeg_sustain=40 ampeg_release=0.3 \
    effect1=30 effect2=20";

pub fn bank(spec: &CoreSpec) -> Bank {
    let layers = |count: i32| {
        String::from_iter((0..count).map(|layer| {
            format!("<region> sample=*square tune={} pan={} {MOVING}\n", 3 * layer, 20 * layer - 50)
        }))
    };
    let programs = [
        format!("<region> sample=*saw {MOVING}"),
        layers(4),
        layers(8),
        "<region> sample=*sine hivel=80 delay=0.02 ampeg_attack=0.01 pitch_keytrack=200
         <region> sample=*triangle lovel=60 pitcheg_depth=1200 pitcheg_decay=0.03 pitcheg_release=0.02
         bend_up=1200 bend_down=-1200 cutoff=400 fil_type=hpf_2p fillfo_depth=1200 fillfo_freq=20"
            .to_owned(),
        "<region> sample=*saw hikey=59 group=1 off_by=2 loop_mode=one_shot
         <region> sample=*sine lokey=60 hikey=80 group=2 off_by=2 ampeg_release=0.02"
            .to_owned(),
    ];
    let open = |text: &String| Instrument::from_bytes("kit.sfz", text.as_bytes()).unwrap();
    let mut random = Rng::with_seed(1);
    let noise = Audio::new(30_000, 2, Vec::from_iter((0..1000).map(|_| random.i16(..))));
    let parts = programs.iter().map(open).chain([Instrument::from_audio("stereo", noise)]);
    let parts = (0..).zip(parts).map(|(program, part)| (0, program, part));

    let mut whole = Instrument::new("kit", Vec::new(), Vec::new());
    for (bank, program, mut part) in parts.chain([(DRUM_BANK, 0, open(&programs[4]))]) {
        let mut preset = part.presets.remove(0);
        (preset.bank, preset.program) = (bank, program);
        preset.regions.iter_mut().for_each(|region| region.waveform += whole.waveforms.len());
        whole.presets.push(preset);
        whole.waveforms.extend(part.waveforms);
    }
    let mut options = BankOptions::default();
    options.gain = -30.0;
    Bank::compile(whole, spec, &options, &mut Unwatched).unwrap()
}

/// At least `length` bytes: mostly notes, with running status, real-time bytes anywhere, and a few
/// that are no MIDI at all. Messages that end many notes come only in the last third.
pub fn random_midi(seed: u64, length: usize) -> Vec<u8> {
    const CONTROLLERS: [u8; 19] =
        [0, 1, 6, 6, 7, 10, 11, 32, 38, 64, 64, 91, 93, 98, 99, 100, 100, 101, 121];
    const EXCLUSIVE: [&[u8]; 6] = [
        &[0xf0, 0x7f, 0x7f, 4, 1, 0, 110, 0xf7],
        &[0xf0, 0x7e, 0x7f, 9, 2, 0xf7],
        &[0xf0, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41, 0, 0xf7],
        &[0xf0, 0x7e, 0x7f, 9, 3, 0xf7],
        &[0xf0, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7f, 0, 0x41, 0xf7],
        &[0xf0, 0x43, 0x10, 0x4c, 0, 0, 0x7e, 0, 0xf7],
    ];
    let (mut random, mut bytes, mut status) = (Rng::with_seed(seed), Vec::new(), 0);
    for channel in 1..PROGRAMS {
        bytes.extend([0xc0 | channel, channel, 0xb0 | channel, 101, 0, 100, channel % 3]);
    }
    while bytes.len() < length {
        let channel = random.choice([0, 1, 2, 3, 4, 5, 9]).unwrap();
        let (key, value) =
            (if random.bool() { random.u8(56..64) } else { random.u8(..128) }, random.u8(..128));
        let is_late = 3 * bytes.len() > 2 * length;
        let message = match random.u8(..100) {
            0..45 => vec![0x90 | channel, key, value],
            45..52 => vec![0x80 | channel, key, value],
            52..57 => vec![0x90 | channel, key, 0],
            57..77 => match random.choice(CONTROLLERS).unwrap() {
                number @ (0 | 32) => {
                    vec![0xb0 | channel, number, random.choice([0, 1, 120, 121]).unwrap()]
                }
                number @ (100 | 101) => vec![0xb0 | channel, number, value % 3 * (101 - number)],
                number => vec![0xb0 | channel, number, value],
            },
            77..84 => vec![0xe0 | channel, key, value],
            84..87 => vec![0xc0 | channel, value % (PROGRAMS + 1)],
            87..89 => vec![0xd0 | channel, value],
            89..90 => vec![0xa0 | channel, key, value],
            90..92 => EXCLUSIVE[random.usize(..if is_late { 6 } else { 3 })].to_vec(),
            92..96 if is_late => vec![0xb0 | channel, random.u8(120..128), 0],
            _ => Vec::from_iter((0..3).map(|_| random.u8(..if is_late { 0xff } else { 0xf8 }))),
        };
        let is_running = std::mem::replace(&mut status, message[0]) == status && status < 0xf0;
        for &byte in &message[usize::from(is_running)..] {
            bytes.push(byte);
            bytes.extend(random.choice([0xf8, 0xfa, 0xfe]).filter(|_| random.u8(..40) == 0));
        }
    }
    bytes
}
