//! Programming, and what goes wrong with it.

use std::ops::ControlFlow;

use ferrotone_contract::{BOARDS, Board};
use ferrotone_usb::{Destination, Error, load, read_chip};

use crate::fixtures::*;
use crate::standin::flash::{Flash, OLD};
use crate::standin::ftdi::Ftdi;
use crate::standin::ulx3s;

/// Programs `file` and checks all that a user would find afterwards.
pub fn assert_arrives(board: &Board, mut usb: Ftdi, file: &[u8], target: Destination) {
    flash(board, &mut usb, file, target).unwrap();
    assert!(usb.is_running() && usb.is_a_serial_port() && !usb.board.was_contended());
    assert!(!usb.sent_serial_data);
    let image =
        if target == Destination::FLASH { parse(file).unwrap().bytes().into() } else { vec![] };
    let memory = &usb.board.flash().memory;
    assert!(memory.starts_with(&image));
    assert!(memory[image.len().next_multiple_of(1 << 16)..].iter().all(|&byte| byte == OLD));
    assert_eq!(usb.replugged().is_running(), target == Destination::FLASH);
}

/// Boards whose first try was cut off, at transfers spread from its start to its end.
fn cut_off(board: &Board, file: &[u8], target: Destination) -> impl Iterator<Item = Ftdi> {
    let mut whole = stand_in(board, file);
    flash(board, &mut whole, file, target).unwrap();
    // The last four only restore the serial port, which an unplugged chip does by itself.
    let transfers = whole.transfers - 4;
    (0..transfers).step_by((transfers / 16) | 1).chain([whole.halfway()]).map(move |cut_at| {
        let mut usb = stand_in(board, file);
        usb.cut_at = cut_at;
        let message = flash(board, &mut usb, file, target).unwrap_err().to_string();
        assert_eq!(message, "the board was unplugged; plug it in and run `ferrotone flash` again");
        usb
    })
}

#[test]
fn after_an_unplug_a_second_try_succeeds() {
    for (board, target) in ROUTES {
        let file = small_bitstream(board);
        for usb in cut_off(board, &file, target) {
            assert_arrives(board, usb.replugged(), &file, target);
        }
    }
}

/// The board keeps its power, and with it half a command, a busy flash or a TAP in mid-scan.
#[test]
fn after_a_killed_programmer_a_second_try_succeeds() {
    for (board, target) in ROUTES {
        let file = small_bitstream(board);
        for mut usb in cut_off(board, &file, target) {
            usb.cut_at = usize::MAX;
            assert_arrives(board, usb, &file, target);
        }
    }
}

#[test]
fn stopping_gives_the_port_back() {
    for (board, target) in ROUTES {
        let file = small_bitstream(board);
        let mut usb = stand_in(board, &file);
        let stop = &mut |done: u64, _: u64| {
            if done > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let result = load(board, &mut usb, &parse(&file).unwrap(), target, stop);
        assert!(matches!(result, Err(Error::Stopped)) && usb.is_a_serial_port());
        assert_arrives(board, usb, &file, target);
    }
}

#[test]
fn a_bitstream_for_another_chip_erases_nothing() {
    let others = [(ice40((332, 144)), "iCE40HX1K"), (ecp5(ECP5_85F), "LFE5U-85F")];
    for (board, target) in ROUTES {
        let file = small_bitstream(board);
        let mut usb = stand_in(board, &file);
        flash(board, &mut usb, &file, target).unwrap();
        let (erases, chip) = (usb.board.flash().erases, read_chip(board, &mut usb).unwrap());
        for (other, name) in &others {
            let message = flash(board, &mut usb, other, target).unwrap_err().to_string();
            let start = format!("core.bit is for the {name}, but the board has the {chip};");
            assert!(message.starts_with(&start), "{message}");
            assert!(usb.is_running() && usb.board.flash().erases == erases);
        }
    }
}

#[test]
fn the_chip_is_read_from_the_board() {
    let file = ecp5(ECP5_85F);
    let chip = |id| read_chip(&Board::ULX3S, &mut ulx3s::new(id, &file));
    assert_eq!(chip(0x2111_1043).unwrap().size(), "12F");
    assert_eq!(chip(ECP5_85F).unwrap().size(), "85F");
    assert!(matches!(chip(0x0362_D093), Err(Error::UnknownChip(0x0362_D093))));
    assert!(matches!(chip(u32::MAX), Err(Error::Silent(_))));
}

#[test]
fn each_fault_of_the_flash_is_named() {
    type Fault = fn(&mut Flash);
    let faults: [(Fault, &str); 4] = [
        (|flash| flash.protected = true, "the flash is write-protected (status 1E)"),
        (|flash| flash.worn = Some(0x1234), "the flash holds FF at 001234"),
        (|flash| flash.absent = true, "the flash does not answer"),
        (|flash| (flash.asleep, flash.busy_until) = (false, u64::MAX), "the flash stays busy"),
    ];
    for board in BOARDS {
        let file = small_bitstream(board);
        for (fault, expected) in faults {
            let mut usb = stand_in(board, &file);
            fault(usb.board.flash());
            let message =
                flash(board, &mut usb, &file, Destination::FLASH).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
            assert!(usb.is_a_serial_port());
        }
    }
}

#[test]
fn a_flash_that_is_too_small_is_not_erased() {
    let file = [ice40(UP5K_BANK), vec![0; 1 << 16]].concat();
    let mut usb = stand_in(&Board::ICEBREAKER, &file);
    usb.board.flash().id[2] = 16;
    let result = flash(&Board::ICEBREAKER, &mut usb, &file, Destination::FLASH);
    assert!(matches!(result, Err(Error::FlashTooSmall { has: 65_536, .. })));
    assert_eq!(usb.board.flash().erases, 0);
}

#[test]
fn a_flash_left_in_continuous_read_is_brought_back() {
    let file = ice40(UP5K_BANK);
    let mut usb = stand_in(&Board::ICEBREAKER, &file);
    usb.board.flash().continuous_read = true;
    assert_arrives(&Board::ICEBREAKER, usb, &file, Destination::FLASH);
}

#[test]
fn an_fpga_that_does_not_start_is_reported() {
    for (board, target) in ROUTES {
        let file = small_bitstream(board);
        let mut other = file.clone();
        other[100] ^= 1;
        let result = flash(board, &mut stand_in(board, &other), &file, target);
        assert!(matches!(result, Err(Error::NotStarted(_))), "{result:?}");
    }
}

#[test]
fn the_icebreaker_refuses_sram_untouched() {
    let file = ice40(UP5K_BANK);
    let mut usb = stand_in(&Board::ICEBREAKER, &file);
    let result = flash(&Board::ICEBREAKER, &mut usb, &file, Destination::Sram);
    assert!(matches!(result, Err(Error::NoSram { .. })) && usb.transfers == 0);
}

#[test]
fn a_flash_that_was_left_in_four_wire_mode_is_brought_back() {
    for board in BOARDS {
        let file = small_bitstream(board);
        let mut usb = stand_in(board, &file);
        usb.board.flash().four_wire = true;
        assert_arrives(board, usb, &file, Destination::FLASH);
    }
}

#[test]
fn an_offset_leaves_the_bootloader_alone() {
    let (board, offset) = (&Board::ULX3S, 0x20_0000);
    let file = small_bitstream(board);
    let mut usb = stand_in(board, &file);
    flash(board, &mut usb, &file, Destination::Flash { offset }).unwrap();
    let (bootloader, rest) = usb.board.flash().memory.split_at(offset);
    assert!(bootloader.iter().all(|&byte| byte == OLD));
    assert!(rest.starts_with(parse(&file).unwrap().bytes()));

    let refusal = flash(board, &mut usb, &file, Destination::Flash { offset: 4096 });
    assert!(matches!(refusal, Err(Error::BadOffset(4096))));
}
