//! The flags of program play, which `stretch` and `song fit` share.

use ferrotone_audio::Time;
use ferrotone_program::Settings;

#[derive(Default, PartialEq, clap::Args)]
#[group(id = "jump_flags")]
#[command(next_help_heading = "Zero-cross jumps")]
pub struct JumpFlags {
    /// Each ring; a group strays by up to half of it [default: 2048 frames at 48 kHz]
    #[arg(long, value_name = "TIME")]
    ring: Option<Time>,

    /// The level that counts as silence [default: -60]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    low_level: Option<f64>,

    /// The cross-fade on channels that are not flagged [default: 256 frames at 48 kHz]
    #[arg(long, value_name = "TIME")]
    fade: Option<Time>,

    /// How many of a group's channels must be flagged for an urgent jump [default: 50]
    #[arg(long, value_name = "PERCENT")]
    share: Option<u32>,
}

impl JumpFlags {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.ring, settings.fade) = (self.ring, self.fade);
        settings.low_level = self.low_level.unwrap_or(settings.low_level);
        settings.share = self.share.unwrap_or(settings.share);
        settings
    }
}
