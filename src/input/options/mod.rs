//! What the user says about an input.

pub(crate) mod column;
pub(crate) mod encoding;
pub(crate) mod format;
pub(crate) mod parse_option;
pub(crate) mod selection;
pub(crate) mod setting;

use super::error::{ReadError, ReadResult};
use super::text::space::Space;
use super::{Column, Encoding, Format};
use crate::error::message::{Message, message};
use column::ValueChoice;
use setting::{COMMENT, DELIMITER, ENCODING, FORMAT, INLINE_COMMENT, KEY, POINTER, SKIP, VALUE};

/// How to read an input. An option that the format has no use for is an error.
///
/// ```
/// let options = fks::input::Options::default().key("sku".parse()?).value("price".parse()?);
/// # Ok::<(), fks::input::ParseOptionError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) format: Option<Format>,
    pub(crate) key: Option<Column>,
    pub(crate) value: Option<ValueChoice>,
    pub(crate) keys_only: bool,
    pub(crate) header: Option<bool>,
    pub(crate) delimiter: Option<u8>,
    pub(crate) skip: Option<u64>,
    pub(crate) comments: Vec<Vec<u8>>,
    pub(crate) inline_comments: Vec<Vec<u8>>,
    pub(crate) pointer: Option<String>,
    pub(crate) trim: bool,
    pub(crate) encoding: Option<Encoding>,
    pub(crate) ids_count_positions: bool,
    /// The values are to be JSON, so a string in a JSON input keeps its quotes.
    pub(crate) keeps_json: bool,
    /// The options were given for other inputs, so they apply only where they fit.
    pub(crate) is_removal_list: bool,
    /// The rows are queries, which must not wait for a sample or end at a ragged row.
    pub(crate) is_queries: bool,
    /// The keys are going to be compared in any letter case.
    pub(crate) ignores_case: bool,
}

impl Options {
    /// The format. Default: by the extension of the source's name. Without a known
    /// extension it is TSV if a delimiter is given, JSON if a pointer is, and else lines.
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
    ///
    /// A name such as `price,2` chooses several columns, in that order, unless one
    /// column has that whole name.
    pub fn value(self, column: Column) -> Self {
        self.values(vec![column])
    }

    pub(crate) fn values(self, columns: Vec<Column>) -> Self {
        Self { value: Some(ValueChoice(columns)), ..self }
    }

    /// Whether to leave the values out.
    pub fn keys_only(mut self, keys_only: bool) -> Self {
        self.keys_only = keys_only;
        self
    }

    /// Whether the first row names the columns. Default: if a column is chosen by
    /// name, and in CSV unless the row looks like those below it.
    pub fn header(mut self, header: bool) -> Self {
        self.header = Some(header);
        self
    }

    /// The ASCII character between columns. Default: a tab in TSV, detected in CSV.
    pub fn delimiter(mut self, delimiter: u8) -> Self {
        self.delimiter = Some(delimiter);
        self
    }

    /// How many lines to skip at the start. Any number, 0 too, turns off
    /// the search for a title above the header.
    pub fn skip(mut self, lines: u64) -> Self {
        self.skip = Some(lines);
        self
    }

    /// Skips lines that start with `prefix`. It replaces any earlier prefixes.
    pub fn comment(mut self, prefix: impl AsRef<[u8]>) -> Self {
        self.comments.clear();
        self.add_comment(prefix)
    }

    /// Skips lines that start with `prefix`, as well as those with any earlier prefix.
    pub fn add_comment(mut self, prefix: impl AsRef<[u8]>) -> Self {
        self.comments.push(prefix.as_ref().to_vec());
        self
    }

    /// Drops everything from `prefix` to the end of the line, and the spaces and tabs
    /// before it. Quoted text in CSV and JSON is left alone. Each call adds a prefix.
    pub fn inline_comment(mut self, prefix: impl AsRef<[u8]>) -> Self {
        self.inline_comments.push(prefix.as_ref().to_vec());
        self
    }

    /// Reads only the JSON value at this RFC 6901 pointer, such as `/model/vocab`.
    pub fn pointer(mut self, pointer: impl Into<String>) -> Self {
        self.pointer = Some(pointer.into());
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

    /// Whether every input that is read with these options gives its entries to
    /// [`Sink::entry_with_id`](crate::input::Sink::entry_with_id).
    pub(crate) fn gives_ids(&self) -> bool {
        self.format == Some(Format::Vocab)
    }

    /// Whether an option is given that does nothing to a dictionary that serves as an input.
    #[cfg(feature = "build")]
    pub(crate) fn concerns_text(&self) -> bool {
        let columns = self.key.is_some() || self.value.is_some() || self.delimiter.is_some();
        let rows = self.header == Some(true) || self.skip.is_some() || self.pointer.is_some();
        columns
            || rows
            || !(self.comments.is_empty() && self.inline_comments.is_empty())
            || self.trim
            || self.encoding.is_some()
    }

    /// The format of a file with this name.
    pub(crate) fn format_for(&self, name: &str) -> Format {
        self.format.unwrap_or_else(|| match Format::of_file(name) {
            Format::Lines if self.delimiter.is_some() => Format::Tsv,
            Format::Lines if self.pointer.is_some() => Format::Json,
            format => format,
        })
    }

    pub(crate) fn encoding_for(&self, format: Format) -> Encoding {
        let default = if format.is_binary() { Encoding::BYTES } else { Encoding::UTF_8 };
        self.encoding.unwrap_or(default)
    }

    pub(crate) fn space(&self) -> Space {
        match self.encoding {
            Some(Encoding::BYTES) => Space::Ascii,
            _ => Space::Unicode,
        }
    }

    /// Whether a column is chosen by name, which means that there is a header.
    pub(crate) fn names_a_column(&self) -> bool {
        self.key.as_ref().is_some_and(|key| key.index().is_none())
            || self.value.as_ref().is_some_and(|value| !value.is_by_position())
    }

    /// Refuses options that `format` would ignore or that contradict each other.
    pub(crate) fn check(&self, format: Format) -> ReadResult {
        let problem = self.find_unused(format).or_else(|| self.find_invalid(format));
        problem.map_or(Ok(()), |problem| Err(ReadError::options(problem)))
    }

    fn find_unused(&self, format: Format) -> Option<Message> {
        let is_text = !format.is_binary();
        // Tokens are taken exactly as written, so that no option can shift their ids.
        let is_editable = is_text && !matches!(format, Format::Vocab | Format::Vectors);
        let is_json = matches!(format, Format::Json | Format::Jsonl);
        let has_columns = format.is_table() || is_json;
        let uses = [
            (KEY, self.key.is_some(), has_columns),
            (VALUE, self.value.is_some(), has_columns),
            (
                setting::header(true),
                self.header == Some(true),
                format.is_table() || format == Format::Lines,
            ),
            (DELIMITER, self.delimiter.is_some(), matches!(format, Format::Tsv | Format::Csv)),
            (SKIP, self.skip.is_some_and(|lines| lines > 0), is_editable),
            (COMMENT, !self.comments.is_empty(), is_editable),
            (INLINE_COMMENT, !self.inline_comments.is_empty(), is_editable),
            (POINTER, self.pointer.is_some(), is_json || format == Format::Vocab),
            (setting::trim(), self.trim, is_editable),
            (ENCODING, self.encoding_for(format) != Encoding::BYTES, is_text),
        ];
        let (option, ..) = uses.into_iter().find(|&(_, given, applies)| given && !applies)?;
        Some(message!(
            option,
            " does not apply to the {format} format; leave it out, or choose another ",
            FORMAT
        ))
    }

    pub(crate) fn find_invalid(&self, format: Format) -> Option<Message> {
        const BAD_PREFIX: &str = "needs a prefix that is not empty and has no line break";
        let ends_line = |byte: &u8| matches!(byte, b'\r' | b'\n');
        let bad_delimiter = |byte: u8| !byte.is_ascii() || ends_line(&byte) || byte == b'"';
        let bad_prefix = |prefix: &Vec<u8>| prefix.is_empty() || prefix.iter().any(ends_line);
        let bad_pointer = |pointer: &str| {
            let bad_escape = pointer.split('~').skip(1).any(|rest| !rest.starts_with(['0', '1']));
            bad_escape || !(pointer.is_empty() || pointer.starts_with('/'))
        };
        Some(if self.keys_only && self.value.is_some() {
            message!(VALUE, " and ", setting::keys_only(), " exclude each other")
        } else if format.is_table() && self.header == Some(false) && self.names_a_column() {
            let numbers = message!(KEY, " and ", VALUE, " as numbers");
            message!("with ", setting::header(false), " columns have no names; give ", numbers)
        } else if self.delimiter.is_some_and(bad_delimiter) {
            message!(DELIMITER, " must be an ASCII character other than a quote or a line break")
        } else if self.comments.iter().any(bad_prefix) {
            message!(COMMENT, " {BAD_PREFIX}")
        } else if self.inline_comments.iter().any(bad_prefix) {
            message!(INLINE_COMMENT, " {BAD_PREFIX}")
        } else if self.pointer.as_deref().is_some_and(bad_pointer) {
            message!(
                POINTER,
                " must start with '/', as in /model/vocab; \
                 inside a name, write '~' as ~0 and '/' as ~1"
            )
        } else {
            return None;
        })
    }

    /// The options for a list of keys to remove from inputs that are read with `self`.
    ///
    /// The list has a format of its own, by its name. It takes the options for text. Those
    /// for columns describe the inputs, so its parser uses them only where the list agrees.
    pub(crate) fn for_removal_list(&self, own_format: Format) -> Self {
        let bytes = Self { is_removal_list: true, keys_only: true, ..Self::default() };
        let text = Self {
            trim: self.trim,
            encoding: self.encoding,
            comments: self.comments.clone(),
            inline_comments: self.inline_comments.clone(),
            ..bytes.clone()
        };
        let records = Self { key: self.key.clone(), ..text.clone() };
        match (own_format, self.format) {
            (Format::Lines, Some(Format::Null)) => bytes.format(Format::Null),
            // This format also reads a plain list of names.
            (Format::Lines, Some(Format::Hosts)) => text.format(Format::Hosts),
            (Format::Lines, _) => text,
            (Format::Tsv | Format::Csv, _) => {
                Self { delimiter: self.delimiter, header: self.header, ..records }
            }
            (Format::Json | Format::Jsonl, _) => records,
            _ => bytes,
        }
    }
}
