//! Copying and skipping stretches of text that may be longer than the window.

use memchr::memchr2;

use super::error::{Limit, ReadError};
use super::text::TextReader;
use crate::MAX_VALUE_LEN;

impl TextReader {
    /// Gives `out` the text up to the place that `find_end` finds in a piece of it, or up
    /// to the end of the input. That text must have no line break.
    #[inline]
    pub(super) fn copy_until<E: From<ReadError>>(
        &mut self,
        find_end: impl Fn(&[u8]) -> Option<usize>,
        mut out: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut total = 0;
        loop {
            let chunk = self.chunk()?;
            let end = find_end(chunk);
            let len = end.unwrap_or(chunk.len());
            out(&chunk[..len])?;
            self.consume(len);
            total += len;
            if total > MAX_VALUE_LEN {
                return Err(Limit::Value.at(self.line).into());
            }
            if end.is_some() || len == 0 {
                return Ok(());
            }
        }
    }

    /// Gives `out` the next `len` bytes. False if the input ends first.
    pub(super) fn copy_exactly<E: From<ReadError>>(
        &mut self,
        mut len: usize,
        mut out: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<bool, E> {
        while len > 0 {
            let chunk = self.chunk()?;
            let taken = chunk.len().min(len);
            if taken == 0 {
                return Ok(false);
            }
            out(&chunk[..taken])?;
            self.consume(taken);
            len -= taken;
        }
        Ok(true)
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

    /// Moves past the lines ahead that start with one of `prefixes`.
    #[inline]
    pub(super) fn skip_comments(&mut self, prefixes: &[Vec<u8>]) -> Result<(), ReadError> {
        let Some(longest) = prefixes.iter().map(Vec::len).max() else {
            return Ok(());
        };
        loop {
            let ahead = self.look_ahead(longest)?;
            if !prefixes.iter().any(|prefix| ahead.starts_with(prefix)) {
                return Ok(());
            }
            self.skip_line()?;
        }
    }
}
