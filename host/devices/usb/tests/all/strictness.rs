//! The stand-ins do refuse what the real parts would, so passing them means something.

use ferrotone_usb::Transfers;

use crate::fixtures::{ECP5_25F, ecp5};
use crate::standin::flash::{Flash, OLD};
use crate::standin::ftdi::Ftdi;
use crate::standin::{MILLISECOND, icebreaker, ulx3s};

/// A new flash after `commands`, `gap` milliseconds apart.
fn after(gap: u64, commands: &[&[u8]]) -> Flash {
    let mut flash = Flash::new();
    for (command, now) in commands.iter().zip((0..).map(|index| index * gap * MILLISECOND)) {
        flash.select(now, true);
        for bit in command.iter().flat_map(|byte| (0..8).map(move |bit| byte << bit & 0x80 != 0)) {
            flash.rising_edge(now, bit);
        }
        flash.select(now, false);
    }
    flash
}

#[test]
fn a_program_wraps_in_its_page_and_only_clears_bits() {
    let flash = after(1, &[&[0x06], &[0x02, 0, 0, 0xFF, 0x0F, 0xF0]]);
    assert_eq!([0, 255, 256].map(|address| flash.memory[address]), [OLD & 0xF0, OLD & 0x0F, OLD]);
}

#[test]
#[should_panic(expected = "without write enable")]
fn write_enable_lasts_for_one_change() {
    after(10, &[&[0x06], &[0x02, 0, 0, 0, 0], &[0x02, 0, 1, 0, 0]]);
}

#[test]
#[should_panic(expected = "06 while busy")]
fn a_busy_flash_takes_no_command() {
    after(1, &[&[0x06], &[0xD8, 0, 0, 0], &[0x06]]);
}

#[test]
#[should_panic(expected = "9F while asleep")]
fn a_sleeping_flash_takes_no_command() {
    after(1, &[&[0xB9], &[0x9F]]);
}

fn synchronous_ulx3s() -> Ftdi {
    let mut usb = ulx3s::new(ECP5_25F, &ecp5(ECP5_25F));
    usb.control(0x0B, 0x04E0, 1).unwrap();
    usb.control(0x00, 2, 1).unwrap();
    usb
}

#[test]
fn every_packet_has_status_bytes_and_replies_lag_a_byte() {
    let (mut usb, mut packets) = (synchronous_ulx3s(), [0; 128]);
    usb.bulk_out(0x02, &[0x40; 63]).unwrap();
    assert_eq!(usb.bulk_in(0x81, &mut packets), Ok(67));
    assert_eq!(
        (&packets[..4], &packets[64..67]),
        (&[0x32, 0x60, 0x08, 0x48][..], &[0x32, 0x60, 0x48][..])
    );
}

#[test]
fn unread_replies_stop_the_chip() {
    assert_eq!(synchronous_ulx3s().bulk_out(0x02, &[0; 1100]), Err(rusb::Error::Timeout));
}

#[test]
#[should_panic(expected = "0E [01] is out of turn")]
fn the_ecp5_is_not_erased_before_it_is_enabled() {
    let tms = "0 1100 00000001 1 100 00000001 10 00".bytes();
    let tdi = "0 0000 01110000 0 000 10000000 00 00".bytes();
    let cycles = tms.zip(tdi).filter(|&(tms, _)| tms != b' ');
    let pins = cycles.map(|(tms, tdi)| (tms & 1) << 6 | (tdi & 1) << 7);
    let mut usb = synchronous_ulx3s();
    usb.bulk_out(0x02, &pins.flat_map(|pins| [pins, pins | 0x20]).collect::<Vec<_>>()).unwrap();
    usb.pause(std::time::Duration::from_secs(1));
}

#[test]
#[should_panic(expected = "driven against the FPGA")]
fn the_icebreakers_bus_is_the_fpgas_until_it_is_reset() {
    let mut usb = icebreaker::new(&[]);
    usb.control(0x0B, 0x0200, 1).unwrap();
    usb.bulk_out(0x02, &[0x80, 0x00, 0x13]).unwrap();
    usb.pause(std::time::Duration::from_secs(1));
}

#[test]
#[should_panic(expected = "0E [] is out of turn")]
fn one_edge_in_idle_starts_an_erase_without_its_operand() {
    let tms = "0 1100 00000001 10 1".bytes();
    let tdi = "0 0000 01110000 00 0".bytes();
    let cycles = tms.zip(tdi).filter(|&(tms, _)| tms != b' ');
    let pins = cycles.map(|(tms, tdi)| (tms & 1) << 6 | (tdi & 1) << 7);
    let mut usb = synchronous_ulx3s();
    usb.bulk_out(0x02, &pins.flat_map(|pins| [pins, pins | 0x20]).collect::<Vec<_>>()).unwrap();
    usb.pause(std::time::Duration::from_secs(1));
}

#[test]
fn a_select_that_is_let_go_too_briefly_never_rises() {
    let wakes = |releases: usize| {
        let mut usb = icebreaker::new(&[]);
        usb.control(0x0B, 0x0200, 1).unwrap();
        let (select, release) = ([0x80, 0x00, 0x93], [0x80, 0x00, 0x83]);
        let wake = [&select[..], &[0x11, 0, 0, 0xAB], &release.repeat(releases), &[0x80, 0, 0x93]];
        usb.bulk_out(0x02, &wake.concat()).unwrap();
        usb.pause(std::time::Duration::from_secs(1));
        !usb.board.flash().asleep
    };
    assert!(!wakes(1) && wakes(30));
}
