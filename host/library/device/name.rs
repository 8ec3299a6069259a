//! The names by which devices are opened.

use std::fmt;

/// Which device is meant by a name such as `sim`, as the command's `--device` takes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeviceName {
    /// `model`: the bit-exact software twin of the gateware.
    #[default]
    Model,
    /// `sim`: the gateware under Verilator.
    Simulator,
    /// `usb`: the only board on USB. `usb:NAME` picks one by its serial number or socket.
    Usb(Option<String>),
    /// Any other name: the serial port of a board, real or served.
    SerialPort(String),
}

impl From<&str> for DeviceName {
    fn from(name: &str) -> Self {
        let (kind, which) = name.split_once(':').map_or((name, None), |it| (it.0, Some(it.1)));
        match (kind.to_ascii_lowercase().as_str(), which) {
            ("model", None) => Self::Model,
            ("sim", None) => Self::Simulator,
            ("usb", which) => Self::Usb(which.map(str::to_owned)),
            _ => Self::SerialPort(name.to_owned()),
        }
    }
}

impl fmt::Display for DeviceName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Model => formatter.write_str("model"),
            Self::Simulator => formatter.write_str("sim"),
            Self::Usb(None) => formatter.write_str("usb"),
            Self::Usb(Some(which)) => write!(formatter, "usb:{which}"),
            Self::SerialPort(port) => formatter.write_str(port),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::DeviceName::{self, *};

    #[test]
    fn only_the_word_usb_picks_a_board_on_usb() {
        for (text, name) in [
            ("usb", Usb(None)),
            ("usb:1-4.2", Usb(Some("1-4.2".into()))),
            ("usbserial", SerialPort("usbserial".into())),
            ("sim:icebreaker", SerialPort("sim:icebreaker".into())),
            ("model:", SerialPort("model:".into())),
        ] {
            assert_eq!((DeviceName::from(text), name.to_string()), (name, text.to_owned()));
        }
        assert_eq!(DeviceName::from("Sim"), Simulator);
    }
}
