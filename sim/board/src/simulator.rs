//! The bare core's link as a transport.

use std::io;
use std::path::Path;
use std::time::Duration;

use ferrotone_contract::protocol::FLAG;
use ferrotone_contract::{Bus, CoreSpec};
use ferrotone_device::Transport;
use ferrotone_progress::Progress;

use crate::{Error, Harness, HarnessOptions};

const HAS_LINK: &str = "the core has a link";

/// The core under Verilator. Bytes go in and out behind its UART.
pub struct Simulator(pub(crate) Harness);

impl Simulator {
    /// Generates the core, compiles it unless it is cached, and resets it. With `trace`, every
    /// signal is dumped to that file.
    pub fn open_with(
        spec: &CoreSpec,
        trace: Option<&Path>,
        progress: &mut dyn Progress,
    ) -> Result<Self, Error> {
        if !spec.bus.iter().copied().any(Bus::is_link) {
            return Err(Error::Spec("this core has no link; add \"stream\" to its bus".into()));
        }
        let options = HarnessOptions { trace: trace.map(Path::to_owned), ..Default::default() };
        Harness::open(spec, &options, progress).map(Self)
    }
}

impl Transport for Simulator {
    fn name(&self) -> &str {
        "the simulator"
    }

    fn is_persistent(&self) -> bool {
        false
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.wired().link.as_mut().expect(HAS_LINK).to_core.extend(bytes);
        Ok(())
    }

    /// Runs until a packet ends.
    fn receive(&mut self, bytes: &mut Vec<u8>, timeout: Duration) -> io::Result<()> {
        let mut wired = self.0.wired();
        for _ in 0..wired.clock.cycles(timeout) {
            if wired.link.as_ref().expect(HAS_LINK).from_core.last() == Some(&FLAG) {
                break;
            }
            wired.cycle().map_err(io::Error::other)?;
        }
        bytes.append(&mut wired.link.as_mut().expect(HAS_LINK).from_core);
        Ok(())
    }

    fn feed_input(&mut self, frames: &[[i16; 2]]) -> bool {
        self.0.wired().audio.input.extend(frames);
        true
    }

    fn elapsed(&self) -> Duration {
        let wired = self.0.wired();
        wired.clock.time(wired.core.cycles())
    }
}
