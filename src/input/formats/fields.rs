//! Tables whose columns are separated by runs of spaces and tabs.

use crate::error::message::message;
use crate::input::entry::{EntryWriter, FieldBuffer, MAX_COLUMNS, SinkResult};
use crate::input::error::{Limit, ReadError};
use crate::input::guess::comments::{is_comment, usual_prefix};
use crate::input::notes::wording::Occurrences;
use crate::input::options::selection::{HeaderRow, Selection, missing_column};
use crate::input::options::setting::FORMAT;
use crate::input::text::TextReader;
use crate::input::text::space::{Space, is_gap, words};
use crate::input::text::split::line_end;
use crate::input::{Note, Options, Sink};

/// Returns whether the entries have values.
pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S, bool> {
    text.skip_lines(options.skip)?;
    let has_header = options.header.unwrap_or(options.names_a_column());
    let header = if has_header { read_header(text, options)? } else { None };
    let selection = Selection::new(options, header.as_ref())?;
    let space = if options.trim { options.space() } else { Space::Ascii };
    let mut reader = FieldsReader {
        options,
        selection,
        rest: FieldBuffer::trimming(space),
        widest: 0,
        unsplit_rows: Occurrences::default(),
    };
    while start_row(text, options, |line| entries.notes.add_blank_line(line))? {
        reader.read_row(text, entries)?;
    }
    if let Some(finding) = reader.unsplit_rows.describe("kept {n} whole line{s} as the key") {
        let message = message!(finding, "; a no-break space (U+00A0) does not separate columns");
        entries.notes.ready.push(Note::OneColumn { delimiter: b' ', message });
    }
    // A row may lack its value. If every row does, the column's number is a mistake.
    match reader.selection.values.iter().max() {
        Some(&last) if (1..=last).contains(&reader.widest) => {
            Err(missing_column(last, reader.widest, FORMAT).into())
        }
        _ => Ok(!options.keys_only),
    }
}

/// Moves past blank lines, comments and indentation. False at the end of the input.
fn start_row(
    text: &mut TextReader,
    options: &Options,
    mut on_blank_line: impl FnMut(u64),
) -> Result<bool, ReadError> {
    let longest_prefix = options.comments.iter().map(Vec::len).max().unwrap_or(0);
    loop {
        text.skip_comments(&options.comments)?;
        text.copy_until(gap_end, |_| Ok::<_, ReadError>(()))?;
        match text.peek()? {
            None => return Ok(false),
            Some(b'\n' | b'\r') => on_blank_line(text.line),
            Some(_) if is_comment(text.look_ahead(longest_prefix)?, &options.comments) => {}
            Some(_) => return Ok(true),
        }
        text.skip_line()?;
    }
}

fn read_header(text: &mut TextReader, options: &Options) -> Result<Option<HeaderRow>, ReadError> {
    if !start_row(text, options, drop)? {
        return Ok(None);
    }
    let (line, mut row) = (text.line, Vec::new());
    text.copy_until(line_end, |bytes| {
        row.extend_from_slice(bytes);
        if row.len() > crate::MAX_KEY_LEN { Err(Limit::Header.at(line)) } else { Ok(()) }
    })?;
    text.skip_line()?;
    let names: Vec<_> = words(&row).take(MAX_COLUMNS + 1).map(Vec::from).collect();
    match names.len() {
        ..=MAX_COLUMNS => Ok(Some(HeaderRow { line, names })),
        _ => Err(Limit::Columns.at(line)),
    }
}

struct FieldsReader<'a> {
    options: &'a Options,
    selection: Selection,
    /// The value, when that is the row without its key.
    rest: FieldBuffer,
    /// The most columns that any row had, up to the last that is chosen.
    widest: usize,
    /// Rows of one column that have a no-break space.
    unsplit_rows: Occurrences,
}

impl FieldsReader<'_> {
    fn read_row<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S> {
        let line = text.line;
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
        if columns <= self.selection.key {
            return Err(missing_column(self.selection.key, columns, FORMAT).at(line).into());
        }
        let has_others = has_more || columns > 1;
        if !has_others && entries.space.is_blank(entries.key()) && entries.is_unsent() {
            entries.notes.only_space.add_if(!self.options.trim, line);
            entries.notes.add_blank_line(line);
            return Ok(());
        }
        // Text from a web page may have no-break spaces where its columns end.
        let has_no_break_space =
            !has_others && memchr::memmem::find(entries.key(), "\u{a0}".as_bytes()).is_some();
        self.unsplit_rows.add_if(has_no_break_space, line);
        self.widest = self.widest.max(columns);
        self.note_comments(has_others, line, entries);
        entries.push_value(self.rest.rest())?;
        entries.flush_parts()?;
        entries.tidy_key();
        entries.finish(!self.options.keys_only)
    }

    /// Reads one word and the gap after it.
    fn read_column<S: Sink>(
        &mut self,
        text: &mut TextReader,
        column: usize,
        takes_rest: bool,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S> {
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
        let comments = &mut entries.notes.comments;
        if let Some(prefix) = prefix {
            comments.add_whole_line(prefix, line);
        } else if !comments.check_given(rest, &self.options.comments, line)
            && rest.contains(&b'#')
            && words(rest).any(|word| word == b"#")
        {
            comments.add_inline("#", line);
        }
    }
}

/// Where the spaces and tabs at the start of `chunk` end.
fn gap_end(chunk: &[u8]) -> Option<usize> {
    chunk.iter().position(|&byte| !is_gap(byte))
}

fn word_end(chunk: &[u8]) -> Option<usize> {
    chunk.iter().position(|&byte| is_gap(byte) || matches!(byte, b'\n' | b'\r'))
}
