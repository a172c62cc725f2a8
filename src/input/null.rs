//! Key lists in which NUL ends each key. Nothing is skipped: an empty record is
//! the empty key.

use super::{
    Format, Note, Sink,
    entry::{EntryWriter, SinkResult},
    error::{Limit, ReadError},
    lines::next_block,
    split::Terminator,
    text::TextReader,
};
use crate::MAX_KEY_LEN;

pub(super) fn read<S: Sink>(text: &mut TextReader, entries: &mut EntryWriter<S>) -> SinkResult<S> {
    text.set_terminator(Terminator::Nul);
    while let Some(len) = next_block(text)? {
        // Only an input without any NUL has a first block that ends otherwise.
        if text.line == 1 && text.window()[len - 1] == b'\n' {
            entries.notes.guesses.push(Note::OtherFormat { format: Format::Lines });
        }
        text.take_lines(len, |record, number| entries.send(key(record, number)?, None, number))?;
    }
    Ok(())
}

#[inline]
pub(super) fn key(record: &[u8], number: u64) -> Result<&[u8], ReadError> {
    match record.len() {
        ..=MAX_KEY_LEN => Ok(record),
        _ => Err(Limit::Key.at(number)),
    }
}
