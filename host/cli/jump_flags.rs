//! The flags of program play, which `stretch` and `song fit` share.

use ferrotone::program_play::JumpSettings;
use ferrotone::units::{self, Time};

#[derive(Default, PartialEq, clap::Args)]
#[group(id = "jump_flags")]
#[command(next_help_heading = "Zero-cross jumps")]
pub struct JumpFlags {
    /// Each ring; a group strays by up to half of it [default: 2048 frames at 48 kHz]
    #[arg(long, value_name = "TIME")]
    ring: Option<Time>,

    /// The level that counts as silence [default: -60]
    #[arg(long, value_name = "DB", allow_hyphen_values = true, value_parser = units::decibels)]
    low_level: Option<f64>,

    /// The cross-fade on channels that are not flagged [default: 256 frames at 48 kHz]
    #[arg(long, value_name = "TIME")]
    fade: Option<Time>,

    /// How many of a group's channels must be flagged for an urgent jump [default: 50]
    #[arg(long, value_name = "PERCENT", value_parser = whole_percent)]
    share: Option<u32>,
}

impl JumpFlags {
    pub fn settings(&self) -> JumpSettings {
        let mut settings = JumpSettings::default();
        (settings.ring, settings.fade) = (self.ring, self.fade);
        settings.low_level = self.low_level.unwrap_or(settings.low_level);
        settings.share = self.share.unwrap_or(settings.share);
        settings
    }
}

fn whole_percent(text: &str) -> anyhow::Result<u32> {
    let percent = units::percent(text)?;
    anyhow::ensure!(
        percent >= 0.0 && percent.fract() == 0.0,
        "give a whole percentage, such as 50"
    );
    Ok(percent as u32)
}
