//! Key lists in which NUL ends each key. Nothing is skipped: an empty record is
//! the empty key.

use crate::input::entry::EntryWriter;
use crate::input::error::ReadResult;
use crate::input::guess::line_shape::other_format;
use crate::input::text::TextReader;
use crate::input::{Format, Options, Sink};

pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    while let Some(len) = text.next_block()? {
        // Only an input without any NUL has a first block that ends otherwise.
        if text.line == 1 && text.window()[len - 1] == b'\n' {
            entries.notes.ready.push(other_format(Format::Lines, options));
        }
        text.take_lines(len, |key, record| {
            entries.check_key_len(key, record)?;
            entries.send(key, None, record)
        })?;
    }
    Ok(())
}
