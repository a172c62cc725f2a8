//! `fks clean`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};
use fks::frontend::Name;

use crate::outcome::{Outcome, Status};
use crate::stdio;
use crate::units::{Count, parse_duration};

/// Remove the shards that a sharded dictionary no longer needs, and print their paths
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fks clean dict.fks --dry-run
  fks clean dict.fks --older-than 7d")]
pub(crate) struct Clean {
    /// The path of the manifest, even if an ordinary file or none is there now
    #[arg(value_hint = ValueHint::FilePath)]
    manifest: PathBuf,
    /// Keep shards that were written or retired more recently, such as 30m, 12h, 7d or 0
    #[arg(long, value_name = "DURATION", default_value = "1h", value_parser = parse_duration)]
    older_than: Duration,
    /// Remove nothing, and print what would be removed
    #[arg(long)]
    dry_run: bool,
}

impl Clean {
    pub(crate) fn run(self) -> Outcome {
        stdio::note_long_waits(|| ());
        let cleanup = fks::shards::clean(&self.manifest, self.older_than, self.dry_run)?;
        let mut out = stdio::output(stdio::Escapes::Text);
        for path in &cleanup.removed {
            writeln!(out, "{}", Name(path.display()))?;
        }
        out.flush()?;
        if cleanup.too_recent > 0 {
            stdio::say(format_args!(
                "note: kept {} that a running build or reader may need; \
                 --older-than 0 removes all that are unused",
                Count(cleanup.too_recent, "recent shard")
            ));
        }
        Ok(Status::Success)
    }
}
