//! TSV and CSV.
//!
//! `start` guesses from a sample how the table is written, `schema` says what each
//! column is for, and `rows` and `plain` read the entries.

mod delimiter;
pub(super) mod dialect;
mod header;
mod plain;
mod removal;
mod rows;
pub(super) mod sample;
mod schema;
pub(super) mod start;

pub(crate) use dialect::sep_line;

use super::entry::{EntryWriter, SinkResult};
use super::text::{SAMPLE_LEN, TextReader};
use super::{Format, Options, Sink};
use dialect::SEP_LINE_LEN;
use rows::RowReader;
use sample::Excerpt;
use schema::TableSchema;
use start::TableStart;

/// Returns whether the entries have values.
pub(super) fn read<S: Sink>(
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
    let excerpt = Excerpt { bytes, line, is_complete: bytes.len() < SAMPLE_LEN };
    let mut start = TableStart::guess(excerpt, format, declared, options);
    entries.notes.ready.append(&mut start.notes);
    entries.notes.as_csv = start.as_csv(excerpt);
    text.skip_lines(Some(start.title_end))?;

    let mut rows = RowReader::new(TableSchema::read(text, &start)?, options);
    if rows.schema.is_plain() && !options.trim {
        plain::read(text, &mut rows, entries)?;
    } else {
        while rows.read_one(text, entries)? {}
    }
    Ok(rows.schema.has_values())
}
