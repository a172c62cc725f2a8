//! The options that say how `build` and `analyze` read their inputs.

use std::path::Path;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use fks::Family;
use fks::input::{Column, Encoding, Format, Options, Source};

use crate::outcome::Outcome;

/// The name of standard input in messages.
pub(crate) const STANDARD_INPUT: &str = "standard input";

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// The inputs' format [default: by extension, else lines]
    #[arg(long, ignore_case = true, value_parser = one_of::<Format>(["lines", "null", "tsv", "csv", "json", "jsonl", "cdb", "fields", "hosts", "vocab"]))]
    format: Option<Format>,
    /// The column or field of the key, by name or from 1 [default: the first]
    #[arg(long, value_name = "COL")]
    key: Option<Column>,
    /// The column or field of the value, or several as A,B [default: the rest of the row]
    #[arg(long, value_name = "COL")]
    value: Option<Column>,
    /// Leave the values out
    #[arg(long, conflicts_with = "value")]
    keys_only: bool,
    /// The first row names the columns [default for csv]
    #[arg(long, overrides_with = "no_header")]
    header: bool,
    /// The first row is data [default for tsv, unless a column is named]
    #[arg(long)]
    no_header: bool,
    /// The character between fields, or `tab`; implies a table [default: detected]
    #[arg(long, value_name = "C", value_parser = parse_delimiter)]
    delimiter: Option<u8>,
    /// Skip the first N lines of each input
    #[arg(long, value_name = "N")]
    skip: Option<u64>,
    /// Skip lines that start with PREFIX; may be repeated
    #[arg(long, value_name = "PREFIX", allow_hyphen_values = true)]
    comment: Vec<String>,
    /// Drop everything from PREFIX to the end of the line; may be repeated
    #[arg(long, value_name = "PREFIX", allow_hyphen_values = true)]
    inline_comment: Vec<String>,
    /// Read the JSON value at this RFC 6901 pointer, such as /model/vocab
    #[arg(long)]
    pointer: Option<String>,
    /// Take the space off both ends of keys and values
    #[arg(long)]
    trim: bool,
    /// A label such as latin1, or `bytes` [default: UTF-8, or by byte-order mark]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<Encoding>,
}

/// A parser that offers `names` in help and completions.
pub(crate) fn one_of<T>(
    names: impl IntoIterator<Item = &'static str>,
) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err: Into<Box<dyn std::error::Error + Send + Sync>>>
        + Clone
        + Send
        + Sync
        + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.to_ascii_lowercase().parse::<T>())
}

pub(crate) fn family_parser() -> impl TypedValueParser<Value = Family> {
    one_of(Family::ALL.iter().map(|family| family.name()))
}

pub(crate) fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] => Ok(byte),
        _ => Err("expected one ASCII character, or `tab`"),
    }
}

/// Applies `set` if there is something to set.
pub(crate) fn with<O, T>(options: O, value: Option<T>, set: impl FnOnce(O, T) -> O) -> O {
    match value {
        Some(value) => set(options, value),
        None => options,
    }
}

impl Reading {
    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default().keys_only(self.keys_only).trim(self.trim);
        options = with(options, self.format, Options::format);
        options = with(options, self.key.clone(), Options::key);
        options = with(options, self.value.clone(), Options::value);
        options =
            with(options, (self.header || self.no_header).then_some(self.header), Options::header);
        options = with(options, self.delimiter, Options::delimiter);
        options = with(options, self.skip, Options::skip);
        options = self.comment.iter().fold(options, Options::add_comment);
        options = self.inline_comment.iter().fold(options, Options::inline_comment);
        options = with(options, self.pointer.as_ref(), Options::pointer);
        with(options, self.encoding, Options::encoding)
    }
}

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn source(path: &Path) -> Outcome<Source> {
    Ok(if is_standard(path) {
        Source::new(STANDARD_INPUT, std::io::stdin())
    } else {
        Source::open(path)
    }?)
}
