//! Tables whose columns are separated by runs of spaces and tabs.

use super::schema::RowKind;
use crate::input::entry::{EntryWriter, FieldBuffer, MAX_COLUMNS};
use crate::input::error::{Limit, ReadResult};
use crate::input::guess::comments::usual_prefix;
use crate::input::options::selection::{HeaderRow, Selection, missing_column};
use crate::input::options::setting::FORMAT;
use crate::input::text::TextReader;
use crate::input::text::space::{Space, is_gap, words};
use crate::input::text::split::line_end;
use crate::input::{Options, Sink};

pub(crate) struct FieldsReader {
    options: Options,
    selection: Selection,
    is_header_ahead: bool,
    /// The value, when that is the row without its key.
    rest: FieldBuffer,
    /// The most columns that any row had, up to the last that is chosen.
    widest: usize,
    /// Whether there is one since the last blank line, for an indented line to continue.
    has_unindented_row: bool,
}

impl FieldsReader {
    pub(super) fn new(options: &Options) -> ReadResult<Self> {
        Ok(Self {
            options: options.clone(),
            selection: Selection::new(options, None)?,
            is_header_ahead: options.header.unwrap_or(options.names_a_column()),
            rest: FieldBuffer::trimming(if options.trim { options.space() } else { Space::Ascii }),
            widest: 0,
            has_unindented_row: false,
        })
    }

    /// Returns whether the entries have values.
    pub(super) fn read_all<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult<bool> {
        while self.read_row(text, entries)?.is_some() {}
        // A row may lack its value. If every row does, the column's number is a mistake.
        match self.selection.values.iter().max() {
            Some(&last) if (1..=last).contains(&self.widest) => {
                Err(missing_column(last, self.widest, FORMAT))
            }
            _ => Ok(!self.options.keys_only),
        }
    }

    /// Reads one row, or nothing at the end of the input.
    pub(super) fn read_row<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult<Option<RowKind>> {
        let Some(is_indented) = text.peek()?.map(is_gap) else {
            return Ok(None);
        };
        let (line, comments) = (text.line, &self.options.comments);
        if text.skip_comment(comments)? {
            return Ok(Some(RowKind::Blank));
        }
        text.copy_until(gap_end, |_| Ok(()))?;
        if text.skip_comment(comments)? {
            return Ok(Some(RowKind::Blank));
        } else if matches!(text.peek()?, None | Some(b'\n' | b'\r')) {
            text.skip_line()?;
            entries.notes.add_blank_line(line);
            self.has_unindented_row = false;
            return Ok(Some(RowKind::Blank));
        } else if self.is_header_ahead {
            self.selection = Selection::new(&self.options, Some(&read_header(text)?))?;
            self.is_header_ahead = false;
            return Ok(Some(RowKind::Header));
        }
        // Numbers are indented to line them up, as by `uniq -c`.
        let may_continue = is_indented && !text.window()[0].is_ascii_digit() && !self.options.trim;
        entries.begin(line);
        self.rest.begin(line);
        let takes_rest = self.selection.values.is_empty() && !self.options.keys_only;
        let mut columns = 0;
        while columns <= self.selection.last()
            && !matches!(text.peek()?, None | Some(b'\n' | b'\r'))
        {
            self.read_column(text, columns, takes_rest, entries)?;
            columns += 1;
        }
        let mut has_more = false;
        text.copy_until(line_end, |bytes| {
            has_more |= !bytes.is_empty();
            match takes_rest {
                true => self.rest.push(bytes, |certain, _| entries.push_value(certain)),
                false => Ok(()),
            }
        })?;
        text.skip_line()?;
        if columns <= self.selection.key && self.options.is_queries {
            entries.notes.add_short_row(line);
            return Ok(Some(RowKind::Short));
        } else if columns <= self.selection.key {
            return Err(missing_column(self.selection.key, columns, FORMAT).at(line));
        }
        let has_others = has_more || columns > 1;
        if !has_others && entries.space.is_blank(entries.key()) && entries.is_unsent() {
            entries.notes.only_space.add_if(!self.options.trim, line);
            entries.notes.add_blank_line(line);
            return Ok(Some(RowKind::Blank));
        }
        // Text from a web page may have no-break spaces where its columns end.
        let has_no_break_space =
            !has_others && memchr::memmem::find(entries.key(), "\u{a0}".as_bytes()).is_some();
        entries.notes.unsplit_rows.add_if(has_no_break_space, line);
        entries.notes.continuations.add_if(may_continue && self.has_unindented_row, line);
        self.has_unindented_row |= !is_indented;
        self.widest = self.widest.max(columns);
        self.note_comments(has_others, line, entries);
        entries.push_value(self.rest.rest())?;
        entries.flush_parts()?;
        entries.tidy_key();
        entries.finish(!self.options.keys_only).map(|()| Some(RowKind::Data))
    }

    /// Reads one word and the gap after it.
    fn read_column<S: Sink>(
        &mut self,
        text: &mut TextReader,
        column: usize,
        takes_rest: bool,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult {
        let is_key = column == self.selection.key;
        let part = self.selection.part_of(column);
        if let Some(part) = part {
            entries.begin_part(part, b' ')?;
        }
        let mut keep = |bytes: &[u8], entries: &mut EntryWriter<S>| match takes_rest && !is_key {
            true => self.rest.push(bytes, |certain, _| entries.push_value(certain)),
            false => Ok(()),
        };
        text.copy_until(word_end, |bytes| {
            if is_key {
                entries.push_key(bytes)?;
            }
            if part.is_some() {
                entries.push_value(bytes)?;
            }
            keep(bytes, entries)
        })?;
        if part.is_some() {
            entries.end_part()?;
        }
        text.copy_until(gap_end, |bytes| keep(bytes, entries))
    }

    fn note_comments<S: Sink>(&self, has_others: bool, line: u64, entries: &mut EntryWriter<S>) {
        let rest = self.rest.rest();
        // In a list of word frequencies, punctuation is a word like any other.
        let is_count = !rest.is_empty() && rest.iter().all(u8::is_ascii_digit);
        let is_comment =
            self.selection.key == 0 && !is_count && (has_others || entries.key() == b"#");
        let prefix = usual_prefix(entries.key()).filter(|_| is_comment);
        let (key, notes) = entries.key_and_notes();
        let comments = &mut notes.comments;
        comments.check_inside(key);
        if let Some(prefix) = prefix {
            comments.add_whole_line(prefix, line);
        } else if !comments.check_given(rest, &self.options.comments, line)
            && rest.contains(&b'#')
            && words(rest).any(|word| word == b"#")
        {
            comments.add_inline(b" #", line);
        }
    }
}

fn read_header(text: &mut TextReader) -> ReadResult<HeaderRow> {
    let (line, mut row) = (text.line, Vec::new());
    text.copy_until(line_end, |bytes| {
        row.extend_from_slice(bytes);
        if row.len() > crate::MAX_KEY_LEN { Err(Limit::Header.at(line)) } else { Ok(()) }
    })?;
    text.skip_line()?;
    let names: Vec<_> = words(&row).take(MAX_COLUMNS + 1).map(Vec::from).collect();
    if names.len() > MAX_COLUMNS {
        Err(Limit::Columns.at(line))
    } else {
        Ok(HeaderRow { line, names })
    }
}

/// Where the spaces and tabs at the start of `chunk` end.
fn gap_end(chunk: &[u8]) -> Option<usize> {
    chunk.iter().position(|&byte| !is_gap(byte))
}

fn word_end(chunk: &[u8]) -> Option<usize> {
    chunk.iter().position(|&byte| is_gap(byte) || matches!(byte, b'\n' | b'\r'))
}
