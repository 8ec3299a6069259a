//! From the words of a command line to a command.

use std::ffi::OsString;

use clap::builder::Resettable::Reset;
use clap::error::ErrorKind::{MissingRequiredArgument, UnknownArgument, ValueValidation};
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser};

use crate::commands::Command;
use crate::options::Options;

/// An FPGA sampler, time stretcher and multitrack editor that also runs without a board.
#[derive(Parser)]
#[command(name = "ferrotone", version, after_help = "Example:\n  ferrotone demo")]
pub struct Cli {
    #[command(flatten)]
    pub options: Options,
    #[command(subcommand)]
    pub command: Command,
}

/// A flag whose value is optional takes the next word, unless only the other reading makes sense,
/// as in `song track --mute PROJECT`.
pub fn parse(words: &[OsString]) -> Result<Cli, clap::Error> {
    let mut refusal = match parse_in_order(words) {
        Err(refusal) if matches!(refusal.kind(), MissingRequiredArgument | ValueValidation) => {
            refusal
        }
        result => return result,
    };
    let flags = flags_with_optional_values(&Cli::command());
    let is_flag = |word: &OsString| flags.contains(word);
    let end = words.iter().position(|word| word == "--").unwrap_or(words.len());
    for start in (1..end).filter(|&at| is_flag(&words[at]) && !is_flag(&words[at - 1])) {
        // Flags in a row move together, or the one left behind would take the word.
        let row = words[start..end].iter().take_while(|word| is_flag(word)).count();
        let mut flags_last = words.to_vec();
        flags_last[start..end].rotate_left(row);
        match parse_in_order(&flags_last) {
            Ok(cli) => return Ok(cli),
            // A word is left over, so it was the flag's value after all.
            Err(error) if error.kind() == UnknownArgument => {}
            Err(error) => refusal = error,
        }
    }
    Err(refusal)
}

fn parse_in_order(words: &[OsString]) -> Result<Cli, clap::Error> {
    let mut command = Cli::command();
    let matches = command.try_get_matches_from_mut(words)?;
    // clap excuses a flag that another requires if a third conflicts with it. That one would be ignored.
    without_conflicts(Cli::command()).try_get_matches_from(words)?;
    let mut cli = Cli::from_arg_matches(&matches).map_err(|error| error.format(&mut command))?;
    if let Some((name, matches)) = matches.subcommand() {
        let flags =
            command.find_subcommand(name).into_iter().flat_map(clap::Command::get_arguments);
        let given = flags.filter(|flag| {
            flag.get_long().is_some_and(|long| long != "help")
                && !flag.is_global_set()
                && matches.value_source(flag.get_id().as_str()) == Some(ValueSource::CommandLine)
        });
        cli.options.given = given.filter_map(clap::Arg::get_long).map(str::to_owned).collect();
    }
    Ok(cli)
}

fn without_conflicts(command: clap::Command) -> clap::Command {
    command.mut_args(|arg| arg.conflicts_with(Reset)).mut_subcommands(without_conflicts)
}

fn flags_with_optional_values(command: &clap::Command) -> Vec<OsString> {
    let optional = command.get_arguments().filter(|arg| arg.get_num_args() == Some((0..=1).into()));
    let own = optional.filter_map(|arg| Some(format!("--{}", arg.get_long()?).into()));
    own.chain(command.get_subcommands().flat_map(flags_with_optional_values)).collect()
}

#[cfg(test)]
mod tests {
    use std::any::TypeId;

    use super::*;

    /// Checks `command`, whose name is `path`, and those below it. Returns how many there are.
    fn check_examples(command: &clap::Command, path: &[&str]) -> usize {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples: Vec<_> = help.lines().skip(1).collect();
        assert!(help.starts_with("Example") && !examples.is_empty(), "{path:?} has no example");
        for example in examples {
            let words = example.split_whitespace().take_while(|&word| word != ">");
            let parsed = Cli::command().try_get_matches_from(words);
            let matches = parsed.unwrap_or_else(|error| panic!("{example}: {error}"));
            let chain = std::iter::successors(matches.subcommand(), |(_, next)| next.subcommand());
            let names: Vec<_> = chain.map(|(name, _)| name).collect();
            assert!(names.starts_with(path), "{example} is no example of {path:?}");
        }
        let below =
            |inner: &clap::Command| check_examples(inner, &[path, &[inner.get_name()]].concat());
        1 + command.get_subcommands().map(below).sum::<usize>()
    }

    /// Only whole numbers may be left to clap's own parsers, which know no units.
    #[test]
    fn every_flag_for_a_quantity_takes_a_decimal_comma() {
        fn check(command: &clap::Command) -> usize {
            let is_quantity = |arg: &&clap::Arg| {
                let kind = arg.get_value_parser().type_id();
                arg.get_id() != "bpm"
                    && (kind == TypeId::of::<f64>() || kind == TypeId::of::<f32>())
            };
            let quantities = Vec::from_iter(command.get_arguments().filter(is_quantity));
            for arg in &quantities {
                let alone = clap::Arg::new("value").value_parser(arg.get_value_parser().clone());
                let parsed = clap::Command::new("").arg(alone).try_get_matches_from(["", "0,5"]);
                assert!(parsed.is_ok(), "{} {}", command.get_name(), arg.get_id());
            }
            quantities.len() + command.get_subcommands().map(check).sum::<usize>()
        }
        assert!(check(&Cli::command()) > 10);
    }

    #[test]
    fn a_flag_needs_what_it_requires_whatever_else_is_given() {
        for words in [
            "play a.wav --with-mix -o b.wav",
            "play a.wav --note 60 --range 1..2",
            "stretch a.wav b.wav --speed 2 --in-core --formants",
            "flash --keep-core --sram",
        ] {
            let words =
                Vec::from_iter(["ferrotone"].into_iter().chain(words.split(' ')).map(Into::into));
            let kind = parse_in_order(&words).err().map(|error| error.kind());
            assert_eq!(kind, Some(MissingRequiredArgument), "{words:?}");
        }
    }

    #[test]
    fn every_command_has_examples_that_parse() {
        Cli::command().debug_assert();
        assert!(check_examples(&Cli::command(), &[]) > 70);
    }
}
