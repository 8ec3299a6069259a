use std::ops::ControlFlow;
use std::time::Duration;

use ferrotone_audio::Audio;
use ferrotone_contract::module::{self, State, bank};
use ferrotone_contract::{BOARDS, Board, CoreSpec};
use ferrotone_device::{Device, Driver};
use ferrotone_instrument::Instrument;
use ferrotone_model::Model;
use ferrotone_player::bank::{Bank, BankOptions};
use ferrotone_progress::Unwatched;
use ferrotone_sim::{BoardOptions, VirtualBoard};
use ferrotone_usb::{Error, write_bank};

use super::{boot, flash_with, listen, peak, power_up, top};
use crate::rig::Rig;

fn small_bank(board: &'static Board) -> Bank {
    // Long enough to be written in two pieces.
    let noise = Instrument::from_audio("noise", Audio::new(46_875, 1, crate::rig::noise(2100, 1)));
    Bank::compile(noise, &CoreSpec::module_for(board), &BankOptions::default(), &mut Unwatched)
        .unwrap()
}

fn state(device: &mut dyn Device) -> State {
    State::of(device.get(module::STATE).unwrap())
}

fn is_lit(board: &mut VirtualBoard, kind: &Board) -> bool {
    match kind == &Board::ICEBREAKER {
        true => board.integrate("red_n", 1).unwrap() == 0,
        false => board.integrate("led_0", 1).unwrap() == 1,
    }
}

#[test]
fn without_a_good_bank_a_module_is_silent_blinks_and_still_answers() {
    for board in BOARDS {
        let (spec, good) = (CoreSpec::module_for(board), flash_with(&small_bank(board)));
        let place = module::flash_places(&spec)[0];
        let flipped = |at: usize| {
            let mut flash = good.clone();
            flash[at] ^= 0x10;
            flash
        };
        let flashes = [
            (Vec::new(), State::Empty),
            (flipped(good.len() - 100), State::Damaged),
            (flipped(place + 2 * bank::LAST), State::Damaged),
            (flipped(place + 6), State::Foreign),
        ];
        for (case, (flash, expected)) in flashes.into_iter().enumerate() {
            assert_eq!(state(&mut Model::with_flash(&spec, flash.clone())), expected);
            let mut pins = power_up(board, flash);
            assert!(!boot(&mut pins) && is_lit(&mut pins, board));
            pins.press_trigger().unwrap();
            // A quick blink has its first gap 87 ms after power-up.
            let frames = if case < 2 { 4200 } else { 50 };
            assert_eq!(peak(&listen(&mut pins, frames)), 0);
            assert_eq!(is_lit(&mut pins, board), case != 1);
            assert_eq!(state(&mut Driver::connect(pins).unwrap()), expected);
        }
    }
}

#[test]
fn a_bank_is_written_through_the_core_even_after_power_was_lost_midway() {
    for board in BOARDS {
        let (bank, bitstream) = (small_bank(board), vec![0x55; 1 << 17]);
        let rig = Rig::around(power_up(board, bitstream.clone()));
        let mut driver = Driver::connect(rig.clone()).unwrap();
        let mut stop =
            |done, _| if done > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let stopped = write_bank(&mut driver, &bank.image(), 0, &mut stop);
        assert!(matches!(stopped, Err(Error::BankStopped)), "{stopped:?}");
        driver.flush().unwrap();

        let rig = Rig::around(power_up(board, rig.board().flash().to_vec()));
        assert!(!boot(&mut rig.board()));
        let mut driver = Driver::connect(rig.clone()).unwrap();
        assert_eq!(state(&mut driver), State::Damaged);
        write_bank(&mut driver, &bank.image(), bitstream.len(), &mut Unwatched).unwrap();
        assert!(rig.board().flash().starts_with(&bitstream));

        // A host that attaches sends raw bytes, and stops the engine before it overwrites the bank.
        let mut driver = Driver::connect(rig.clone()).unwrap();
        assert!(bank.is_playing_on(&mut driver).unwrap());
        [0x90, 69, 127].into_iter().for_each(|byte| driver.set(module::MIDI, byte).unwrap());
        driver.flush().unwrap();
        rig.board().take_audio();
        assert!(peak(&listen(&mut rig.board(), 200)) > 1000);
        driver.write_memory(0, &[0]).unwrap();
        assert_eq!(state(&mut driver), State::Stopped);

        rig.board().press_reset().unwrap();
        rig.board().run(Duration::from_millis(1)).unwrap();
        assert!(boot(&mut rig.board()), "a reset loads it again");
    }
}

#[test]
fn behind_a_bootloader_the_bank_takes_the_second_place_if_the_flash_has_one() {
    let image = small_bank(&Board::ULX3S).image();
    for small_flash in [false, true] {
        let mut options = BoardOptions::default();
        options.small_flash = small_flash;
        let board = VirtualBoard::open_with(top(&Board::ULX3S), &options, &mut Unwatched).unwrap();
        let rig = Rig::around(board);
        let mut driver = Driver::connect(rig.clone()).unwrap();
        match write_bank(&mut driver, &image, 0x28_0000, &mut Unwatched) {
            Ok(()) => assert!(!small_flash && rig.board().flash()[0x40_0000..].starts_with(&image)),
            Err(error) => {
                assert!(small_flash && matches!(error, Error::BankTooLarge { .. }), "{error}")
            }
        }
    }
}
