//! Reading rows: any row of any length field by field, and the commonest ones by a fast path.

use memchr::memmem;

use super::dialect::FieldInfo;
use super::schema::{RowKind, TableSchema, ValueColumns};
use crate::MAX_KEY_LEN;
use crate::input::Sink;
use crate::input::ahead::{RowParser, read_rows};
use crate::input::entry::{EntryWriter, FieldBuffer, MAX_COLUMNS};
use crate::input::error::{Limit, ReadResult};
use crate::input::guess::comments::is_comment;
use crate::input::guess::start::TableStart;
use crate::input::notes::collector::NoteCollector;
use crate::input::text::space::Space;
use crate::input::text::split::{self, PlainRow};
use crate::input::text::{NextBlock, SAMPLE_LEN, TextReader};

/// Reads rows as streams, so that no field has to fit in memory.
#[derive(Clone)]
pub(crate) struct RowReader {
    pub(super) start: TableStart,
    schema: TableSchema,
    is_header_ahead: bool,
    field: FieldBuffer,
    /// How many delimiters the row has inside a value that is the rest of its line.
    inner_delimiters: usize,
    /// How many fields the latest row has fewer than the first.
    pub(super) lacking: usize,
}

impl RowReader {
    pub(crate) fn new(start: TableStart) -> ReadResult<Self> {
        let (schema, field) = (TableSchema::new(&start, None)?, FieldBuffer::new(&start.options));
        let is_header_ahead = start.has_header;
        Ok(Self { start, schema, is_header_ahead, field, inner_delimiters: 0, lacking: 0 })
    }

    /// Returns whether the entries have values.
    pub(crate) fn read_all<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult<bool> {
        if !self.schema.is_plain() || entries.trim {
            read_rows(self, text, &self.start.options.clone(), entries)?;
            return Ok(self.schema.has_values());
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
                        || self
                            .start
                            .options
                            .comments
                            .iter()
                            .any(|prefix| memmem::find(block, prefix).is_some());
                    let visit = |row, line| self.send_plain(row, is_suspect, line, entries);
                    text.line = split::rows(block, delimiter, line, visit)?;
                }
                NextBlock::Lines(_) | NextBlock::LongLine => _ = self.read_row(text, entries)?,
                NextBlock::End => return Ok(self.schema.has_values()),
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
    ) -> ReadResult {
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
    fn examine(&mut self, row: PlainRow, line: u64, notes: &mut NoteCollector) -> ReadResult<bool> {
        let space = self.schema.dialect.space;
        let (key, rest) = (&row.text[..row.first_len], row.text.get(row.first_len + 1..));
        if is_comment(row.text, &self.start.options.comments) {
            return Ok(false);
        }
        if space.is_blank(key) && space.is_blank(rest.unwrap_or_default()) {
            notes.add_blank_line(line);
            return Ok(false);
        }
        self.schema.check_row(row.fields, row.fields, line, key)?;
        notes.uneven_rows.add_if(self.schema.is_uneven(row.fields), line);
        notes.padded_keys.add_if(space.surrounds(key), line);
        // In the order of `read_row`, so that a note quotes the same field either way.
        if let Some(value) = rest.filter(|_| self.schema.value != ValueColumns::None) {
            self.note_value(value, false, line, notes);
        }
        self.note_key(key, true, line, notes);
        Ok(true)
    }

    /// Reads one row, or nothing at the end of the input.
    pub(super) fn read_row<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult<Option<RowKind>> {
        self.lacking = 0;
        let Some(first_byte) = text.peek()? else {
            return Ok(None);
        };
        if text.skip_comment(&self.start.options.comments)? {
            return Ok(Some(RowKind::Blank));
        } else if self.is_header_ahead {
            let header = self.schema.dialect.header(text)?;
            if header.names.iter().all(Vec::is_empty) {
                return Ok(Some(RowKind::Blank));
            }
            (self.schema, self.is_header_ahead) =
                (TableSchema::new(&self.start, Some(header))?, false);
            return Ok(Some(RowKind::Header));
        }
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
                return Err(Limit::Columns.at(line));
            }
        }
        if filled == 0 && entries.is_unsent() {
            entries.notes.add_blank_line(line);
            if let Some(row) = if_blank {
                entries.notes.blank_rows.add_example(&row, line);
            }
            return Ok(Some(RowKind::Blank));
        }
        fields += self.inner_delimiters;
        self.lacking = self.start.first_fields.saturating_sub(fields);
        if self.start.options.is_queries && fields <= self.schema.selection.key {
            entries.notes.add_short_row(line);
            return Ok(Some(RowKind::Short));
        }
        match self.schema.check_row(fields, filled, line, entries.key()) {
            // One bad row must not end a stream of queries.
            Err(_) if self.start.options.is_queries => {
                entries.notes.ragged_queries.add_if(true, line)
            }
            outcome => outcome?,
        }
        entries.notes.uneven_rows.add_if(self.schema.is_uneven(fields), line);
        entries.tidy_key();
        let (key, notes) = entries.key_and_notes();
        let starts_line = self.schema.selection.key == 0 && key.first() == Some(&first_byte);
        self.note_key(key, starts_line, line, notes);
        entries.finish(self.schema.has_values())?;
        Ok(Some(RowKind::Data))
    }

    /// The start of the CSV row ahead, if it may have only blank fields, such as `,` or `""`.
    /// Such a row is skipped, and the note that quotes it needs the text before it is gone.
    fn text_if_blank(&self, text: &mut TextReader, first: u8) -> ReadResult<Option<Vec<u8>>> {
        const SHOWN: usize = 40;
        let dialect = self.schema.dialect;
        if !dialect.quoting || dialect.trim || first.is_ascii_alphanumeric() {
            return Ok(None);
        }
        while text.window().len() < SHOWN
            && split::line_end(text.window()).is_none()
            && text.fill()?
        {}
        let row = split::first_line(&text.window()[..text.window().len().min(SHOWN)]);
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
    ) -> ReadResult<FieldInfo> {
        let (schema, field) = (&self.schema, &mut self.field);
        let (is_key, delimiter) = (column == schema.selection.key, schema.dialect.delimiter);
        if let Some(part) = part {
            entries.begin_part(part, delimiter)?;
        }
        field.begin(line);
        let mut take = |bytes: &[u8]| -> ReadResult {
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
            notes.comments.check_given(value, &self.start.options.comments, line);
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

impl RowParser for RowReader {
    fn parse_row<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult<bool> {
        Ok(self.read_row(text, entries)?.is_some())
    }
}

/// Adds part of a quoted field to the value, with its quotes doubled.
fn push_quoted<S: Sink>(bytes: &[u8], is_start: bool, entries: &mut EntryWriter<S>) -> ReadResult {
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
