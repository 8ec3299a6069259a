//! The system's serial ports, which each system describes in its own way.

use ferrotone_contract::Bridge;
use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};

use crate::Attached;
use crate::discover::socket;

/// macOS has two names for each port. Opening the dial-in one waits for a modem's carrier.
const DIAL_IN: &str = "/dev/tty.";
const CALL_OUT: &str = "/dev/cu.";

/// Every serial port of this computer.
pub(crate) fn list() -> Vec<SerialPortInfo> {
    // The library panics where Linux has no sysfs.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    serialport::available_ports().unwrap_or_default()
}

/// The name under which a port is listed, given any of its names.
pub(crate) fn usual_name(port: &str) -> String {
    let is_com_port = port.split_at_checked(3).is_some_and(|(kind, number)| {
        kind.eq_ignore_ascii_case("COM") && number.parse::<u16>().is_ok()
    });
    if is_com_port { port.to_uppercase() } else { port.replace(DIAL_IN, CALL_OUT) }
}

/// An operating system, as far as its list of ports differs from the others'.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum System {
    Linux,
    Windows,
    /// macOS and the BSDs.
    Other,
}

impl System {
    pub(crate) const THIS: Self = if cfg!(target_os = "linux") {
        Self::Linux
    } else if cfg!(windows) {
        Self::Windows
    } else {
        Self::Other
    };

    /// Those of `ports` that may carry a board's link, each as a board that has only that port.
    pub(crate) fn boards_on(self, ports: Vec<SerialPortInfo>) -> Vec<Attached> {
        let ports = ports.into_iter().filter(|port| !port.port_name.starts_with(DIAL_IN));
        ports.filter_map(|port| self.board_on(port)).collect()
    }

    fn board_on(self, port: SerialPortInfo) -> Option<Attached> {
        let SerialPortType::UsbPort(mut usb) = port.port_type else { return None };
        if self == Self::Windows {
            undo_ftdi_driver(&mut usb);
        }
        let found = Attached::new(usb.vid, usb.pid, usb.product)?;
        if found.board.bridge == Bridge::Ft2232hSpi && usb.interface == Some(0) {
            return None;
        }
        // Only Linux numbers its buses as libusb does.
        let location = usb.location.filter(|_| self == Self::Linux);
        let socket =
            location.and_then(|at| Some(socket(at.bus_id().parse().ok()?, at.port_chain())));
        Some(Attached { serial: usb.serial_number, socket, port: Some(port.port_name), ..found })
    }
}

/// FTDI's Windows driver calls every product "USB Serial Port", and appends the port's letter to
/// the serial number. For a chip that has no serial number it makes one up, with no letter.
fn undo_ftdi_driver(usb: &mut UsbPortInfo) {
    usb.product = None;
    match usb.serial_number.as_mut().and_then(String::pop) {
        Some('A') => usb.interface = Some(0),
        Some('B') => usb.interface = Some(1),
        _ => usb.serial_number = None,
    }
}
