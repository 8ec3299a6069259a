//! `ferrotone song fit`

use anyhow::Context;
use ferrotone::program_play::{Group, Groups, Report, fit_song, speed_to_fit};
use ferrotone::song::{AreaStretch, EditOptions, EditOutcome, Song};
use ferrotone::units::Time;
use serde::Serialize;

use super::args::{self, Target};
use crate::console;
use crate::jump_flags::JumpFlags;
use crate::options::Options;
use crate::stretch_flags::{self, Method};

/// Make a song longer or shorter, at the same pitch
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferrotone song fit show.ferro --to 1:00:00 --group 1,2 --group 3-8"
)]
pub struct Args {
    #[command(flatten)]
    target: Target,

    /// The new length
    #[arg(long, value_name = "TIME")]
    to: Time,

    /// Tracks that stay locked together, such as 1,2 or 3-8; those in no group form one
    #[arg(long, value_name = "TRACKS")]
    group: Vec<Group>,

    /// How to change the length [default: zero-cross within 5 %, and past that as `stretch` does]
    #[arg(long, value_enum)]
    method: Option<Method>,

    #[command(flatten)]
    jumps: JumpFlags,
}

#[derive(Serialize)]
struct Fitted<'a> {
    #[serde(flatten)]
    outcome: &'a EditOutcome,
    jumps: &'a Report,
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let song = self.target.open()?.song()?;
        let can_jump = speed_to_fit(song.frames(), self.to.frames(song.rate), song.rate).is_ok();
        let has_jump_flags = self.jumps != JumpFlags::default();
        match self.method {
            Some(Method::ZeroCross) => self.jump(options),
            None if can_jump || song.frames() == 0 => self.jump(options),
            _ if has_jump_flags => {
                anyhow::bail!(
                    "--ring, --low-level, --fade and --share need --method zero-cross, which reaches 5 %"
                )
            }
            _ => self.stretch(options, &song),
        }
    }

    fn stretch(&self, options: &Options, song: &Song) -> anyhow::Result<()> {
        let mut stretch = AreaStretch::default();
        stretch.length = Some(self.to);
        stretch.method = stretch_flags::resolve(self.method, options)?;
        stretch.groups = Groups::of_tracks(&self.group, song.tracks.len())?
            .iter()
            .map(<[usize]>::to_vec)
            .collect();
        let correlator = options.correlator(&options.spec())?;
        let outcome = self.target.work("Fitting", |project| {
            project.stretch(
                0..project.song()?.frames(),
                &stretch,
                &correlator,
                &EditOptions::default(),
            )
        });
        let outcome = outcome
            .with_context(|| format!("cannot fit a song of {}", song.clock(song.frames())))?;
        let has_spares = |track: &ferrotone::song::Track| {
            track.virtual_frames().iter().sum::<u64>() > track.frames()
        };
        if song.tracks.iter().any(has_spares) {
            console::warn("the virtual tracks that do not play keep their old length");
        }
        args::report(options, &outcome)
    }

    fn jump(&self, options: &Options) -> anyhow::Result<()> {
        let mut device = options.open()?;
        let (outcome, jumps) = &self.target.work("Fitting", |project| {
            fit_song(project, &mut *device, self.to, &self.group, &self.jumps.settings())
        })?;
        console::report(options, &Fitted { outcome, jumps }, format_args!("{outcome}\n{jumps}"))
    }
}
