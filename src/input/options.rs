//! What the user says about an input.

use super::{
    Column, Encoding, Format,
    error::ReadError,
    setting::{self, COMMENT, DELIMITER, ENCODING, FORMAT, KEY, SKIP, VALUE},
    space::Space,
};
use crate::error::message::message;

/// How to read an input. An option that the format has no use for is an error.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) format: Option<Format>,
    pub(super) key: Option<Column>,
    pub(super) value: Option<Column>,
    pub(super) keys_only: bool,
    pub(super) header: Option<bool>,
    pub(super) delimiter: Option<u8>,
    pub(super) skip: Option<u64>,
    pub(super) comment: Option<Vec<u8>>,
    pub(super) trim: bool,
    pub(super) encoding: Option<Encoding>,
}

impl Options {
    /// The format. Default: by the extension of the source's name, else lines.
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// The column or field that holds the key. Default: the first.
    pub fn key(mut self, column: Column) -> Self {
        self.key = Some(column);
        self
    }

    /// The column or field that holds the value. Default: the rest of the row.
    pub fn value(mut self, column: Column) -> Self {
        self.value = Some(column);
        self
    }

    /// Whether to leave the values out.
    pub fn keys_only(mut self, keys_only: bool) -> Self {
        self.keys_only = keys_only;
        self
    }

    /// Whether the first row names the columns. Default: in CSV, and in TSV
    /// when a column is chosen by name.
    pub fn header(mut self, header: bool) -> Self {
        self.header = Some(header);
        self
    }

    /// The ASCII character between columns. Default: a tab in TSV, detected in CSV.
    pub fn delimiter(mut self, delimiter: u8) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// How many lines to pass over at the start. Any number, 0 too, turns off
    /// the search for a title above the header.
    pub fn skip(mut self, lines: u64) -> Self {
        self.skip = Some(lines);
        self
    }

    /// Passes over lines that start with `prefix`.
    pub fn comment(mut self, prefix: impl AsRef<[u8]>) -> Self {
        self.comment = Some(prefix.as_ref().to_vec());
        self
    }

    /// Whether to remove white space around keys and values.
    pub fn trim(mut self, trim: bool) -> Self {
        self.trim = trim;
        self
    }

    /// The encoding of an input that has no byte-order mark. Default: UTF-8.
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// Whether the values are left out.
    #[doc(hidden)]
    #[must_use]
    pub fn is_keys_only(&self) -> bool {
        self.keys_only
    }

    /// Whether an option is given that does nothing to a dictionary that serves as an input.
    #[doc(hidden)]
    #[must_use]
    pub fn concerns_text(&self) -> bool {
        let columns = self.key.is_some() || self.value.is_some() || self.delimiter.is_some();
        let rows = self.header == Some(true) || self.skip.is_some() || self.comment.is_some();
        columns || rows || self.trim || self.encoding.is_some()
    }

    pub(super) fn encoding_for(&self, format: Format) -> Encoding {
        let default = if format.is_binary() { Encoding::BYTES } else { Encoding::UTF_8 };
        self.encoding.unwrap_or(default)
    }

    pub(super) fn space(&self) -> Space {
        match self.encoding {
            Some(Encoding::BYTES) => Space::Ascii,
            _ => Space::Unicode,
        }
    }

    pub(super) fn names_a_column(&self) -> bool {
        self.key.iter().chain(&self.value).any(|column| column.index().is_none())
    }

    /// Refuses options that `format` would ignore or that contradict each other.
    pub(super) fn check(&self, format: Format) -> Result<(), ReadError> {
        let text = !format.is_binary();
        let table = matches!(format, Format::Tsv | Format::Csv);
        let columns = table || matches!(format, Format::Json | Format::Jsonl);
        let uses = [
            (KEY, self.key.is_some(), columns),
            (VALUE, self.value.is_some(), columns),
            (setting::header(true), self.header == Some(true), table || format == Format::Lines),
            (DELIMITER, self.delimiter.is_some(), table),
            (SKIP, self.skip.is_some_and(|lines| lines > 0), text),
            (COMMENT, self.comment.is_some(), text),
            (setting::trim(), self.trim, text),
            (ENCODING, self.encoding_for(format) != Encoding::BYTES, text),
        ];
        if let Some((option, ..)) = uses.into_iter().find(|&(_, given, applies)| given && !applies)
        {
            return Err(ReadError::options(message!(
                option,
                " does not apply to the {format} format; leave it out, or choose another ",
                FORMAT
            )));
        }

        let ends_line = |byte: &u8| matches!(byte, b'\r' | b'\n');
        let bad_delimiter = |byte: u8| !byte.is_ascii() || ends_line(&byte) || byte == b'"';
        let bad_comment = |prefix: &Vec<u8>| prefix.is_empty() || prefix.iter().any(ends_line);
        let conflict = if self.keys_only && self.value.is_some() {
            message!(VALUE, " and ", setting::keys_only(), " exclude each other")
        } else if table && self.header == Some(false) && self.names_a_column() {
            message!(
                "with ",
                setting::header(false),
                " columns have no names; give ",
                KEY,
                " and ",
                VALUE,
                " as numbers"
            )
        } else if self.delimiter.is_some_and(bad_delimiter) {
            message!(DELIMITER, " must be an ASCII character other than a quote or a line break")
        } else if self.comment.as_ref().is_some_and(bad_comment) {
            message!(COMMENT, " needs a prefix that is not empty and has no line break")
        } else {
            return Ok(());
        };
        Err(ReadError::options(conflict))
    }
}
