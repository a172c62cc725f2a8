//! `fks verify`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::open::{File, Need, Reader};
use crate::outcome::{Outcome, Status};
use crate::stdio;
use crate::units::{Count, Size};
use fks::internal::Name;

/// Check every checksum, the structure, the space bound and every key's slot
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  fks verify download.fks && mv download.fks dict.fks")]
pub(crate) struct Verify {
    /// The dictionary or filter
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

impl Verify {
    pub(crate) fn run(self) -> Outcome {
        let file = File::open(&self.file, Need::Much)?;
        let stats = file.named(match file.reader()? {
            Reader::Dict(dict) => dict.verify().map(|()| dict.stats()),
            Reader::Filter(filter) => filter.verify().map(|()| filter.stats()),
        })?;
        let mut out = stdio::output();
        writeln!(
            out,
            "{}: ok, {}, {}",
            Name(&file.name),
            Count(stats.keys, "key"),
            Size(stats.file_bytes)
        )?;
        out.flush()?;
        Ok(Status::Success)
    }
}
