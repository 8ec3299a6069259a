use std::time::Duration;

use ferrotone_contract::module::{self, midi};
use ferrotone_contract::{BOARDS, Board, CoreSpec, voice};
use ferrotone_device::Device;
use ferrotone_handle::Handle;
use ferrotone_instrument::Instrument;
use ferrotone_model::Model;
use ferrotone_player::bank::{Bank, BankOptions, Cable};
use ferrotone_player::midi::MidiFile;
use ferrotone_progress::Unwatched;

use super::kit::{self, BUSIEST, EIGHT_LAYERS, FOUR_LAYERS};
use super::{Twins, assert_same, listen, peak};
use crate::rig::harness;

const GENERAL_MIDI: &str = "/usr/share/sounds/sf2/TimGM6mb.sf2";
const SONGS: &str = "/usr/share/games/openttd/baseset/openmsx";

fn cable(spec: &CoreSpec, bytes: &[u8]) -> Cable {
    let mut cable = Cable::new(spec.sample_rate);
    cable.send(0, bytes);
    cable
}

fn gated(model: &mut Model) -> usize {
    let voices = (0..model.spec().voices).map(|index| model.read_voice(index).unwrap());
    let is_gated = |image: &voice::Image| {
        voice::GATE.is_set(image.get(voice::CONTROL))
            && voice::PLAYING.is_set(image.get(voice::STATUS))
    };
    voices.filter(is_gated).count()
}

#[test]
fn random_midi_at_the_full_wire_rate_sounds_at_the_pins_as_on_the_model() {
    for (board, seed, bytes) in [(&Board::ICEBREAKER, 1, 2000), (&Board::ULX3S, 2, 900)] {
        let spec = CoreSpec::module_for(board);
        let (mut twins, cable) =
            (Twins::new(&kit::bank(&spec)), cable(&spec, &kit::random_midi(seed, bytes)));
        let frames = cable.end() as usize + 500;
        assert!(peak(&twins.play(cable, frames)) > 1000);
        twins.check_counters();
    }
}

#[test]
fn a_note_of_four_layers_sounds_within_half_a_millisecond_with_every_voice_taken() {
    for board in BOARDS {
        let spec = CoreSpec::module_for(board);
        // Two channels are muted, and fill the voices with notes that are slow to visit and to start.
        // They read up to 2.7 samples a frame.
        let mut bytes =
            vec![0xb0, 7, 0, 0xb1, 7, 0, 0xc0, BUSIEST, 0xc1, EIGHT_LAYERS, 0xc2, FOUR_LAYERS];
        bytes.extend([0xb0, 1, 127, 0x91]);
        bytes.extend((0..20).flat_map(|note| [50 + note, 127]));
        let mut cable = cable(&spec, &bytes);
        cable.send(cable.end() + 400, &[0x91, 70, 127, 71, 127, 0x92, 60, 127]);
        let (last_byte, mut twins) = (cable.end() - 1, Twins::new(&kit::bank(&spec)));
        let audio = twins.play(cable, last_byte as usize + 400);
        assert_eq!(gated(&mut twins.model), module::polyphony(&spec));

        // The stop bit ends 3/4 of a frame after the byte is taken, which may be a frame before it
        // is heard. The DAC has its sample at the end of the frame that carries it.
        let first = audio.iter().position(|&sample| sample != 0).unwrap() / 2;
        let frames = (first + twins.board.lag() + 1) as f64 - last_byte as f64 + 0.25;
        let milliseconds = 1000.0 * frames / f64::from(spec.sample_rate);
        println!("{}: {frames} frames, {milliseconds:.2} ms", board.title);
        assert!((0.1..0.5).contains(&milliseconds), "{milliseconds}");
        twins.check_counters();
    }
}

#[test]
fn a_cable_that_is_pulled_out_leaves_no_note_held() {
    for board in BOARDS {
        let spec = CoreSpec::module_for(board);
        let mut twins = Twins::new(&kit::bank(&spec));
        twins.play(cable(&spec, &[0xc0, 4, 0xb0, 91, 0, 64, 127, 0x90, 60, 100, 64]), 400);
        assert_eq!(gated(&mut twins.model), 1);
        twins.board.break_midi(Duration::from_millis(1));
        let after = listen(&mut twins.board, 2000);
        assert!(peak(&after[..100]) > 100 && peak(&after[3600..]) < 20, "{}", board.title);
    }
}

#[test]
fn a_sender_that_falls_silent_after_active_sensing_is_let_go_as_on_the_model() {
    let spec = CoreSpec::module_for(&Board::ICEBREAKER);
    let mut twins = Twins::new(&kit::bank(&spec));
    let patience = midi::patience(&spec) as usize;
    let audio = twins.play(cable(&spec, &[0xfe, 0xc0, 4, 0x90, 60, 100]), patience + 2000);
    assert!(peak(&audio[2 * patience - 200..]) > 100 && peak(&audio[audio.len() - 200..]) == 0);
}

#[test]
fn the_button_plays_a_note_while_it_is_down() {
    for board in BOARDS {
        let mut twins = Twins::new(&kit::bank(&CoreSpec::module_for(board)));
        assert_eq!(peak(&listen(&mut twins.board, 200)), 0);
        twins.board.press_trigger().unwrap();
        assert!(peak(&listen(&mut twins.board, 500)) > 100, "{}", board.title);
    }
}

fn real_song(bank: &Bank, song: &str, seconds: std::ops::Range<f64>) -> Twins {
    let rate = bank.spec().sample_rate;
    let [from, to] = [seconds.start, seconds.end].map(|time| (time * f64::from(rate)) as u64);
    let score =
        MidiFile::open(format!("{SONGS}/{song}.mid")).unwrap().score.passage(from..to, rate);
    let (mut twins, cable) = (Twins::new(bank), Cable::of(&score, rate));
    let frames = cable.end() as usize + 2000;
    assert!(peak(&twins.play(cable, frames)) > 1000);
    twins
}

fn general_midi(board: &'static Board, preset: Option<&str>) -> Bank {
    let mut instrument = Instrument::open(GENERAL_MIDI).unwrap();
    preset.into_iter().for_each(|preset| instrument.keep_preset(preset).unwrap());
    let mut options = BankOptions::default();
    options.fit = preset.is_some();
    Bank::compile(instrument, &CoreSpec::module_for(board), &options, &mut Unwatched).unwrap()
}

#[test]
fn the_ulx3s_loads_a_whole_general_midi_bank_within_three_seconds_and_plays_a_song() {
    let twins = real_song(&general_midi(&Board::ULX3S, None), "keep_on_rolling", 30.0..30.6);
    println!("ready after {:?}", twins.ready);
    assert!(twins.ready < Duration::from_secs(3));
    twins.check_counters();
}

#[test]
fn the_icebreaker_plays_a_song_on_a_real_piano() {
    real_song(&general_midi(&Board::ICEBREAKER, Some("0:0")), "tttheme2", 30.0..31.5)
        .check_counters();
}

#[test]
fn slow_both_boards_play_longer_passages_of_real_songs() {
    real_song(&general_midi(&Board::ULX3S, None), "linns_basket", 20.0..26.0).check_counters();
    real_song(&general_midi(&Board::ICEBREAKER, Some("0:48")), "relax_song", 20.0..40.0)
        .check_counters();
}

#[test]
fn a_module_on_a_bus_with_a_late_memory_plays_a_hosts_bytes_as_the_model_does() {
    let keys = "module = true\nvoices = 24\nmemory_words = 262144\nbus = 'wishbone'\nmemory = 'axi'\n\
        effects = true";
    let spec = CoreSpec::from_toml(keys, Some(&Board::GENERIC)).unwrap();
    let simulated =
        harness(&spec, |options| options.erratic = Some(3)).connect(spec.bus[0]).unwrap();
    let [heard, expected] = [simulated, Box::new(Model::new(&spec))].map(|device| {
        let (mut device, mut audio) = (Handle::new(device).unwrap(), Vec::new());
        kit::bank(&spec).start_on(&mut device, &mut Unwatched).unwrap();
        let mut cable = cable(&spec, &kit::random_midi(3, 250));
        cable.step(&mut *device, cable.end() as usize, &mut audio).unwrap();
        for token in [midi::PRESS, midi::RELEASE, midi::BROKEN] {
            device.set(module::MIDI, token.into()).unwrap();
            cable.step(&mut *device, 200, &mut audio).unwrap();
        }
        audio
    });
    assert!(peak(&expected) > 1000);
    assert_same(&heard, &expected);
}
