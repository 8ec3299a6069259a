//! `gateware build`.

use std::fs;
use std::path::PathBuf;

use anyhow::Context;
use ferrotone::audio::AtomicFile;
use ferrotone::gateware::{Chip, Top};

use crate::options::Options;
use crate::{console, files};

/// Build a bitstream with Yosys and nextpnr, and report its resources and Fmax
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone gateware build --board ulx3s --chip 25f -o build")]
pub struct Build {
    /// The ULX3S's FPGA: 12f, 25f, 45f or 85f [default: 25f]
    #[arg(long)]
    chip: Option<String>,

    /// The folder for the bitstream [default: leave it in the cache, where `flash` finds it]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Build {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let spec = options.plan()?.spec().clone();
        let (board, top) = (spec.hardware(), Top::new(&spec)?);
        let chip = match &self.chip {
            Some(name) => Chip::named(board, name)?,
            None => Chip::default_for(board),
        };
        self.output.as_deref().map(files::create_folder).transpose()?;
        let built = top.build_with(chip, &mut crate::progress::Stages)?;
        let mut path = built.path.clone();
        if let Some(folder) = &self.output {
            let kind = if spec.module { "-module" } else { "" };
            let name = format!("ferrotone-{}-{}{kind}", board.name, chip.name);
            path = folder.join(name).with_extension(chip.extension());
            fs::read(&built.path)
                .and_then(|bytes| AtomicFile::write_whole(&path, bytes))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }

        let clock_mhz = f64::from(spec.clock_hz) / 1e6;
        let json = serde_json::json!({
            "board": board.name,
            "chip": chip.name,
            "voices": spec.voices,
            "sample_rate": spec.sample_rate,
            "luts": built.luts,
            "rams": built.rams,
            "dsps": built.dsps,
            "clock_mhz": clock_mhz,
            "fmax_mhz": built.fmax_mhz,
            "bitstream": path.to_string_lossy(),
            "log": built.log.to_string_lossy(),
        });
        let lines = [
            format!(
                "{} {}: {} voices at {} Hz",
                board.title, chip.name, spec.voices, spec.sample_rate
            ),
            format!("LUTs       {}", built.luts),
            format!("RAMs       {}", built.rams),
            format!("DSPs       {}", built.dsps),
            format!("Fmax       {:.2} MHz, for a clock of {clock_mhz} MHz", built.fmax_mhz),
            format!("Bitstream  {}", path.display()),
        ];
        console::report(options, &json, lines.join("\n"))
    }
}
