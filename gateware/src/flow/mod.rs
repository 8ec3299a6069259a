//! From Verilog to a bitstream: Yosys, nextpnr and the packer, each result cached.

mod dsp;
mod log;
mod recipe;
#[cfg(test)]
mod tests;
mod tool;

use std::path::{Path, PathBuf};
use std::{fmt, fs};

use ferrotone_cache::{Cache, CacheError};
use ferrotone_contract::Family;
use ferrotone_progress::Progress;

use crate::{Chip, Error, Top};
pub use log::Usage;
use recipe::Recipe;
pub use tool::Tool;

/// Placements to try, as one seed's Fmax differs from the next's by some per cent.
pub(crate) const SEEDS: u32 = 4;
/// No other seed rescues a design that reaches less than this share of its clock.
const HOPELESS: f64 = 0.88;
/// Of the cycle that a word from the SDRAM has: the clock's way out to the chip, its access time of
/// 6 ns, and the way back through the pad.
const READ_ROUND_TRIP_NS: f64 = 14.0;
const NETLIST: &str = "netlist.json";

/// A step of a build that is about to start. A cached build reports none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Yosys.
    Synthesising,
    /// nextpnr.
    Routing {
        /// Counts from 1; a narrow miss of timing is followed by another attempt.
        attempt: u32,
    },
    /// `icepack` or `ecppack`.
    Packing,
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Synthesising => write!(formatter, "synthesising with Yosys"),
            Self::Routing { attempt: 1 } => write!(formatter, "placing and routing with nextpnr"),
            Self::Routing { attempt } => {
                write!(formatter, "that placement failed; placement {attempt} of {SEEDS}")
            }
            Self::Packing => write!(formatter, "packing the bitstream"),
        }
    }
}

/// A bitstream that meets timing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bitstream {
    /// The file, in the cache.
    pub path: PathBuf,
    /// nextpnr's log, with the critical path.
    pub log: PathBuf,
    /// Four-input LUTs; on the iCE40, logic cells.
    pub luts: Usage,
    /// Block RAMs.
    pub rams: Usage,
    /// Hard multipliers.
    pub dsps: Usage,
    /// The fastest clock that the routed design allows.
    pub fmax_mhz: f64,
}

impl Top {
    /// Builds the bitstream for `chip`, unless it is cached. Missed timing is an error.
    ///
    /// Each [`Step`] is a stage of `progress`. Cancelling stops the tool that is running.
    pub fn build_with(&self, chip: &Chip, progress: &mut dyn Progress) -> Result<Bitstream, Error> {
        let board = self.spec.hardware();
        let chip = Chip::named(board, chip.name)?;
        let tools @ [_, nextpnr, packer] = Tool::for_board(board);
        let recipe = Recipe::of(board.fabric.family);
        let file = format!("bitstream.{}", chip.extension());
        let inputs = [&self.verilog, self.constraints, chip.arguments, &format!("{recipe:?}")];
        let entry = Cache::from_environment().entry("bitstream", &inputs, |folder| {
            // A missing tool should not come to light only after minutes of work.
            tools.iter().try_for_each(|tool| tool.find().map(drop))?;
            let netlist = self.synthesise(progress)?.join(NETLIST);
            fs::copy(&netlist, folder.join(NETLIST)).map_err(CacheError::at(&netlist))?;
            write(&folder.join("pins"), self.constraints)?;
            self.route_until_in_time(chip, folder, progress)?;
            self.check_untimed_paths(folder)?;
            progress.stage(&Step::Packing.to_string());
            packer.run(folder, recipe.pack.split(' ').chain([file.as_str()]), progress)?;
            for large in [NETLIST, "routed"].map(|name| folder.join(name)) {
                fs::remove_file(&large).map_err(CacheError::at(&large))?;
            }
            Ok::<_, Error>(())
        })?;
        let ([luts, rams, dsps], timing) = self.read_log(&entry)?;
        let (path, log) = (entry.join(file), nextpnr.log(&entry));
        Ok(Bitstream { path, log, luts, rams, dsps, fmax_mhz: timing.reached_mhz })
    }

    /// The netlist that [`build_with`](Self::build_with) routes, as Verilog, followed by Yosys's simulation
    /// models of the vendor's cells.
    pub fn netlist_with(&self, progress: &mut dyn Progress) -> Result<String, Error> {
        let board = self.spec.hardware();
        let [yosys, ..] = Tool::for_board(board);
        // Split nets keep a simulator from seeing loops through the bits of one vector.
        let script = format!(
            "read_json {NETLIST}; splitnets; opt_clean -purge; write_verilog -noattr netlist.v; \
             write_file -a netlist.v {}",
            Recipe::of(board.fabric.family).cell_models
        );
        let cache = Cache::from_environment();
        let inputs = [&self.verilog, Recipe::of(board.fabric.family).synthesise, &script];
        let entry = cache.entry("netlist", &inputs, |folder| {
            let netlist = self.synthesise(progress)?.join(NETLIST);
            fs::copy(&netlist, folder.join(NETLIST)).map_err(CacheError::at(&netlist))?;
            yosys.run(folder, ["-p", &script], progress)
        })?;
        read(&entry.join("netlist.v"))
    }

    fn synthesise(&self, progress: &mut dyn Progress) -> Result<PathBuf, Error> {
        let board = self.spec.hardware();
        let [yosys, ..] = Tool::for_board(board);
        let command = Recipe::of(board.fabric.family).synthesise;
        // Rust-HDL names every wire several times over. Dropping the aliases first saves much time.
        let script = format!(
            "read_verilog top.v; hierarchy -top {top}; proc; flatten; opt_clean -purge; \
             {command} -top {top} -json {NETLIST}",
            top = Self::MODULE
        );
        Cache::from_environment().entry("synthesis", &[&self.verilog, &script], |folder| {
            progress.stage(&Step::Synthesising.to_string());
            write(&folder.join("top.v"), &self.verilog)?;
            yosys.run(folder, ["-p", &script], progress)
        })
    }

    fn route_until_in_time(
        &self,
        chip: &Chip,
        folder: &Path,
        progress: &mut dyn Progress,
    ) -> Result<(), Error> {
        let needed_mhz = f64::from(self.spec.clock_hz) / 1e6;
        let recipe = Recipe::of(chip.board.fabric.family);
        let mut last_mhz = None;
        for attempt in 1..=SEEDS {
            progress.stage(&Step::Routing { attempt }.to_string());
            let placement = if attempt == 1 { recipe.first_placement } else { "" };
            let options = format!("{} {placement} --seed {attempt}", recipe.route);
            if !self.route(chip, folder, &options, progress)? {
                continue;
            }
            let (_, timing) = self.read_log(folder)?;
            if (timing.clock_mhz - needed_mhz).abs() > needed_mhz / 500.0 {
                let found = timing.clock_mhz;
                return Err(self.bad_log(folder, format!("it finds a clock of {found} MHz")));
            }
            let reached_mhz = *last_mhz.insert(timing.reached_mhz);
            if reached_mhz >= needed_mhz {
                return Ok(());
            } else if reached_mhz < HOPELESS * needed_mhz && placement.is_empty() {
                break;
            }
        }
        let log = self.nextpnr().log(folder);
        Err(match last_mhz {
            Some(reached_mhz) => Error::Timing { reached_mhz, needed_mhz, log },
            None => self.bad_log(folder, "the chip is too full to route; use fewer voices".into()),
        })
    }

    /// Returns false if the router stalled.
    fn route(
        &self,
        chip: &Chip,
        folder: &Path,
        options: &str,
        progress: &mut dyn Progress,
    ) -> Result<bool, Error> {
        let (family, device) = (chip.board.fabric.family, chip.arguments);
        let arguments = format!("{device} {options} --json {NETLIST} --timing-allow-fail");
        let text = || read(&self.nextpnr().log(folder)).unwrap_or_default();
        let stalled = || family == Family::Ecp5 && log::router_has_stalled(&text());
        let run =
            self.nextpnr().run_unless(folder, arguments.split_whitespace(), progress, stalled);
        run.map_err(|failure| {
            let mut usage =
                log::resources(&text(), family).into_iter().flatten().zip(log::RESOURCE_NAMES);
            match usage.find(|(usage, _)| usage.used > usage.available) {
                Some((Usage { used, available }, resource)) => {
                    Error::TooLarge { chip: chip.name, resource, used, available }
                }
                None => failure,
            }
        })
    }

    /// Checks what nextpnr's Fmax leaves out.
    fn check_untimed_paths(&self, folder: &Path) -> Result<(), Error> {
        match self.spec.hardware().fabric.family {
            Family::Ice40 => {
                let found = dsp::unregistered(&read(&folder.join(NETLIST))?);
                let found = found.map_err(|error| self.bad_log(folder, error.to_string()))?;
                found.map_or(Ok(()), |cell| Err(Error::UntimedDsp { cell }))
            }
            Family::Ecp5 => {
                let log = self.nextpnr().log(folder);
                let delay_ns = log::delay_to_falling_edge(&read(&log)?).unwrap_or(0.0);
                let allowed_ns = 1e9 / f64::from(self.spec.clock_hz) - READ_ROUND_TRIP_NS;
                if delay_ns > allowed_ns {
                    return Err(Error::SlowPins { delay_ns, allowed_ns, log });
                }
                Ok(())
            }
        }
    }

    fn read_log(&self, folder: &Path) -> Result<([Usage; 3], log::Timing), Error> {
        let text = read(&self.nextpnr().log(folder))?;
        let figures = log::resources(&text, self.spec.hardware().fabric.family);
        let figures = figures.zip(log::timing(&text));
        figures.ok_or_else(|| self.bad_log(folder, "it reports no resources or timing".into()))
    }

    fn bad_log(&self, folder: &Path, reason: String) -> Error {
        Error::ToolFailed { tool: self.nextpnr().name(), reason, log: self.nextpnr().log(folder) }
    }

    fn nextpnr(&self) -> Tool {
        Tool::for_board(self.spec.hardware())[1]
    }
}

fn read(path: &Path) -> Result<String, Error> {
    Ok(fs::read_to_string(path).map_err(CacheError::at(path))?)
}

fn write(path: &Path, text: &str) -> Result<(), CacheError> {
    fs::write(path, text).map_err(CacheError::at(path))
}
