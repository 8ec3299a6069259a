use ferrotone_instrument::{DRUM_BANK, Instrument, Keyboard, LoopMode, Region};

use crate::bank::{Bank, Zone, zone};
use crate::support::{Library, assert_near, decibels};

fn open(bank: &Bank) -> Instrument {
    Library::new().open("x.sf2", bank.bytes()).unwrap()
}

fn region(local: Zone) -> Region {
    open(&Bank::simple(Default::default(), [vec![], local])).presets[0].regions[0].clone()
}

fn range(low: u8, high: u8) -> i16 {
    i16::from_le_bytes([low, high])
}

#[test]
fn a_local_zone_replaces_the_global_one_and_a_preset_adds_to_its_instrument() {
    let preset =
        [zone(&[(43, range(50, 90)), (52, 1), (51, 1)]), zone(&[(52, 2), (58, 10), (54, 1)])];
    let instrument =
        [zone(&[(52, 10), (17, -250)]), zone(&[(43, range(0, 70)), (44, range(3, 9)), (52, 20)])];
    let region = open(&Bank::simple(preset, instrument)).presets[0].regions[0].clone();
    let tone = region.tone(69, 9);
    assert_near([tone.cents, tone.pan], [100.0 + 2.0 + 20.0 + 5.0, -0.5]);
    assert_eq!((region.keys, region.velocities), (50..=70, 3..=9));
    // A preset has no say in the root or the loop.
    assert_eq!((region.root, region.loop_mode), (69, LoopMode::NoLoop));
}

#[test]
fn samples_are_read_from_their_place_in_the_bank() {
    let (library, offsets) =
        (Library::new(), zone(&[(0, 10), (1, -20), (2, 1), (3, -1), (54, 3), (57, 4)]));
    let bank = library
        .open("no-extension", Bank::simple(Default::default(), [vec![], offsets]).bytes())
        .unwrap();
    let (region, audio) = (&bank.presets[0].regions[0], bank.waveforms[0].load().unwrap());
    assert_eq!((audio.info.rate, audio.samples), (22_050, Vec::from_iter(100..600)));
    assert_eq!((&region.span, &region.sample_loop), (&(10..480), &Some(101..199)));
    assert_eq!(
        (region.loop_mode, region.group, region.choked_by),
        (LoopMode::Sustain, Some(4), Some(4))
    );
    assert_eq!(bank.name, "Odd");
}

#[test]
fn a_quiet_24_bit_sample_keeps_its_low_bits_unless_their_chunk_has_the_wrong_size() {
    let mut bank = Bank::simple(Default::default(), Default::default());
    for (size, first, rounded) in [(1000, 100.75, 101), (998, 100.0, 100)] {
        bank.low_bytes = Some(vec![0xC0; size]);
        let library = Library::new();
        let waveform = &library.open("x.sf2", bank.bytes()).unwrap().waveforms[0];
        let sound = waveform.load_narrowed().unwrap();
        assert_eq!(f64::from(sound.audio.samples[0]) * sound.make_up_gain, first);
        assert_eq!(waveform.load().unwrap().samples[0], rounded);
    }
}

#[test]
fn level_follows_attenuation_and_the_square_of_the_velocity() {
    let level = |zone, velocity| decibels(region(zone).tone(60, velocity).gain);
    assert_near(
        [level(vec![], 127), level(vec![], 64), level(zone(&[(48, 100)]), 127)],
        [0.0, -11.905, -4.0],
    );
    assert_near(
        [level(vec![(1048, 480, 0x0502)], 64), level(zone(&[(47, 127)]), 1)],
        [-5.952, 0.0],
    );
    assert_near([level(zone(&[(48, -100)]), 127)], [0.0]);
}

#[test]
fn a_stereo_pair_starts_together_on_its_two_sides() {
    let mut bank = Bank::simple(Default::default(), [vec![], zone(&[(17, -500)])]);
    bank.samples.push([500, 1000, 0, 0]);
    bank.instruments[0].push(zone(&[(17, 500), (53, 1)]));
    let instrument = open(&bank);
    let started = Keyboard::new(0).press(&instrument.presets[0], 60, 99);
    assert_eq!(
        Vec::from_iter(started.iter().map(|(region, tone)| (region.waveform, tone.pan))),
        [(0, -1.0), (1, 1.0)]
    );
}

#[test]
fn envelope() {
    let times =
        zone(&[(33, -1200), (34, 0), (35, 1200), (36, 2400), (37, 250), (38, -2400), (40, 100)]);
    let e = region(times).tone(72, 127).envelope;
    assert_near(
        [e.delay, e.attack, e.hold, e.decay, decibels(e.sustain), e.release],
        [0.5, 1.0, 2.0, 2.0, -24.0, 0.25],
    );
    let e = region(vec![]).tone(72, 127).envelope;
    assert_eq!([e.delay, e.hold, e.sustain], [0.0, 0.0, 1.0]);
}

#[test]
fn filter_and_motion() {
    let plain = region(vec![]).tone(60, 1);
    assert!(plain.filter.is_none() && !plain.moves());

    let filter =
        region(vec![(8, 6900, 0), (9, 120, 0), (1008, -1200, 0x0102)]).tone(60, 0).filter.unwrap();
    assert_near([filter.cutoff, decibels(filter.q), decibels(filter.gain)], [220.0, 8.99, -6.0]);

    let tone = region(zone(&[(6, 30), (24, -1200), (23, 0), (11, -2000), (28, 0), (29, 500)]))
        .tone(60, 99);
    let crest = tone.motion(1.0 + 0.25 / 4.0879, None, 0.5);
    assert_near([crest.cents, crest.cutoff_cents], [55.0, -1000.0]);
    assert!(tone.filter.is_some());
}

#[test]
fn programs_fall_back_within_their_kind() {
    let mut bank = Bank::simple(Default::default(), Default::default());
    let zones = bank.presets[0].2.clone();
    bank.presets = [(DRUM_BANK, 0), (0, 5), (8, 5), (0, 0)]
        .map(|(bank, program)| (bank, program, zones.clone()))
        .into();
    let instrument = open(&bank);
    let name = |(bank, program)| &instrument.preset(bank, program).unwrap().name[7..];
    assert_eq!([(8, 5), (3, 5), (0, 77), (DRUM_BANK, 5)].map(name), ["2", "1", "3", "0"]);
    for (choice, kept) in [
        ("5", Some(1)),
        ("8:5", Some(2)),
        ("preset 3", Some(3)),
        ("t 0", Some(0)),
        ("preset", None),
        ("9", None),
    ] {
        let mut copy = instrument.clone();
        let result = copy.keep_preset(choice).ok().map(|()| copy.presets[0].name.clone());
        assert_eq!(result, kept.map(|index| format!("Preset {index}")), "{choice}");
    }
}

#[test]
fn one_bad_region_does_not_reject_a_bank() {
    let mut bank = Bank::simple(Default::default(), Default::default());
    bank.samples.extend([[900, 5000, 0, 0], [0, 50, 700, 800]]);
    bank.instruments[0].extend([zone(&[(53, 1)]), zone(&[(53, 99)]), zone(&[(54, 1), (53, 2)])]);
    bank.presets[0].2.push(zone(&[(41, 7)]));
    let instrument = open(&bank);
    assert_eq!(instrument.warnings.len(), 3, "{:?}", instrument.warnings);
    let modes = instrument.presets[0].regions.iter().map(|region| region.loop_mode);
    assert_eq!(Vec::from_iter(modes), [LoopMode::NoLoop; 2]);
}

#[test]
fn a_bank_cut_anywhere_is_refused() {
    let (library, bytes) =
        (Library::new(), Bank::simple(Default::default(), Default::default()).bytes());
    for length in (25..bytes.len()).step_by(7) {
        let error = library.open("x.sf2", &bytes[..length]).unwrap_err().to_string();
        assert!(error.contains("truncated"), "{length}: {error}");
    }
}

#[test]
fn a_small_bank_that_multiplies_out_is_refused() {
    let mut bank = Bank::simple(Default::default(), Default::default());
    bank.presets[0].2 = vec![zone(&[(41, 0)]); 30_000];
    bank.instruments[0] = vec![zone(&[(53, 0)]); 30_000];
    let error = Library::new().open("x.sf2", bank.bytes()).unwrap_err().to_string();
    assert!(error.contains("more than 250000 regions"), "{error}");
}

#[test]
fn a_bank_in_memory_is_as_its_file() {
    let path = "/usr/share/sounds/sf2/TimGM6mb.sf2";
    let from_file = Instrument::open(path).unwrap();
    let from_bytes = Instrument::from_bytes("bank", std::fs::read(path).unwrap()).unwrap();
    assert!(from_bytes.presets == from_file.presets);
    assert!(from_bytes.waveforms[9].load().unwrap() == from_file.waveforms[9].load().unwrap());
    let sfz = Instrument::from_bytes("sine.sfz", &b"<region> sample=*sine"[..]).unwrap();
    assert_eq!(sfz.presets[0].regions.len(), 1);
}
