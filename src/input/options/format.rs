//! The text formats and their names.

use std::{fmt, str::FromStr};

use crate::input::ParseOptionError;

/// How entries are written in a file.
///
/// ```
/// assert_eq!("csv".parse(), Ok(fks::input::Format::Csv));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One key per line.
    Lines,
    /// Keys of any other bytes, each ended by NUL.
    Null,
    /// Tab-separated columns, without quoting or escapes.
    Tsv,
    /// Columns that may be quoted, separated by commas, semicolons, tabs or `|`.
    Csv,
    /// One JSON object, or one array of records.
    Json,
    /// One JSON record per line.
    Jsonl,
    /// The text form of cdb: `+KEYLEN,VALUELEN:KEY->VALUE`. A binary cdb file is
    /// known by its contents, whatever the format.
    Cdb,
    /// Columns that are separated by runs of spaces and tabs. By default the first is
    /// the key, and the rest of the line is the value.
    Fields,
    /// A hosts file or a plain domain list. Every name on every line is a key.
    Hosts,
    /// A tokenizer's vocabulary, which gives each key an id. It is text with one token
    /// per line, or a JSON object that maps tokens to ids.
    Vocab,
    /// Word vectors as GloVe, fastText and word2vec save them, in text or binary. The values
    /// are arrays of `f32`.
    Vectors,
}

impl Format {
    pub(crate) const ALL: [Self; 11] = [
        Self::Lines,
        Self::Null,
        Self::Tsv,
        Self::Csv,
        Self::Json,
        Self::Jsonl,
        Self::Cdb,
        Self::Fields,
        Self::Hosts,
        Self::Vocab,
        Self::Vectors,
    ];

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Null => "null",
            Self::Tsv => "tsv",
            Self::Csv => "csv",
            Self::Json => "json",
            Self::Jsonl => "jsonl",
            Self::Cdb => "cdb",
            Self::Fields => "fields",
            Self::Hosts => "hosts",
            Self::Vocab => "vocab",
            Self::Vectors => "vectors",
        }
    }

    /// The format that a file's extension stands for.
    pub(crate) fn of_file(name: &str) -> Self {
        let name = without_compression(name).unwrap_or(name).to_ascii_lowercase();
        match name.rsplit_once('.').map(|(_, extension)| extension) {
            Some("tsv" | "tab") => Self::Tsv,
            Some("csv") => Self::Csv,
            Some("json") => Self::Json,
            Some("jsonl" | "ndjson") => Self::Jsonl,
            Some("cdb" | "cdbmake") => Self::Cdb,
            _ => Self::Lines,
        }
    }

    /// What the format's entries are counted in, for messages.
    pub(crate) fn unit(self) -> &'static str {
        if self.is_binary() { "record" } else { "line" }
    }

    /// Whether the format has rows of columns, perhaps with a header.
    pub(crate) fn is_table(self) -> bool {
        matches!(self, Self::Tsv | Self::Csv | Self::Fields)
    }

    /// Whether the format is never decoded.
    pub(crate) fn is_binary(self) -> bool {
        matches!(self, Self::Null | Self::Cdb)
    }
}

/// The name without its extension, if that is a compressed file's.
pub(crate) fn without_compression(name: &str) -> Option<&str> {
    let (stem, extension) = name.rsplit_once('.')?;
    let known = ["gz", "gzip", "zst", "zstd"];
    known.iter().any(|known| extension.eq_ignore_ascii_case(known)).then_some(stem)
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = ParseOptionError;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::ALL.into_iter().find(|format| name.eq_ignore_ascii_case(format.name())).ok_or(
            ParseOptionError::expected(
                "lines, null, tsv, csv, json, jsonl, cdb, fields, hosts, vocab or vectors",
            ),
        )
    }
}
