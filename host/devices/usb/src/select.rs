//! Picks the board that the user means.

use std::fs;

use ferrotone_contract::Board;

use crate::ports::usual_name;
use crate::{Attached, Error, Result};

/// What the user said about the board. The default takes the only one that is attached.
#[derive(Clone, Copy, Debug, Default)]
pub struct Selector<'a> {
    /// Its kind. Naming that also vouches for a device that is not recognised.
    pub board: Option<&'static Board>,
    /// Its serial number, socket or serial port.
    pub name: Option<&'a str>,
}

impl Selector<'_> {
    /// Whether `attached` agrees with all that was said.
    pub fn matches(&self, attached: &Attached) -> bool {
        let is_board = |board: &Board| {
            board == attached.board
                || !attached.is_recognised() && board.bridge == attached.board.bridge
        };
        self.board.is_none_or(is_board) && self.name.is_none_or(|name| is_called(attached, name))
    }

    /// The one board of `attached` that is meant. It never guesses.
    pub fn pick(&self, mut attached: Vec<Attached>) -> Result<Attached> {
        attached.retain(|attached| self.matches(attached));
        if attached.iter().any(Attached::is_recognised) {
            attached.retain(Attached::is_recognised);
        }
        let found = match <[Attached; 1]>::try_from(attached) {
            Ok([found]) => found,
            Err(none) if none.is_empty() => {
                return Err(Error::NotAttached { wanted: self.wanted() });
            }
            Err(several) => {
                return Err(Error::Several {
                    choices: several.iter().filter_map(choice).collect(),
                });
            }
        };
        match self.board {
            Some(board) => Ok(Attached { board, ..found }),
            None if found.is_recognised() => Ok(found),
            None => Err(Error::Unrecognised {
                product: found.product.unwrap_or_else(|| "a device".into()),
                title: found.board.title,
                name: found.board.name,
            }),
        }
    }

    fn wanted(&self) -> String {
        let kind = self.board.map_or("board", |board| board.title);
        self.name.map_or(kind.into(), |name| format!("{kind} called `{name}`"))
    }
}

fn is_called(attached: &Attached, name: &str) -> bool {
    // A port may be named by a link, such as those in /dev/serial/by-id.
    let linked = fs::canonicalize(name).ok();
    let name = usual_name(name);
    let is_name = |own: &String| *own == name || linked.as_ref().is_some_and(|path| path == own);
    [&attached.serial, &attached.socket, &attached.port].into_iter().flatten().any(is_name)
}

/// A value of `--device` that picks `attached`.
fn choice(attached: &Attached) -> Option<String> {
    attached.port.clone().or_else(|| Some(format!("usb:{}", attached.socket.as_ref()?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pick(board: Option<&'static Board>, name: Option<&str>, products: &[&str]) -> String {
        let device = |(product, index): (&&str, u8)| {
            let id = if product.starts_with("iCE") { 0x6010 } else { 0x6015 };
            Attached {
                serial: Some(format!("K{index}")),
                port: Some(format!("COM{index}")),
                ..Attached::new(0x0403, id, Some(product.to_string())).unwrap()
            }
        };
        match (Selector { board, name }).pick(products.iter().zip(1..).map(device).collect()) {
            Ok(found) => found.port.unwrap(),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn the_only_board_is_picked_and_other_cables_are_left_alone() {
        assert_eq!(pick(None, None, &["FT231X USB UART", "ULX3S FPGA 12K"]), "COM2");
        assert!(pick(None, None, &["FT231X USB UART"]).contains("add --board ulx3s"));
        assert_eq!(pick(Some(&Board::ULX3S), None, &["FT231X USB UART"]), "COM1");
    }

    #[test]
    fn several_boards_need_a_word_from_the_user() {
        let both = ["iCEBreaker V1.0e", "ULX3S FPGA 12K"];
        assert!(pick(None, None, &both).ends_with("--device COM1 or --device COM2"));
        assert_eq!(pick(Some(&Board::ICEBREAKER), None, &both), "COM1");
        assert_eq!(pick(None, Some("K2"), &both), "COM2");
        assert_eq!(pick(None, Some("COM1"), &both), "COM1");
        assert_eq!(pick(None, Some("com2"), &both), "COM2");
        let missing = pick(Some(&Board::ULX3S), Some("K1"), &both);
        assert!(missing.starts_with("no ULX3S called `K1` is attached"), "{missing}");
    }
}
