//! Finds boards, and the serial port of each.
//!
//! Two lists are joined: libusb's, which programming needs, and the system's serial ports, which
//! playing needs. A board that is in only one of them can still do that one thing.

use ferrotone_contract::{BOARDS, Board, Bridge};
use ferrotone_device::{Driver, SerialPort};
use rusb::{Context, Device, UsbContext};
use serialport::{SerialPortInfo, SerialPortType};

use crate::libusb::Claimed;
use crate::{Error, Result, Transfers};

const FTDI: u16 = 0x0403;

/// A device with the USB ID of a board.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attached {
    /// The board that it is, or may be.
    pub board: &'static Board,
    /// The name that it gives itself, if that could be read.
    pub product: Option<String>,
    /// Its USB serial number, if it has one and that could be read.
    pub serial: Option<String>,
    /// The bus and hub ports that it is plugged into, as in `1-4.2`.
    pub socket: Option<String>,
    /// The serial port that carries the link.
    pub port: Option<String>,
    pub(crate) usb: Option<Device<Context>>,
}

/// Every device that has the USB ID of a board. Nothing is sent to an FPGA.
pub fn attached() -> Vec<Attached> {
    // A machine with no USB, as a container often is, has no boards.
    let devices = Context::new().and_then(|context| context.devices());
    let devices = devices.iter().flat_map(|list| list.iter()).filter_map(from_usb).collect();
    join(devices, serial_ports().into_iter().filter_map(from_port))
}

impl Attached {
    /// Whether the device names itself as its board. The IDs alone are FTDI's, which many share.
    pub fn is_recognised(&self) -> bool {
        self.product.as_ref().is_some_and(|product| names(product, self.board))
    }

    /// Checks that [`open`](Self::open) is permitted, without taking the port from its user.
    pub fn check_access(&self) -> Result<()> {
        self.with_usb(Device::open).map(drop)
    }

    /// Takes the board's USB chip for programming. A port that shares it is gone meanwhile.
    pub fn open(&self) -> Result<Box<dyn Transfers>> {
        Ok(Box::new(self.with_usb(Claimed::new)?))
    }

    /// Connects to the core on the board.
    pub fn connect(&self) -> Result<Driver> {
        let port = self.port.as_ref().ok_or(Error::NoPort { title: self.board.title })?;
        Ok(Driver::connect(SerialPort::open(port)?)?)
    }

    /// The same board as it is attached now; its port may have changed its name.
    pub fn find_again(&self) -> Result<Self> {
        let found = attached().into_iter().find(|other| self.is_same(other));
        found.ok_or_else(|| Error::NotAttached { wanted: self.board.title.into() })
    }

    fn is_same(&self, other: &Self) -> bool {
        self.board.bridge == other.board.bridge
            && match (&self.socket, &other.socket) {
                // Batches of boards have shipped with one serial number.
                (Some(socket), Some(other)) => socket == other,
                _ => self.serial == other.serial,
            }
    }

    fn with_usb<T>(&self, act: fn(&Device<Context>) -> rusb::Result<T>) -> Result<T> {
        self.usb.as_ref().ok_or(rusb::Error::NotFound).and_then(act).map_err(|cause| {
            let remedy = match cause {
                rusb::Error::Access => "install the udev rule, as `ferrotone doctor` shows",
                rusb::Error::Busy => "close the program that uses it",
                rusb::Error::NotSupported => "give its first interface the WinUSB driver",
                _ => "unplug it and plug it in again",
            };
            Error::Open { title: self.board.title, cause, remedy }
        })
    }

    pub(crate) fn new(vendor: u16, product_id: u16, product: Option<String>) -> Option<Self> {
        let boards = || BOARDS.into_iter().filter(|board| usb_id(board) == (vendor, product_id));
        let named = boards().find(|board| product.as_ref().is_some_and(|name| names(name, board)));
        let board = named.or_else(|| boards().next())?;
        Some(Self { board, product, serial: None, socket: None, port: None, usb: None })
    }
}

fn usb_id(board: &Board) -> (u16, u16) {
    match board.bridge {
        Bridge::Ft2232hSpi => (FTDI, 0x6010),
        Bridge::Ft231xJtag => (FTDI, 0x6015),
    }
}

fn names(product: &str, board: &Board) -> bool {
    product.to_lowercase().contains(&board.title.to_lowercase())
}

fn socket(bus: u8, hub_ports: &[u8]) -> String {
    format!("{bus}-{}", hub_ports.iter().map(u8::to_string).collect::<Vec<_>>().join("."))
}

fn from_usb(device: Device<Context>) -> Option<Attached> {
    let descriptor = device.device_descriptor().ok()?;
    let found = |product| Attached::new(descriptor.vendor_id(), descriptor.product_id(), product);
    // Other devices are not even opened.
    found(None)?;
    let handle = device.open().ok();
    let text = |index: Option<u8>| handle.as_ref()?.read_string_descriptor_ascii(index?).ok();
    Some(Attached {
        serial: text(descriptor.serial_number_string_index()),
        socket: device.port_numbers().ok().map(|ports| socket(device.bus_number(), &ports)),
        usb: Some(device),
        ..found(text(descriptor.product_string_index()))?
    })
}

fn serial_ports() -> Vec<SerialPortInfo> {
    // The library panics where Linux has no sysfs.
    if cfg!(target_os = "linux") && !std::path::Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    serialport::available_ports().unwrap_or_default()
}

fn from_port(port: SerialPortInfo) -> Option<Attached> {
    let SerialPortType::UsbPort(usb) = port.port_type else { return None };
    let found = Attached::new(usb.vid, usb.pid, usb.product)?;
    if found.board.bridge == Bridge::Ft2232hSpi && usb.interface == Some(0) {
        return None;
    }
    // Only Linux numbers its buses as libusb does.
    let location = usb.location.filter(|_| cfg!(target_os = "linux"));
    let socket = location.and_then(|at| Some(socket(at.bus_id().parse().ok()?, at.port_chain())));
    Some(Attached { serial: usb.serial_number, socket, port: Some(port.port_name), ..found })
}

fn join(mut boards: Vec<Attached>, ports: impl IntoIterator<Item = Attached>) -> Vec<Attached> {
    for port in ports {
        match boards.iter_mut().find(|board| board.is_same(&port)) {
            // The system knows a device's names even when this user may not open it.
            Some(board) if board.product.is_none() => {
                *board = Attached { usb: board.usb.take(), ..port };
            }
            Some(board) => board.port = port.port,
            None => boards.push(port),
        }
    }
    boards.sort_by(|a, b| (&a.socket, &a.port).cmp(&(&b.socket, &b.port)));
    boards
}

#[cfg(test)]
mod tests {
    use serialport::{Location, UsbPortInfo};

    use super::*;

    fn port(name: &str, pid: u16, product: &str, hub_port: u8, interface: u8) -> Option<Attached> {
        let usb = UsbPortInfo {
            vid: FTDI,
            pid,
            serial_number: Some("K1".into()),
            manufacturer: None,
            product: Some(product.into()),
            location: Some(Location::new("1".into(), vec![4, hub_port])),
            interface: Some(interface),
        };
        from_port(SerialPortInfo {
            port_name: name.into(),
            port_type: SerialPortType::UsbPort(usb),
        })
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn each_board_gets_its_own_link_port() {
        let locked = |pid, at| Attached {
            socket: Some(socket(1, &[4, at])),
            ..Attached::new(FTDI, pid, None).unwrap()
        };
        let ports = [
            port("link", 0x6010, "iCEBreaker V1.0e", 1, 1),
            port("spi", 0x6010, "iCEBreaker V1.0e", 1, 0),
            port("second", 0x6015, "ULX3S FPGA 12K v3.0.8", 3, 0),
            port("first", 0x6015, "ULX3S FPGA 12K v3.0.8", 2, 0),
            port("cable", 0x6015, "FT231X USB UART", 4, 0),
            port("other", 0x6001, "ULX3S", 5, 0),
        ];
        let devices = vec![locked(0x6015, 2), locked(0x6010, 1), locked(0x6015, 3)];
        let boards = join(devices, ports.into_iter().flatten());
        let found: Vec<_> =
            boards.iter().map(|board| (board.port.as_deref(), board.is_recognised())).collect();
        let expected = [("link", true), ("first", true), ("second", true), ("cable", false)];
        assert_eq!(found, expected.map(|(port, recognised)| (Some(port), recognised)));
    }

    #[test]
    fn the_udev_rule_covers_every_board() {
        for (vendor, product) in BOARDS.map(usb_id) {
            let id =
                format!(r#"{{idVendor}}=="{vendor:04x}", ATTRS{{idProduct}}=="{product:04x}""#);
            assert!(crate::UDEV_RULE.contains(&id), "{id}");
        }
    }
}
