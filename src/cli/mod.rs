//! The command line: one module for each command.

mod bench;
mod console;
mod fly;
mod help;
mod info;
mod manual;
mod progress;
mod render;

use std::error::Error;
use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::console::{CommandResult, Failure, log, print};
use crate::job::options::values;

const EXAMPLES: &str = "\
Examples:
  freelook                                  fly through the built-in demo; H shows the keys
  freelook protein.cif.gz --style auto      fly through a molecule; Y changes the style
  freelook scene.toml --terminal            fly in the terminal, as over SSH
  freelook render scene.toml -o out.png     write a picture
  freelook bench scene.toml                 time frames
  freelook info run.xyz                     say what a file holds

Exit status: 0 done, 1 bad input or a failure, 2 a wrong command line.";

#[derive(Debug, Parser)]
#[command(name = "freelook", version, about, long_about = None, after_help = EXAMPLES, max_term_width = 110)]
#[command(args_conflicts_with_subcommands = true, args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,

    #[command(flatten)]
    fly: fly::FlyArgs,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Fly through scenes in a window or the terminal (the default)
    Fly(fly::FlyArgs),
    /// Write a picture, numbered pictures or a film
    #[command(after_help = render::EXAMPLES)]
    Render(render::RenderArgs),
    /// Time frames along a flight, with no window
    #[command(after_help = bench::EXAMPLES)]
    Bench(bench::BenchArgs),
    /// Say what a file holds
    #[command(after_help = "Examples:\n  freelook info protein.pdb\n  freelook info run.xyz --frame 2 --json")]
    Info(info::InfoArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell that is to read it
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
    /// Print the JSON Schema of scene files, for editors
    Schema,
}

/// Runs the command that this process was started with.
pub fn run() -> ExitCode {
    run_with(std::env::args_os()).into()
}

/// Runs a command line, whose first word is the program's name, and gives the exit status. It takes over the process.
pub fn run_with(words: impl IntoIterator<Item = OsString>) -> u8 {
    let result = match parse(words) {
        Ok(arguments) => arguments.command.unwrap_or(Command::Fly(arguments.fly)).run(),
        Err(error) => return report_parse_error(&error),
    };
    result.map_or_else(Failure::report, |()| 0)
}

fn parse(words: impl IntoIterator<Item = OsString>) -> Result<Arguments, clap::Error> {
    Arguments::from_arg_matches(&help::common_flags_first(Arguments::command()).try_get_matches_from(words)?)
}

impl Command {
    fn run(self) -> CommandResult {
        crate::export::handle_signals()?;
        match self {
            Self::Fly(args) => fly::run(&args),
            Self::Render(args) => render::run(&args),
            Self::Bench(args) => bench::run(&args),
            Self::Info(args) => info::run(&args),
            Self::Completions { shell } => print(manual::completions(shell)),
            Self::Man => print(manual::man_page()?),
            Self::Schema => print(crate::load::toml::SCHEMA.trim_end()),
        }
    }
}

/// Prints the help, the version or what is wrong with the command line.
fn report_parse_error(error: &clap::Error) -> u8 {
    let printed: io::Result<()> = error.print();
    // A size beyond the limit is well formed, so it is a failure and not a wrong command line.
    let is_beyond_limit = error.source().is_some_and(|cause| cause.is::<values::TooLarge>());
    match (error.use_stderr(), printed) {
        (true, _) if is_beyond_limit => 1,
        (true, _) => Failure::USAGE,
        (false, Err(error)) => Failure::stdout_error(&error).report(),
        (false, Ok(())) => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_do_not_clash() {
        Arguments::command().debug_assert();
    }

    #[test]
    fn the_examples_are_good_command_lines() {
        let examples: Vec<_> =
            EXAMPLES.lines().filter_map(|line| line.strip_prefix("  ")?.split("  ").next()).collect();
        assert!(examples.len() > 3);
        for example in examples {
            Arguments::try_parse_from(example.split(' ')).unwrap();
        }
    }
}
