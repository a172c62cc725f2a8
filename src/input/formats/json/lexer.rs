//! JSON's grammar, over text that streams.

use super::string::{self, TextSink};
use crate::error::message::{Message, message};
use crate::error::quote::Quoted;
use crate::input::error::{Limit, ReadError, ReadResult};
use crate::input::options::setting::{COMMENT, INLINE_COMMENT};
use crate::input::text::TextReader;
use crate::input::text::space::is_gap;
use crate::{MAX_KEY_LEN, MAX_VALUE_LEN};

const MAX_DEPTH: usize = 128;

/// Reads JSON tokens. It never builds a value: it copies, unescapes or skips text.
pub(crate) struct Lexer<'a> {
    text: &'a mut TextReader,
    comments: &'a [Vec<u8>],
    /// How many objects and arrays are open.
    depth: usize,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a mut TextReader, comments: &'a [Vec<u8>]) -> Self {
        Self { text, comments, depth: 0 }
    }

    pub(crate) fn line(&self) -> u64 {
        self.text.line
    }

    /// Runs `parse` on a sample of what is ahead. False if the sample ran out first.
    pub(crate) fn try_ahead(
        &mut self,
        parse: impl FnOnce(&mut Lexer) -> ReadResult,
    ) -> ReadResult<bool> {
        let (mut sample, complete) = self.text.sample()?;
        let lexer = &mut Lexer { text: &mut sample, ..*self };
        match parse(lexer) {
            Err(_) if !complete && lexer.is_nearly_used_up() => Ok(false),
            result => result.map(|()| true),
        }
    }

    /// Whether a sample has all but ended. A token that its end cuts in two fails a few
    /// bytes short of that end.
    pub(crate) fn is_nearly_used_up(&self) -> bool {
        const LONGEST_TOKEN: usize = 16;
        self.text.window().len() < LONGEST_TOKEN
    }

    /// Whether the value ahead is a number with nothing but digits.
    pub(crate) fn is_whole_number_ahead(&mut self) -> ReadResult<bool> {
        self.next()?;
        let ahead = self.text.look_ahead(21)?;
        let digits = ahead.iter().take_while(|byte| byte.is_ascii_digit()).count();
        Ok(digits > 0 && !matches!(ahead.get(digits), None | Some(b'.' | b'e' | b'E')))
    }

    /// The next token's first byte.
    #[inline]
    pub(crate) fn next(&mut self) -> ReadResult<Option<u8>> {
        match self.text.window().first() {
            Some(&byte) if byte > b' ' => Ok(Some(byte)),
            _ => self.copy_space(&mut ignore(self.line())),
        }
    }

    /// Moves to the start of the next line, past nothing but white space.
    #[inline]
    pub(crate) fn end_line(&mut self) -> ReadResult {
        self.copy_run(is_gap, &mut ignore(self.line()))?;
        match self.text.peek()? {
            Some(b'\n' | b'\r') => self.text.end_line(),
            Some(_) => return Err(self.unexpected("the end of the line", message!())),
            None => {}
        }
        Ok(())
    }

    /// Reads the object or array ahead, calling `item` at each member or item.
    pub(crate) fn items(&mut self, mut item: impl FnMut(&mut Self) -> ReadResult) -> ReadResult {
        let close = self.open()?;
        let mut more = self.next()? != Some(close);
        while more {
            item(self)?;
            self.next()?;
            more = self.comma(close)?;
            self.next()?;
        }
        self.close();
        Ok(())
    }

    /// Reads a member's name, unescaped, and the colon after it.
    pub(crate) fn name(&mut self, mut out: impl TextSink) -> ReadResult {
        self.expect(b'"', "a name in double quotes")?;
        string::unescape(self.text, &mut out)?;
        self.next()?;
        self.expect(b':', "':'")
    }

    /// Reads a member's name and the colon after it, and returns the name.
    pub(crate) fn whole_name(&mut self) -> ReadResult<Vec<u8>> {
        let (mut name, line) = (Vec::new(), self.line());
        self.name(|bytes: &[u8]| {
            name.extend_from_slice(bytes);
            if name.len() > MAX_KEY_LEN { Err(Limit::Key.at(line)) } else { Ok(()) }
        })?;
        Ok(name)
    }

    /// Reads the string ahead, unescaped.
    pub(crate) fn string(&mut self, mut out: impl TextSink) -> ReadResult {
        self.expect(b'"', "a string")?;
        string::unescape(self.text, &mut out)
    }

    pub(crate) fn skip_value(&mut self) -> ReadResult {
        self.next()?;
        self.copy_value(&mut ignore(self.line()))
    }

    /// Checks the value ahead and gives it to `out` as written, but for line
    /// breaks, which become LF.
    pub(crate) fn copy_value(&mut self, out: &mut impl TextSink) -> ReadResult {
        match self.text.peek()? {
            Some(b'"') => {
                self.text.consume(1);
                string::copy(self.text, out)
            }
            Some(open @ (b'{' | b'[')) => self.copy_nested(open, out),
            Some(b'-' | b'0'..=b'9') => self.copy_number(out),
            _ => {
                // JSON has no NaN or Infinity, but Python writes them unless it is told not to.
                for word in [&b"true"[..], b"false", b"null", b"NaN", b"Infinity"] {
                    if self.text.look_ahead(word.len())? == word {
                        self.text.consume(word.len());
                        return out(word);
                    }
                }
                Err(self.unexpected("a JSON value", message!()))
            }
        }
    }

    fn copy_nested(&mut self, open: u8, out: &mut impl TextSink) -> ReadResult {
        let close = self.open()?;
        out(&[open])?;
        let mut more = self.copy_space(out)? != Some(close);
        while more {
            if open == b'{' {
                self.expect(b'"', "a name in double quotes")?;
                string::copy(self.text, out)?;
                self.copy_space(out)?;
                self.expect(b':', "':'")?;
                out(b":")?;
                self.copy_space(out)?;
            }
            self.copy_value(out)?;
            self.copy_space(out)?;
            more = self.comma(close)?;
            if more {
                out(b",")?;
                self.copy_space(out)?;
            }
        }
        self.close();
        out(&[close])
    }

    fn copy_number(&mut self, out: &mut impl TextSink) -> ReadResult {
        if self.copy_one_of(b"-", out)? && self.text.peek()? == Some(b'I') {
            return self.copy_value(out);
        }
        if !self.copy_one_of(b"0", out)? {
            self.copy_digits(out)?;
        } else if self.text.peek()?.is_some_and(|byte| byte.is_ascii_digit()) {
            let problem = message!("JSON numbers have no leading zeros; put this one in quotes");
            return Err(ReadError::syntax(problem).at(self.line()));
        }
        if self.copy_one_of(b".", out)? {
            self.copy_digits(out)?;
        }
        if self.copy_one_of(b"eE", out)? {
            self.copy_one_of(b"+-", out)?;
            self.copy_digits(out)?;
        }
        Ok(())
    }

    fn copy_digits(&mut self, out: &mut impl TextSink) -> ReadResult {
        match self.copy_run(|byte| byte.is_ascii_digit(), out)? {
            true => Ok(()),
            false => Err(self.unexpected("a digit", message!())),
        }
    }

    /// Copies white space. Returns the byte after it.
    fn copy_space(&mut self, out: &mut impl TextSink) -> ReadResult<Option<u8>> {
        loop {
            match self.text.peek()? {
                Some(b' ' | b'\t') => _ = self.copy_run(is_gap, out)?,
                Some(b'\n' | b'\r') => {
                    out(b"\n")?;
                    self.text.end_line();
                    self.text.skip_comments(self.comments)?;
                }
                next => return Ok(next),
            }
        }
    }

    /// Copies the bytes ahead that `belongs` accepts. False if there are none.
    fn copy_run(
        &mut self,
        belongs: impl Fn(u8) -> bool,
        out: &mut impl TextSink,
    ) -> ReadResult<bool> {
        let mut any = false;
        loop {
            let chunk = self.text.chunk()?;
            let len = chunk.iter().take_while(|&&byte| belongs(byte)).count();
            if len == 0 {
                return Ok(any);
            }
            out(&chunk[..len])?;
            self.text.consume(len);
            any = true;
        }
    }

    fn copy_one_of(&mut self, set: &[u8], out: &mut impl TextSink) -> ReadResult<bool> {
        let Some(byte) = self.text.peek()?.filter(|byte| set.contains(byte)) else {
            return Ok(false);
        };
        self.text.consume(1);
        out(&[byte]).map(|()| true)
    }

    /// Enters the object or array ahead. Returns the byte that closes it.
    fn open(&mut self) -> ReadResult<u8> {
        let close = if self.text.peek()? == Some(b'{') { b'}' } else { b']' };
        self.text.consume(1);
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(Limit::Depth.at(self.line())) } else { Ok(close) }
    }

    fn close(&mut self) {
        self.text.consume(1);
        self.depth -= 1;
    }

    /// Moves past a comma, or stops at `close` and returns false.
    fn comma(&mut self, close: u8) -> ReadResult<bool> {
        if self.text.peek()? == Some(close) {
            return Ok(false);
        }
        self.expect(b',', if close == b'}' { "',' or '}'" } else { "',' or ']'" })?;
        Ok(true)
    }

    fn expect(&mut self, byte: u8, expected: &str) -> ReadResult {
        if self.text.eat(byte)? { Ok(()) } else { Err(self.unexpected(expected, message!())) }
    }

    /// An error about the text ahead.
    pub(crate) fn unexpected(&mut self, expected: &str, advice: Message) -> ReadError {
        let line = self.line();
        let ahead = match self.text.look_ahead(24) {
            Ok(ahead) => ahead,
            Err(error) => return error,
        };
        let (found, advice) = match ahead {
            [] => ("the end of the input".into(), message!("; is it cut off?")),
            _ => {
                let text = ahead.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                let start = text.split(['\r', '\n']).next().filter(|start| !start.is_empty());
                let advice = match ahead {
                    [b'}' | b']', ..] if expected.starts_with("a ") => {
                        message!("; JSON has no trailing commas")
                    }
                    [b'#', ..] | [b'/', b'/', ..] => {
                        message!("; ", COMMENT, " and ", INLINE_COMMENT, " skip comments")
                    }
                    _ => advice,
                };
                (Quoted(start.map_or(&ahead[..1], str::as_bytes)).to_string(), advice)
            }
        };
        ReadError::unexpected(expected, found, advice).at(line)
    }
}

/// Drops text, though not without end.
fn ignore(line: u64) -> impl TextSink {
    let mut total = 0;
    move |bytes: &[u8]| {
        total += bytes.len();
        if total > MAX_VALUE_LEN { Err(Limit::Ignored.at(line)) } else { Ok(()) }
    }
}
