//! One module a command.

mod bank;
mod bench;
mod demo;
mod devices;
mod doctor;
mod download;
mod edit;
mod flash;
mod gateware;
mod info;
mod ls;
mod manual;
mod pitch;
mod play;
mod record;
mod selftest;
mod sim;
mod song;
mod stretch;
mod thru;
mod unload;
mod upload;

use crate::device_use::DeviceUse;
use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {
    Demo(demo::Args),
    Info(info::Args),
    Edit(edit::Args),
    /// Keep, edit and mix multitrack songs in a project file
    #[command(subcommand)]
    #[command(after_help = "Examples:
  ferrotone song new demo.ferro
  ferrotone song import demo.ferro drums.wav
  ferrotone song export demo.ferro -o mix.flac")]
    Song(song::Command),
    Play(Box<play::Args>),
    Bank(bank::Args),
    Record(record::Args),
    Thru(thru::Args),
    Upload(upload::Args),
    Ls(ls::Args),
    Download(download::Args),
    Unload(unload::Args),
    Stretch(stretch::Args),
    Pitch(pitch::Args),
    /// Generate a core's Verilog, or build its bitstream
    #[command(subcommand)]
    #[command(after_help = "Example:\n  ferrotone gateware generate --board icebreaker -o core")]
    Gateware(gateware::Gateware),
    /// Run a virtual board
    #[command(subcommand)]
    #[command(after_help = "Example:\n  ferrotone sim serve --board icebreaker")]
    Sim(sim::Sim),
    Flash(flash::Args),
    Devices(devices::Args),
    Bench(bench::Args),
    Doctor(doctor::Args),
    Selftest(selftest::Args),
    Completions(manual::Completions),
    Man(manual::ManPage),
}

impl Command {
    fn device_use(&self) -> DeviceUse {
        match self {
            Self::Song(command) => command.device_use(),
            // It checks for itself, once it has read the flags of the edits after `then`.
            Self::Edit(_) => DeviceUse::Runs,
            Self::Demo(_)
            | Self::Play(_)
            | Self::Record(_)
            | Self::Thru(_)
            | Self::Upload(_)
            | Self::Ls(_)
            | Self::Download(_)
            | Self::Unload(_)
            | Self::Stretch(_)
            | Self::Pitch(_)
            | Self::Bench(_)
            | Self::Selftest(_) => DeviceUse::Runs,
            Self::Flash(_) => DeviceUse::Flashes,
            Self::Devices(_) | Self::Doctor(_) => DeviceUse::Finds,
            Self::Gateware(_) | Self::Bank(_) => DeviceUse::Generates,
            Self::Sim(_) => DeviceUse::Simulates,
            Self::Info(_) | Self::Completions(_) | Self::Man(_) => DeviceUse::None,
        }
    }

    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        self.device_use().check(options)?;
        let options = &mut options.clone();
        options.read_spec()?;
        match self {
            Self::Demo(args) => args.run(options),
            Self::Stretch(args) => args.run(options),
            Self::Pitch(args) => args.run(options),
            Self::Bench(args) => args.run(options),
            Self::Info(args) => args.run(options),
            Self::Edit(args) => args.run(options),
            Self::Song(command) => command.run(options),
            Self::Play(args) => args.run(options),
            Self::Bank(args) => args.run(options),
            Self::Record(args) => args.run(options),
            Self::Thru(args) => args.run(options),
            Self::Upload(args) => args.run(options),
            Self::Ls(args) => args.run(options),
            Self::Download(args) => args.run(options),
            Self::Unload(args) => args.run(options),
            Self::Gateware(command) => command.run(options),
            Self::Sim(command) => command.run(options),
            Self::Flash(args) => args.run(options),
            Self::Devices(args) => args.run(options),
            Self::Doctor(args) => args.run(options),
            Self::Selftest(args) => args.run(options),
            Self::Completions(args) => args.run(options),
            Self::Man(args) => args.run(options),
        }
    }
}
