//! Finding the complete rows in the text that has arrived, and the key in each.

use std::ops::Range;

use crate::input::error::{Limit, ReadError};
use crate::input::formats::table::dialect::Dialect;
use crate::input::guess::comments::is_comment;
use crate::input::options::selection::{HeaderRow, Selection};
use crate::input::text::TextReader;
use crate::input::text::space::words;
use crate::input::{Format, Options};

/// The longest row. A row is held whole, since it is printed only after its key is looked up.
const MAX_ROW_LEN: usize = 4 << 20;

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

/// A row's place in the window, with its ending, and its key's place in the buffer of keys.
pub(crate) struct RowSpan {
    pub(crate) span: Range<usize>,
    pub(crate) key: Range<usize>,
    pub(crate) kind: RowKind,
    pub(crate) line: u64,
    pub(crate) next_line: u64,
}

/// Cuts the window into rows without consuming it.
pub(crate) struct RowSplitter {
    pub(crate) dialect: Dialect,
    format: Format,
    options: Options,
    /// The key's column. `None` until the header has been read.
    key: Option<usize>,
    has_ended: bool,
}

impl RowSplitter {
    pub(crate) fn new(
        format: Format,
        dialect: Dialect,
        has_header: bool,
        options: &Options,
    ) -> Result<Self, ReadError> {
        let key = if has_header { None } else { Some(Selection::new(options, None)?.key) };
        Ok(Self { dialect, format, options: options.clone(), key, has_ended: false })
    }

    /// Reads until the window has a complete row, and returns all that it has. There are
    /// none at the end of the input. Their keys are added to `keys`.
    pub(crate) fn next_rows(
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
        let mut rows = Vec::new();
        while !text.window().is_empty() {
            let (start, key_start, line) =
                (block.len() - text.window().len(), keys.len(), text.line);
            let outcome = self.read_row(text, keys);
            let span = start..block.len() - text.window().len();
            match outcome.and_then(|kind| {
                if span.len() > MAX_ROW_LEN { Err(Limit::QueryRow.at(line)) } else { Ok(kind) }
            }) {
                Ok(kind) => rows.push(RowSpan {
                    span,
                    key: key_start..keys.len(),
                    kind,
                    line,
                    next_line: text.line,
                }),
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
                let header = HeaderRow {
                    line: text.line,
                    names: words(self.words_of_line(text)).map(Vec::from).collect(),
                };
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
        let window = text.window();
        let line = &window[..memchr::memchr2(b'\n', b'\r', window).unwrap_or(window.len())];
        if is_comment(line.trim_ascii_start(), &self.options.comments) { &[] } else { line }
    }
}
