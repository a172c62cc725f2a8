//! TSV and CSV.
//!
//! `start` guesses from a sample how the table is written, `schema` says what each
//! column is for, and `rows` reads the entries.

pub(crate) mod dialect;
mod rows;
mod schema;

pub(crate) use dialect::sep_line;

use crate::input::entry::{EntryWriter, SinkResult};
use crate::input::guess::sample::Excerpt;
use crate::input::guess::start::TableStart;
use crate::input::text::{SAMPLE_LEN, TextReader};
use crate::input::{Format, Options, Sink};
use dialect::SEP_LINE_LEN;
use rows::RowReader;
use schema::TableSchema;

/// Returns whether the entries have values.
pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    format: Format,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S, bool> {
    let declared = sep_line(text.look_ahead(SEP_LINE_LEN)?);
    if declared.is_some() {
        text.skip_line()?;
    }
    text.skip_lines(options.skip)?;
    text.skip_comments(&options.comments)?;

    let line = text.line;
    let bytes = text.look_ahead(SAMPLE_LEN)?;
    let excerpt = Excerpt { format, declared, bytes, line, is_complete: bytes.len() < SAMPLE_LEN };
    let mut start = TableStart::guess(excerpt, options);
    entries.notes.ready.append(&mut start.notes);
    entries.notes.as_csv = start.as_csv(excerpt);
    text.skip_lines(Some(start.title_end))?;

    let mut rows = RowReader::new(TableSchema::read(text, &start)?, options);
    rows.read_all(text, entries)?;
    Ok(rows.schema.has_values())
}
