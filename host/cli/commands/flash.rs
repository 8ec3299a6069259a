//! `ferrotone flash`

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Context;
use ferrotone::core::{CoreSpec, Identity};
use ferrotone::device::{Device, DeviceName};
use ferrotone::gateware::SerialCore;
use ferrotone::gateware::{Chip, Top};
use ferrotone::sampler::bank::Bank;
use ferrotone::usb::{Attached, Bitstream, Destination};
use serde_json::json;

use crate::options::Options;
use crate::{bank, console, progress};

/// How long a port may take to come back after programming.
const PORT_PATIENCE: Duration = Duration::from_secs(5);

/// Put the core on a board, building it first if need be
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferrotone flash\n  ferrotone flash --bank gm.bank\n  ferrotone flash --sram ferrotone-ulx3s-25f.bit"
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

    /// Put the module core on the board, and this bank behind it, so that it plays by itself
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sram", "no_check"])]
    bank: Option<PathBuf>,

    /// Write only the bank, through the module that --device already has
    #[arg(long, requires = "bank", conflicts_with = "bitstream")]
    keep_core: bool,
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
            self.bitstream.is_none() || (options.spec_file.is_none() && options.kind.is_none()),
            "a bitstream has its core in it; leave out --spec and --core, or the file"
        );
        let bank =
            self.bank.as_deref().map(|path| anyhow::Ok((bank::open(path)?, path))).transpose()?;
        let banks_core =
            bank.as_ref().map(|(bank, path)| bank::core(options, bank, path)).transpose()?;
        if let Some((bank, path)) = bank.as_ref().filter(|_| self.is_bank_alone(options)) {
            return self.write_bank_alone(options, bank, path);
        }
        let given = self.bitstream.as_deref().map(Bitstream::open).transpose()?;
        let attached = options.device_options().usb_selector().pick(ferrotone::usb::attached())?;
        let place = if self.sram { "SRAM" } else { "flash" };
        let flash = Destination::Flash { offset: self.offset.unwrap_or(0) };
        let destination = if self.sram { Destination::Sram } else { flash };
        destination.check(attached.board)?;
        let spec = match (&options.spec_file, banks_core) {
            (Some(path), _) => CoreSpec::load(path, Some(attached.board))?,
            (None, Some(spec)) if spec.hardware() == attached.board => spec,
            (None, Some(_)) => CoreSpec::module_for(attached.board),
            (None, None) => options.standard_core(attached.board),
        };
        bank.iter().try_for_each(|(bank, path)| bank::check(bank, path, &spec))?;
        let (bitstream, build) = match given {
            Some(bitstream) => (bitstream, None),
            None => build(&attached, &spec)?,
        };
        attached.load(&bitstream, destination, &mut progress::watch("flashing"))?;
        let core = (!self.no_check).then(|| confirm(&attached, build)).transpose()?;

        let (board, chip, bytes) = (attached.board, bitstream.chip(), bitstream.bytes().len());
        let mut text =
            format!("Wrote and verified {bytes} bytes in the {}'s {place}.", board.title);
        if let Some(Identity { spec, build }) = &core {
            text += &format!("\nCore {build:08x} answers, with {} voices.", spec.voices);
        }
        if let Some((bank, path)) = &bank {
            let end = self.offset.unwrap_or(0) + bytes;
            text += &format!(
                "\n{}",
                write_bank(&mut attached.find_again()?.connect()?, bank, path, end)?
            );
        }
        let value = json!({
            "bank_bytes": bank.map(|(bank, _)| bank.bytes()),
            "board": board.name, "chip": chip.to_string(), "target": place.to_lowercase(),
            "bytes": bytes, "build": core.as_ref().map(|core| format!("{:08x}", core.build)),
            "voices": core.map(|core| core.spec.voices),
        });
        console::report(options, &value, text)
    }

    /// A port that is no board on USB, such as that of `sim serve`, has no way to load a core.
    fn is_bank_alone(&self, options: &Options) -> bool {
        let is_elsewhere =
            || options.device_options().usb_selector().pick(ferrotone::usb::attached()).is_err();
        let names_port =
            matches!(options.device, DeviceName::SerialPort(_)) && self.bitstream.is_none();
        self.keep_core || (names_port && is_elsewhere())
    }

    fn write_bank_alone(&self, options: &Options, bank: &Bank, path: &Path) -> anyhow::Result<()> {
        if !self.keep_core {
            console::note(format_args!(
                "{} is no board on USB, so its core is kept",
                options.device
            ));
        }
        let mut wanted = options.device_options();
        if wanted.name == DeviceName::Model {
            wanted.name = DeviceName::Usb(None);
        }
        let mut device = wanted.open(&mut progress::Stages)?;
        if device.directory().entries().next().is_some() {
            return Err(ferrotone::sampler::Error::HasUploads.into());
        }
        // A bitstream at an offset reaches past it.
        let text =
            write_bank(&mut *device, bank, path, self.offset.map_or(0, |offset| offset + 1))?;
        let value = json!({ "board": device.spec().hardware().name, "bank_bytes": bank.bytes() });
        console::report(options, &value, text)
    }
}

fn write_bank(
    device: &mut dyn Device,
    bank: &Bank,
    path: &Path,
    reserved: usize,
) -> anyhow::Result<String> {
    bank::check(bank, path, device.spec())?;
    ferrotone::usb::write_bank(
        device,
        &bank.image(),
        reserved,
        &mut progress::watch("writing the bank"),
    )?;
    Ok(format!("Wrote and verified the bank's {} bytes; the module plays.", bank.bytes()))
}

/// The core for the chip that is on the board, and the build that it will report.
fn build(attached: &Attached, spec: &CoreSpec) -> anyhow::Result<(Bitstream, Option<u32>)> {
    let chip = attached.read_chip()?;
    let built = Top::new(spec)?
        .build_with(Chip::named(attached.board, chip.size())?, &mut progress::Stages)?;
    Ok((Bitstream::open(&built.path)?, Some(SerialCore::new(spec)?.identity().build)))
}

fn confirm(attached: &Attached, build: Option<u32>) -> ferrotone::usb::Result<Identity> {
    let identify = || Ok(attached.find_again()?.connect()?.identity().clone());
    ferrotone::usb::confirm_core(attached.board, build, PORT_PATIENCE, identify)
}
