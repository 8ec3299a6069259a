//! `ferrotone edit`: the song edits on a plain file, through a temporary project.

mod looping;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;
use ferrotone::audio::{AudioInfo, Reader};
use ferrotone::song::{Outcome, Project, Selection};
use ferrotone::units::{Note, Time};
use serde_json::json;

use super::song::args;
use super::song::edits::{self, Subject};
use super::song::export::Written;
use crate::device_use::DeviceUse;
use crate::options::Options;
use crate::{console, progress};

/// Edit an audio file without a project, keeping its format, root note and loop
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ferrotone edit take.wav note.wav trim --range 0.2..3 then normalise then loop"
)]
pub struct Args {
    /// The audio file; `-` is standard input
    input: PathBuf,

    /// The WAV, AIFF or FLAC file to write, which may be the input; `-` is standard output
    output: PathBuf,

    /// Set the root note, such as 60 or C4
    #[arg(long, value_name = "NOTE", global = true)]
    root: Option<Note>,

    #[command(subcommand)]
    step: Step,
}

#[derive(clap::Subcommand)]
enum Step {
    #[command(flatten)]
    Change(edits::Command<Then>),
    Loop(looping::Args),
}

// The words after one edit.
#[derive(clap::Args)]
struct Then {
    /// `then`, and a further edit
    #[arg(value_name = "then EDIT", trailing_var_arg = true)]
    words: Vec<OsString>,
}

impl Subject for Then {
    fn example(command: &str, flags: &str) -> String {
        format!("Example:\n  ferrotone edit in.wav out.wav {command} {flags}")
    }
}

// A further edit, which is parsed by itself as one command cannot follow another in clap.
#[derive(Parser)]
#[command(bin_name = "ferrotone edit IN OUT ... then", no_binary_name = true)]
struct Next {
    #[command(flatten)]
    options: Options,
    /// Set the root note, such as 60 or C4
    #[arg(long, value_name = "NOTE", global = true)]
    root: Option<Note>,
    #[command(subcommand)]
    step: Step,
}

impl Step {
    fn uses_device(&self) -> bool {
        match self {
            Self::Change(command) => command.uses_device(),
            Self::Loop(_) => true,
        }
    }

    fn next(&self) -> Option<Next> {
        let words = match self {
            Self::Change(command) => &command.subject().words,
            Self::Loop(args) => &args.then.words,
        };
        let skip = usize::from(words.first()? == "then");
        Some(Next::parse_from(&words[skip..]))
    }

    /// Makes the edit, and keeps the loop on the audio that it marked.
    fn apply(&self, project: &Project, info: &mut AudioInfo) -> anyhow::Result<Outcome> {
        let outcome = match self {
            Self::Change(command) => command.apply(project, &[0])?,
            Self::Loop(args) => {
                let outcome = args.apply(project)?;
                info.sample_loop = outcome.area.clone();
                outcome
            }
        };
        outcome.imported.iter().for_each(args::note_conversion);
        if outcome.follow_loop(info) {
            console::warn("the edit removed the loop");
        }
        Ok(outcome)
    }
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let (mut steps, mut root, mut options) = (vec![self.step], self.root, options.clone());
        while let Some(next) = steps.last().and_then(Step::next) {
            options.merge(next.options);
            root = next.root.or(root);
            steps.push(next.step);
        }
        let uses_device = steps.iter().any(Step::uses_device);
        if uses_device { DeviceUse::Runs } else { DeviceUse::None }.check(&options)?;
        console::prepare_output(&options, &self.output)?;

        let project = progress::watch_project(Project::temporary()?, "Editing");
        let reader = Reader::open_seekable(&self.input)?;
        let mut info = reader.info().clone();
        project.import_from(&self.input, reader, None, Time::ZERO)?;
        let outcomes: Vec<_> =
            steps.iter().map(|step| step.apply(&project, &mut info)).collect::<Result<_, _>>()?;
        if let Some(root) = root {
            (info.root_note, info.root_cents) = (Some(root.number()), 0.0);
        }
        let song = project.song()?;
        anyhow::ensure!(
            song.tracks[0].frames() > 0,
            "the edit leaves no audio, so nothing was written"
        );
        let exported =
            project.stream(&song, &Selection::track(0))?.export(&self.output, Some(&info))?;
        drop(project);

        let written = Written { file: self.output.display().to_string(), exported };
        written.warn();
        let mut value = json!(written);
        (value["edits"], value["loop"]) = (json!(outcomes), json!(info.sample_loop));
        let lines: String = outcomes.iter().map(|outcome| format!("{outcome}\n")).collect();
        let text = format!("{}Wrote {}", lines.replace(" on track 1", ""), written.file);
        console::report_beside(&options, Some(&self.output), &value, text)
    }
}
