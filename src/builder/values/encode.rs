//! Compresses one value with trained tokens.

use super::matcher::Matcher;
use super::train::Tokens;
use crate::Result;
use crate::builder::scratch::blob::{Blobs, Field, INLINE_MAX};
use crate::builder::scratch::in_order::ByteSink;
use crate::builder::sort::sorted::ValueMap;
use crate::format::tokens::{CodeWriter, VERBATIM, row_len};

/// A longer value is cut into tokens in windows of this size, so that it is never held in
/// memory whole. No token spans two windows.
const WINDOW_LEN: u64 = 256 << 10;

pub(super) struct Encoder {
    matcher: Matcher,
    code_bits: u8,
}

impl Encoder {
    pub(super) fn new(tokens: &Tokens) -> Self {
        Self { matcher: Matcher::new(&tokens.all), code_bits: tokens.code_bits }
    }

    /// Sends the string that the file stores for `value`, in pieces. `buffer` is working space.
    pub(super) fn encode(
        &self,
        blobs: &Blobs,
        value: Field<'_>,
        buffer: &mut Vec<u8>,
        send: ByteSink<'_>,
    ) -> Result<()> {
        if value.len() <= WINDOW_LEN {
            self.encode_short(&blobs.load(value)?, buffer);
            return send(buffer);
        }
        let windows = || {
            let starts = (0..value.len()).step_by(WINDOW_LEN as usize);
            starts.map(|start| blobs.part(value, start..value.len().min(start + WINDOW_LEN)))
        };
        // What has been sent cannot be taken back, so the codes are counted first.
        let counts = windows().map(|window| Ok(self.matcher.codes(&window?).count() as u64));
        if row_len(counts.sum::<Result<_>>()?, self.code_bits) > value.len() {
            send(&[VERBATIM])?;
            return blobs.stream(value, send);
        }
        let mut writer = CodeWriter::new(self.code_bits);
        for window in windows() {
            buffer.clear();
            self.matcher.codes(&window?).for_each(|code| writer.write(buffer, code));
            send(buffer)?;
        }
        buffer.clear();
        writer.finish(buffer);
        send(buffer)
    }

    /// Replaces the contents of `stored` with the string for `value`.
    fn encode_short(&self, value: &[u8], stored: &mut Vec<u8>) {
        stored.clear();
        if value.is_empty() {
            return;
        }
        let mut writer = CodeWriter::new(self.code_bits);
        self.matcher.codes(value).for_each(|code| writer.write(stored, code));
        writer.finish(stored);
        if stored.len() > value.len() {
            stored.clear();
            stored.push(VERBATIM);
            stored.extend_from_slice(value);
        }
    }
}

/// Compresses the values of items, on one thread.
pub(super) struct ItemEncoder<'a> {
    encoder: &'a Encoder,
    blobs: &'a Blobs,
    buffer: Vec<u8>,
}

impl<'a> ItemEncoder<'a> {
    pub(super) fn new(encoder: &'a Encoder, blobs: &'a Blobs) -> Self {
        Self { encoder, blobs, buffer: Vec::new() }
    }
}

impl ValueMap for ItemEncoder<'_> {
    fn map(&mut self, value: Field<'_>) -> Result<Field<'_>> {
        let Self { encoder, blobs, buffer } = self;
        if value.len() > WINDOW_LEN {
            return blobs.append_late(|send| encoder.encode(blobs, value, buffer, send));
        }
        encoder.encode_short(&blobs.load(value)?, buffer);
        if buffer.len() <= INLINE_MAX {
            Ok(Field::Inline(buffer))
        } else {
            blobs.append_late(|send| send(buffer))
        }
    }
}
