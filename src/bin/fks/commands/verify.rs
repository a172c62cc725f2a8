//! `fks verify`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::open::{name_of, open};
use crate::outcome::{Outcome, Status};
use crate::stdio;
use crate::units::{Count, Size, in_shards};

/// Check every checksum, the structure, the space bound and every key's slot
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  fks verify dict.fks")]
pub(crate) struct Verify {
    /// The dictionary or filter
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

impl Verify {
    pub(crate) fn run(self) -> Outcome {
        let reader = open(&self.file)?;
        reader.verify()?;
        let stats = reader.stats();
        let (keys, shards, size) =
            (Count(stats.keys, "key"), in_shards(&stats), Size(stats.file_bytes));
        let mut out = stdio::output(stdio::Escapes::Text);
        writeln!(out, "{}: ok, {keys}{shards}, {size}", name_of(&reader))?;
        out.flush()?;
        Ok(Status::Success)
    }
}
