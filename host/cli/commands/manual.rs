//! `completions` and `man`: what a shell and `man` need to know about the command.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::options::Options;
use crate::{Cli, console};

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
        clap_complete::generate(self.shell, &mut Cli::command(), "ferrotone", &mut script);
        print(options, script)
    }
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
        describe_commands(&command, "ferrotone", &mut page)?;
        print(options, page)
    }
}

/// Gives each command a section of the one page, with its help as it is laid out.
fn describe_commands(parent: &clap::Command, path: &str, page: &mut Vec<u8>) -> io::Result<()> {
    for command in parent.get_subcommands() {
        let path = format!("{path} {}", command.get_name());
        if command.has_subcommands() {
            describe_commands(command, &path, page)?;
            continue;
        }
        let mut command = command.clone().bin_name(&path).disable_help_flag(true).term_width(72);
        writeln!(page, ".SH \"{}\"\n.nf", path.to_uppercase())?;
        for line in command.render_help().to_string().lines() {
            writeln!(page, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-"))?;
        }
        writeln!(page, ".fi")?;
    }
    Ok(())
}

fn print(options: &Options, text: Vec<u8>) -> anyhow::Result<()> {
    let text = String::from_utf8(text)?;
    console::report(options, &text, &text)
}
