//! Any row of any length, field by field.

use super::{
    dialect::{Dialect, FieldInfo},
    schema::{TableSchema, ValueColumns},
};
use crate::input::{
    Options, Sink,
    entry::{EntryWriter, MAX_COLUMNS, SinkResult},
    error::Limit,
    field::FieldBuffer,
    report::{NoteCollector, looks_like_comment},
    text::TextReader,
};

pub(super) struct RowReader<'a> {
    pub(super) schema: TableSchema,
    pub(super) comment: Option<&'a [u8]>,
    field: FieldBuffer,
    /// How many delimiters the row has inside a value that is the rest of its line.
    inner_delimiters: usize,
}

impl<'a> RowReader<'a> {
    pub(super) fn new(schema: TableSchema, options: &'a Options) -> Self {
        Self {
            schema,
            comment: options.comment.as_deref(),
            field: FieldBuffer::new(options),
            inner_delimiters: 0,
        }
    }

    /// Reads one row. False at the end of the input.
    pub(super) fn read_one<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S, bool> {
        text.skip_comments(self.comment)?;
        if text.peek()?.is_none() {
            return Ok(false);
        }
        let line = text.line;
        entries.begin(line);
        self.inner_delimiters = 0;
        let (mut fields, mut filled, mut parts) = (0, 0, 0);
        loop {
            let is_value = self.schema.is_value(fields);
            if is_value && parts > 0 {
                entries.push_value(&[self.schema.dialect.delimiter])?;
            }
            parts += usize::from(is_value);
            let seen = self.read_field(text, fields, line, entries)?;
            fields += 1;
            if !seen.blank {
                filled = fields;
            }
            if is_value && filled > 0 {
                let space_is_meant = seen.quoted || self.field.is_long();
                note_value(
                    self.field.rest(),
                    space_is_meant,
                    self.schema.dialect,
                    line,
                    &mut entries.notes,
                );
            }
            if seen.ends_row {
                break;
            }
            if fields == MAX_COLUMNS {
                return Err(Limit::Columns.at(line).into());
            }
        }
        if filled > 0 || !entries.is_unsent() {
            fields += self.inner_delimiters;
            self.schema.check_row(fields, filled, line, entries.key())?;
            entries.notes.uneven_rows.add_if(self.schema.is_uneven(fields), line);
            entries.tidy_key();
            let facts = KeyFacts::of(entries.key(), self.schema.dialect);
            facts.note(line, &mut entries.notes);
            entries.finish(self.schema.has_values())?;
        }
        Ok(true)
    }

    fn read_field<S: Sink>(
        &mut self,
        text: &mut TextReader,
        column: usize,
        line: u64,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S, FieldInfo> {
        let (schema, field) = (&self.schema, &mut self.field);
        let (is_key, is_value) = (column == schema.key, schema.is_value(column));
        let requoted = schema.value == ValueColumns::Rest { requoted: true };
        field.begin(line);
        let mut take = |bytes: &[u8]| -> SinkResult<S> {
            if is_key {
                entries.push_key(bytes)?;
            }
            if !is_value {
                return Ok(());
            }
            // A long field is quoted in any case: what it holds is known too late.
            field.push(bytes, |certain, is_start| match requoted {
                true => push_quoted(certain, is_start, entries),
                false => entries.push_value(certain),
            })
        };
        let seen = match column > 0 && schema.is_plain() {
            true => schema.dialect.rest_of_line(text, |bytes| {
                self.inner_delimiters +=
                    memchr::memchr_iter(schema.dialect.delimiter, bytes).count();
                take(bytes)
            })?,
            false => schema.dialect.field(text, take)?,
        };

        let special = |byte: &u8| [schema.dialect.delimiter, b'"', b'\r', b'\n'].contains(byte);
        if requoted && (field.is_long() || field.rest().iter().any(special)) {
            push_quoted(field.rest(), !field.is_long(), entries)?;
            entries.push_value(b"\"")?;
        } else if is_value {
            entries.push_value(field.rest())?;
        }
        Ok(seen)
    }
}

/// Adds part of a quoted field to the value, with its quotes doubled.
fn push_quoted<S: Sink>(
    bytes: &[u8],
    is_start: bool,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    if is_start {
        entries.push_value(b"\"")?;
    }
    let mut start = 0;
    for quote in memchr::memchr_iter(b'"', bytes) {
        // The quote ends this part and starts the next.
        entries.push_value(&bytes[start..=quote])?;
        start = quote;
    }
    entries.push_value(&bytes[start..])
}

/// What about a key deserves a note.
pub(super) struct KeyFacts {
    empty: bool,
    comment: bool,
    quoted: bool,
}

impl KeyFacts {
    #[inline]
    pub(super) fn of(key: &[u8], dialect: Dialect) -> Self {
        Self {
            empty: key.is_empty(),
            comment: looks_like_comment(key),
            quoted: kept_quotes(key, dialect),
        }
    }

    #[inline]
    pub(super) fn note(self, line: u64, notes: &mut NoteCollector) {
        notes.empty_keys.add_if(self.empty, line);
        notes.comments.add_if(self.comment, line);
        notes.quoted_fields.add_if(self.quoted, line);
    }
}

#[inline]
pub(super) fn note_value(
    value: &[u8],
    space_is_meant: bool,
    dialect: Dialect,
    line: u64,
    notes: &mut NoteCollector,
) {
    notes
        .padded_values
        .add_if(!space_is_meant && dialect.space.trim(value).len() < value.len(), line);
    notes.quoted_fields.add_if(kept_quotes(value, dialect), line);
}

#[inline]
fn kept_quotes(field: &[u8], dialect: Dialect) -> bool {
    !dialect.quoting && matches!(field, [b'"', _, ..])
}
