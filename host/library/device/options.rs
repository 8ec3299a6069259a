//! Choosing a device and its core, and opening it.

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use ferrotone_contract::{
    Board, CoreSpec, Identity, Interpolation, Interpolator, RegisterMap, control,
};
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
    /// The core to run instead of a standard one, or that a real board must have.
    pub core: Option<CoreSpec>,
    /// Another interpolation for the model or the simulator, which may leave a board fewer voices.
    /// The ULX3S's own core can be told to be linear.
    pub interpolation: Option<Interpolation>,
    /// The same, with the later kinds too. It comes before `interpolation`.
    pub interpolator: Option<Interpolator>,
    /// The file to which the simulator dumps its signals.
    pub trace: Option<PathBuf>,
    /// Dumps only this stretch of simulated time.
    pub trace_window: Option<Range<Duration>>,
    /// Dumps only this block of the core, such as `engine.mixer`.
    pub trace_scope: Option<String>,
    /// Whether the standard core to run is the board's module, or a real board's must be one.
    pub module: Option<bool>,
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

    #[error("{name} has another core than the spec's; drop --spec, or flash the board with it")]
    OtherCore { name: DeviceName },

    #[error("{name} has no {asked} core; put one on it with `ferrotone --core {asked} flash`")]
    OtherKind { name: DeviceName, asked: &'static str },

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
        let mut spec = match (&self.core, self.board, &self.name) {
            (Some(core), ..) => core.clone(),
            (None, None, DeviceName::Model) if self.module.is_none() => CoreSpec::software(),
            (None, board, _) if self.module == Some(true) => {
                CoreSpec::module_for(board.unwrap_or(&Board::ULX3S))
            }
            (None, board, _) => CoreSpec::for_board(board.unwrap_or(&Board::ULX3S)),
        };
        match self.asked_interpolator() {
            Some(Interpolator::Linear)
                if can_be_told_linear(&spec) && self.name != DeviceName::Model =>
            {
                spec
            }
            Some(asked) if asked != spec.interpolator() => {
                spec.set_interpolator(asked);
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
        let mut device = self.connect(spec, progress)?;
        let page = |spec: &CoreSpec| Identity { spec: spec.clone(), build: 0 }.to_words();
        if self.core.is_some() && page(device.spec()) != page(spec) {
            return Err(OpenError::OtherCore { name: self.name.clone() });
        }
        if self.module.is_some_and(|module| module != device.spec().module) {
            let asked = if device.spec().module { "sampler" } else { "module" };
            return Err(OpenError::OtherKind { name: self.name.clone(), asked });
        }
        if self.asked_interpolator() == Some(Interpolator::Linear) {
            device.set(control::LINEAR, 1)?;
        }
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

    fn asked_interpolator(&self) -> Option<Interpolator> {
        self.interpolator.or(self.interpolation.map(Interpolator::from))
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
                let mut options = ferrotone_sim::HarnessOptions::default();
                options.trace.clone_from(&self.trace);
                options.trace_window.clone_from(&self.trace_window);
                options.trace_scope.clone_from(&self.trace_scope);
                ferrotone_sim::Harness::open(spec, &options, progress)?.connect(spec.bus[0])?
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

fn can_be_told_linear(spec: &CoreSpec) -> bool {
    RegisterMap::of(spec).has(&control::PAGE, control::LINEAR)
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
