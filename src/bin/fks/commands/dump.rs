//! `fks dump`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use fks::export::Writer;
use fks::input::Format;

use crate::inputs::one_of;
use crate::open::{name_of, open};
use crate::outcome::{Failure, Outcome, Status};
use crate::stdio;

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
        let reader = open(&self.file)?;
        if reader.is_filter() {
            return Err(Failure::new(format_args!(
                "{} is a Bloom filter: it stores no keys, only bits that they set, \
                 so there is nothing to list",
                name_of(&reader)
            )));
        }
        let with_values = reader.has_values() && !self.keys_only;
        let format = self.format.unwrap_or(if with_values { Format::Tsv } else { Format::Lines });
        let mut writer = Writer::new(stdio::output(), format)?;
        if with_values {
            for pair in reader.iter()? {
                let (key, value) = pair?;
                writer.entry(key, Some(&value))?;
            }
        } else {
            // `cdb -c` takes no record without a value.
            let no_value = (format == Format::Cdb).then_some(&b""[..]);
            for key in reader.keys()? {
                writer.entry(key?, no_value)?;
            }
        }
        writer.finish()?;
        Ok(Status::Success)
    }
}
