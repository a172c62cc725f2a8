//! Cutting rows into fields.
//!
//! The `csv` crates accept any quoting, so that one stray quote silently turns
//! the rest of a file into a single field. Here that is an error.

use memchr::{memchr, memchr3};

use crate::error::message::message;
use crate::input::entry::MAX_COLUMNS;
use crate::input::error::{Limit, ReadError, ReadResult};
use crate::input::options::selection::HeaderRow;
use crate::input::options::setting::{self, DELIMITER};
use crate::input::text::TextReader;
use crate::input::text::space::Space;
use crate::input::text::split::{Terminator, first_line};
use crate::input::{Format, Options};
use crate::{MAX_KEY_LEN, MAX_VALUE_LEN};

/// How a table's fields are written.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dialect {
    pub(crate) delimiter: u8,
    pub(crate) quoting: bool,
    /// Whether spaces may come before an opening quote.
    pub(crate) trim: bool,
    pub(crate) space: Space,
}

/// What is known of a field once it is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldInfo {
    /// Empty, or white space outside quotes.
    pub(crate) blank: bool,
    pub(crate) quoted: bool,
    pub(crate) ends_row: bool,
}

impl Dialect {
    /// Without a `delimiter`, it has the format's usual one.
    pub(crate) fn new(format: Format, delimiter: Option<u8>, options: &Options) -> Self {
        let quoting = format == Format::Csv;
        let delimiter = delimiter.unwrap_or(if quoting { b',' } else { b'\t' });
        Self { delimiter, quoting, trim: options.trim, space: options.space() }
    }

    /// Whether `field` has to be quoted when it is written as CSV.
    pub(crate) fn needs_quotes(self, field: &[u8]) -> bool {
        field.iter().any(|byte| [self.delimiter, b'"', b'\r', b'\n'].contains(byte))
    }

    /// Reads the row ahead as the names of the columns, which are always trimmed.
    pub(crate) fn header(self, text: &mut TextReader) -> ReadResult<HeaderRow> {
        let dialect = Self { trim: true, ..self };
        let (line, mut names, mut total) = (text.line, Vec::new(), 0);
        loop {
            let mut name = Vec::new();
            let field = dialect.field(text, |bytes| {
                name.extend_from_slice(bytes);
                total += bytes.len();
                if total > MAX_KEY_LEN { Err(Limit::Header.at(line)) } else { Ok(()) }
            })?;
            names.push(self.space.trim(&name).to_vec());
            if field.ends_row {
                return Ok(HeaderRow { line, names });
            }
            if names.len() == MAX_COLUMNS {
                return Err(Limit::Columns.at(line));
            }
        }
    }

    /// Gives the next field to `out` in pieces, without its quoting.
    #[inline]
    pub(crate) fn field(
        self,
        text: &mut TextReader,
        out: impl FnMut(&[u8]) -> ReadResult,
    ) -> ReadResult<FieldInfo> {
        if self.quoting && self.trim {
            self.skip_spaces(text)?;
        }
        if self.quoting && text.eat(b'"')? {
            return self.quoted(text, out);
        }
        self.bare(text, |chunk| memchr3(self.delimiter, b'\n', b'\r', chunk), out)
    }

    /// Reads a field without quotes, which goes up to the place that `find_end` finds.
    #[inline]
    pub(crate) fn bare(
        self,
        text: &mut TextReader,
        find_end: impl Fn(&[u8]) -> Option<usize>,
        mut out: impl FnMut(&[u8]) -> ReadResult,
    ) -> ReadResult<FieldInfo> {
        let mut blank = true;
        text.copy_until(find_end, |piece| {
            blank = blank && self.space.is_blank(piece);
            out(piece)
        })?;
        Ok(FieldInfo { blank, quoted: false, ends_row: self.end_field(text)? })
    }

    /// Reads a quoted field, from after its opening quote.
    fn quoted(
        self,
        text: &mut TextReader,
        mut out: impl FnMut(&[u8]) -> ReadResult,
    ) -> ReadResult<FieldInfo> {
        let opened = text.line;
        let (mut total, mut after_cr) = (0, false);
        loop {
            let chunk = text.chunk()?;
            if chunk.is_empty() {
                return Err(unclosed_quote().at(opened));
            }
            let quote = memchr(b'"', chunk);
            let piece = &chunk[..quote.unwrap_or(chunk.len())];
            out(piece)?;
            let len = piece.len();
            // A CRLF that two pieces share is one line break, and not two.
            let breaks =
                Terminator::Newline.count(piece) - u64::from(after_cr && piece.starts_with(b"\n"));
            after_cr = quote.is_none() && piece.ends_with(b"\r");
            text.consume(len + usize::from(quote.is_some()));
            text.line += breaks;
            total += len;
            if total > MAX_VALUE_LEN {
                return Err(Limit::Value.at(opened));
            }
            if quote.is_some() {
                if !text.eat(b'"')? {
                    self.skip_spaces(text)?;
                    let ends_row = self.end_field(text)?;
                    return Ok(FieldInfo { blank: total == 0, quoted: true, ends_row });
                }
                out(b"\"")?;
                total += 1;
            }
        }
    }

    /// Moves past what ends a field. True if that ends the row too.
    #[inline]
    fn end_field(self, text: &mut TextReader) -> ReadResult<bool> {
        match text.peek()? {
            Some(byte) if byte == self.delimiter => {
                text.consume(1);
                return Ok(false);
            }
            Some(b'\n' | b'\r') => text.end_line(),
            Some(_) => return Err(text_after_quote().at(text.line)),
            None => {}
        }
        Ok(true)
    }

    fn skip_spaces(self, text: &mut TextReader) -> ReadResult {
        for _ in 0..=MAX_VALUE_LEN {
            match text.peek()? {
                Some(byte @ (b' ' | b'\t')) if byte != self.delimiter => text.consume(1),
                _ => return Ok(()),
            }
        }
        Err(Limit::Ignored.at(text.line))
    }
}

fn unclosed_quote() -> ReadError {
    ReadError::syntax(message!(
        "a quoted field is never closed; if quotes are ordinary characters here, use ",
        setting::format(Format::Tsv),
        " with ",
        DELIMITER
    ))
}

fn text_after_quote() -> ReadError {
    ReadError::syntax(message!(
        "text follows the closing quote of a field; double the quotes inside it, check ",
        DELIMITER,
        ", or use ",
        setting::format(Format::Tsv),
        " with ",
        DELIMITER,
        " if quotes are ordinary characters here"
    ))
}

/// The delimiter that a first line such as `sep=;` declares to spreadsheets.
pub(crate) fn sep_line(start: &[u8]) -> Option<u8> {
    let line = first_line(start);
    let ([b'"', name @ .., b'=', delimiter, b'"'] | [name @ .., b'=', delimiter]) = line else {
        return None;
    };
    (name.eq_ignore_ascii_case(b"sep") && delimiter.is_ascii() && *delimiter != b'"')
        .then_some(*delimiter)
}
