//! `fks dump`.

use std::path::PathBuf;

use clap::{Args, ValueHint};
use fks::Reader;
use fks::export::{VocabWriter, Writer};
use fks::frontend::spell_key;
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
  fks dump prices.fks --format cdb | cdb -c prices.cdb
  fks dump vocab.fks --format vocab > vocab.json")]
pub(crate) struct Dump {
    /// The dictionary
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The form to print [default: lines for a key list, else tsv]
    #[arg(long, ignore_case = true, value_parser = one_of::<Format>(["lines", "null", "tsv", "jsonl", "cdb", "vocab"]))]
    format: Option<Format>,
    /// Print each key once, without its values
    #[arg(long)]
    keys_only: bool,
}

impl Dump {
    pub(crate) fn run(self) -> Outcome {
        let reader = open(&self.file)?;
        let kind = fks::frontend::capabilities(&reader);
        if !kind.keys {
            return Err(Failure::new(format_args!(
                "{} is {}: it stores no keys, only bits of their hashes, so there is nothing to list",
                name_of(&reader),
                kind.name
            )));
        }
        let with_values = reader.has_values() && !self.keys_only;
        if self.format == Some(Format::Vocab) {
            return dump_vocabulary(&reader, with_values);
        }
        if reader.stats().id_gaps {
            let keys_only = if with_values { " with --keys-only" } else { "" };
            stdio::say(format_args!(
                "note: the ids of {} have gaps, which this format does not keep; \
                 --format vocab{keys_only} prints each key with its id",
                name_of(&reader)
            ));
        }
        let format = self.format.unwrap_or(if with_values { Format::Tsv } else { Format::Lines });
        let out = stdio::output(stdio::Escapes::for_json_if(format == Format::Jsonl));
        let mut writer = Writer::new(out, format)?
            .integers(reader.stats().integers)
            .value_type(reader.value_type()?);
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

/// Prints one JSON object that maps each key to its id.
fn dump_vocabulary(reader: &Reader, with_values: bool) -> Outcome {
    let name = name_of(reader);
    if !reader.has_ids() {
        return Err(Failure::new(format_args!("{name} has no ids, so it is not a vocabulary")));
    } else if with_values {
        return Err(Failure::new(format_args!(
            "{name} has values, which a vocabulary cannot carry; --keys-only leaves them out"
        )));
    }
    let mut writer = VocabWriter::new(stdio::output(stdio::Escapes::Json));
    let integers = reader.stats().integers;
    for position in 0..reader.len() {
        if let Some(entry) = reader.entry_at(position)?
            && let Some(id) = entry.id()?
        {
            writer.entry(&spell_key(integers, entry.key()?), id)?;
        }
    }
    writer.finish()?;
    Ok(Status::Success)
}
