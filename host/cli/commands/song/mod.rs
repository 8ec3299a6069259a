//! `ferrotone song`: one module for each subcommand, or for a few that belong together.

pub mod args;
mod automation;
mod check;
mod delivery;
mod editor;
pub mod edits;
pub mod export;
mod fit;
mod gc;
mod history;
mod import;
mod markers;
mod play;
mod record;
mod show;
mod songs;
mod tighten;
mod tracks;
mod upload;

use crate::device_use::DeviceUse;
use crate::options::Options;

#[derive(clap::Subcommand)]
pub enum Command {
    New(songs::New),
    Import(import::Args),
    Export(export::Args),
    Show(show::Args),
    Edit(editor::Args),
    #[command(flatten)]
    Change(edits::Command<args::Scope>),
    Play(play::Args),
    Record(record::Record),
    Punch(record::Punch),
    Tighten(tighten::Args),
    Fit(fit::Args),
    Mark(markers::Mark),
    Markers(markers::Markers),
    Undo(history::Undo),
    Redo(history::Redo),
    History(history::History),
    Track(tracks::Track),
    Automate(automation::Automate),
    Duck(automation::Duck),
    Master(tracks::Master),
    Group(tracks::Group),
    Bounce(tracks::Bounce),
    Upload(upload::Args),
    List(songs::List),
    Add(songs::Add),
    Duplicate(songs::Duplicate),
    Rename(songs::Rename),
    Delete(songs::Delete),
    Takes(gc::Takes),
    Gc(gc::Gc),
    Bridge(check::Bridge),
    Check(check::Check),
}

impl Command {
    pub fn device_use(&self) -> DeviceUse {
        match self {
            Self::Change(edit) if edit.uses_device() => DeviceUse::Runs,
            Self::Fit(_) | Self::Upload(_) => DeviceUse::Runs,
            Self::Play(_) | Self::Record(_) | Self::Punch(_) => DeviceUse::Streams,
            Self::Edit(_) | Self::Export(_) | Self::Bounce(_) => DeviceUse::Bypasses,
            _ => DeviceUse::None,
        }
    }

    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        match self {
            Self::New(args) => args.run(options),
            Self::Import(args) => args.run(options),
            Self::Export(args) => args.run(options),
            Self::Show(args) => args.run(options),
            Self::Edit(args) => args.run(options),
            Self::Change(command) => command.run(options),
            Self::Play(args) => args.run(options),
            Self::Record(args) => args.run(options),
            Self::Punch(args) => args.run(options),
            Self::Fit(args) => args.run(options),
            Self::Tighten(args) => args.run(options),
            Self::Mark(args) => args.run(options),
            Self::Markers(args) => args.run(options),
            Self::Automate(args) => args.run(options),
            Self::Duck(args) => args.run(options),
            Self::Master(args) => args.run(options),
            Self::Group(args) => args.run(options),
            Self::Undo(args) => args.run(options),
            Self::Redo(args) => args.run(options),
            Self::History(args) => args.run(options),
            Self::Track(args) => args.run(options),
            Self::Bounce(args) => args.run(options),
            Self::Upload(args) => args.run(options),
            Self::List(args) => args.run(options),
            Self::Add(args) => args.run(options),
            Self::Duplicate(args) => args.run(options),
            Self::Rename(args) => args.run(options),
            Self::Delete(args) => args.run(options),
            Self::Takes(args) => args.run(options),
            Self::Gc(args) => args.run(options),
            Self::Bridge(args) => args.run(options),
            Self::Check(args) => args.run(options),
        }
    }
}
