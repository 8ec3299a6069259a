//! The bitstreams that users get, from the gateware's cached build.

use ferrotone_contract::CoreSpec;
use ferrotone_gateware::{Chip, Top};
use ferrotone_usb::Error;

use crate::fixtures::{ROUTES, flash, parse, stand_in};
use crate::flashing::assert_arrives;

#[test]
fn routed_the_standard_cores_arrive_intact_even_after_an_unplug() {
    for (board, target) in ROUTES {
        let chip = Chip::default_for(board);
        let built = Top::new(&CoreSpec::for_board(board))
            .unwrap()
            .build_with(chip, &mut ferrotone_progress::Unwatched)
            .unwrap();
        let file = std::fs::read(built.path).unwrap();
        assert_eq!(Chip::named(board, parse(&file).unwrap().chip().size()).unwrap(), chip);

        let (mut whole, mut usb) = (stand_in(board, &file), stand_in(board, &file));
        flash(board, &mut whole, &file, target).unwrap();
        usb.cut_at = whole.halfway();
        let first_try = flash(board, &mut usb, &file, target);
        assert!(matches!(first_try, Err(Error::Unplugged)) && !usb.is_running());
        assert_arrives(board, usb.replugged(), &file, target);
    }
}
