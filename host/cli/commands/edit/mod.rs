//! `ferrotone edit`: the song edits on a plain file.

mod looping;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;
use ferrotone::song::{EditOutcome, FileEdit};
use ferrotone::stretch::Correlator;
use ferrotone::units::Note;
use serde_json::json;

use super::song::args;
use super::song::edits::{self, Subject};
use super::song::export::Written;
use crate::device_use::DeviceUse;
use crate::options::Options;
use crate::{console, progress};

/// Edit an audio file without a project, keeping its format, tags, cue points, root note and loop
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
            Self::Loop(args) => args.uses_device(),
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

    fn apply(
        &self,
        options: &Options,
        file: &mut FileEdit,
        correlator: &mut Correlator,
    ) -> anyhow::Result<EditOutcome> {
        let outcome = match self {
            Self::Change(command) => {
                command.apply_to_file(file, correlator, command.method(options)?)?
            }
            Self::Loop(args) => args.apply(file, correlator)?,
        };
        args::note_details(&outcome);
        Ok(outcome)
    }
}

impl Args {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut steps = vec![self.step];
        let mut root = self.root;
        let mut options = options.clone();
        while let Some(next) = steps.last().and_then(Step::next) {
            options.merge(next.options);
            root = next.root.or(root);
            steps.push(next.step);
        }
        options.read_spec()?;
        let uses_device = steps.iter().any(Step::uses_device);
        if uses_device { DeviceUse::Runs } else { DeviceUse::None }.check(&options)?;
        console::prepare_output(&options, &self.output)?;

        let mut correlator = edits::correlator(&options, uses_device)?;
        let mut file =
            FileEdit::open(&self.input, &self.output, progress::watch_if_slow("Editing"))?;
        let outcomes = steps.iter().map(|step| step.apply(&options, &mut file, &mut correlator));
        let outcomes = outcomes.collect::<Result<Vec<_>, _>>()?;
        if let Some(root) = root {
            file.set_root(root);
        }
        let sample_loop = file.info().sample_loop.clone();
        let written = Written { file: self.output.display().to_string(), exported: file.save()? };

        let mut value = json!(written);
        value["edits"] = json!(outcomes);
        value["loop"] = json!(sample_loop);
        let lines: String = outcomes.iter().map(|outcome| format!("{outcome}\n")).collect();
        let text = format!("{}Wrote {}", lines.replace(" on track 1", ""), written.file);
        console::report_beside(&options, Some(&self.output), &value, text)
    }
}
