//! The FPGAs that the boards are sold with.

use ferrotone_contract::{Board, Family};

use crate::Error;

/// One size of FPGA on one board.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chip {
    /// The board that carries it.
    pub board: &'static Board,
    /// The name that `--chip` takes.
    pub name: &'static str,
    /// How nextpnr is told of it.
    pub(crate) arguments: &'static str,
}

/// Every chip. A board's first is its default.
pub static CHIPS: &[Chip] = &[
    Chip { board: &Board::ICEBREAKER, name: "up5k", arguments: "--up5k --package sg48" },
    ulx3s("25f", "--25k --package CABGA381 --speed 6"),
    ulx3s("12f", "--12k --package CABGA381 --speed 6"),
    ulx3s("45f", "--45k --package CABGA381 --speed 6"),
    ulx3s("85f", "--85k --package CABGA381 --speed 6"),
];

const fn ulx3s(name: &'static str, arguments: &'static str) -> Chip {
    Chip { board: &Board::ULX3S, name, arguments }
}

impl Chip {
    /// The chip that is built for unless another is asked for.
    pub fn default_for(board: &Board) -> &'static Self {
        Self::all_of(board).next().expect("every board has a chip")
    }

    /// One of a board's chips, by name in any letter case.
    pub fn named(board: &Board, name: &str) -> Result<&'static Self, Error> {
        Self::all_of(board).find(|chip| chip.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let mut names: Vec<_> = Self::all_of(board).map(|chip| chip.name).collect();
            names.sort_unstable();
            Error::NoSuchChip { board: board.title, name: name.into(), known: names.join(", ") }
        })
    }

    /// The customary ending of its bitstream files.
    pub fn extension(&self) -> &'static str {
        match self.board.fabric.family {
            Family::Ice40 => "bin",
            Family::Ecp5 => "bit",
        }
    }

    fn all_of(board: &Board) -> impl Iterator<Item = &'static Self> {
        CHIPS.iter().filter(move |chip| chip.board == board)
    }
}
