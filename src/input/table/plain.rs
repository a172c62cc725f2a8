//! The short way through the commonest table: a key, a tab, the value.

use super::{
    plan::Value,
    rows::{KeyFacts, Rows, note_value},
};
use crate::MAX_KEY_LEN;
use crate::input::{
    Sink,
    entry::{Entries, Step},
    text::{Ahead, SAMPLE, Text},
};

/// Gives the sink slices of the window, and leaves long rows to [`Rows`].
pub(super) fn read<S: Sink>(text: &mut Text, rows: &mut Rows, entries: &mut Entries<S>) -> Step<S> {
    loop {
        match text.whole_lines(SAMPLE)? {
            Ahead::Lines(len @ ..=MAX_KEY_LEN) => {
                text.take_lines(len, |row, line| short_row(row, line, rows, entries))?;
            }
            Ahead::Lines(_) | Ahead::LongLine => _ = rows.read_one(text, entries)?,
            Ahead::End => return Ok(()),
        }
    }
}

#[inline]
fn short_row<S: Sink>(row: &[u8], line: u64, rows: &mut Rows, entries: &mut Entries<S>) -> Step<S> {
    let dialect = rows.plan.dialect;
    let (key, value) = match memchr::memchr(dialect.delimiter, row) {
        Some(at) => (&row[..at], Some(&row[at + 1..])),
        None => (row, None),
    };
    let trimmed_len = dialect.space.trim(key).len();
    let is_blank = trimmed_len == 0 && value.is_none_or(|value| dialect.space.is_blank(value));
    if is_blank || rows.comment.is_some_and(|prefix| row.starts_with(prefix)) {
        return Ok(());
    }
    let fields = 1 + usize::from(value.is_some());
    rows.plan.check_row(fields, fields, line, key)?;

    let value = value.filter(|_| rows.plan.value != Value::None);
    entries
        .notes
        .padded_keys
        .add_if(trimmed_len < key.len(), line);
    KeyFacts::of(key, dialect).note(line, &mut entries.notes);
    if let Some(value) = value {
        note_value(value, false, dialect, line, &mut entries.notes);
    }
    entries.send(key, value, line)
}
