//! Reading rows: any row of any length field by field, and the commonest ones by a fast path.

use memchr::memmem;

use super::dialect::FieldInfo;
use super::schema::{TableSchema, ValueColumns};
use crate::MAX_KEY_LEN;
use crate::input::entry::{EntryWriter, FieldBuffer, MAX_COLUMNS, SinkResult};
use crate::input::error::{Limit, ReadError};
use crate::input::guess::comments::is_comment;
use crate::input::notes::collector::NoteCollector;
use crate::input::text::space::Space;
use crate::input::text::split::{self, PlainRow};
use crate::input::text::{NextBlock, SAMPLE_LEN, TextReader};
use crate::input::{Options, Sink};

/// Reads rows as streams, so that no field has to fit in memory.
pub(crate) struct RowReader<'a> {
    pub(crate) schema: TableSchema,
    comments: &'a [Vec<u8>],
    field: FieldBuffer,
    /// How many delimiters the row has inside a value that is the rest of its line.
    inner_delimiters: usize,
}

impl<'a> RowReader<'a> {
    pub(crate) fn new(schema: TableSchema, options: &'a Options) -> Self {
        let field = FieldBuffer::new(options);
        Self { schema, comments: &options.comments, field, inner_delimiters: 0 }
    }

    pub(crate) fn read_all<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S> {
        if !self.schema.is_plain() || entries.trim {
            while self.read_one(text, entries)? {}
            return Ok(());
        }
        // The commonest table has a key, a tab and the value. The sink gets slices of the
        // window, unless a row is long.
        loop {
            match text.whole_lines(SAMPLE_LEN)? {
                NextBlock::Lines(len @ ..=MAX_KEY_LEN) => {
                    let (line, delimiter) = (text.line, self.schema.dialect.delimiter);
                    let block = text.take_block(len);
                    // Comments and escapes may be anywhere in a row, so whole blocks are searched.
                    let is_suspect = memchr::memchr(b'\\', block).is_some()
                        || self.comments.iter().any(|prefix| memmem::find(block, prefix).is_some());
                    let visit = |row, line| self.send_plain(row, is_suspect, line, entries);
                    text.line = split::rows(block, delimiter, line, visit)?;
                }
                NextBlock::Lines(_) | NextBlock::LongLine => _ = self.read_one(text, entries)?,
                NextBlock::End => return Ok(()),
            }
        }
    }

    #[inline(always)]
    fn send_plain<S: Sink>(
        &mut self,
        row: PlainRow,
        is_suspect: bool,
        line: u64,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S> {
        let key = &row.text[..row.first_len];
        let value =
            row.text.get(row.first_len + 1..).filter(|_| self.schema.value != ValueColumns::None);
        let is_routine = !is_suspect
            && self.schema.width.is_some_and(|width| width.columns == row.fields)
            && is_unremarkable(key)
            && value.is_none_or(is_unremarkable);
        if is_routine || self.examine(row, line, &mut entries.notes)? {
            entries.send(key, value, line)?;
        }
        Ok(())
    }

    /// Checks a plain row and takes its notes. False if it holds no entry.
    #[inline(never)]
    fn examine(
        &mut self,
        row: PlainRow,
        line: u64,
        notes: &mut NoteCollector,
    ) -> Result<bool, ReadError> {
        let space = self.schema.dialect.space;
        let (key, rest) = (&row.text[..row.first_len], row.text.get(row.first_len + 1..));
        if is_comment(row.text, self.comments) {
            return Ok(false);
        }
        if space.is_blank(key) && space.is_blank(rest.unwrap_or_default()) {
            notes.add_blank_line(line);
            return Ok(false);
        }
        self.schema.check_row(row.fields, row.fields, line, key)?;
        notes.uneven_rows.add_if(self.schema.is_uneven(row.fields), line);
        notes.padded_keys.add_if(space.surrounds(key), line);
        // In the order of `read_one`, so that a note quotes the same field either way.
        if let Some(value) = rest.filter(|_| self.schema.value != ValueColumns::None) {
            self.note_value(value, false, line, notes);
        }
        self.note_key(key, true, line, notes);
        Ok(true)
    }

    /// Reads one row. False at the end of the input.
    fn read_one<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S, bool> {
        text.skip_comments(self.comments)?;
        let Some(first_byte) = text.peek()? else {
            return Ok(false);
        };
        let (line, if_blank) = (text.line, self.text_if_blank(text, first_byte)?);
        entries.begin(line);
        self.inner_delimiters = 0;
        let (mut fields, mut filled) = (0, 0);
        loop {
            let part = self.schema.part_of(fields);
            let field = self.read_field(text, fields, part, line, entries)?;
            fields += 1;
            if !field.blank {
                filled = fields;
            }
            if part.is_some() && filled > 0 {
                let space_is_meant = field.quoted || self.field.is_long();
                self.note_value(self.field.rest(), space_is_meant, line, &mut entries.notes);
            }
            if field.ends_row {
                break;
            }
            if fields == MAX_COLUMNS {
                return Err(Limit::Columns.at(line).into());
            }
        }
        if filled == 0 && entries.is_unsent() {
            entries.notes.add_blank_line(line);
            if let Some(row) = if_blank {
                entries.notes.blank_rows.add_example(&row, line);
            }
            return Ok(true);
        }
        fields += self.inner_delimiters;
        self.schema.check_row(fields, filled, line, entries.key())?;
        entries.notes.uneven_rows.add_if(self.schema.is_uneven(fields), line);
        entries.tidy_key();
        let (key, notes) = entries.key_and_notes();
        let starts_line = self.schema.selection.key == 0 && key.first() == Some(&first_byte);
        self.note_key(key, starts_line, line, notes);
        entries.finish(self.schema.has_values())?;
        Ok(true)
    }

    /// The start of the CSV row ahead, if it may have only blank fields, such as `,` or `""`.
    /// Such a row is skipped, and the note that quotes it needs the text before it is gone.
    fn text_if_blank(
        &self,
        text: &mut TextReader,
        first: u8,
    ) -> Result<Option<Vec<u8>>, ReadError> {
        const SHOWN: usize = 40;
        let dialect = self.schema.dialect;
        if !dialect.quoting || dialect.trim || first.is_ascii_alphanumeric() {
            return Ok(None);
        }
        let row = split::first_line(text.look_ahead(SHOWN)?);
        let may_be_blank = !row.is_empty() && !row.iter().any(u8::is_ascii_alphanumeric);
        Ok(may_be_blank.then(|| row.to_vec()))
    }

    /// Reads the field in `column`, which is the value's part number `part`, if it is one.
    fn read_field<S: Sink>(
        &mut self,
        text: &mut TextReader,
        column: usize,
        part: Option<usize>,
        line: u64,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S, FieldInfo> {
        let (schema, field) = (&self.schema, &mut self.field);
        let (is_key, delimiter) = (column == schema.selection.key, schema.dialect.delimiter);
        if let Some(part) = part {
            entries.begin_part(part, delimiter)?;
        }
        field.begin(line);
        let mut take = |bytes: &[u8]| -> SinkResult<S> {
            if is_key {
                entries.push_key(bytes)?;
            }
            if part.is_none() {
                return Ok(());
            }
            // A long field is quoted in any case: what it holds is known too late.
            field.push(bytes, |certain, is_start| match schema.is_requoted {
                true => push_quoted(certain, is_start, entries),
                false => entries.push_value(certain),
            })
        };
        let info = match column > 0 && schema.is_plain() {
            true => schema.dialect.bare(text, split::line_end, |bytes| {
                self.inner_delimiters += memchr::memchr_iter(delimiter, bytes).count();
                take(bytes)
            })?,
            false => schema.dialect.field(text, take)?,
        };
        if part.is_none() {
            return Ok(info);
        }
        if schema.is_requoted && (field.is_long() || schema.dialect.needs_quotes(field.rest())) {
            push_quoted(field.rest(), !field.is_long(), entries)?;
            entries.push_value(b"\"")?;
        } else {
            entries.push_value(field.rest())?;
        }
        entries.end_part()?;
        Ok(info)
    }

    /// Counts what is odd about a key. Only one that `starts_line` can be a comment.
    #[inline]
    fn note_key(&self, key: &[u8], starts_line: bool, line: u64, notes: &mut NoteCollector) {
        notes.empty_keys.add_if(key.is_empty(), line);
        if starts_line {
            notes.comments.check_start(key, line);
        }
        self.note_unquoted(key, line, notes);
    }

    /// Counts what is odd about a value, or about one field of it.
    #[inline]
    fn note_value(&self, value: &[u8], space_is_meant: bool, line: u64, notes: &mut NoteCollector) {
        if !space_is_meant {
            notes.padded_values.add_if(self.schema.dialect.space.surrounds(value), line);
            notes.comments.check_given(value, self.comments, line);
        }
        self.note_unquoted(value, line, notes);
    }

    /// Counts the quotes and escapes that TSV keeps as they are.
    #[inline]
    fn note_unquoted(&self, field: &[u8], line: u64, notes: &mut NoteCollector) {
        let dialect = self.schema.dialect;
        if !dialect.quoting {
            notes.quoted_fields.add_if(matches!(field, [b'"', _, ..]), line);
            notes.escapes.check(field, dialect.delimiter, line);
        }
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

/// A quick test that clears nearly every field that deserves no note.
#[inline(always)]
fn is_unremarkable(field: &[u8]) -> bool {
    !matches!(field, [] | [b'#' | b'"' | b'!' | b';', ..] | [b'/', b'/', ..])
        && !Space::may_surround(field)
}
