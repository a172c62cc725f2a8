//! `{"base64":"..."}`: how bytes that are not UTF-8 travel in JSON.

use base64::{Engine, engine::general_purpose::STANDARD};

use super::lexer::Lexer;
use super::string::TextSink;
use crate::MAX_KEY_LEN;
use crate::error::message::message;
use crate::input::error::{ReadError, ReadResult};

/// How much text is held to tell what it is: enough for any key.
const HELD: usize = 2 * MAX_KEY_LEN;

/// Gives `out` the bytes that the object ahead encodes, and returns true; or
/// any other object as written, and returns false.
pub(crate) fn object(lexer: &mut Lexer, mut out: impl TextSink) -> ReadResult<bool> {
    let line = lexer.line();
    let not_binary = || {
        let message = message!(
            "an object longer than 2 MiB starts like {{\"base64\":\"...\"}} but is not just bytes \
             that are not UTF-8; give its member another name, or write it as a string"
        );
        ReadError::syntax(message).at(line)
    };
    let mut state = PayloadState::Holding(Vec::new());
    lexer.copy_value(&mut |text: &[u8]| match &mut state {
        PayloadState::Holding(held) => {
            held.extend_from_slice(text);
            if held.len() <= HELD {
                return Ok(());
            }
            let held = std::mem::take(held);
            let is_encoded =
                |payload: &&[u8]| payload.iter().rev().skip(held.len() - HELD).all(is_base64);
            let Some(payload) = payload(&held).filter(is_encoded) else {
                state = PayloadState::Copying;
                return out(&held);
            };
            let mut decoder = PayloadDecoder::default();
            out(&decoder.push(payload).ok_or_else(not_binary)?)?;
            state = PayloadState::Decoding(decoder);
            Ok(())
        }
        PayloadState::Copying => out(text),
        PayloadState::Decoding(decoder) => out(&decoder.push(text).ok_or_else(not_binary)?),
    })?;
    match state {
        PayloadState::Holding(held) => {
            let mut decoder = PayloadDecoder::default();
            let bytes = payload(&held).and_then(|payload| decoder.push(payload));
            let bytes = bytes.filter(|_| decoder.is_binary());
            out(bytes.as_ref().unwrap_or(&held)).map(|()| bytes.is_some())
        }
        PayloadState::Copying => Ok(false),
        PayloadState::Decoding(decoder) if decoder.is_binary() => Ok(true),
        PayloadState::Decoding(_) => Err(not_binary()),
    }
}

enum PayloadState {
    Holding(Vec<u8>),
    Copying,
    /// Too long to hold, so decoded in the trust that it ends as it began.
    Decoding(PayloadDecoder),
}

/// What follows `{"base64":"`.
fn payload(text: &[u8]) -> Option<&[u8]> {
    let tokens = [&b"{"[..], b"\"base64\"", b":", b"\""];
    tokens.iter().try_fold(text, |rest, token| rest.trim_ascii_start().strip_prefix(*token))
}

fn is_base64(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/' | b'=')
}

/// Decodes the payload, and checks that the object ends with it.
#[derive(Default)]
struct PayloadDecoder {
    /// Digits that do not fill a group of four yet.
    digits: Vec<u8>,
    padded: bool,
    closed: bool,
    /// The start of a character, while everything before it is UTF-8.
    split: Vec<u8>,
    invalid_utf8: bool,
}

impl PayloadDecoder {
    /// The next bytes, or `None` if the text is of another shape.
    fn push(&mut self, text: &[u8]) -> Option<Vec<u8>> {
        let (digits, tail) = match memchr::memchr(b'"', text) {
            _ if self.closed => (&[][..], text),
            Some(quote) => (&text[..quote], &text[quote + 1..]),
            None => (text, &[][..]),
        };
        self.closed |= digits.len() < text.len();
        if !matches!(tail.trim_ascii(), b"" | b"}") || (self.padded && !digits.is_empty()) {
            return None;
        }
        self.digits.extend_from_slice(digits);
        let groups = &self.digits[..self.digits.len() / 4 * 4];
        let bytes = STANDARD.decode(groups).ok()?;
        self.padded |= groups.ends_with(b"=");
        self.digits.drain(..groups.len());
        self.check_utf8(&bytes);
        Some(bytes)
    }

    fn check_utf8(&mut self, bytes: &[u8]) {
        if self.invalid_utf8 {
            return;
        }
        self.split.extend_from_slice(bytes);
        match simdutf8::compat::from_utf8(&self.split) {
            Ok(_) => self.split.clear(),
            Err(error) => {
                self.invalid_utf8 = error.error_len().is_some();
                self.split.drain(..error.valid_up_to());
            }
        }
    }

    /// Whether the whole payload was base64 of something other than UTF-8.
    fn is_binary(&self) -> bool {
        self.digits.is_empty() && (self.invalid_utf8 || !self.split.is_empty())
    }
}
