//! `completions` and `man`: what a shell and `man` need to know about the command.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use ferrotone::core::BOARDS;
use ferrotone::gateware::CHIPS;

use crate::command_line::Cli;
use crate::console;
use crate::options::Options;

/// Print a script that completes commands and flags
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone completions bash > ferrotone.bash")]
pub struct Completions {
    /// The shell to write it for
    shell: Shell,
}

impl Completions {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut with_choices(Cli::command()),
            "ferrotone",
            &mut script,
        );
        print(options, script)
    }
}

/// Lists the usual values of the flags that a library parses, and so accepts more spellings of.
fn with_choices(command: clap::Command) -> clap::Command {
    let offer = |flag: clap::Arg| {
        let choices = match flag.get_long() {
            Some("board") => BOARDS.map(|board| board.name).into(),
            Some("chip") => CHIPS.iter().map(|chip| chip.name).collect(),
            Some("device") => vec!["model", "sim", "usb"],
            Some("interpolation") => vec!["linear", "cubic"],
            _ => return flag,
        };
        flag.value_parser(choices)
    };
    command.mut_args(offer).mut_subcommands(with_choices)
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ferrotone man > ferrotone.1")]
pub struct ManPage {}

impl ManPage {
    pub fn run(self, options: &Options) -> anyhow::Result<()> {
        let command = Cli::command().disable_help_subcommand(true);
        let (whole, mut page) = (Man::new(command.clone()), Vec::new());
        whole.render_title(&mut page)?;
        whole.render_name_section(&mut page)?;
        whole.render_synopsis_section(&mut page)?;
        whole.render_options_section(&mut page)?;
        describe_commands(&command, ["ferrotone"; 2], &mut page)?;
        print(options, page)
    }
}

/// Gives each command a section of the one page, with its help as it is laid out.
fn describe_commands(
    parent: &clap::Command,
    [path, usage]: [&str; 2],
    page: &mut Vec<u8>,
) -> io::Result<()> {
    for command in parent.get_subcommands() {
        let name = command.get_name();
        let (path, usage) = (format!("{path} {name}"), format!("{usage} {name}"));
        let about = command.get_long_about().or(command.get_about()).cloned().unwrap_or_default();
        let shown = command.clone().bin_name(&usage).about(about).after_help(None).term_width(72);
        let mut shown = shown.disable_help_flag(true).disable_help_subcommand(true);
        writeln!(page, ".SH \"{}\"\n.nf", path.to_uppercase())?;
        // A wrapped example could not be copied.
        let examples = command.get_after_help().cloned().unwrap_or_default();
        for line in format!("{}\n{examples}", shown.render_help()).lines() {
            writeln!(page, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-"))?;
        }
        writeln!(page, ".fi")?;
        // A command's own arguments come before its subcommand.
        let arguments = command.get_positionals().filter_map(|arg| arg.get_value_names()?.first());
        let usage = arguments.fold(usage, |usage, name| format!("{usage} <{name}>"));
        describe_commands(command, [&path, &usage], page)?;
    }
    Ok(())
}

fn print(options: &Options, text: Vec<u8>) -> anyhow::Result<()> {
    let text = String::from_utf8(text)?;
    console::report(options, &text, &text)
}
