//! Any row of any length, field by field.

use super::{
    dialect::{Dialect, Seen},
    plan::{Plan, Value},
};
use crate::input::{
    Options, Sink,
    entry::{Entries, MAX_COLUMNS, Step},
    error::Limit,
    field::Field,
    report::{Notes, looks_like_comment},
    text::Text,
};

pub(super) struct Rows<'a> {
    pub(super) plan: Plan,
    pub(super) comment: Option<&'a [u8]>,
    field: Field,
    /// How many delimiters the row has inside a value that is the rest of its line.
    inner_delimiters: usize,
}

impl<'a> Rows<'a> {
    pub(super) fn new(plan: Plan, options: &'a Options) -> Self {
        Self {
            plan,
            comment: options.comment.as_deref(),
            field: Field::new(options),
            inner_delimiters: 0,
        }
    }

    /// Reads one row. False at the end of the input.
    pub(super) fn read_one<S: Sink>(
        &mut self,
        text: &mut Text,
        entries: &mut Entries<S>,
    ) -> Step<S, bool> {
        text.skip_comments(self.comment)?;
        if text.peek()?.is_none() {
            return Ok(false);
        }
        let line = text.line;
        entries.begin(line);
        self.inner_delimiters = 0;
        let (mut fields, mut filled, mut parts) = (0, 0, 0);
        loop {
            let is_value = self.plan.is_value(fields);
            if is_value && parts > 0 {
                entries.push_value(&[self.plan.dialect.delimiter])?;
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
                    self.plan.dialect,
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
            self.plan.check_row(fields, filled, line, entries.key())?;
            entries.notes.uneven_rows.add_if(self.plan.is_uneven(fields), line);
            entries.tidy_key();
            let facts = KeyFacts::of(entries.key(), self.plan.dialect);
            facts.note(line, &mut entries.notes);
            entries.finish(self.plan.has_values())?;
        }
        Ok(true)
    }

    fn read_field<S: Sink>(
        &mut self,
        text: &mut Text,
        column: usize,
        line: u64,
        entries: &mut Entries<S>,
    ) -> Step<S, Seen> {
        let (plan, field) = (&self.plan, &mut self.field);
        let (is_key, is_value) = (column == plan.key, plan.is_value(column));
        let requoted = plan.value == Value::Rest { requoted: true };
        field.begin(line);
        let mut take = |bytes: &[u8]| -> Step<S> {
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
        let seen = match column > 0 && plan.is_plain() {
            true => plan.dialect.rest_of_line(text, |bytes| {
                self.inner_delimiters += memchr::memchr_iter(plan.dialect.delimiter, bytes).count();
                take(bytes)
            })?,
            false => plan.dialect.field(text, take)?,
        };

        let special = |byte: &u8| [plan.dialect.delimiter, b'"', b'\r', b'\n'].contains(byte);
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
fn push_quoted<S: Sink>(bytes: &[u8], is_start: bool, entries: &mut Entries<S>) -> Step<S> {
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
    pub(super) fn note(self, line: u64, notes: &mut Notes) {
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
    notes: &mut Notes,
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
