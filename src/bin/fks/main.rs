//! The `fks` program. It parses arguments and prints; the work is the library's.

mod analyze;
mod commands;
mod flags;
mod input_paths;
mod inputs;
mod interrupt;
mod open;
mod options;
mod outcome;
mod progress;
mod stdio;
mod units;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use commands::{build, clean, copy, dump, lookup, manual, stats, verify};
use outcome::{Failure, Outcome, Status};

/// Compile keys into a perfect-hash dictionary, and query it in constant time.
#[derive(Debug, Parser)]
#[command(
    name = "fks",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  fks build words.txt -o dict.fks
  fks lookup dict.fks apple
  fks lookup dict.fks --invert < text.txt

Exit status: 0 success, 1 some key was absent, 2 any error."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    Build(Box<build::Build>),
    Lookup(lookup::LookupCommand),
    Dump(dump::Dump),
    Stats(stats::StatsCommand),
    Verify(verify::Verify),
    Copy(copy::CopyCommand),
    Clean(clean::Clean),
    Analyze(Box<commands::analyze::Analyze>),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Build(command) => command.run(),
            Self::Lookup(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Stats(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Copy(command) => command.run(),
            Self::Clean(command) => command.run(),
            Self::Analyze(command) => command.run(),
            Self::Completions(command) => command.run(Arguments::command()),
            Self::Man(command) => command.run(Arguments::command()),
        }
    }
}

fn main() -> ExitCode {
    stdio::survive_file_size_limit();
    let arguments = Arguments::try_parse_from(input_paths::join_inputs(std::env::args_os()));
    let spell = match arguments {
        Ok(Arguments { command: Command::Lookup(_) }) => flags::of_lookup,
        _ => flags::of_build,
    };
    let outcome = match arguments {
        Ok(arguments) => arguments.command.run(),
        Err(usage) if usage.use_stderr() => {
            stdio::say(usage.to_string().trim_end());
            return ExitCode::from(2);
        }
        Err(help) => manual::print(help.to_string().as_bytes()),
    };
    ExitCode::from(match outcome {
        Ok(Status::Success) | Err(Failure::ClosedPipe) => 0,
        Ok(Status::SomeAbsent) => 1,
        Err(Failure::Message(message)) => fail(&message.spelled(spell)),
        Err(Failure::Text(text)) => fail(&text),
    })
}

/// Prints the error, and returns the exit status of all errors.
fn fail(text: &str) -> u8 {
    stdio::say(format_args!("error: {text}"));
    2
}
