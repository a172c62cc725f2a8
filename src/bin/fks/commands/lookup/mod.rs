//! `fks lookup`.

mod answer;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use fks::Reader;
use fks::input::{Encoding, Format, Options, Queries};

use crate::inputs::{self, with};
use crate::open::{name_of, open};
use crate::outcome::{Failure, Outcome};
use answer::{Answer, Printer, Style};
use fks::internal::Quoted;

/// Look keys up, and print each one found, or its values
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fks lookup dict.fks apple pear
  fks lookup dict.fks --invert < words.txt
  fks lookup prices.fks --with-key < skus.txt
  fks lookup vocab.fks --by-id 0 1 2
  fks lookup blocked.fks -q -- \"$host\" && echo blocked

Exit status: 0 every key was found, 1 some key was absent, 2 any error.")]
pub(crate) struct Lookup {
    /// The dictionary or filter
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The keys [default: one a line from standard input]
    #[arg(value_name = "KEY", allow_negative_numbers = true)]
    keys: Vec<OsString>,
    /// The queries are ids
    #[arg(long)]
    by_id: bool,
    #[command(flatten)]
    style: Style,
    /// Take the space off both ends of the keys from standard input
    #[arg(long, conflicts_with = "keys")]
    trim: bool,
    /// Of standard input: a label, or `bytes` [default: UTF-8, or by byte-order mark]
    #[arg(long, value_name = "LABEL", conflicts_with = "keys")]
    encoding: Option<Encoding>,
}

impl Lookup {
    pub(crate) fn run(self) -> Outcome {
        if self.keys.is_empty() && inputs::is_standard(&self.file) {
            return Err(Failure::new(
                "standard input cannot hold both the dictionary and the keys",
            ));
        }
        let reader = open(&self.file)?;
        if !self.keys.is_empty() {
            reader.advise_random();
        }
        if (self.by_id || self.style.id) && !reader.has_ids() {
            return Err(Failure::new(format_args!(
                "{} has no ids; build it with --ids",
                name_of(&reader)
            )));
        }

        let mut printer = Printer::new(&self.style, &reader, !self.keys.is_empty());
        if self.keys.is_empty() {
            let format = if self.style.null { Format::Null } else { Format::Lines };
            let options = with(
                Options::default().format(format).trim(self.trim),
                self.encoding,
                Options::encoding,
            );
            let mut queries = Queries::new(inputs::source(Path::new("-"))?, &options)?;
            while let Some(batch) = queries.next_batch()? {
                self.answer(&reader, &batch, &mut printer)?;
                // The next read may wait for someone who waits for these answers.
                printer.out.flush()?;
            }
        } else {
            let keys: Vec<&[u8]> = self.keys.iter().map(|key| key.as_encoded_bytes()).collect();
            self.answer(&reader, &keys, &mut printer)?;
        }
        printer.finish()
    }

    fn answer(&self, reader: &Reader, queries: &[&[u8]], printer: &mut Printer<'_>) -> Outcome<()> {
        if self.by_id {
            queries.iter().try_for_each(|query| {
                let id = parse_id(query)?;
                printer.print(query, Answer::ById(id, reader.find_id(id)?))
            })
        } else if reader.is_filter() {
            queries.iter().zip(reader.may_contain_many(queries)).try_for_each(|(query, passes)| {
                printer.print(query, if passes? { Answer::Passes } else { Answer::Absent })
            })
        } else {
            queries.iter().zip(reader.find_many(queries)).try_for_each(|(query, entry)| {
                printer.print(query, entry?.map_or(Answer::Absent, Answer::Entry))
            })
        }
    }
}

fn parse_id(query: &[u8]) -> Outcome<u64> {
    let id = str::from_utf8(query).ok().and_then(|text| text.trim().parse().ok());
    id.ok_or_else(|| {
        Failure::new(format_args!(
            "{} is not an id: --by-id takes whole numbers from 0",
            Quoted(query)
        ))
    })
}
