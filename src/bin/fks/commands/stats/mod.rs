//! `fks stats`.

mod report;
mod text;

use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::open::open;
use crate::outcome::Outcome;
use crate::stdio;
use report::StatsReport;

/// Show a file's options, where its bytes go, and how its buckets came out
#[derive(Debug, Args)]
#[command(after_help = "Examples:\n  fks stats dict.fks\n  fks stats dict.fks --json | jq .keys")]
pub(crate) struct StatsCommand {
    /// The dictionary or filter
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl StatsCommand {
    pub(crate) fn run(self) -> Outcome {
        stdio::report(&StatsReport::gather(&open(&self.file)?)?, self.json)
    }
}
