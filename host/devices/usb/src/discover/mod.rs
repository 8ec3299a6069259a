//! Finds boards, and the serial port of each.
//!
//! Two lists are joined: libusb's, which programming needs, and the system's serial ports, which
//! playing needs. A board that is in only one of them can still do that one thing.

use ferrotone_contract::{BOARDS, Board, Bridge};
use ferrotone_device::{Driver, SerialPort};
use rusb::{Context, Device, UsbContext};

use crate::libusb::Claimed;
use crate::ports::{self, System};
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
    join(devices, System::THIS.boards_on(ports::list()))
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

    /// Takes what the system says of the device's serial `port`. It knows a device's names even
    /// when this user may not open it.
    fn adopt(&mut self, port: Self) {
        if self.product.is_none() {
            self.board = port.board;
            self.product = port.product;
        }
        self.serial = self.serial.take().or(port.serial);
        self.port = port.port;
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

/// The name of a USB socket, as in `1-4.2`.
pub(crate) fn socket(bus: u8, hub_ports: &[u8]) -> String {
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

/// Gives each of `ports` to the one of `boards` that it belongs to, or else lists it by itself.
fn join(mut boards: Vec<Attached>, ports: Vec<Attached>) -> Vec<Attached> {
    let mut strays = Vec::new();
    for port in ports {
        match only_portless(&mut boards, |board| board.is_same(&port)) {
            Some(board) => board.adopt(port),
            None => strays.push(port),
        }
    }
    // Windows tells no port's socket, and lets libusb read nothing from a chip that has FTDI's
    // driver. One such chip and one such port belong together; of more, nobody can tell.
    for port in &strays {
        let is_alike = |other: &Attached| other.board.bridge == port.board.bridge;
        let is_alone = strays.iter().filter(|other| is_alike(other)).count() == 1;
        let is_unread = |board: &Attached| is_alike(board) && board.serial.is_none();
        match only_portless(&mut boards, is_unread) {
            Some(board) if is_alone && port.socket.is_none() => board.adopt(port.clone()),
            _ => boards.push(port.clone()),
        }
    }
    boards.sort_by(|a, b| (&a.socket, &a.port).cmp(&(&b.socket, &b.port)));
    boards
}

/// The board that has no port yet and is `wanted`, unless several are.
fn only_portless(
    boards: &mut [Attached],
    wanted: impl Fn(&Attached) -> bool,
) -> Option<&mut Attached> {
    let mut found = boards.iter_mut().filter(|board| board.port.is_none() && wanted(board));
    found.next().filter(|_| found.next().is_none())
}

#[cfg(test)]
mod tests;
