//! Each system's lists of devices and ports, as libusb and the serialport crate give them.

use serialport::{Location, SerialPortInfo, SerialPortType, UsbPortInfo};

use super::*;
use crate::Selector;

const FT2232H: u16 = 0x6010;
const FT231X: u16 = 0x6015;
const ICEBREAKER: &str = "iCEBreaker V1.0e";
const ULX3S: &str = "ULX3S FPGA 12K v3.0.8";

/// A device that libusb may not open.
fn unread(pid: u16, hub_port: u8) -> Attached {
    Attached { socket: Some(socket(1, &[4, hub_port])), ..Attached::new(FTDI, pid, None).unwrap() }
}

fn device(pid: u16, hub_port: u8, product: &str, serial: &str) -> Attached {
    Attached { product: Some(product.into()), serial: Some(serial.into()), ..unread(pid, hub_port) }
}

fn usb(pid: u16, product: &str, serial: &str) -> UsbPortInfo {
    UsbPortInfo {
        vid: FTDI,
        pid,
        serial_number: Some(serial.into()),
        manufacturer: None,
        product: Some(product.into()),
        location: None,
        interface: None,
    }
}

fn port(name: &str, usb: UsbPortInfo) -> SerialPortInfo {
    SerialPortInfo { port_name: name.into(), port_type: SerialPortType::UsbPort(usb) }
}

fn linux_port(name: &str, pid: u16, product: &str, hub_port: u8, interface: u8) -> SerialPortInfo {
    let location = Some(Location::new("1".into(), vec![4, hub_port]));
    port(name, UsbPortInfo { location, interface: Some(interface), ..usb(pid, product, "K1") })
}

fn windows_port(name: &str, pid: u16, serial: &str) -> SerialPortInfo {
    port(name, usb(pid, &format!("USB Serial Port ({name})"), serial))
}

/// Each board's socket, serial number and port, and a `?` if it is not recognised.
fn summary(boards: &[Attached]) -> Vec<String> {
    let line = |board: &Attached| {
        let names = [&board.socket, &board.serial, &board.port];
        let names = names.map(|name| name.as_deref().unwrap_or("-"));
        names.join(" ") + if board.is_recognised() { "" } else { " ?" }
    };
    boards.iter().map(line).collect()
}

#[test]
fn linux_ports_are_joined_by_socket() {
    let ports = vec![
        linux_port("link", FT2232H, ICEBREAKER, 1, 1),
        linux_port("spi", FT2232H, ICEBREAKER, 1, 0),
        linux_port("second", FT231X, ULX3S, 3, 0),
        linux_port("first", FT231X, ULX3S, 2, 0),
        linux_port("cable", FT231X, "FT231X USB UART", 4, 0),
        linux_port("other", 0x6001, "ULX3S", 5, 0),
    ];
    let devices = vec![unread(FT231X, 2), unread(FT2232H, 1), unread(FT231X, 3)];
    assert_eq!(
        summary(&join(devices, System::Linux.boards_on(ports))),
        ["1-4.1 K1 link", "1-4.2 K1 first", "1-4.3 K1 second", "1-4.4 K1 cable ?"]
    );
}

#[test]
fn windows_ports_are_joined_without_their_letters() {
    let ports = vec![windows_port("COM4", FT2232H, "ibBB"), windows_port("COM3", FT2232H, "ibBA")];
    let boards =
        join(vec![device(FT2232H, 1, ICEBREAKER, "ibB")], System::Windows.boards_on(ports));
    assert_eq!(summary(&boards), ["1-4.1 ibB COM4"]);
}

#[test]
fn a_windows_board_that_libusb_cannot_read_is_listed_once() {
    let ports = vec![windows_port("COM5", FT231X, "K00219A")];
    let boards = join(vec![unread(FT231X, 2)], System::Windows.boards_on(ports));
    assert_eq!(summary(&boards), ["1-4.2 K00219 COM5 ?"]);
    let selector = Selector { board: Some(&Board::ULX3S), name: Some("K00219") };
    assert_eq!(selector.pick(boards).unwrap().port.unwrap(), "COM5");
}

#[test]
fn ports_that_could_be_either_boards_are_given_to_neither() {
    let ports = vec![windows_port("COM5", FT231X, "K1A"), windows_port("COM6", FT231X, "K1A")];
    let twins = vec![device(FT231X, 1, ULX3S, "K1"), device(FT231X, 2, ULX3S, "K1")];
    for devices in [twins, vec![unread(FT231X, 1), unread(FT231X, 2)]] {
        let boards = join(devices, System::Windows.boards_on(ports.clone()));
        assert_eq!(boards.len(), 4);
        assert!(boards.iter().all(|board| board.port.is_some() != board.socket.is_some()));
    }
}

#[test]
fn a_macos_port_answers_to_both_names_and_is_opened_as_call_out() {
    let names = ["/dev/cu.usbserial-K1", "/dev/tty.usbserial-K1"];
    let ports = names.map(|name| port(name, usb(FT231X, ULX3S, "K1")));
    let boards = join(vec![device(FT231X, 1, ULX3S, "K1")], System::Other.boards_on(ports.into()));
    assert_eq!(summary(&boards), ["1-4.1 K1 /dev/cu.usbserial-K1"]);
    for name in names {
        assert!(Selector { board: None, name: Some(name) }.matches(&boards[0]), "{name}");
    }
}

#[test]
fn the_udev_rule_opens_every_board_with_and_without_the_group() {
    for (vendor, product) in BOARDS.map(usb_id) {
        let id = format!(r#"{{idVendor}}=="{vendor:04x}", ATTRS{{idProduct}}=="{product:04x}""#);
        let lines = || crate::UDEV_RULE.lines().filter(|line| line.contains(&id));
        assert!(lines().any(|line| line.contains("uaccess") && !line.contains("GROUP")), "{id}");
        assert!(lines().any(|line| line.contains(r#"GROUP="plugdev""#)), "{id}");
    }
}
