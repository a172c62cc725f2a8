//! `fks copy`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use fks::Error;
use fks::frontend::{Name, SourceFile, copy_from};

use crate::inputs::{self, STANDARD_INPUT};
use crate::interrupt;
use crate::outcome::{Failure, Outcome, Status};
use crate::stdio;
use crate::units::{Count, Size, in_shards};

/// Check a dictionary, and replace another with it in one step, shards included
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fks copy next.fks /srv/live.fks
  ssh builder cat dict.fks | fks copy - dict.fks")]
pub(crate) struct CopyCommand {
    /// The dictionary or filter, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    source: PathBuf,
    /// The file to create or replace
    #[arg(value_hint = ValueHint::FilePath)]
    target: PathBuf,
}

impl CopyCommand {
    pub(crate) fn run(self) -> Outcome {
        if inputs::is_standard(&self.target) {
            return Err(Failure::new("the target must name a file, and not standard output"));
        }
        interrupt::clean_up_on_signals();
        stdio::note_long_waits(|| ());
        let stats = if inputs::is_standard(&self.source) {
            copy_from(open_standard_input, &self.target, None)
        } else {
            fks::copy(&self.source, &self.target)
        }?;
        let (keys, shards, size) =
            (Count(stats.keys, "key"), in_shards(&stats), Size(stats.file_bytes));
        stdio::say(format_args!("{}: {keys}{shards}, {size}", Name(self.target.display())));
        Ok(Status::Success)
    }
}

fn open_standard_input(shard: Option<&str>) -> fks::Result<SourceFile> {
    if shard.is_some() {
        return Err(Error::InvalidOptions(
            "standard input is a manifest, whose shards can be found only through its path",
        ));
    }
    let (name, stream) = (STANDARD_INPUT.to_owned(), Box::new(std::io::stdin()));
    Ok(SourceFile { name, stream, permissions: None })
}
