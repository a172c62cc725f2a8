//! The rows of a table as queries: each row as it was written, and its key.

use std::{fmt, ops::Range};

use crate::error::message::message;
use crate::input::error::{Limit, ReadError};
use crate::input::formats::table::dialect::{Dialect, sep_line};
use crate::input::guess::comments::is_comment;
use crate::input::guess::sample::Excerpt;
use crate::input::guess::start::TableStart;
use crate::input::options::selection::{HeaderRow, Selection};
use crate::input::text::space::words;
use crate::input::text::split::{first_line, split_ending};
use crate::input::text::{SAMPLE_LEN, TextReader};
use crate::input::{Error, Format, Note, Options, Source};

/// The longest row. A row is held whole, since it is printed only after its key is looked up.
const MAX_ROW_LEN: usize = 4 << 20;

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

/// What a row of queries is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    /// The row that names the columns.
    Header,
    /// A row with a key.
    Data,
    /// A row that ends before the key's column.
    Short,
    /// A row with only white space and delimiters, or a comment.
    Blank,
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
            let key = &self.keys[row.key.clone()];
            QueryRow { text, ending, key, kind: row.kind, line: row.line }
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

/// A row's place in the window, with its ending, and its key's place in the buffer of keys.
struct RowSpan {
    span: Range<usize>,
    key: Range<usize>,
    kind: RowKind,
    line: u64,
    next_line: u64,
}

/// Cuts the window into rows without consuming it.
struct RowSplitter {
    dialect: Dialect,
    format: Format,
    options: Options,
    /// The key's column. `None` until the header has been read.
    key: Option<usize>,
    has_ended: bool,
}

impl RowSplitter {
    /// Reads until the window has a complete row, and returns all that it has. There are
    /// none at the end of the input. Their keys are added to `keys`.
    fn next_rows(
        &mut self,
        text: &mut TextReader,
        keys: &mut Vec<u8>,
    ) -> Result<Vec<RowSpan>, ReadError> {
        let mut examined = 0;
        loop {
            let window = text.window();
            // A CR at the very end may be half of a CRLF, which must be passed on whole.
            let settled = window.strip_suffix(b"\r").unwrap_or(window);
            let last_break = memchr::memrchr2(b'\n', b'\r', settled);
            let len = if self.has_ended { window.len() } else { last_break.map_or(0, |at| at + 1) };
            if len > examined || self.has_ended {
                let rows = self.split(&window[..len], text.line, keys)?;
                if !rows.is_empty() || self.has_ended {
                    return Ok(rows);
                }
                examined = len;
            }
            if window.len() > MAX_ROW_LEN + 1 {
                return Err(Limit::QueryRow.at(text.line));
            }
            self.has_ended = !text.fill()?;
        }
    }

    /// The complete rows at the start of `block`, which is whole lines from line `line` on.
    fn split(
        &mut self,
        block: &[u8],
        line: u64,
        keys: &mut Vec<u8>,
    ) -> Result<Vec<RowSpan>, ReadError> {
        let text = &mut TextReader::of(block.to_vec(), line);
        let offset = |text: &TextReader| block.len() - text.window().len();
        let mut rows = Vec::new();
        while !text.window().is_empty() {
            let (start, key_start, line) = (offset(text), keys.len(), text.line);
            let mut outcome = self.read_row(text, keys);
            let (span, key) = (start..offset(text), key_start..keys.len());
            if outcome.is_ok() && span.len() > MAX_ROW_LEN {
                outcome = Err(Limit::QueryRow.at(line));
            }
            match outcome {
                Ok(kind) => rows.push(RowSpan { span, key, kind, line, next_line: text.line }),
                // The rows before an error are answered first. The next call meets it again.
                Err(_) if !rows.is_empty() => break,
                // A quoted field goes on in text that has not arrived.
                Err(error) if error.is_syntax() && text.window().is_empty() && !self.has_ended => {
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        Ok(rows)
    }

    fn read_row(
        &mut self,
        text: &mut TextReader,
        keys: &mut Vec<u8>,
    ) -> Result<RowKind, ReadError> {
        if is_comment(text.window(), &self.options.comments) {
            return text.skip_line().map(|()| RowKind::Blank);
        }
        let Some(column) = self.key else {
            return self.read_header(text, keys);
        };
        let key_start = keys.len();
        let (fields, is_blank) = match self.format {
            Format::Fields => {
                let row = self.words_of_line(text);
                let fields = words(row).count();
                keys.extend(words(row).nth(column).unwrap_or_default());
                text.skip_line().map(|()| (fields, fields == 0))?
            }
            _ => self.read_fields(text, column, keys)?,
        };
        if is_blank {
            keys.truncate(key_start);
            return Ok(RowKind::Blank);
        }
        if self.options.trim {
            let key = keys.split_off(key_start);
            keys.extend(self.dialect.space.trim(&key));
        }
        Ok(if column < fields { RowKind::Data } else { RowKind::Short })
    }

    /// Reads a row of TSV or CSV, and adds the field in `column` to `keys`. Returns the
    /// number of fields, and whether all are blank.
    fn read_fields(
        &self,
        text: &mut TextReader,
        column: usize,
        keys: &mut Vec<u8>,
    ) -> Result<(usize, bool), ReadError> {
        let (mut fields, mut is_blank) = (0, true);
        loop {
            let field = self.dialect.field(text, |bytes| {
                if fields == column {
                    keys.extend_from_slice(bytes);
                }
                Ok::<_, ReadError>(())
            })?;
            fields += 1;
            is_blank &= field.blank;
            if field.ends_row {
                return Ok((fields, is_blank));
            }
        }
    }

    /// Reads a row that is the header unless it is blank.
    fn read_header(
        &mut self,
        text: &mut TextReader,
        keys: &mut Vec<u8>,
    ) -> Result<RowKind, ReadError> {
        let header = match self.format {
            Format::Fields => {
                let (line, names) = (text.line, words(self.words_of_line(text)).map(Vec::from));
                let header = HeaderRow { line, names: names.collect() };
                text.skip_line().map(|()| header)?
            }
            _ => self.dialect.header(text)?,
        };
        if header.names.iter().all(Vec::is_empty) {
            return Ok(RowKind::Blank);
        }
        let column = Selection::new(&self.options, Some(&header))?.key;
        keys.extend(&header.names[column]);
        self.key = Some(column);
        Ok(RowKind::Header)
    }

    /// The line ahead in the fields format. An indented comment counts as empty.
    fn words_of_line<'a>(&self, text: &'a TextReader) -> &'a [u8] {
        let line = first_line(text.window());
        if is_comment(line.trim_ascii_start(), &self.options.comments) { &[] } else { line }
    }
}

/// Moves past what comes before the table, and decides how the table is written.
fn read_start(
    text: &mut TextReader,
    format: Format,
    options: &Options,
) -> Result<(RowSplitter, Vec<Note>), ReadError> {
    let splitter = |dialect, has_header: bool| -> Result<_, ReadError> {
        let key = if has_header { None } else { Some(Selection::new(options, None)?.key) };
        Ok(RowSplitter { dialect, format, options: options.clone(), key, has_ended: false })
    };
    if format == Format::Fields {
        text.skip_lines(options.skip)?;
        let has_header = options.header.unwrap_or(options.names_a_column());
        return Ok((splitter(Dialect::new(format, Some(b' '), options), has_header)?, Vec::new()));
    }
    let declared = sep_line(first_lines(text, options)?);
    if declared.is_some() {
        text.skip_line()?;
    }
    text.skip_lines(options.skip)?;
    let (line, bytes) = (text.line, first_lines(text, options)?);
    let mut excerpt = Excerpt { format, declared, bytes, line, is_complete: true };
    if !TableStart::needs_only(excerpt, options) {
        let bytes = text.look_ahead(SAMPLE_LEN)?;
        excerpt = Excerpt { format, declared, bytes, line, is_complete: bytes.len() < SAMPLE_LEN };
    }
    let start = TableStart::guess(excerpt, options);
    text.skip_lines(Some(start.title_end))?;
    Ok((splitter(start.dialect, start.has_header)?, start.notes))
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
