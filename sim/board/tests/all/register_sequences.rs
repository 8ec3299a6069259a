//! Seeded random sequences of register writes, which must give the same bits on the gateware and the model.

use fastrand::Rng;
use ferrotone_contract::voice::{self, Image, extra};
use ferrotone_contract::{BOARDS, CoreSpec, control, effects, identity};
use ferrotone_device::Device;
use ferrotone_model::Model;

use crate::rig::{harness, open_cores};

/// Waveforms lie in this many words at each end of memory, so that addresses can wrap.
const REGION: u32 = 500;

#[test]
fn the_standard_cores_match_the_model() {
    BOARDS.map(CoreSpec::for_board).iter().for_each(compare);
}

#[test]
fn the_patents_four_voices_match_with_every_option() {
    compare(&voices_only(
        "board = 'icebreaker'\nvoices = 4\ninterpolation = 'cubic'\nfilter = true",
    ));
}

#[test]
fn odd_counts_match() {
    compare(&voices_only("voices = 37\nbuses = 3\ninterpolation = 'cubic'\nmemory_words = 1024"));
}

#[test]
fn the_largest_core_matches() {
    compare(&voices_only("voices = 256\nbuses = 8\nsample_rate = 25000\nfilter = false"));
}

#[test]
fn every_bus_matches_on_an_erratic_memory() {
    open_cores().iter().for_each(compare);
}

#[test]
fn the_ulx3ss_core_matches_on_the_fixed_port() {
    compare(&voices_only(
        "voices = 128\nmemory = 'fixed'\nmemory_latency = 9\ninterpolation = 'linear'",
    ));
}

fn voices_only(text: &str) -> CoreSpec {
    let mut spec = CoreSpec::from_toml(text, None).unwrap();
    (spec.recorder, spec.program_tracks) = (false, 0);
    spec
}

fn compare(spec: &CoreSpec) {
    let harness = harness(spec, |options| options.erratic = Some(1));
    let mut masters = Vec::from_iter(spec.bus.iter().map(|&bus| harness.connect(bus).unwrap()));
    let mut model = Model::new(spec);
    let page =
        |device: &dyn Device| device.identity().to_words()[identity::BUILD.words()..].to_vec();
    assert_eq!(page(&*masters[0]), page(&model));
    let seeds = std::env::var("FERROTONE_FUZZ_CASES").map_or(4, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let gateware = &mut *masters[seed as usize % spec.bus.len()];
        let (found, expected) = (run(gateware, seed), run(&mut model, seed));
        assert!(expected.audio.iter().filter(|&&sample| sample != 0).count() > 100);
        let difference = found.audio.iter().zip(&expected.audio).position(|(a, b)| a != b);
        assert_eq!(difference, None, "seed {seed}: the audio differs");
        assert_eq!(found.audio.len(), expected.audio.len());
        for (index, (found, expected)) in found.reads.iter().zip(&expected.reads).enumerate() {
            assert_eq!(found, expected, "seed {seed}: read {index}");
        }
    }
}

#[derive(Default)]
struct Observed {
    audio: Vec<i16>,
    reads: Vec<Vec<u16>>,
}

fn run(device: &mut dyn Device, seed: u64) -> Observed {
    let (spec, random) = (device.spec().clone(), &mut Rng::with_seed(seed));
    let mut observed = Observed::default();
    device.silence().unwrap();
    for start in [0, spec.memory_words - REGION] {
        device.write_memory(start, &noise(random, REGION)).unwrap();
    }
    for index in 0..spec.voices {
        device.write_voice(index, &random_voice(random, &spec)).unwrap();
    }
    device.set(control::VOICE_LIMIT, 511).unwrap();
    let studio = spec.effects && !seed.is_multiple_of(4);
    if studio {
        start_effects(device, random);
    }
    for _ in 0..60 {
        let frames = random.usize(1..8);
        match spec.is_deep() && random.bool() {
            true => device.step_deeply(frames, spec.buses).unwrap(),
            false => device.step(frames, spec.buses).unwrap(),
        }
        if studio {
            change_the_studio(device, random, &mut observed);
        }
        change_something(device, random, &mut observed);
    }
    for index in 0..spec.voices {
        observed.reads.push(device.read_voice(index).unwrap().0.into());
    }
    device.take_audio(&mut observed.audio).unwrap();
    observed
}

/// Any gains at all, and delays short enough to come round within the test.
fn start_effects(device: &mut dyn Device, random: &mut Rng) {
    device.set(effects::MEMORY, REGION + random.u32(..100)).unwrap();
    let delays = Vec::from_iter((0..effects::STEPS).map(|_| random.u16(..40)));
    device.write_registers(effects::DELAY.address, &delays).unwrap();
    let gains =
        Vec::from_iter((0..2 * effects::STEPS).map(|_| (random.i16(..) >> random.u32(..3)) as u16));
    device.write_registers(effects::GAIN.address, &gains).unwrap();
    device.set(effects::SWEEP, random.u32(..10)).unwrap();
    device.set(effects::SLOPE, random.u32(..)).unwrap();
    device.set(control::DEEP, random.u32(..)).unwrap();
    for index in 0..device.spec().voices {
        let words = [(); 3].map(|()| random.u16(..) >> random.u32(..16));
        device.write_registers(extra::REVERB_SEND.of_voice(index).address, &words).unwrap();
    }
    device.set(effects::RUN, 1).unwrap();
}

fn change_the_studio(device: &mut dyn Device, random: &mut Rng, observed: &mut Observed) {
    let extras = extra::REVERB_SEND.of_voice(random.usize(..device.spec().voices)).address;
    match random.u8(..30) {
        0 => device.set(effects::RUN, 0),
        1..4 => device.set(effects::RUN, 1),
        4..8 => device.set(control::DEEP, random.u32(..)),
        8..20 => device.write_registers(extras + random.u16(..3), &[random.u16(..)]),
        _ => {
            observed.reads.push(vec![0; 5]);
            device.read_registers(extras - 1, observed.reads.last_mut().unwrap())
        }
    }
    .unwrap();
}

fn change_something(device: &mut dyn Device, random: &mut Rng, observed: &mut Observed) {
    let spec = device.spec().clone();
    let index = random.usize(..spec.voices);
    device.write_voice(random.usize(..spec.voices), &random_voice(random, &spec)).unwrap();
    match random.u8(..10) {
        0 => device.set(control::VOICE_LIMIT, random.u32(..=2 * spec.voices.min(255) as u32)),
        1 => device.set(voice::CONTROL.of_voice(index), random.u32(..)),
        2 => device.set(voice::LEFT.of_voice(index), random.u32(..)),
        3 => device.set(voice::PITCH.of_voice(index), any_size(random)),
        4 => device.write_memory(random.u32(..REGION - 20), &noise(random, 20)),
        5 => {
            let frame = device.get(control::FRAME).unwrap() as u16;
            device.wait_for_frame(frame.wrapping_add_signed(random.i16(-2..4)))
        }
        6 => {
            let mut words = vec![0; 4];
            device.read_registers(control::PAGE.base, &mut words).unwrap();
            observed.reads.push(words);
            device.set(control::EVENTS, 0)
        }
        7 => device.set(control::LINEAR, random.u32(..)),
        8 => {
            let end = device.get(voice::END.of_voice(index)).unwrap();
            device.set(voice::LOOP_END.of_voice(index), end)
        }
        // The words between voices, and those of a voice that the core lacks, keep nothing.
        _ => {
            let beyond = voice::STATUS.of_voice([index, spec.voices][random.usize(..2)]).address;
            let mut words = vec![0; 8];
            device.write_registers(beyond + 1, &[0xffff; 4]).unwrap();
            device.read_registers(beyond - 3, &mut words).unwrap();
            observed.reads.push(words);
            Ok(())
        }
    }
    .unwrap();
}

/// Any bits at all, but for addresses that keep the voice within written memory.
fn random_voice(random: &mut Rng, spec: &CoreSpec) -> Image {
    let mut image = Image(std::array::from_fn(|_| random.u16(..)));
    let base = if random.bool() { 0 } else { spec.memory_words - REGION };
    let spread = [2, 8, REGION, REGION][random.usize(..4)];
    let first = base + [0, REGION - spread][random.usize(..2)];
    let mut places: [u32; 4] = std::array::from_fn(|_| first + random.u32(..spread));
    places.sort_unstable();
    let [start, loop_start, loop_end, end] = places;
    let quieter = random.u32(..6);
    for gain in [voice::LEFT, voice::RIGHT, voice::LEFT_NOW, voice::RIGHT_NOW] {
        image.set(gain, random.u32(..1 << gain.bits) >> quieter);
    }
    let control = image.get(voice::CONTROL) & !voice::BUS.mask();
    *image
        .set(voice::START, start)
        .set(voice::END, end)
        .set(voice::LOOP_START, loop_start)
        .set(voice::LOOP_END, loop_end)
        .set(voice::ADDRESS, random.u32(start..=end))
        .set(voice::PITCH, any_size(random))
        .set(voice::LEVEL, any_size(random))
        .set(voice::CONTROL, control | voice::BUS.with(random.u32(..=spec.buses as u32)))
        .set(voice::STATUS, random.u32(..) | voice::PLAYING.mask())
}

fn any_size(random: &mut Rng) -> u32 {
    let span = [2, 10, 10, 32][random.usize(..4)];
    random.u32(..) >> random.u32(..span)
}

fn noise(random: &mut Rng, length: u32) -> Vec<i16> {
    let sample = |_| match random.u8(..4) {
        0 => [i16::MIN, i16::MAX][random.usize(..2)],
        _ => random.i16(..),
    };
    (0..length).map(sample).collect()
}
