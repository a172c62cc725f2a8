//! The short way through the commonest table: a key, a tab, the value.

use super::{
    rows::{KeyFacts, RowReader, note_value},
    schema::ValueColumns,
};
use crate::MAX_KEY_LEN;
use crate::input::{
    Sink,
    entry::{EntryWriter, SinkResult},
    space::Space,
    split::{self, PlainRow},
    text::{NextBlock, SAMPLE_LEN, TextReader},
};

/// Gives the sink slices of the window, and leaves long rows to [`RowReader`].
pub(super) fn read<S: Sink>(
    text: &mut TextReader,
    rows: &mut RowReader,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    let delimiter = rows.schema.dialect.delimiter;
    loop {
        match text.whole_lines(SAMPLE_LEN)? {
            NextBlock::Lines(len @ ..=MAX_KEY_LEN) => {
                let line = text.line;
                let visit = |row, line| short_row(row, line, rows, entries);
                text.line = split::rows(text.take_block(len), delimiter, line, visit)?;
            }
            NextBlock::Lines(_) | NextBlock::LongLine => _ = rows.read_one(text, entries)?,
            NextBlock::End => return Ok(()),
        }
    }
}

#[inline(always)]
fn short_row<S: Sink>(
    row: PlainRow,
    line: u64,
    rows: &mut RowReader,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    let key = &row.text[..row.first_len];
    let value =
        row.text.get(row.first_len + 1..).filter(|_| rows.schema.value != ValueColumns::None);
    let is_routine = rows.schema.width.is_some_and(|width| width.columns == row.fields)
        && rows.comment.is_none_or(|prefix| !row.text.starts_with(prefix))
        && is_unremarkable(key)
        && value.is_none_or(is_unremarkable);
    if is_routine || examine(row, key, value, line, rows, entries)? {
        entries.send(key, value, line)?;
    }
    Ok(())
}

#[inline(always)]
fn is_unremarkable(field: &[u8]) -> bool {
    !matches!(field, [] | [b'#' | b'"', ..]) && !Space::may_surround(field)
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
    let (dialect, notes) = (rows.schema.dialect, &mut entries.notes);
    let rest = row.text.get(row.first_len + 1..).unwrap_or_default();
    let is_blank = dialect.space.is_blank(key) && dialect.space.is_blank(rest);
    if is_blank || rows.comment.is_some_and(|prefix| row.text.starts_with(prefix)) {
        return Ok(false);
    }
    rows.schema.check_row(row.fields, row.fields, line, key)?;
    notes.uneven_rows.add_if(rows.schema.is_uneven(row.fields), line);
    notes.padded_keys.add_if(dialect.space.trim(key).len() < key.len(), line);
    KeyFacts::of(key, dialect).note(line, notes);
    if let Some(value) = value {
        note_value(value, false, dialect, line, notes);
    }
    Ok(true)
}
