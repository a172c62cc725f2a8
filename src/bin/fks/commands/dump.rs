//! `fks dump`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use fks::export::Writer;
use fks::input::Format;

use crate::inputs::one_of;
use crate::open::{File, Need, Reader};
use crate::outcome::{Failure, Outcome, Status};
use crate::stdio;
use fks::internal::Name;

/// Print every entry, in a form that `fks build` reads back
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fks dump dict.fks | sort
  fks dump prices.fks --format jsonl
  fks dump prices.fks --format cdb | cdb -c prices.cdb")]
pub(crate) struct Dump {
    /// The dictionary
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The form to print [default: lines for a key list, else tsv]
    #[arg(long, ignore_case = true, value_parser = one_of::<Format>(["lines", "null", "tsv", "jsonl", "cdb"]))]
    format: Option<Format>,
    /// Print each key once, without its values
    #[arg(long)]
    keys_only: bool,
}

impl Dump {
    pub(crate) fn run(self) -> Outcome {
        let file = File::open(&self.file, Need::Much)?;
        let Reader::Dict(dict) = file.reader()? else {
            return Err(Failure::new(format_args!(
                "{} is a Bloom filter: it stores no keys, only bits that they set, \
                 so there is nothing to list",
                Name(&file.name)
            )));
        };
        let with_values = dict.has_values() && !self.keys_only;
        let format = self.format.unwrap_or(if with_values { Format::Tsv } else { Format::Lines });
        let mut writer = Writer::new(stdio::output(), format)?;
        // `cdb -c` takes no record without a value.
        let no_value = (format == Format::Cdb).then_some(&b""[..]);
        let checked = dict.checked();
        let mut last = None;
        for entry in checked.iter() {
            let (key, value) = file.named(entry)?;
            if with_values {
                writer.entry(key, Some(value))?;
            } else if last.replace(key) != Some(key) {
                writer.entry(key, no_value)?;
            }
        }
        writer.finish()?;
        Ok(Status::Success)
    }
}
