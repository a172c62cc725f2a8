//! The fast path for the commonest table: a key, a tab, the value.

use super::rows::RowReader;
use super::schema::ValueColumns;
use crate::MAX_KEY_LEN;
use crate::input::Sink;
use crate::input::entry::{EntryWriter, SinkResult};
use crate::input::guess::comments::is_comment;
use crate::input::text::space::Space;
use crate::input::text::split;
use crate::input::text::split::PlainRow;
use crate::input::text::{NextBlock, SAMPLE_LEN, TextReader};

/// Gives the sink slices of the window, and leaves long rows to [`RowReader`].
pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    rows: &mut RowReader,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    let delimiter = rows.schema.dialect.delimiter;
    loop {
        match text.whole_lines(SAMPLE_LEN)? {
            NextBlock::Lines(len @ ..=MAX_KEY_LEN) => {
                let line = text.line;
                let block = text.take_block(len);
                // Comments and escapes may be anywhere in a row, so they are ruled out by block.
                let is_suspect = memchr::memchr(b'\\', block).is_some()
                    || rows
                        .comments
                        .iter()
                        .any(|prefix| memchr::memmem::find(block, prefix).is_some());
                let visit = |row, line| short_row(row, is_suspect, line, rows, entries);
                text.line = split::rows(block, delimiter, line, visit)?;
            }
            NextBlock::Lines(_) | NextBlock::LongLine => _ = rows.read_one(text, entries)?,
            NextBlock::End => return Ok(()),
        }
    }
}

#[inline(always)]
fn short_row<S: Sink>(
    row: PlainRow,
    is_suspect: bool,
    line: u64,
    rows: &mut RowReader,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    let key = &row.text[..row.first_len];
    let value =
        row.text.get(row.first_len + 1..).filter(|_| rows.schema.value != ValueColumns::None);
    let is_routine = !is_suspect
        && rows.schema.width.is_some_and(|width| width.columns == row.fields)
        && is_unremarkable(key)
        && value.is_none_or(is_unremarkable);
    if is_routine || examine(row, key, value, line, rows, entries)? {
        entries.send(key, value, line)?;
    }
    Ok(())
}

/// A quick test that clears nearly every field that deserves no note.
#[inline(always)]
fn is_unremarkable(field: &[u8]) -> bool {
    !matches!(field, [] | [b'#' | b'"' | b'!' | b';', ..] | [b'/', b'/', ..])
        && !Space::may_surround(field)
}

/// Checks a row and takes its notes. False if it holds no entry.
#[inline(never)]
fn examine<S: Sink>(
    row: PlainRow,
    key: &[u8],
    value: Option<&[u8]>,
    line: u64,
    rows: &mut RowReader,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S, bool> {
    let (space, notes) = (rows.schema.dialect.space, &mut entries.notes);
    let rest = row.text.get(row.first_len + 1..).unwrap_or_default();
    if is_comment(row.text, rows.comments) {
        return Ok(false);
    }
    if space.is_blank(key) && space.is_blank(rest) {
        notes.add_blank_line(line);
        return Ok(false);
    }
    rows.schema.check_row(row.fields, row.fields, line, key)?;
    notes.uneven_rows.add_if(rows.schema.is_uneven(row.fields), line);
    notes.padded_keys.add_if(space.trim(key).len() < key.len(), line);
    // In the order of `RowReader`, so that a note quotes the same field either way.
    if let Some(value) = value {
        rows.note_value(value, false, line, notes);
    }
    rows.note_key(key, true, line, notes);
    Ok(true)
}
