//! Holding a subcommand to the flags that it heeds. Its help leaves out the others, and it warns of
//! those that it ignores. `flags.rs` says which those are.

use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};

use super::flags::{Flag, Scope};
use super::{Failure, warn};
use crate::util::problem::Problem;

/// Gives each subcommand its own copy of the flags, so that it can hide some.
pub fn distribute(command: Command) -> Command {
    let arguments = Vec::from_iter(command.get_arguments().cloned());
    command.mut_subcommands(|mut subcommand| {
        let Some(scope) = Scope::named(subcommand.get_name()) else { return subcommand };
        for argument in &arguments {
            if argument.is_global_set() || scope.is_playing() {
                let is_heeded = Flag::of(argument).is_some_and(|flag| scope.heeds(flag));
                subcommand = subcommand.arg(argument.clone().hide(!is_heeded));
            }
        }
        subcommand
    })
}

/// The matches of the subcommand, if it takes the flags of play.
pub fn of_playing_tool(matches: &ArgMatches) -> Option<&ArgMatches> {
    let (name, of_tool) = matches.subcommand()?;
    Scope::named(name)?.is_playing().then_some(of_tool)
}

/// Refuses the flags that the subcommand does not heed, or warns of them and gives them.
pub fn check(command: &Command, matches: &ArgMatches) -> Result<Vec<Flag>, Failure> {
    let Some((mut tool, of_tool)) = matches.subcommand() else { return Ok(Vec::new()) };
    if tool == "inspect" && of_tool.contains_id("file") {
        tool = "inspect FILE";
    }
    let Some(scope) = Scope::named(tool) else { return Ok(Vec::new()) };

    let mut ignored = Vec::new();
    let mut names = Vec::new();
    for argument in command.get_arguments() {
        let Some(flag) = Flag::of(argument) else { continue };
        if scope.heeds(flag)
            || !is_given(argument, matches)
            || is_shadowed(argument, command, matches)
        {
            continue;
        }
        let name = format!("--{}", argument.get_long().unwrap_or_default());
        if scope.is_playing() && !argument.is_global_set() {
            let problem = Problem::new(format!("{name} cannot be used with `{tool}`"));
            return Err(Failure::usage(problem));
        }
        // A `--record` that cannot work is an error of its own, and needs no warning.
        if flag != Flag::Record {
            ignored.push(flag);
            names.push(name);
        }
    }
    if !names.is_empty() {
        warn(format_args!("`{tool}` ignores {}", names.join(", ")));
    }
    Ok(ignored)
}

fn is_given(argument: &Arg, matches: &ArgMatches) -> bool {
    let is_in = |matches: &ArgMatches| {
        matches.value_source(argument.get_id().as_str()) == Some(ValueSource::CommandLine)
    };
    is_in(matches) || of_playing_tool(matches).is_some_and(is_in)
}

/// Whether a nested subcommand has a flag of its own by that name, as `maze generate` has `--seed`.
fn is_shadowed(argument: &Arg, command: &Command, matches: &ArgMatches) -> bool {
    let Some(nested) = nested_subcommand(command, matches) else { return false };
    nested.get_arguments().any(|own| own.get_id() == argument.get_id())
}

fn nested_subcommand<'a>(command: &'a Command, matches: &ArgMatches) -> Option<&'a Command> {
    let (tool, of_tool) = matches.subcommand()?;
    command.find_subcommand(tool)?.find_subcommand(of_tool.subcommand_name()?)
}
