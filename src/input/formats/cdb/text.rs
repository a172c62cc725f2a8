//! cdb's text form: `+KEYLEN,VALUELEN:KEY->VALUE` per line, or `+KEYLEN:KEY` as
//! `cdb -l` lists keys, and an empty line at the end.

use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::entry::EntryWriter;
use crate::input::error::{Limit, ReadError, ReadResult};
use crate::input::text::TextReader;
use crate::input::{Options, Sink};
use crate::{MAX_KEY_LEN, MAX_VALUE_LEN};

const NOT_TEXT: &str = "; this is neither a whole binary cdb file nor text as `cdb -d` writes it, \
                        which has no byte-order mark";
const LENGTHS: &str = "; lengths count bytes, and line ends must be LF";

/// Returns whether the entries have values.
pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<bool> {
    let mut pairs = None;
    while !text.eat(b'\n')? {
        entries.begin(text.line);
        let advice = if text.line == 1 { NOT_TEXT } else { LENGTHS };
        expect(text, b"+", "'+' or an empty line", advice)?;
        let key_len = length(text, MAX_KEY_LEN, Limit::Key)?;
        let is_pair = text.eat(b',')?;
        let value_len = if is_pair { length(text, MAX_VALUE_LEN, Limit::Value)? } else { 0 };
        expect(text, b":", "':' after the lengths", "")?;
        if *pairs.get_or_insert(is_pair) != is_pair {
            let mixed = "records with and without a value are mixed";
            return Err(ReadError::ragged(message!("{mixed}")).at(text.line));
        }
        take(text, key_len, |bytes| entries.push_key(bytes))?;
        if is_pair {
            expect(text, b"->", "'->' after the key", LENGTHS)?;
            take(text, value_len, |bytes| match options.keys_only {
                true => Ok(()),
                false => entries.push_value(bytes),
            })?;
        }
        expect(text, b"\n", "the end of the line", LENGTHS)?;
        entries.finish(is_pair && !options.keys_only)?;
        text.line += 1;
    }
    // cdb itself stops reading here, and would lose the second of two joined dumps.
    let advice = if text.line == 1 { NOT_TEXT } else { "; give joined dumps as separate inputs" };
    while text.eat(b'\n')? {}
    match text.peek()? {
        Some(_) => Err(unexpected(text, "nothing after the empty line", advice)),
        None => Ok(pairs.unwrap_or(true) && !options.keys_only),
    }
}

fn length(text: &mut TextReader, most: usize, limit: Limit) -> ReadResult<usize> {
    // Enough for zero-padded lengths, and an end to endless zeros.
    const MAX_DIGITS: usize = 20;
    let (mut length, mut digits) = (0, 0);
    while let Some(digit @ b'0'..=b'9') = text.peek()? {
        text.consume(1);
        length = length * 10 + usize::from(digit - b'0');
        digits += 1;
        if length > most || digits > MAX_DIGITS {
            return Err(limit.at(text.line));
        }
    }
    if digits == 0 { Err(unexpected(text, "a length", "")) } else { Ok(length) }
}

fn take(text: &mut TextReader, len: usize, out: impl FnMut(&[u8]) -> ReadResult) -> ReadResult {
    if text.copy_exactly(len, out)? { Ok(()) } else { Err(cut_off().at(text.line)) }
}

fn expect(text: &mut TextReader, bytes: &[u8], expected: &str, advice: &str) -> ReadResult {
    for &byte in bytes {
        if !text.eat(byte)? {
            return Err(unexpected(text, expected, advice));
        }
    }
    Ok(())
}

fn unexpected(text: &TextReader, expected: &str, advice: &str) -> ReadError {
    let error = match text.window().get(..1) {
        Some(byte) => ReadError::unexpected(expected, Quoted(byte), message!("{advice}")),
        None => cut_off(),
    };
    error.at(text.line)
}

fn cut_off() -> ReadError {
    ReadError::syntax(message!(
        "the input is cut off (truncated): cdb text ends with an empty line"
    ))
}
