//! JSON strings, from after the opening quote.

use crate::error::message::message;
use crate::input::error::{ReadError, ReadResult};
use crate::input::text::TextReader;

/// A function that takes text in pieces, so that a long string is never held whole.
pub(crate) trait TextSink: FnMut(&[u8]) -> ReadResult {}

impl<F: FnMut(&[u8]) -> ReadResult> TextSink for F {}

const UNCLOSED: &str = "a string is not closed before the end of its line";
const CONTROL: &str = "a string has a tab or other control character that is not escaped";
const BAD_ESCAPE: &str = "a string has an invalid escape; a backslash is written \\\\";
const SURROGATE: &str = "a string has half of a surrogate pair, which is no character";

fn invalid(problem: &str, line: u64) -> ReadError {
    ReadError::syntax(message!("{problem}")).at(line)
}

/// Gives `out` the text that the string stands for.
pub(crate) fn unescape(text: &mut TextReader, out: &mut impl TextSink) -> ReadResult {
    while copy_to_escape(text, out)? {
        let (first, len) = escape(text)?;
        text.consume(len);
        let mut second = 0;
        if (0xd800..0xdc00).contains(&first) && text.peek()? == Some(b'\\') {
            let (unit, len) = escape(text)?;
            text.consume(len);
            second = unit;
        }
        let Some(Ok(character)) = char::decode_utf16([first, second]).next() else {
            return Err(invalid(SURROGATE, text.line));
        };
        out(character.encode_utf8(&mut [0; 4]).as_bytes())?;
    }
    Ok(())
}

/// Gives `out` the string as written, with both quotes.
pub(crate) fn copy(text: &mut TextReader, out: &mut impl TextSink) -> ReadResult {
    out(b"\"")?;
    while copy_to_escape(text, out)? {
        let (_, len) = escape(text)?;
        out(&text.window()[..len])?;
        text.consume(len);
    }
    out(b"\"")
}

/// Copies plain characters. True at a backslash; false past the closing quote.
#[inline]
fn copy_to_escape(text: &mut TextReader, out: &mut impl TextSink) -> ReadResult<bool> {
    loop {
        let chunk = text.chunk()?;
        let len = plain_len(chunk);
        let stop = chunk.get(len).copied();
        out(&chunk[..len])?;
        text.consume(len);
        let problem = match stop {
            Some(b'"') => return Ok(!text.eat(b'"')?),
            Some(b'\\') => return Ok(true),
            None if len > 0 => continue,
            None | Some(b'\r' | b'\n') => UNCLOSED,
            Some(_) => CONTROL,
        };
        return Err(invalid(problem, text.line));
    }
}

/// How many bytes at the start of `chunk` stand for themselves.
#[inline]
fn plain_len(chunk: &[u8]) -> usize {
    let is_plain = |byte: u8| (byte >= b' ') & (byte != b'"') & (byte != b'\\');
    let all_plain = |group: &&[u8; 16]| group.iter().fold(true, |all, &byte| all & is_plain(byte));
    let skipped = 16 * chunk.as_chunks().0.iter().take_while(all_plain).count();
    skipped + chunk[skipped..].iter().take_while(|&&byte| is_plain(byte)).count()
}

/// The UTF-16 unit that the escape ahead stands for, and the escape's length.
fn escape(text: &mut TextReader) -> ReadResult<(u16, usize)> {
    let line = text.line;
    let byte = match text.look_ahead(2)?.get(1) {
        Some(&byte @ (b'"' | b'\\' | b'/')) => byte,
        Some(b'b') => 0x08,
        Some(b'f') => 0x0c,
        Some(b'n') => b'\n',
        Some(b'r') => b'\r',
        Some(b't') => b'\t',
        Some(b'u') => {
            let add =
                |unit: u16, &digit: &u8| Some(unit << 4 | char::from(digit).to_digit(16)? as u16);
            let unit =
                text.look_ahead(6)?.get(2..6).and_then(|digits| digits.iter().try_fold(0, add));
            return unit.map(|unit| (unit, 6)).ok_or_else(|| invalid(BAD_ESCAPE, line));
        }
        _ => return Err(invalid(BAD_ESCAPE, line)),
    };
    Ok((byte.into(), 2))
}

/// Gives `out` a string that stands for `bytes`.
pub(crate) fn write(bytes: &[u8], mut out: impl TextSink) -> ReadResult {
    out(b"\"")?;
    let mut rest = bytes;
    while let (plain, [special, after @ ..]) = rest.split_at(plain_len(rest)) {
        out(plain)?;
        match special {
            b'"' | b'\\' => out(&[b'\\', *special])?,
            _ => out(format!("\\u{special:04x}").as_bytes())?,
        }
        rest = after;
    }
    out(rest)?;
    out(b"\"")
}
