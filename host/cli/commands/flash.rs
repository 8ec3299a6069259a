//! `ferrotone flash`

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use ferrotone::core::{CoreSpec, Identity};
use ferrotone::device::{Device, DeviceName};
use ferrotone::gateware::SerialCore;
use ferrotone::gateware::{Chip, Top};
use ferrotone::usb::{Attached, Bitstream, Destination};
use serde_json::json;

use crate::options::Options;
use crate::{console, progress};

/// How long a port may take to come back after programming.
const PORT_PATIENCE: Duration = Duration::from_secs(5);

/// Put the core on a board, building it first if need be
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferrotone flash\n  ferrotone flash --sram ferrotone-ulx3s-25f.bit"
)]
pub struct Args {
    /// A .bin or .bit file; without it, the standard core or that of --spec is built for the attached chip
    bitstream: Option<PathBuf>,

    /// Load the FPGA alone, until its power goes, and leave the flash as it is (ULX3S)
    #[arg(long)]
    sram: bool,

    /// Write to the flash from this address, such as 0x200000 behind the ULX3S's DFU bootloader
    #[arg(long, value_name = "ADDRESS", conflicts_with = "sram", value_parser = address)]
    offset: Option<usize>,

    /// Do not expect a ferrotone core to answer afterwards
    #[arg(long)]
    no_check: bool,
}

fn address(text: &str) -> anyhow::Result<usize> {
    let text = text.trim().to_lowercase().replace('_', "");
    let number = text
        .strip_prefix("0x")
        .map_or_else(|| text.parse(), |digits| usize::from_str_radix(digits, 16));
    number.context("expected an address in bytes, such as 0x200000")
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        anyhow::ensure!(
            options.device != DeviceName::Simulator,
            "only a board can be flashed; leave out --device"
        );
        anyhow::ensure!(
            self.bitstream.is_none() || options.spec_file.is_none(),
            "a bitstream has its core in it; leave out --spec, or the file"
        );
        let given = self.bitstream.as_deref().map(Bitstream::open).transpose()?;
        let attached = options.device_options().usb_selector().pick(ferrotone::usb::attached())?;
        let place = if self.sram { "SRAM" } else { "flash" };
        let flash = Destination::Flash { offset: self.offset.unwrap_or(0) };
        let destination = if self.sram { Destination::Sram } else { flash };
        destination.check(attached.board)?;
        let (bitstream, build) = match given {
            Some(bitstream) => (bitstream, None),
            None => build(&attached, options)?,
        };
        attached.load(&bitstream, destination, &mut progress::watch("flashing"))?;
        let core = (!self.no_check).then(|| confirm(&attached, build)).transpose()?;

        let (board, chip, bytes) = (attached.board, bitstream.chip(), bitstream.bytes().len());
        let mut text =
            format!("Wrote and verified {bytes} bytes in the {}'s {place}.", board.title);
        if let Some(Identity { spec, build }) = &core {
            text += &format!("\nCore {build:08x} answers, with {} voices.", spec.voices);
        }
        let value = json!({
            "board": board.name, "chip": chip.to_string(), "target": place.to_lowercase(),
            "bytes": bytes, "build": core.as_ref().map(|core| format!("{:08x}", core.build)),
            "voices": core.map(|core| core.spec.voices),
        });
        console::report(options, &value, text)
    }
}

/// The core for the chip that is on the board, and the build that it will report.
fn build(attached: &Attached, options: &Options) -> anyhow::Result<(Bitstream, Option<u32>)> {
    let spec = match &options.spec_file {
        Some(path) => CoreSpec::load(path, Some(attached.board))?,
        None => CoreSpec::for_board(attached.board),
    };
    let chip = attached.read_chip()?;
    let built = Top::new(&spec)?
        .build_with(Chip::named(attached.board, chip.size())?, &mut progress::Stages)?;
    Ok((Bitstream::open(&built.path)?, Some(SerialCore::new(&spec)?.identity().build)))
}

fn confirm(attached: &Attached, build: Option<u32>) -> ferrotone::usb::Result<Identity> {
    let identify = || Ok(attached.find_again()?.connect()?.identity().clone());
    ferrotone::usb::confirm_core(attached.board, build, PORT_PATIENCE, identify)
}
