//! The identity check after programming.

use std::time::Duration;

use ferrotone_contract::{Board, CoreSpec, Identity};
use ferrotone_usb::{Error, confirm_core};

fn core(board: &'static Board) -> Identity {
    Identity { spec: CoreSpec::for_board(board), build: 7 }
}

#[test]
fn the_check_waits_for_the_port_to_return() {
    let mut answers = [Err(Error::NoPort { title: "ULX3S" }), Ok(core(&Board::ULX3S))].into_iter();
    let found = confirm_core(&Board::ULX3S, Some(7), Duration::MAX, || answers.next().unwrap());
    assert_eq!(found.unwrap(), core(&Board::ULX3S));
}

#[test]
fn another_core_or_none_is_an_error() {
    let check =
        |build, found| confirm_core(&Board::ULX3S, build, Duration::ZERO, || Ok(core(found)));
    assert!(check(None, &Board::ULX3S).is_ok());
    let message = check(Some(8), &Board::ULX3S).unwrap_err().to_string();
    assert!(message.contains("is build 00000007 for ulx3s, not build 00000008"), "{message}");
    assert!(matches!(check(None, &Board::ICEBREAKER), Err(Error::OtherCore { .. })));
    let silent = confirm_core(&Board::ULX3S, None, Duration::ZERO, || Err(Error::Unplugged));
    assert!(matches!(silent, Err(Error::Unconfirmed(_))));
}
