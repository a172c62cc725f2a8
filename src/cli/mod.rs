//! Arguments and printing. The work is the library's.

// One file a subcommand.
mod analyze;
mod build;
mod dump;
mod lookup;
mod manual;
mod stats;
mod verify;

// What they share.
mod answer;
mod failure;
mod inherit;
mod inputs;
mod open;
mod progress;
mod stdio;
mod units;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Failure;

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
    Lookup(lookup::Lookup),
    Dump(dump::Dump),
    Stats(stats::Stats),
    Verify(verify::Verify),
    Analyze(Box<analyze::Analyze>),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// How a command that did its work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Success,
    SomeAbsent,
}

type Outcome<T = Status> = Result<T, Failure>;

impl Command {
    fn run(self) -> Outcome {
        match self {
            Self::Build(command) => command.run(),
            Self::Lookup(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Stats(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Analyze(command) => command.run(),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}

pub(crate) fn run() -> ExitCode {
    stdio::survive_file_size_limit();
    let plain = lookup::Lookup::plain(std::env::args_os().skip(1)).map(Command::Lookup);
    let outcome = match plain.map_or_else(|| Arguments::try_parse().map(|all| all.command), Ok) {
        Ok(command) => command.run(),
        Err(usage) if usage.use_stderr() => {
            stdio::say(usage.to_string().trim_end());
            return ExitCode::from(2);
        }
        Err(help) => manual::print(help.to_string().as_bytes()),
    };
    ExitCode::from(match outcome {
        Ok(Status::Success) | Err(Failure::ClosedPipe) => 0,
        Ok(Status::SomeAbsent) => 1,
        Err(Failure::Message(message)) => {
            stdio::say(format_args!("error: {message}"));
            2
        }
    })
}
