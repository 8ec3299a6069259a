//! A module, at its board's pins and on the link, beside the model.

mod flash;
mod kit;
mod playing;

use std::sync::OnceLock;
use std::time::Duration;

use ferrotone_contract::{BOARDS, Board, CoreSpec, module};
use ferrotone_device::{Device, Transport};
use ferrotone_gateware::Top;
use ferrotone_model::Model;
use ferrotone_player::bank::{Bank, Cable};
use ferrotone_progress::Unwatched;
use ferrotone_sim::{BoardOptions, VirtualBoard};

fn top(board: &'static Board) -> &'static Top {
    static TOPS: [OnceLock<Top>; BOARDS.len()] = [const { OnceLock::new() }; _];
    let index = BOARDS.iter().position(|&known| known == board).unwrap();
    TOPS[index].get_or_init(|| Top::new(&CoreSpec::module_for(board)).unwrap())
}

fn flash_with(bank: &Bank) -> Vec<u8> {
    [vec![0x55; module::flash_places(bank.spec())[0]], bank.image()].concat()
}

fn power_up(board: &'static Board, flash: Vec<u8>) -> VirtualBoard {
    let mut options = BoardOptions::default();
    options.flash = flash;
    VirtualBoard::open_with(top(board), &options, &mut Unwatched).unwrap()
}

/// Whether the module came to play.
fn boot(board: &mut VirtualBoard) -> bool {
    while !board.boot_for_a_frame().unwrap() {
        if !board.is_loading() {
            return false;
        }
    }
    true
}

/// A board and a model that have both booted from one bank.
struct Twins {
    board: VirtualBoard,
    model: Model,
    ready: Duration,
}

impl Twins {
    fn new(bank: &Bank) -> Self {
        let mut board = power_up(bank.spec().hardware(), flash_with(bank));
        assert!(boot(&mut board));
        let model = Model::with_flash(bank.spec(), flash_with(bank));
        Self { ready: board.elapsed(), board, model }
    }

    /// Plays `cable` on both for `frames`, checks that they agree, and returns the audio.
    fn play(&mut self, mut cable: Cable, frames: usize) -> Vec<i16> {
        self.board.send_midi(cable.bytes());
        let mut expected = Vec::new();
        cable.step(&mut self.model, frames, &mut expected).unwrap();
        assert_same(&listen(&mut self.board, frames)[..expected.len()], &expected);
        expected
    }

    /// Checks through the link that no frame was late and no byte was lost.
    fn check_counters(self) {
        let mut driver = ferrotone_device::Driver::connect(self.board).unwrap();
        let events = driver.get(ferrotone_contract::control::EVENTS).unwrap();
        assert!(!ferrotone_contract::control::UNDERRUN.is_set(events));
        assert_eq!(driver.get(module::DROPPED).unwrap(), 0);
        assert_eq!(module::State::of(driver.get(module::STATE).unwrap()), module::State::Playing);
    }
}

/// At least `frames` frames from the DAC.
fn listen(board: &mut VirtualBoard, frames: usize) -> Vec<i16> {
    let mut heard = Vec::new();
    while heard.len() < 2 * frames {
        board.run(Duration::from_micros(20)).unwrap();
        heard.extend(board.take_audio());
    }
    heard
}

fn assert_same(heard: &[i16], expected: &[i16]) {
    let difference = heard.iter().zip(expected).position(|(heard, expected)| heard != expected);
    assert_eq!(difference.map(|at| (at / 2, heard[at], expected[at])), None, "frame, heard, model");
    assert_eq!(heard.len(), expected.len());
}

fn peak(audio: &[i16]) -> u16 {
    audio.iter().map(|sample| sample.unsigned_abs()).max().unwrap_or(0)
}
