//! A window that slides over decoded text and knows its line.

use memchr::{memchr2, memrchr, memrchr2};

use super::{
    Encoding,
    decode::Decoder,
    error::{Limit, ReadError},
    split::{self, Terminator},
};
use crate::MAX_VALUE_LEN;
use crate::reader::open::peek::Peeked;

/// The window's usual size, small enough to stay in the cache between passes.
const WINDOW_LEN: usize = 256 << 10;

/// How far a parser looks ahead to guess a shape. Fixed, so that no guess
/// depends on how the input arrives.
pub(super) const SAMPLE_LEN: usize = WINDOW_LEN / 2;

pub(super) struct TextReader {
    /// `None` in a sample.
    decoder: Option<Decoder>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// The window ended in CR, so an LF that comes next belongs to that line.
    after_cr: bool,
    ending: Terminator,
    /// The line, or record, at the window's start.
    pub(super) line: u64,
}

/// What [`TextReader::whole_lines`] found.
pub(super) enum NextBlock {
    /// So many bytes of complete lines.
    Lines(usize),
    LongLine,
    End,
}

impl TextReader {
    pub(super) fn new(stream: Peeked, encoding: Encoding) -> Result<Self, ReadError> {
        let decoder = Decoder::new(stream, encoding)?;
        Ok(Self { decoder: Some(decoder), end: 0, ..Self::of(vec![0; WINDOW_LEN], 1) })
    }

    fn of(buffer: Vec<u8>, line: u64) -> Self {
        let end = buffer.len();
        Self {
            decoder: None,
            buffer,
            start: 0,
            end,
            after_cr: false,
            ending: Terminator::Newline,
            line,
        }
    }

    /// Makes something else end a line.
    pub(super) fn set_terminator(&mut self, ending: Terminator) {
        self.ending = ending;
    }

    /// A copy of the text ahead to try a parser on, and whether it is all there is.
    pub(super) fn sample(&mut self) -> Result<(Self, bool), ReadError> {
        let line = self.line;
        let ahead = self.look_ahead(SAMPLE_LEN)?;
        Ok((Self::of(ahead.to_vec(), line), ahead.len() < SAMPLE_LEN))
    }

    #[inline]
    pub(super) fn window(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Moves past bytes that end no line.
    #[inline]
    pub(super) fn consume(&mut self, len: usize) {
        self.start += len;
    }

    /// Adds to the window with one read. False at the end of the input.
    pub(super) fn fill(&mut self) -> Result<bool, ReadError> {
        let Some(decoder) = &mut self.decoder else {
            return Ok(false);
        };
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.buffer.len() - self.end < WINDOW_LEN / 4 {
            self.buffer.resize(self.buffer.len() + WINDOW_LEN, 0);
        }
        let len = match decoder.read(&mut self.buffer[self.end..]) {
            Ok(len) => len,
            Err(error) => return Err(error.at(self.line + self.ending.count(self.window()))),
        };
        self.end += len;
        if std::mem::take(&mut self.after_cr) && self.window().starts_with(b"\n") {
            self.start += 1;
        }
        Ok(len > 0)
    }

    /// The window, which is empty only at the end of the input.
    #[inline]
    pub(super) fn chunk(&mut self) -> Result<&[u8], ReadError> {
        while self.start == self.end && self.fill()? {}
        Ok(self.window())
    }

    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<u8>, ReadError> {
        Ok(self.chunk()?.first().copied())
    }

    /// Moves past `byte` if it comes next.
    #[inline]
    pub(super) fn eat(&mut self, byte: u8) -> Result<bool, ReadError> {
        let found = self.peek()? == Some(byte);
        self.consume(usize::from(found));
        Ok(found)
    }

    /// The next `len` bytes, or fewer at the end of the input.
    pub(super) fn look_ahead(&mut self, len: usize) -> Result<&[u8], ReadError> {
        while self.window().len() < len && self.fill()? {}
        Ok(&self.window()[..len.min(self.end - self.start)])
    }

    /// Moves past the line break at the window's start.
    #[inline]
    pub(super) fn end_line(&mut self) {
        self.after_cr = self.window() == b"\r";
        self.start += if self.window().starts_with(b"\r\n") { 2 } else { 1 };
        self.line += 1;
    }

    /// Moves past the rest of the line.
    pub(super) fn skip_line(&mut self) -> Result<(), ReadError> {
        let mut skipped = 0;
        while skipped <= MAX_VALUE_LEN {
            let chunk = self.chunk()?;
            let (len, found) = (chunk.len(), memchr2(b'\n', b'\r', chunk));
            self.consume(found.unwrap_or(len));
            if found.is_some() {
                self.end_line();
            }
            if found.is_some() || len == 0 {
                return Ok(());
            }
            skipped += len;
        }
        Err(Limit::Ignored.at(self.line))
    }

    /// Moves past the input's first `count` lines.
    pub(super) fn skip_lines(&mut self, count: Option<u64>) -> Result<(), ReadError> {
        while self.line <= count.unwrap_or(0) && self.peek()?.is_some() {
            self.skip_line()?;
        }
        Ok(())
    }

    /// Moves past the lines ahead that start with `prefix`.
    #[inline]
    pub(super) fn skip_comments(&mut self, prefix: Option<&[u8]>) -> Result<(), ReadError> {
        if let Some(prefix) = prefix {
            while self.look_ahead(prefix.len())? == prefix {
                self.skip_line()?;
            }
        }
        Ok(())
    }

    /// Reads until the window has a complete line, or one past `longest` bytes.
    /// The input's last line is complete without an ending.
    pub(super) fn whole_lines(&mut self, longest: usize) -> Result<NextBlock, ReadError> {
        let mut searched = 0;
        loop {
            let new = &self.window()[searched..];
            let last = match self.ending {
                Terminator::Newline => memrchr2(b'\n', b'\r', new),
                Terminator::Nul => memrchr(0, new),
                Terminator::None => None,
            };
            if let Some(last) = last {
                return Ok(NextBlock::Lines(searched + last + 1));
            }
            searched = self.window().len();
            if searched > longest {
                return Ok(NextBlock::LongLine);
            }
            if !self.fill()? {
                return Ok(if searched == 0 { NextBlock::End } else { NextBlock::Lines(searched) });
            }
        }
    }

    /// Moves past the `len` bytes that [`TextReader::whole_lines`] found, giving each
    /// line and its number to `visit`.
    #[inline]
    pub(super) fn take_lines<'a, E>(
        &'a mut self,
        len: usize,
        visit: impl FnMut(&'a [u8], u64) -> Result<(), E>,
    ) -> Result<(), E> {
        let start = self.start;
        self.take_block(len);
        self.line = split::lines(&self.buffer[start..self.start], self.ending, self.line, visit)?;
        Ok(())
    }

    /// Moves past the `len` bytes that [`TextReader::whole_lines`] found, and leaves
    /// counting their lines to the caller.
    pub(super) fn take_block(&mut self, len: usize) -> &[u8] {
        let block = &self.buffer[self.start..][..len];
        self.start += len;
        self.after_cr =
            self.ending == Terminator::Newline && self.start == self.end && block.ends_with(b"\r");
        block
    }
}
