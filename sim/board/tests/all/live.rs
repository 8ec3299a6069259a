//! The live runs of the splicer and the deck, and the recorder's sum, at the ULX3S's pins, against the model.

use std::time::Duration;

use ferrotone_contract::program::deck;
use ferrotone_contract::splicer::{ENDED, LATE, STATUS};
use ferrotone_contract::{Board, Bus, CoreSpec, control, recorder, voice};
use ferrotone_device::Device;
use ferrotone_handle::Handle;
use ferrotone_live::board::{Thru, Varispeed};
use ferrotone_model::Model;
use ferrotone_program::Groups;
use ferrotone_progress::Unwatched;
use ferrotone_stretch::StoredWaveform;

use crate::rig::{self, Rig, assert_same, looping, noise, read, render};

const BOARD: &Board = &Board::ULX3S;
const RATE: u32 = 46_875;
/// They play on bus 0, each from its own row of the SDRAM.
const OTHER_VOICES: usize = 48;

/// A board with its host, and the model.
fn twins() -> (Rig, [Handle; 2]) {
    let (rig, driver) = Rig::new(BOARD, |_| ());
    let model = Model::new(&CoreSpec::for_board(BOARD));
    (rig, [Handle::new(Box::new(driver)).unwrap(), Handle::new(Box::new(model)).unwrap()])
}

/// A gliding note, which falls silent for a while and starts again with an attack.
fn sung(frames: usize, channel: usize) -> Vec<i16> {
    let (mut phase, hiss) = (0.3 * channel as f64, noise(frames, 9));
    let sample = |frame: usize| {
        phase += (140.0 + frame as f64 / 100.0) / f64::from(RATE);
        let level = if (3000..3800).contains(&frame) { 20.0 } else { 16_000.0 };
        (level * (phase.fract() - 0.5)) as i16 + hiss[frame] / 512
    };
    (0..frames).map(sample).collect()
}

fn add_voices(device: &mut dyn Device) {
    for index in 12..12 + OTHER_VOICES {
        let start = (1 << 20) + index as u32 * (1 << 12);
        device.write_memory(start, &noise(40, index as u64)).unwrap();
        let pitch = voice::pitch(0.5 + index as f64 / 40.0);
        device.write_voice(index, &looping(start, 40, pitch, [900, 700], 0)).unwrap();
    }
    rig::release(device, 12 + OTHER_VOICES);
}

fn store(device: &mut Handle, frames: usize, channels: usize) -> StoredWaveform {
    let samples = Vec::from_iter((0..channels).flat_map(|channel| sung(frames, channel)));
    let address = device.parts().1.reserve(samples.len() as u64).unwrap().start;
    device.write_memory(address, &samples).unwrap();
    StoredWaveform { address, frames: frames as u32, channels, rate: RATE }
}

/// Lets both run free for `frames`, with `changes` stamped on the way. Returns what the pins carried.
fn hear(
    rig: &Rig,
    [board, model]: &mut [Handle; 2],
    frames: u16,
    mut changes: impl FnMut(&mut dyn Device, usize, u16) -> bool,
) -> Vec<i16> {
    let channels = 2 * model.spec().buses;
    let mut expected = Vec::new();
    // The first stamp leaves the link time to fill its queue.
    let stamps = (300..frames).step_by(97);
    board.flush().unwrap();
    rig.board().take_audio();
    rig::run_free(&mut **board);
    for stamp in stamps.chain([frames]) {
        expected.extend(render(&mut **model, usize::from(stamp) - expected.len() / channels));
        if changes(&mut **model, 1, stamp) {
            board.wait_for_frame(stamp).unwrap();
            changes(&mut **board, 0, stamp);
        }
    }
    board.wait_for_frame(frames + 20).unwrap();
    board.flush().unwrap();
    rig.board().run(Duration::from_micros(100)).unwrap();
    assert_eq!(board.get(control::UNDERRUNS).unwrap(), 0);
    assert!(!LATE.is_set(board.get(STATUS).unwrap()));
    assert!(!deck::LATE.is_set(board.get(deck::STATUS).unwrap()));

    let heard = rig.board().take_audio();
    let silence =
        heard.chunks(channels).take_while(|frame| frame.iter().all(|&it| it == 0)).count();
    assert_same(&heard[silence * channels..][..expected.len()], &expected, BOARD);
    expected
}

fn bus(audio: &[i16], bus: usize) -> Vec<[i16; 2]> {
    audio.chunks(8).map(|frame| [frame[2 * bus], frame[2 * bus + 1]]).collect()
}

#[test]
fn a_stored_waveform_follows_changes_of_speed_and_pitch_to_its_end() {
    let (rig, mut devices) = twins();
    let mut players = devices.each_mut().map(|device| {
        let source = store(device, 11_000, 2);
        let player = Varispeed::start(device, source, (2.0, 0.0), 2).unwrap();
        add_voices(&mut **device);
        player
    });
    let heard = hear(&rig, &mut devices, 13_000, |device, twin, stamp| {
        let (speed, semitones) = match stamp {
            ..1500 => return false,
            1500..4000 => (0.5, 0.0),
            4000..5200 => (1.0, 0.0),
            5200..7000 => (0.6 + f64::from(stamp - 5200) / 1300.0, 3.0),
            _ => (1.7, -2.0),
        };
        players[twin].set(device, speed, semitones).unwrap();
        true
    });
    let heard = bus(&heard, 2);
    assert!(heard[3000..9000].iter().any(|frame| frame[0] > 5000 && frame[0] != frame[1]));
    assert!(heard[12_900..].iter().all(|&frame| frame == [0; 2]));
    for device in &mut devices {
        assert!(ENDED.is_set(device.get(STATUS).unwrap()));
    }
}

#[test]
fn at_a_steady_speed_the_pins_carry_the_stored_stretch() {
    let (rig, mut devices) = twins();
    for speed in [0.5, 2.0] {
        let frames = (5000.0 * speed) as usize;
        let [_, delay] = devices.each_mut().map(|device| {
            let source = store(device, frames, 1);
            let player = Varispeed::start(device, source, (speed, 0.0), 1).unwrap();
            add_voices(&mut **device);
            player.delay() as usize
        });
        let heard = bus(&hear(&rig, &mut devices, delay as u16 + 5000, |_, _, _| false), 1);

        let info = ferrotone_audio::AudioInfo::new(RATE, 1, ferrotone_audio::SampleFormat::I16);
        let sound = ferrotone_audio::Audio { info, samples: sung(frames, 0) };
        devices.iter_mut().for_each(|device| device.silence().unwrap());
        let stored =
            ferrotone_stretch::splice_sound(&mut devices[1], &sound, speed, &mut Unwatched);
        let expected = Vec::from_iter(stored.unwrap().samples.into_iter().map(|it| [it; 2]));
        assert!(heard[delay..] == expected, "at {speed}");
    }
}

/// The jumps that make `heard` of `source`. Between fades, a piece of the one is a piece of the other.
fn jumps(heard: &[[i16; 2]], source: &[i16]) -> Vec<i32> {
    let left = Vec::from_iter(heard.iter().map(|frame| frame[0]));
    let mut leads =
        Vec::from_iter((0..).step_by(64).zip(left.chunks_exact(64)).filter_map(|(at, piece)| {
            Some(source.windows(64).position(|it| it == piece)? as i32 - at)
        }));
    leads.dedup();
    assert_eq!(leads[0], 0);
    leads.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// Ten tracks are noise, which has the longest search: a forced one, among all lengths.
#[test]
fn twelve_tracks_jump_both_ways_as_their_speed_changes() {
    const FRAMES: usize = 30_000;
    let (rig, mut devices) = twins();
    let groups = Groups::new(&["1-6".parse().unwrap(), "7,8".parse().unwrap()], 12).unwrap();
    let track = |index: usize| match index {
        6 | 7 => sung(FRAMES, 0),
        _ => noise(FRAMES, index as u64).into_iter().map(|it| it / 4).collect(),
    };
    let samples = Vec::from_iter((0..12).flat_map(track));
    let mut players = devices.each_mut().map(|device| {
        let address = device.parts().1.reserve(samples.len() as u64).unwrap().start;
        // An upload would take longer than the playing.
        match device.identity().build {
            0 => device.write_memory(address, &samples).unwrap(),
            _ => assert!(rig.board().fill_sdram(address, &samples)),
        }
        let source = StoredWaveform { address, frames: FRAMES as u32, channels: 12, rate: RATE };
        let player = Varispeed::start_programme(device, source, &groups, 1.04).unwrap();
        add_voices(&mut **device);
        player
    });
    let delay = players[0].delay() as usize;
    let heard = hear(&rig, &mut devices, 32_000, |device, twin, stamp| {
        let speed = if stamp < 19_000 { 1.05 - f64::from(stamp) / 1e8 } else { 0.95 };
        players[twin].set(device, speed, 0.0).unwrap();
        true
    });
    // The last two buses have one pair of tracks each.
    let [forced, clean] = [2, 3].map(|it| jumps(&bus(&heard, it)[delay..], &track(2 * it)));
    assert!(forced[0] > 450, "{forced:?}");
    assert!(clean[0] > 0 && clean[clean.len() - 1] < 0, "{clean:?}");
}

#[test]
fn a_stepped_deck_turns_as_the_model_does() {
    let spec = &rig::open_cores()[0];
    let core = rig::harness(spec, |_| ()).connect(Bus::Wishbone).unwrap();
    let devices: [Box<dyn Device>; 2] = [core, Box::new(Model::new(spec))];
    let [heard, expected] = devices.map(|device| {
        let mut device = Handle::new(device).unwrap();
        let source = StoredWaveform { rate: spec.sample_rate, ..store(&mut device, 25_000, 2) };
        let groups = Groups::new(&["1".parse().unwrap()], 2).unwrap();
        let mut player = Varispeed::start_programme(&mut device, source, &groups, 1.05).unwrap();
        let mut audio = Vec::new();
        for (speed, frames) in [(0.95, 9000), (1.03, 1023), (0.97, 1025), (1.05, 14_000)] {
            player.set(&mut *device, speed, 0.0).unwrap();
            device.step(frames, 1).unwrap();
        }
        device.take_audio(&mut audio).unwrap();
        audio.split_off(2 * player.delay() as usize)
    });
    let jumps = jumps(expected.as_chunks().0, &sung(25_000, 0));
    assert_same(&heard, &expected, spec.hardware());
    assert!(jumps[0] < 0 && jumps[jumps.len() - 1] > 0, "{jumps:?}");
}

/// Feeds the board `input` after some silence. Returns the first address of the input's ring.
fn start_thru(devices: &mut [Handle; 2], semitones: Option<f64>, input: &[[i16; 2]]) -> u32 {
    for device in &mut *devices {
        Thru::start(device, semitones, 3).unwrap();
        add_voices(&mut **device);
    }
    let armed_at = devices[0].get(recorder::ADDRESS).unwrap();
    devices[0].feed_input(&[&[[0; 2]; 40], input].concat()).unwrap();
    armed_at + 1
}

/// The converter runs on while the core stands, so a trial finds the frame that first has `input`.
fn first_input_frame(semitones: Option<f64>, input: &[[i16; 2]]) -> usize {
    let (_rig, mut devices) = twins();
    let ring = start_thru(&mut devices, semitones, input);
    let board = &mut *devices[0];
    board.flush().unwrap();
    rig::run_free(board);
    board.wait_for_frame(100).unwrap();
    board.set(recorder::COMMAND, recorder::STOP.mask()).unwrap();
    read(board, ring, 90).iter().position(|&it| it != 0).unwrap()
}

#[test]
fn the_input_goes_through_the_splicer_to_a_bus() {
    for (semitones, frames) in [(None, 400), (Some(-7.0), 3000), (Some(12.0), 10_500)] {
        let input = Vec::from_iter(sung(frames, 0).into_iter().map(|it| [it, it / 2]));
        let (rig, mut devices) = twins();
        start_thru(&mut devices, semitones, &input);
        let quiet = vec![[0; 2]; first_input_frame(semitones, &input)];
        devices[1].feed_input(&[quiet, input].concat()).unwrap();
        let heard = bus(&hear(&rig, &mut devices, frames as u16, |_, _, _| false), 3);
        assert!(heard.iter().any(|frame| frame[0] > 5000));
    }
}

#[test]
fn the_recorder_adds_the_mix_to_the_input_until_it_is_armed_without() {
    let (_rig, mut devices) = twins();
    let takes = devices.each_mut().map(|device| {
        let device = &mut **device;
        device.write_memory(0, &noise(64, 1)).unwrap();
        let gains = [voice::UNITY, voice::UNITY / 2];
        device.write_voice(0, &looping(0, 64, voice::pitch(1.0), gains, 0)).unwrap();
        rig::release(device, 1);
        // A board's input is its converter's latest sample, so this one is steady.
        device.feed_input(&vec![[-20_000, 0]; 20_000]).unwrap();
        rig::arm_recorder(device, 1000..1064);
        [recorder::WITH_MIX.mask(), 0].map(|with_mix| {
            let command = recorder::ARM.mask() | recorder::TRIGGER.mask() | with_mix;
            device.set(recorder::COMMAND, command).unwrap();
            device.step(64, 0).unwrap();
            read(device, 1000, 64)
        })
    });
    let sum = Vec::from_iter(noise(64, 1).into_iter().map(|it| it.saturating_sub(20_000)));
    assert!(sum.contains(&i16::MIN));
    assert_eq!(takes, [[sum.clone(), vec![-20_000; 64]], [sum, vec![-20_000; 64]]]);
}
