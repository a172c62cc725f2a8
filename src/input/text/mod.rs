//! A window that slides over decoded text and knows its line.

pub(crate) mod decode;
pub(crate) mod inline_comments;
pub(crate) mod space;
pub(crate) mod split;

use std::io;

use memchr::{memrchr, memrchr2};

use super::error::{Limit, ReadError, ReadResult};
use super::notes::wording::Occurrences;
use super::{Format, Options};
use crate::io::peek::Peeked;
use crate::{MAX_KEY_LEN, MAX_VALUE_LEN};
use decode::Decoder;
use inline_comments::InlineCommentFilter;
use split::{LoneCrCounter, Terminator};

/// The window's usual size, small enough to stay in the cache between passes.
const WINDOW_LEN: usize = 256 << 10;

/// How far a parser looks ahead to guess a shape. Fixed, so that no guess
/// depends on how the input arrives.
pub(crate) const SAMPLE_LEN: usize = WINDOW_LEN / 2;

/// The text that every parser reads.
///
/// The *window* is the part that has been decoded but not yet consumed. Parsers look at
/// it, consume from its start, and ask for more with [`fill`](Self::fill).
pub(crate) struct TextReader {
    /// `None` in a sample.
    decoder: Option<Decoder>,
    inline_comments: Option<InlineCommentFilter>,
    /// `None` unless lone CRs are being counted.
    lone_crs: Option<LoneCrCounter>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// The window ended in CR, so an LF that comes next belongs to that line.
    after_cr: bool,
    supply: Supply,
    /// An error from reading ahead, which waits until the text before it has been parsed.
    postponed: Option<ReadError>,
    pub(crate) ending: Terminator,
    /// The line, or record, at the window's start.
    pub(crate) line: u64,
}

/// Whether more text can be had.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Supply {
    Open,
    /// Not now: see [`TextReader::without_waiting`].
    Paused,
    Ended,
}

/// What [`TextReader::whole_lines`] found.
pub(crate) enum NextBlock {
    /// So many bytes of complete lines.
    Lines(usize),
    LongLine,
    End,
}

impl TextReader {
    pub(crate) fn new(stream: Peeked, format: Format, options: &Options) -> ReadResult<Self> {
        let ending = match format {
            Format::Null => Terminator::Nul,
            Format::Cdb => Terminator::None,
            Format::Vocab => Terminator::LineFeed,
            _ => Terminator::Newline,
        };
        Ok(Self {
            decoder: Some(Decoder::new(stream, options.encoding_for(format))?),
            inline_comments: InlineCommentFilter::new(format, options),
            end: 0,
            supply: Supply::Open,
            ending,
            ..Self::of(vec![0; WINDOW_LEN], 1)
        })
    }

    /// A reader of text that is all in memory, and whose first line has the number `line`.
    pub(crate) fn of(buffer: Vec<u8>, line: u64) -> Self {
        let end = buffer.len();
        Self {
            decoder: None,
            inline_comments: None,
            lone_crs: None,
            buffer,
            start: 0,
            end,
            after_cr: false,
            supply: Supply::Ended,
            postponed: None,
            ending: Terminator::Newline,
            line,
        }
    }

    /// See [`Decoder::allow_invalid_utf8`]. It must be called before anything is read.
    pub(crate) fn allow_invalid_utf8(&mut self) -> bool {
        self.decoder.as_mut().is_some_and(Decoder::allow_invalid_utf8)
    }

    /// Starts counting for [`lone_crs`](Self::lone_crs).
    pub(crate) fn count_lone_crs(&mut self) {
        self.lone_crs = Some(LoneCrCounter::default());
    }

    /// The lines that ended in a CR alone, if the text has LF too.
    pub(crate) fn lone_crs(&self) -> Occurrences {
        let counter = self.lone_crs.as_ref().filter(|counter| counter.has_lf);
        counter.map(|counter| counter.seen.clone()).unwrap_or_default()
    }

    /// The inline comments that started in the middle of a URL.
    pub(crate) fn cut_urls(&self) -> Occurrences {
        self.inline_comments.as_ref().map(|filter| filter.cut_urls.clone()).unwrap_or_default()
    }

    /// A copy of the text ahead to try a parser on, and whether it is all there is.
    pub(crate) fn sample(&mut self) -> ReadResult<(Self, bool)> {
        let line = self.line;
        let ahead = self.look_ahead(SAMPLE_LEN)?;
        Ok((Self::of(ahead.to_vec(), line), ahead.len() < SAMPLE_LEN))
    }

    #[inline]
    pub(crate) fn window(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Moves past bytes that end no line.
    #[inline]
    pub(crate) fn consume(&mut self, len: usize) {
        self.start += len;
    }

    /// Adds to the window with one read. False at the end of the input.
    pub(crate) fn fill(&mut self) -> ReadResult<bool> {
        self.postponed.take().map_or(Ok(()), Err)?;
        match self.supply {
            Supply::Open => {}
            Supply::Paused => return Err(io::Error::from(io::ErrorKind::WouldBlock).into()),
            Supply::Ended => return Ok(false),
        }
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.buffer.len() - self.end < WINDOW_LEN / 4 {
            self.buffer.resize(self.buffer.len() + WINDOW_LEN, 0);
        }
        let len =
            self.read().map_err(|error| error.at(self.line + self.ending.count(self.window())))?;
        let new = self.end;
        self.end += len;
        if std::mem::take(&mut self.after_cr) && self.window().starts_with(b"\n") {
            self.start += 1;
        }
        if let Some(counter) = &mut self.lone_crs
            && let Some(offset) = counter.scan(&self.buffer[new..self.end])
        {
            let breaks = self.ending.count(&self.buffer[self.start..new + offset]);
            counter.seen.line = self.line + breaks - 1;
        }
        if len == 0 {
            self.supply = Supply::Ended;
        }
        Ok(len > 0)
    }

    /// Runs `read` on the text that has arrived, and returns the length that it consumed too.
    /// If it fails, nothing is consumed, and [`ReadError::would_wait`] tells if it needs more.
    pub(crate) fn without_waiting<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> ReadResult<T>,
    ) -> ReadResult<(T, usize)> {
        let Self { start, end, line, supply, after_cr, .. } = *self;
        if supply == Supply::Open {
            self.supply = Supply::Paused;
            // A CR at the very end may be half of a CRLF, which must be consumed whole.
            self.end -= usize::from(self.window().ends_with(b"\r"));
        }
        let outcome = read(self);
        (self.end, self.supply, self.after_cr) = (end, supply, false);
        if outcome.is_err() {
            (self.start, self.line, self.after_cr) = (start, line, after_cr);
        }
        outcome.map(|value| (value, self.start - start))
    }

    /// The last `len` bytes that were consumed, if the window has not been filled since.
    pub(crate) fn consumed(&self, len: usize) -> &[u8] {
        &self.buffer[self.start - len..self.start]
    }

    /// Puts more text after the window, and returns its length. 0 means the end.
    fn read(&mut self) -> ReadResult<usize> {
        let Some(decoder) = &mut self.decoder else {
            return Ok(0);
        };
        loop {
            let len = decoder.read(&mut self.buffer[self.end..])?;
            let Some(filter) = &mut self.inline_comments else {
                return Ok(len);
            };
            // The filter may give back more than it took, or nothing for now.
            let kept = filter.filter(&self.buffer[self.end..][..len])?;
            if len == 0 || !kept.is_empty() {
                self.buffer.resize(self.buffer.len().max(self.end + kept.len()), 0);
                self.buffer[self.end..][..kept.len()].copy_from_slice(&kept);
                return Ok(kept.len());
            }
        }
    }

    /// The window, which is empty only at the end of the input.
    #[inline]
    pub(crate) fn chunk(&mut self) -> ReadResult<&[u8]> {
        while self.start == self.end && self.fill()? {}
        Ok(self.window())
    }

    #[inline]
    pub(crate) fn peek(&mut self) -> ReadResult<Option<u8>> {
        Ok(self.chunk()?.first().copied())
    }

    /// Moves past `byte` if it comes next.
    #[inline]
    pub(crate) fn eat(&mut self, byte: u8) -> ReadResult<bool> {
        let found = self.peek()? == Some(byte);
        self.consume(usize::from(found));
        Ok(found)
    }

    /// The next `len` bytes, or fewer at the end of the input.
    pub(crate) fn look_ahead(&mut self, len: usize) -> ReadResult<&[u8]> {
        while self.window().len() < len && self.fill()? {}
        Ok(&self.window()[..len.min(self.end - self.start)])
    }

    /// As [`look_ahead`](Self::look_ahead), but it stops short at an error, which comes later.
    pub(crate) fn good_text_ahead(&mut self, len: usize) -> &[u8] {
        self.postponed = self.look_ahead(len).err();
        &self.window()[..len.min(self.end - self.start)]
    }

    /// Moves past the line break at the window's start.
    #[inline]
    pub(crate) fn end_line(&mut self) {
        self.after_cr = self.window() == b"\r";
        self.start += if self.window().starts_with(b"\r\n") { 2 } else { 1 };
        self.line += 1;
    }

    /// The length of the next block of whole lines, none of which may be much longer
    /// than a key. `None` at the end of the input.
    pub(crate) fn next_block(&mut self) -> ReadResult<Option<usize>> {
        // One byte more, for the CR that a vocabulary's line may end in.
        match self.whole_lines(MAX_KEY_LEN + 1)? {
            NextBlock::Lines(len) => Ok(Some(len)),
            NextBlock::LongLine => Err(Limit::Key.at(self.line)),
            NextBlock::End => Ok(None),
        }
    }

    /// Reads until the window has a complete line, or one past `longest` bytes.
    /// The input's last line is complete without an ending.
    pub(crate) fn whole_lines(&mut self, longest: usize) -> ReadResult<NextBlock> {
        let mut searched = 0;
        loop {
            let new = &self.window()[searched..];
            let last = match self.ending {
                Terminator::Newline => memrchr2(b'\n', b'\r', new),
                Terminator::LineFeed => memrchr(b'\n', new),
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
    pub(crate) fn take_lines<'a>(
        &'a mut self,
        len: usize,
        visit: impl FnMut(&'a [u8], u64) -> ReadResult,
    ) -> ReadResult {
        let start = self.start;
        self.take_block(len);
        self.line = split::lines(&self.buffer[start..self.start], self.ending, self.line, visit)?;
        Ok(())
    }

    /// Moves past the `len` bytes that [`TextReader::whole_lines`] found, and leaves
    /// counting their lines to the caller.
    pub(crate) fn take_block(&mut self, len: usize) -> &[u8] {
        let block = &self.buffer[self.start..][..len];
        self.start += len;
        self.after_cr =
            self.ending == Terminator::Newline && self.start == self.end && block.ends_with(b"\r");
        block
    }

    /// Gives `out` the text up to the place that `find_end` finds in a piece of it, or up
    /// to the end of the input. That text must have no line break.
    #[inline]
    pub(crate) fn copy_until(
        &mut self,
        find_end: impl Fn(&[u8]) -> Option<usize>,
        mut out: impl FnMut(&[u8]) -> ReadResult,
    ) -> ReadResult {
        let mut total = 0;
        loop {
            let chunk = self.chunk()?;
            let end = find_end(chunk);
            let len = end.unwrap_or(chunk.len());
            out(&chunk[..len])?;
            self.consume(len);
            total += len;
            if total > MAX_VALUE_LEN {
                return Err(Limit::Value.at(self.line));
            }
            if end.is_some() || len == 0 {
                return Ok(());
            }
        }
    }

    /// Gives `out` the next `len` bytes. False if the input ends first.
    pub(crate) fn copy_exactly(
        &mut self,
        mut len: usize,
        mut out: impl FnMut(&[u8]) -> ReadResult,
    ) -> ReadResult<bool> {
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
    pub(crate) fn skip_line(&mut self) -> ReadResult {
        let mut skipped = 0;
        while skipped <= MAX_VALUE_LEN {
            let chunk = self.chunk()?;
            let (len, found) = (chunk.len(), split::line_end(chunk));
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
    pub(crate) fn skip_lines(&mut self, count: Option<u64>) -> ReadResult {
        while self.line <= count.unwrap_or(0) && self.peek()?.is_some() {
            self.skip_line()?;
        }
        Ok(())
    }

    /// Moves past the line ahead if it starts with one of `prefixes`.
    #[inline]
    pub(crate) fn skip_comment(&mut self, prefixes: &[Vec<u8>]) -> ReadResult<bool> {
        for prefix in prefixes {
            // A query must not wait for text that cannot complete the prefix.
            while self.window().len() < prefix.len()
                && prefix.starts_with(self.window())
                && self.fill()?
            {}
            if self.window().starts_with(prefix) {
                return self.skip_line().map(|()| true);
            }
        }
        Ok(false)
    }

    /// Moves past all such lines.
    pub(crate) fn skip_comments(&mut self, prefixes: &[Vec<u8>]) -> ReadResult {
        while self.skip_comment(prefixes)? {}
        Ok(())
    }
}
