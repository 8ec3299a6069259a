//! What comes out of the pins, and what goes in.

use std::time::Duration;

use ferrotone_contract::protocol::{BAUD, Command, Opcode, Request, frame};
use ferrotone_contract::{BOARDS, Board, control, recorder, voice};
use ferrotone_device::{Device, Driver, Error, Transport};
use ferrotone_model::Model;
use ferrotone_selftest::Depth;

use crate::rig::{
    Rig, assert_heard, load_voices, looping, noise, pass_selftest, release, render, run_free,
};

#[test]
fn i2s_carries_the_models_audio_with_128_linear_voices_at_any_pitch_during_an_upload() {
    for board in BOARDS {
        let (rig, mut driver) = Rig::new(board, |_| ());
        let mut model = Model::new(driver.spec());
        let voices = 128;
        for device in [&mut driver as &mut dyn Device, &mut model] {
            device.set(control::LINEAR, 1).unwrap();
            load_voices(device, voices);
        }
        run_free(&mut driver);
        assert!(rig.board().take_audio().iter().all(|&sample| sample == 0));

        release(&mut driver, voices);
        let (upload, mut download) = (noise(400, 1), vec![0; 400]);
        driver.write_memory(20, &upload).unwrap();
        driver.read_memory(20, &mut download).unwrap();
        assert_eq!(download, upload);
        // These reads come at every point of a frame, and so meet the sweep.
        for index in (0..voices).step_by(16) {
            let [found, expected] = [&mut driver as &mut dyn Device, &mut model].map(|device| {
                let image = device.read_voice(index).unwrap();
                [voice::PITCH, voice::START, voice::END, voice::LEFT].map(|word| image.get(word))
            });
            assert_eq!(found, expected, "voice {index} on the {}", board.title);
        }

        release(&mut model, voices);
        assert!(assert_heard(&rig.board().take_audio(), &mut model) > 128);
        assert!(!control::UNDERRUN.is_set(driver.get(control::EVENTS).unwrap()));
    }
}

#[test]
fn frames_stepped_back_to_back_leave_the_sdram_its_refresh() {
    let (_rig, mut driver) = Rig::new(&Board::ULX3S, |_| ());
    let voices = driver.spec().voices;
    release(&mut driver, voices);
    driver.step(100, 0).unwrap();
    assert_eq!(driver.get(control::FRAME).unwrap(), 100);
}

/// A voice that holds `sample`: whole on the left, halved on the right.
fn hold(driver: &mut Driver, sample: i16) {
    driver.write_memory(0, &[sample; 2]).unwrap();
    driver.write_voice(0, &looping(0, 2, 0, [voice::UNITY, voice::UNITY / 2], 0)).unwrap();
}

/// Frames from the last byte of a packet that starts a voice to the start of its first I2S frame.
fn note_latency(board: &'static Board, delay: Duration) -> f64 {
    let (rig, mut driver) = Rig::new(board, |_| ());
    hold(&mut driver, 1000);
    driver.set(voice::STATUS, 0).unwrap();
    release(&mut driver, board.voices);
    run_free(&mut driver);
    // Attaching afresh puts the command stream at offset zero, where a packet can be made by hand.
    driver.cancel().unwrap();
    let argument = voice::STATUS.address.into();
    let command = Command { opcode: Opcode::WriteRegisters, count: 1, argument };
    let status = (voice::PLAYING.mask() | voice::PEAKED.mask()) as u16;
    let mut packet = Vec::new();
    frame(
        Request::default().words().into_iter().chain(command.words()).chain([status]),
        &mut packet,
    );

    let mut virtual_board = rig.board();
    virtual_board.run(delay).unwrap();
    virtual_board.write(&packet);
    let arrival = virtual_board.elapsed() + Duration::from_secs(10 * packet.len() as u64) / BAUD;
    while !virtual_board.take_audio().contains(&1000) {
        virtual_board.run(Duration::from_micros(1)).unwrap();
        assert!(virtual_board.elapsed() < arrival + Duration::from_millis(1), "no sound");
    }
    // The DAC reports a frame as it ends.
    (virtual_board.elapsed() - arrival).as_secs_f64() * f64::from(board.sample_rate()) - 1.0
}

#[test]
fn a_note_is_on_the_pins_within_a_few_frames_of_its_last_byte() {
    for (board, most) in [(&Board::ICEBREAKER, 3.0), (&Board::ULX3S, 12.0)] {
        let latencies = [0, 5, 10, 15].map(|wait| note_latency(board, Duration::from_micros(wait)));
        println!("{}: {latencies:.1?} frames", board.title);
        assert!(latencies.iter().all(|&frames| frames < most), "{latencies:?}");
    }
}

#[test]
fn the_analog_outputs_follow_the_sample_on_average() {
    for (board, top_level) in [(&Board::ICEBREAKER, 1.0), (&Board::ULX3S, 15.0)] {
        let (rig, mut driver) = Rig::new(board, |_| ());
        release(&mut driver, 1);
        for sample in [i16::MIN, -12_346, 2, i16::MAX - 1] {
            hold(&mut driver, sample);
            let frame = render(&mut driver, 1);
            assert_eq!(frame[..2], [sample, sample / 2]);
            for (pin, sample) in ["analog_left", "analog_right"].into_iter().zip(frame) {
                let mean = rig.board().integrate(pin, 8192).unwrap() as f64 / 8192.0;
                let expected = (f64::from(sample) + 32768.0) / 65536.0 * top_level;
                assert!((mean - expected).abs() <= 1.0 / 8192.0, "{pin}: {mean}, not {expected}");
            }
        }
    }
}

#[test]
fn the_leds_show_running_and_damage_and_the_reset_button_keeps_memory() {
    for (board, error_led, dark) in [(&Board::ICEBREAKER, "red_n", 1), (&Board::ULX3S, "led_1", 0)]
    {
        let (rig, mut driver) = Rig::new(board, |_| ());
        hold(&mut driver, 1234);
        release(&mut driver, 1);
        assert!(!rig.board().is_running().unwrap());
        run_free(&mut driver);
        assert!(rig.board().is_running().unwrap());

        assert_eq!(rig.board().integrate(error_led, 1).unwrap(), dark);
        rig.board().write(b"this is not a packet\x7e");
        rig.board().run(Duration::from_millis(1)).unwrap();
        assert_eq!(rig.board().integrate(error_led, 1).unwrap(), 1 - dark);
        assert_eq!(driver.get(control::LINK_ERRORS).unwrap(), 1);
        let past = driver.get(control::FRAME).unwrap() as u16 - 1;
        driver.wait_for_frame(past).unwrap();
        assert_eq!(driver.get(control::EVENTS).unwrap(), control::LATE.mask());

        assert!(rig.board().take_audio().contains(&1234));
        rig.board().press_reset().unwrap();
        assert_eq!(rig.board().take_audio().last_chunk::<8>(), Some(&[0; 8]));
        assert!(!rig.board().is_running().unwrap());
        assert!(matches!(driver.flush(), Err(Error::Reset { .. })));
        let (mut driver, mut kept, mut page) = (Driver::connect(rig).unwrap(), [0; 2], [1; 5]);
        driver.read_memory(0, &mut kept).unwrap();
        driver.read_registers(control::PAGE.base, &mut page).unwrap();
        assert_eq!((kept, page), ([1234; 2], [0; 5]));
    }
}

#[test]
fn the_leds_show_life_a_host_and_clipping() {
    let lit = |rig: &Rig, led: &str| {
        let high = rig.board().integrate(led, 8).unwrap();
        if led.ends_with("_n") { 8 - high } else { high }
    };
    for (board, steady, clipping) in [
        (&Board::ICEBREAKER, &[("green_n", 1)][..], "red_n"),
        (&Board::ULX3S, &[("led_3", 8), ("led_4", 8), ("esp32_gpio0", 8)], "led_0"),
    ] {
        let (rig, mut driver) = Rig::new(board, |_| ());
        for &(led, eighths) in steady {
            assert_eq!(lit(&rig, led), eighths, "{led}");
        }
        hold(&mut driver, 30_000);
        let copy = driver.read_voice(0).unwrap();
        driver.write_voice(1, &copy).unwrap();
        for (voices, eighths) in [(1, 0), (2, 8)] {
            release(&mut driver, voices);
            render(&mut driver, 1);
            assert_eq!(lit(&rig, clipping), eighths, "{clipping}");
        }
    }
}

#[test]
fn the_boards_memory_passes_the_selftest() {
    for board in BOARDS {
        let (_rig, mut driver) = Rig::new(board, |_| ());
        let mut outcomes = ferrotone_selftest::run(&mut driver, Depth::Short).map(Result::unwrap);
        let memory = outcomes.find(|outcome| outcome.check == "memory").unwrap();
        assert!(memory.passed, "{}: {}", board.title, memory.detail);
    }
}

#[test]
fn the_recorder_hears_the_i2s_input_and_the_trigger_button() {
    for board in BOARDS {
        let (rig, mut driver) = Rig::new(board, |_| ());
        run_free(&mut driver);
        driver.set(recorder::TAKE, 16).unwrap();
        driver.set(recorder::END, 1024).unwrap();
        driver.set(recorder::PITCH, 1 << recorder::PITCH_BITS).unwrap();
        let right = recorder::RIGHT.mask();
        for (input, channel, level) in [
            ([0x2345, -0x6789], 0, 2 * 0x2345),
            ([0x2345, -0x6789], right, 2 * 0x6789 - 1),
            ([-0x2346, 0x6788], 0, 2 * 0x2346 - 1),
            ([-0x2346, 0x6788], right, 2 * 0x6788),
        ] {
            driver.set(recorder::CONTROL, channel).unwrap();
            driver.set(recorder::COMMAND, recorder::ARM.mask()).unwrap();
            driver.set(recorder::PEAK, 0).unwrap();
            driver.flush().unwrap();
            rig.board().feed_input(&[input]);
            rig.board().run(Duration::from_micros(200)).unwrap();
            assert_eq!(driver.get(recorder::PEAK).unwrap(), level);
        }
        assert!(!recorder::TRIGGERED.is_set(driver.get(recorder::STATUS).unwrap()));
        rig.board().press_trigger().unwrap();
        assert!(recorder::TRIGGERED.is_set(driver.get(recorder::STATUS).unwrap()));
    }
}

#[test]
fn the_synthesised_ice40_netlist_passes_the_selftest() {
    netlist_passes_the_selftest(&Board::ICEBREAKER);
}

/// It waits for the netlist that routing makes.
#[test]
fn slow_ecp5_netlist_passes_the_selftest() {
    netlist_passes_the_selftest(&Board::ULX3S);
}

fn netlist_passes_the_selftest(board: &'static Board) {
    let (_rig, mut driver) = Rig::new(board, |options| options.netlist = true);
    assert!(pass_selftest(&mut driver).len() >= 4);
}
