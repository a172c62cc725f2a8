//! The arguments of `fks lookup`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueHint};
use fks::input::{Column, Encoding, Format, Options};

use crate::inputs::{one_of, parse_delimiter, with};

/// Look keys up, and print each one found, or its values
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fks lookup dict.fks apple pear
  fks lookup dict.fks --invert < words.txt
  fks lookup prices.fks --with-key --default 0 < skus.txt
  fks lookup prices.fks --key sku --format csv < orders.csv
  fks lookup vocab.fks --by-id 0 1 2
  fks lookup blocked.fks --parents -q -- \"$host\" && echo blocked

Exit status: 0 every key was found, 1 some key was absent, 2 any error. See also --any.")]
pub(crate) struct LookupCommand {
    /// The dictionary or filter
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) file: PathBuf,
    /// The keys [default: one per line from standard input]
    #[arg(value_name = "KEY", allow_negative_numbers = true)]
    pub(super) keys: Vec<OsString>,
    /// The queries are ids
    #[arg(long)]
    pub(super) by_id: bool,
    /// Also find a host name by a parent domain; the longest match gives the value
    #[arg(long, conflicts_with = "by_id")]
    pub(super) parents: bool,
    /// Switch to the new file whenever FILE is replaced by a sound one
    #[arg(long, conflicts_with = "keys")]
    pub(super) reload: bool,
    #[command(flatten)]
    pub(super) style: Style,
    /// Take the space off both ends of the keys from standard input
    #[arg(long, conflicts_with = "keys")]
    trim: bool,
    /// Of standard input: a label, or `bytes` [default: UTF-8, or by byte-order mark]
    #[arg(long, value_name = "LABEL", conflicts_with = "keys")]
    pub(super) encoding: Option<Encoding>,
    #[command(flatten)]
    pub(super) table: TableArguments,
}

/// The options that say what is printed.
#[derive(Debug, Args)]
pub(super) struct Style {
    /// Print the key and a tab before each value or id
    #[arg(long)]
    pub(super) with_key: bool,
    /// Print each key's id
    #[arg(long)]
    pub(super) id: bool,
    /// Print TEXT for an absent key, so that every query gets one line
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, conflicts_with_all = ["invert", "json"])]
    pub(super) default: Option<OsString>,
    /// Print the absent keys instead
    #[arg(short = 'v', long, conflicts_with_all = ["with_key", "id"])]
    pub(super) invert: bool,
    /// Print only how many were found, or with -v absent
    #[arg(short, long)]
    pub(super) count: bool,
    /// Print nothing; the exit status tells
    #[arg(short, long)]
    pub(super) quiet: bool,
    /// Exit with 0 if at least one key was found, or with -v absent, as grep does
    #[arg(long)]
    pub(super) any: bool,
    /// Keys on standard input, and answers other than JSON, end in NUL
    #[arg(short = 'z', long)]
    pub(super) null: bool,
    /// Print a JSON object for every query, found or not
    #[arg(long, conflicts_with = "count")]
    pub(super) json: bool,
    /// Fail where a note would tell of a guess, a likely mistake or a line that is not understood
    #[arg(long)]
    pub(super) strict: bool,
}

/// The options for a table on standard input.
#[derive(Debug, Args)]
#[command(next_help_heading = "A table on standard input")]
pub(super) struct TableArguments {
    /// Look up this column, by name or from 1, and print the rows with the value appended
    #[arg(long, value_name = "COL", conflicts_with_all = ["keys", "with_key", "null", "json"])]
    pub(super) key: Option<Column>,
    /// The table's format [default: tsv]
    #[arg(long, requires = "key", ignore_case = true, value_parser = one_of::<Format>(["tsv", "csv", "fields"]))]
    format: Option<Format>,
    /// The character between fields, or `tab`
    #[arg(long, value_name = "C", requires = "key", value_parser = parse_delimiter)]
    delimiter: Option<u8>,
    /// The first row names the columns [default for csv]
    #[arg(long, requires = "key", overrides_with = "no_header")]
    header: bool,
    /// The first row is data [default for tsv, unless the column is named]
    #[arg(long, requires = "key")]
    no_header: bool,
    /// Put an apostrophe before a new cell that a spreadsheet would take for a formula
    #[arg(long, requires = "key")]
    pub(super) escape_formulas: bool,
    /// Skip the first N lines
    #[arg(long, value_name = "N", requires = "key")]
    skip: Option<u64>,
    /// Skip lines that start with PREFIX; may be repeated
    #[arg(long, value_name = "PREFIX", requires = "key", allow_hyphen_values = true)]
    comment: Vec<String>,
}

impl LookupCommand {
    /// How standard input is read.
    pub(super) fn reading_options(&self) -> Options {
        let table = &self.table;
        let mut options =
            with(Options::default().trim(self.trim), self.encoding, Options::encoding);
        let Some(key) = &table.key else {
            return options.format(if self.style.null { Format::Null } else { Format::Lines });
        };
        options = with(options.key(key.clone()), table.format, Options::format);
        options = with(options, table.delimiter, Options::delimiter);
        options = with(
            options,
            (table.header || table.no_header).then_some(table.header),
            Options::header,
        );
        options = with(options, table.skip, Options::skip);
        table.comment.iter().fold(options, Options::add_comment)
    }
}

impl Style {
    /// Whether answers are printed at all.
    pub(super) fn prints_answers(&self) -> bool {
        !self.quiet && !self.count
    }

    /// Whether the output has one line for each line of the input.
    pub(super) fn answers_every_line(&self) -> bool {
        self.default.is_some() || self.json
    }

    pub(super) fn default_text(&self) -> Option<&[u8]> {
        self.default.as_ref().map(|text| text.as_encoded_bytes())
    }
}
