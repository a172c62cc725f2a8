//! The rows of a table as queries: each row as it was written, and its key.

use std::fmt;

use super::row_splitter::{RowKind, RowSpan, RowSplitter};
use crate::error::message::message;
use crate::input::error::ReadError;
use crate::input::formats::table::dialect::{Dialect, sep_line};
use crate::input::guess::comments::is_comment;
use crate::input::guess::sample::Excerpt;
use crate::input::guess::start::TableStart;
use crate::input::text::{SAMPLE_LEN, TextReader};
use crate::input::{Error, Format, Note, Options, Source};

/// A stream of table rows, under the rules for a table's delimiter, title and header.
///
/// Skipped lines, a `sep=` line and a title are not delivered. Invalid UTF-8 is.
pub struct QueryRows {
    name: String,
    text: TextReader,
    splitter: RowSplitter,
    notes: Vec<Note>,
    /// The keys of the current batch, one after another.
    keys: Vec<u8>,
}

/// One row of [`QueryRows`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueryRow<'a> {
    /// The row as it was written, with any quoted line breaks, and without its ending.
    pub text: &'a [u8],
    /// LF, CRLF or CR. It is empty if the input ends without one.
    pub ending: &'a [u8],
    /// The key's field, unquoted. It is empty in a blank or short row.
    pub key: &'a [u8],
    /// What the row is.
    pub kind: RowKind,
    /// The line on which the row starts, from 1.
    pub line: u64,
}

impl QueryRow<'_> {
    /// Whether the key is UTF-8 without a NUL byte.
    #[must_use]
    pub fn key_is_text(&self) -> bool {
        crate::input::queries::lines::is_text(self.key)
    }
}

impl QueryRows {
    /// Reads the start of a table in TSV, CSV or the fields format. The default is TSV.
    ///
    /// It waits for the first row. It waits for a sample of 128 KiB only if something
    /// has to be guessed: the delimiter or header of CSV, or the length of a title.
    pub fn new(source: Source, options: &Options) -> Result<Self, Error> {
        let format = options.format.unwrap_or(Format::Tsv);
        let (name, stream) = source.into_parts();
        let open = || {
            if !format.is_table() {
                return Err(ReadError::options(message!("rows must be in tsv, csv or fields")));
            }
            options.check(format)?;
            let mut text = TextReader::new(stream, format, options)?;
            text.allow_invalid_utf8();
            let (splitter, notes) = read_start(&mut text, format, options)?;
            Ok((text, splitter, notes))
        };
        let (text, splitter, notes) = open().map_err(|error| error.in_input(&name, format))?;
        Ok(Self { name, text, splitter, notes, keys: Vec::new() })
    }

    /// What had to be guessed about the start of the table.
    #[must_use]
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// How to add a column to the rows. It can be kept while a batch is in use.
    #[must_use]
    pub fn appender(&self) -> FieldAppender {
        FieldAppender(self.splitter.dialect)
    }

    /// The rows that have arrived, in order, or `None` at the end of the input. It waits
    /// only while no row is complete.
    pub fn next_batch(&mut self) -> Result<Option<Vec<QueryRow<'_>>>, Error> {
        self.keys.clear();
        let rows = self.splitter.next_rows(&mut self.text, &mut self.keys);
        let rows = rows.map_err(|error| error.in_input(&self.name, Format::Tsv))?;
        let Some(last) = rows.last() else {
            return Ok(None);
        };
        self.text.line = last.next_line;
        let block = self.text.take_block(last.span.end);
        let resolve = |row: &RowSpan| {
            let (text, ending) = split_ending(&block[row.span.clone()]);
            QueryRow {
                text,
                ending,
                key: &self.keys[row.key.clone()],
                kind: row.kind,
                line: row.line,
            }
        };
        Ok(Some(rows.iter().map(resolve).collect()))
    }
}

impl fmt::Debug for QueryRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("QueryRows").field("name", &self.name).finish_non_exhaustive()
    }
}

/// Adds a last column to a [`QueryRow`].
#[derive(Clone, Copy, Debug)]
pub struct FieldAppender(Dialect);

impl FieldAppender {
    /// The byte between columns. In the fields format it is a space.
    #[must_use]
    pub fn delimiter(self) -> u8 {
        self.0.delimiter
    }

    /// Adds the delimiter and `field` to `out`, with quotes if CSV needs them. False if the
    /// format has no quoting and the field, which is added anyway, has a line break or,
    /// in TSV, the delimiter.
    pub fn append(self, out: &mut Vec<u8>, field: &[u8]) -> bool {
        let Self(dialect) = self;
        out.push(dialect.delimiter);
        if dialect.quoting && dialect.needs_quotes(field) {
            out.push(b'"');
            for &byte in field {
                out.extend(std::iter::repeat_n(byte, if byte == b'"' { 2 } else { 1 }));
            }
            out.push(b'"');
            return true;
        }
        out.extend_from_slice(field);
        let separator = if dialect.delimiter == b' ' { b'\n' } else { dialect.delimiter };
        memchr::memchr3(separator, b'\r', b'\n', field).is_none()
    }
}

/// A row without its line ending, and that ending.
fn split_ending(row: &[u8]) -> (&[u8], &[u8]) {
    let text = row.strip_suffix(b"\n").unwrap_or(row);
    row.split_at(text.strip_suffix(b"\r").unwrap_or(text).len())
}

/// Moves past what comes before the table, and decides how the table is written.
fn read_start(
    text: &mut TextReader,
    format: Format,
    options: &Options,
) -> Result<(RowSplitter, Vec<Note>), ReadError> {
    if format == Format::Fields {
        text.skip_lines(options.skip)?;
        let has_header = options.header.unwrap_or(options.names_a_column());
        let dialect = Dialect::new(format, Some(b' '), options);
        return Ok((RowSplitter::new(format, dialect, has_header, options)?, Vec::new()));
    }
    let declared = sep_line(first_lines(text, options)?);
    if declared.is_some() {
        text.skip_line()?;
    }
    text.skip_lines(options.skip)?;
    let line = text.line;
    let mut excerpt = Excerpt { bytes: first_lines(text, options)?, line, is_complete: true };
    if !TableStart::needs_only(excerpt, format, declared, options) {
        let bytes = text.look_ahead(SAMPLE_LEN)?;
        excerpt = Excerpt { bytes, line, is_complete: bytes.len() < SAMPLE_LEN };
    }
    let start = TableStart::guess(excerpt, format, declared, options);
    text.skip_lines(Some(start.title_end))?;
    Ok((RowSplitter::new(format, start.dialect, start.has_header, options)?, start.notes))
}

/// The text up to the end of the first line that is neither blank nor a comment, or a whole
/// sample if that comes first. It waits for no more than that.
fn first_lines<'a>(text: &'a mut TextReader, options: &Options) -> Result<&'a [u8], ReadError> {
    let (mut start, mut end) = (0, 0);
    while end < SAMPLE_LEN {
        let Some(&byte) = text.look_ahead(end + 1)?.get(end) else {
            break;
        };
        end += 1;
        if matches!(byte, b'\r' | b'\n') {
            let line = &text.window()[start..end];
            if !options.space().is_blank(line) && !is_comment(line, &options.comments) {
                break;
            }
            start = end;
        }
    }
    Ok(&text.window()[..end])
}
