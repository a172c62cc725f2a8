//! Cutting rows into fields.
//!
//! The `csv` crates accept any quoting, so that one stray quote silently turns
//! the rest of a file into a single field. Here that is an error.

use memchr::{memchr, memchr2, memchr3};

use crate::MAX_VALUE_LEN;
use crate::error::message::message;
use crate::input::{
    Format,
    error::{Limit, ReadError},
    setting::{self, DELIMITER},
    space::Space,
    split::Terminator,
    text::TextReader,
};

/// How a table's fields are written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub(super) delimiter: u8,
    pub(super) quoting: bool,
    /// Whether spaces may come before an opening quote.
    pub(super) trim: bool,
    pub(super) space: Space,
}

/// What is known of a field once it is read.
#[derive(Clone, Copy, Debug)]
pub(super) struct FieldInfo {
    /// Empty, or white space outside quotes.
    pub(super) blank: bool,
    pub(super) quoted: bool,
    pub(super) ends_row: bool,
}

impl Dialect {
    /// Gives the next field to `out` in pieces, without its quoting.
    #[inline]
    pub(super) fn field<E: From<ReadError>>(
        self,
        text: &mut TextReader,
        out: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<FieldInfo, E> {
        if self.quoting && self.trim {
            self.skip_spaces(text)?;
        }
        if self.quoting && text.eat(b'"')? {
            return self.quoted(text, out);
        }
        self.bare(text, |chunk| memchr3(self.delimiter, b'\n', b'\r', chunk), out)
    }

    /// Gives the rest of the line to `out` as one field.
    pub(super) fn rest_of_line<E: From<ReadError>>(
        self,
        text: &mut TextReader,
        out: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<FieldInfo, E> {
        self.bare(text, |chunk| memchr2(b'\n', b'\r', chunk), out)
    }

    #[inline]
    fn bare<E: From<ReadError>>(
        self,
        text: &mut TextReader,
        find_end: impl Fn(&[u8]) -> Option<usize>,
        mut out: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<FieldInfo, E> {
        let (mut blank, mut total) = (true, 0);
        loop {
            let chunk = text.chunk()?;
            let end = find_end(chunk);
            let piece = &chunk[..end.unwrap_or(chunk.len())];
            out(piece)?;
            blank = blank && self.space.is_blank(piece);
            let len = piece.len();
            text.consume(len);
            total += len;
            if total > MAX_VALUE_LEN {
                return Err(Limit::Value.at(text.line).into());
            }
            if end.is_some() || len == 0 {
                return Ok(FieldInfo { blank, quoted: false, ends_row: self.end_field(text)? });
            }
        }
    }

    fn quoted<E: From<ReadError>>(
        self,
        text: &mut TextReader,
        mut out: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<FieldInfo, E> {
        let opened = text.line;
        let (mut total, mut after_cr) = (0, false);
        loop {
            let chunk = text.chunk()?;
            if chunk.is_empty() {
                return Err(unclosed_quote().at(opened).into());
            }
            let quote = memchr(b'"', chunk);
            let piece = &chunk[..quote.unwrap_or(chunk.len())];
            out(piece)?;
            let len = piece.len();
            let breaks =
                Terminator::Newline.count(piece) - u64::from(after_cr && piece.starts_with(b"\n"));
            after_cr = quote.is_none() && piece.ends_with(b"\r");
            text.consume(len + usize::from(quote.is_some()));
            text.line += breaks;
            total += len;
            if total > MAX_VALUE_LEN {
                return Err(Limit::Value.at(opened).into());
            }
            if quote.is_some() {
                if !text.eat(b'"')? {
                    self.skip_spaces(text)?;
                    return Ok(FieldInfo {
                        blank: total == 0,
                        quoted: true,
                        ends_row: self.end_field(text)?,
                    });
                }
                out(b"\"")?;
                total += 1;
            }
        }
    }

    /// Moves past what ends a field. True if that ends the row too.
    #[inline]
    fn end_field(self, text: &mut TextReader) -> Result<bool, ReadError> {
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

    fn skip_spaces(self, text: &mut TextReader) -> Result<(), ReadError> {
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

/// The most bytes that [`sep_line`] needs to see.
pub(super) const SEP_LINE_LEN: usize = 8;

/// The delimiter that a first line such as `sep=;` declares to spreadsheets.
pub(crate) fn sep_line(start: &[u8]) -> Option<u8> {
    let line = start.split(|byte| matches!(byte, b'\r' | b'\n')).next()?;
    let ([b'"', name @ .., b'=', delimiter, b'"'] | [name @ .., b'=', delimiter]) = line else {
        return None;
    };
    (name.eq_ignore_ascii_case(b"sep") && delimiter.is_ascii() && *delimiter != b'"')
        .then_some(*delimiter)
}
