//! Keeps `--device`, `--board`, `--spec` and `--trace` from being passed over in silence.

use anyhow::{bail, ensure};
use ferrotone::core::Board;
use ferrotone::device::DeviceName;

use crate::console;
use crate::options::Options;

/// What a command can do with the flags that choose a device.
#[derive(Clone, Copy)]
pub enum DeviceUse {
    /// It runs on the device.
    Runs,
    /// It looks for the device, and runs nothing that could be traced.
    Finds,
    /// As `Finds`, and it puts a core there.
    Flashes,
    /// It makes a core of its own, for `--board` or `--spec`.
    Generates,
    /// As `Generates`, and it simulates that core.
    Simulates,
    /// It plays, records or mixes on this computer, where one might expect the device to.
    Bypasses,
    /// As `Bypasses`, unless the device is a board, which is then its sound card.
    Streams,
    /// It has nothing to do with a device. Scripts give every command the same `--device`, so this
    /// gets only a warning.
    None,
}

impl DeviceUse {
    /// Refuses, or warns of, each flag that the command would not heed.
    pub fn check(self, options: &Options) -> anyhow::Result<()> {
        if let Self::Streams = self {
            ensure!(
                options.device != DeviceName::Simulator,
                "`sim` has no converters; leave out --device, or give the port of `ferrotone sim serve`"
            );
            let is_board = options.device != DeviceName::Model && options.trace.is_none();
            return if is_board { Self::Runs } else { Self::Bypasses }.check(options);
        }
        let traces = matches!(self, Self::Runs | Self::Simulates);
        ensure!(
            traces || options.trace.is_none(),
            "this command simulates no core, so there is nothing to trace; leave out --trace"
        );
        ensure!(
            options.trace.is_some()
                || (options.trace_window.is_none() && options.trace_scope.is_none()),
            "--trace-window and --trace-scope choose what a trace holds; add --trace FILE"
        );
        let device = Some(&options.device).filter(|&name| *name != DeviceName::Model);
        match (self, device) {
            (Self::Bypasses, Some(name)) => bail!(
                "this command runs on the computer alone, and cannot use `{name}`; \
                 leave out --device"
            ),
            (Self::Simulates, Some(DeviceName::Simulator)) => {}
            (Self::Generates | Self::Simulates | Self::None, Some(name)) => {
                console::warn(format_args!(
                    "this command uses no device, so `{name}` is not opened"
                ));
            }
            _ => {}
        }
        if matches!(self, Self::Bypasses | Self::None) && options.board.is_some() {
            console::warn("this command uses no core, so --board has no effect");
        }
        if matches!(self, Self::Finds | Self::Bypasses | Self::None) && options.spec_file.is_some()
        {
            console::warn("this command uses no core, so --spec has no effect");
        }
        if matches!(self, Self::Finds | Self::Bypasses | Self::None) && options.kind.is_some() {
            console::warn("this command uses no core, so --core has no effect");
        }
        ensure!(
            !matches!(self, Self::Finds | Self::Flashes) || options.board != Some(&Board::GENERIC),
            "a generic FPGA is no board that can be found or flashed; leave out --board"
        );
        Ok(())
    }
}
