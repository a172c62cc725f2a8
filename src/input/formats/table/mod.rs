//! Tables: TSV, CSV and fields. Inputs, removal lists and queries are all read here.
//!
//! `guess::start` decides how a table is written, and `schema` what each column is for.
//! `rows` reads TSV and CSV, and `fields` the third format.

pub(crate) mod dialect;
mod fields;
mod rows;
pub(crate) mod schema;

use crate::input::entry::EntryWriter;
use crate::input::error::ReadResult;
use crate::input::guess::comments::is_comment;
use crate::input::guess::sample::Excerpt;
use crate::input::guess::start::TableStart;
use crate::input::notes::collector::NoteCollector;
use crate::input::text::{SAMPLE_LEN, TextReader};
use crate::input::{Format, Options, Sink};
use dialect::Dialect;
pub(crate) use dialect::sep_line;
use fields::FieldsReader;
use rows::RowReader;
use schema::RowKind;

/// The reader of one table.
pub(crate) enum TableReader {
    Delimited(Box<RowReader>),
    Fields(Box<FieldsReader>),
}

/// Returns whether the entries have values.
pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    format: Format,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<bool> {
    match TableReader::open(text, format, options, &mut entries.notes)? {
        TableReader::Delimited(mut rows) => rows.read_all(text, entries),
        TableReader::Fields(mut rows) => rows.read_all(text, entries),
    }
}

impl TableReader {
    /// Moves past what comes before the table, and decides how the table is written.
    pub(crate) fn open(
        text: &mut TextReader,
        format: Format,
        options: &Options,
        notes: &mut NoteCollector,
    ) -> ReadResult<Self> {
        if format == Format::Fields {
            text.skip_lines(options.skip)?;
            return Ok(Self::Fields(FieldsReader::new(options)?.into()));
        }
        let declared = sep_line(first_row(text, options)?);
        if declared.is_some() {
            text.skip_line()?;
        }
        text.skip_lines(options.skip)?;
        // Queries pass comments on, unless those would fill the sample.
        if !options.is_queries || first_row(text, options)?.len() >= SAMPLE_LEN {
            text.skip_comments(&options.comments)?;
        }
        let (line, bytes) = (text.line, first_row(text, options)?);
        let mut excerpt = Excerpt { format, declared, bytes, line, is_complete: true };
        let is_provisional = options.is_queries && TableStart::needs_only(excerpt, options);
        if !is_provisional {
            let bytes = text.look_ahead(SAMPLE_LEN)?;
            excerpt =
                Excerpt { format, declared, bytes, line, is_complete: bytes.len() < SAMPLE_LEN };
        }
        let start = TableStart { is_provisional, ..TableStart::guess(excerpt, options) };
        (notes.guesses, notes.as_csv) = (start.notes.clone(), start.as_csv.clone());
        text.skip_lines(Some(start.title_end))?;
        Ok(Self::Delimited(RowReader::new(start)?.into()))
    }

    /// Reads one row, or nothing at the end of the input. With it comes the number of fields
    /// that it has fewer than the table's first row.
    ///
    /// Without values, a row leaves no trace in the reader or the notes before it has been read
    /// to its end. So it can be read again once more of it has arrived.
    pub(crate) fn read_row<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult<Option<(RowKind, usize)>> {
        Ok(match self {
            Self::Delimited(rows) => rows.read_row(text, entries)?.map(|it| (it, rows.lacking)),
            Self::Fields(rows) => rows.read_row(text, entries)?.map(|it| (it, 0)),
        })
    }

    /// What was decided, unless the format is fields.
    pub(crate) fn start(&self) -> Option<&TableStart> {
        if let Self::Delimited(rows) = self { Some(&rows.start) } else { None }
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.start().map_or(Dialect { delimiter: b' ', ..Dialect::default() }, |it| it.dialect)
    }
}

/// The text up to the end of the first line that is neither blank nor a comment, or a whole
/// sample if that comes first. It waits for no more than that.
fn first_row<'a>(text: &'a mut TextReader, options: &Options) -> ReadResult<&'a [u8]> {
    let (mut start, mut end) = (0, 0);
    while end < SAMPLE_LEN
        && let Some(&byte) = text.look_ahead(end + 1)?.get(end)
    {
        end += 1;
        if matches!(byte, b'\r' | b'\n') {
            let line = &text.window()[start..end];
            if !options.space().is_blank(line) && !is_comment(line, &options.comments) {
                break;
            }
            start = end;
        }
    }
    Ok(&text.window()[..end])
}
