//! Choosing a device and its core, and opening it.

use std::path::PathBuf;

use ferrotone_contract::{Board, CoreSpec, Interpolation};
use ferrotone_device::{Device, Driver, SerialPort};
use ferrotone_handle::Handle;
use ferrotone_model::Model;

use super::DeviceName;
use crate::Progress;

/// Which device to open, and with what core.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DeviceOptions {
    /// What runs the core.
    pub name: DeviceName,
    /// The board whose standard core to run, or that a real board must be.
    pub board: Option<&'static Board>,
    /// Another interpolation for the model or the simulator, which may leave a board fewer voices.
    pub interpolation: Option<Interpolation>,
    /// The file to which the simulator dumps its signals.
    pub trace: Option<PathBuf>,
}

/// Why a device did not open.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages are the documentation")]
pub enum OpenError {
    #[error("--trace dumps the simulator's signals; add --device sim")]
    NothingToTrace,

    #[error("{name} has the {found} core, not the {asked}; drop --board, or name another port")]
    OtherBoard { name: DeviceName, found: &'static str, asked: &'static str },

    #[error("this build cannot open `{name}`; turn on ferrotone's `{feature}` feature")]
    NotBuilt { name: DeviceName, feature: &'static str },

    #[error(transparent)]
    Device(#[from] ferrotone_device::Error),

    #[error(transparent)]
    Memory(#[from] ferrotone_handle::Error),

    #[cfg(feature = "gateware")]
    #[error(transparent)]
    Simulator(#[from] ferrotone_sim::Error),

    #[cfg(feature = "usb")]
    #[error(transparent)]
    Usb(#[from] ferrotone_usb::Error),
}

impl DeviceOptions {
    /// That device, with its standard core.
    pub fn new(name: DeviceName) -> Self {
        Self { name, ..Self::default() }
    }

    /// The core that the model or the simulator would run. With no board named, the model has no
    /// board's limits, and the simulator is a ULX3S.
    pub fn spec(&self) -> CoreSpec {
        let mut spec = match (self.board, &self.name) {
            (Some(board), _) => CoreSpec::for_board(board),
            (None, DeviceName::Model) => CoreSpec::software(),
            (None, _) => CoreSpec::for_board(&Board::ULX3S),
        };
        match self.interpolation {
            Some(asked) if asked != spec.interpolation => {
                spec.interpolation = asked;
                fit_to_board(spec)
            }
            _ => spec,
        }
    }

    /// Opens the device. `progress` hears when a simulator has to be compiled first.
    pub fn open(&self, progress: &mut dyn Progress) -> Result<Handle, OpenError> {
        self.open_core(&self.spec(), progress)
    }

    /// As [`open`](Self::open), with any core. A board has the one that was flashed, whatever
    /// `spec` says.
    pub fn open_core(
        &self,
        spec: &CoreSpec,
        progress: &mut dyn Progress,
    ) -> Result<Handle, OpenError> {
        if self.trace.is_some() && self.name != DeviceName::Simulator {
            return Err(OpenError::NothingToTrace);
        }
        let device = self.connect(spec, progress)?;
        match (self.board, device.spec().board) {
            (Some(asked), Some(found)) if asked != found => Err(OpenError::OtherBoard {
                name: self.name.clone(),
                found: found.title,
                asked: asked.title,
            }),
            _ => Ok(Handle::new(device)?),
        }
    }

    /// The boards on USB that these options could mean.
    #[cfg(feature = "usb")]
    pub fn usb_selector(&self) -> ferrotone_usb::Selector<'_> {
        let name = match &self.name {
            DeviceName::Model | DeviceName::Simulator => None,
            DeviceName::Usb(which) => which.as_deref(),
            DeviceName::SerialPort(port) => Some(port.as_str()),
        };
        ferrotone_usb::Selector { board: self.board, name }
    }

    #[cfg_attr(not(feature = "gateware"), expect(unused_variables))]
    fn connect(
        &self,
        spec: &CoreSpec,
        progress: &mut dyn Progress,
    ) -> Result<Box<dyn Device>, OpenError> {
        Ok(match &self.name {
            DeviceName::Model => Box::new(Model::new(spec)),
            DeviceName::SerialPort(port) => Box::new(Driver::connect(SerialPort::open(port)?)?),
            #[cfg(feature = "gateware")]
            DeviceName::Simulator => {
                let simulator =
                    ferrotone_sim::Simulator::open_with(spec, self.trace.as_deref(), progress);
                Box::new(Driver::connect(simulator?)?)
            }
            #[cfg(not(feature = "gateware"))]
            name @ DeviceName::Simulator => {
                return Err(OpenError::NotBuilt { name: name.clone(), feature: "gateware" });
            }
            #[cfg(feature = "usb")]
            DeviceName::Usb(_) => {
                Box::new(self.usb_selector().pick(ferrotone_usb::attached())?.connect()?)
            }
            #[cfg(not(feature = "usb"))]
            name @ DeviceName::Usb(_) => {
                return Err(OpenError::NotBuilt { name: name.clone(), feature: "usb" });
            }
        })
    }
}

/// The nearest core that the spec's board can hold.
#[cfg(feature = "gateware")]
fn fit_to_board(spec: CoreSpec) -> CoreSpec {
    let refusal = spec.board.and_then(|_| ferrotone_hdl::Plan::new(&spec).err());
    refusal.and_then(|refusal| refusal.nearest().cloned()).unwrap_or(spec)
}

/// Only the generator knows what a board can hold, so without it the model keeps every voice.
#[cfg(not(feature = "gateware"))]
fn fit_to_board(spec: CoreSpec) -> CoreSpec {
    spec
}
