//! TSV and CSV.

mod dialect;
mod guess;
mod plain;
mod rows;
mod schema;

pub(crate) use dialect::sep_line;

use super::{
    Format, Options, Sink,
    entry::{EntryWriter, SinkResult},
    text::TextReader,
};
use rows::RowReader;
use schema::TableSchema;

/// Returns whether the entries have values.
pub(super) fn read<S: Sink>(
    text: &mut TextReader,
    format: Format,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S, bool> {
    let schema = TableSchema::read(text, format, options, &mut entries.notes)?;
    let mut rows = RowReader::new(schema, options);
    if rows.schema.is_plain() && !options.trim {
        plain::read(text, &mut rows, entries)?;
    } else {
        while rows.read_one(text, entries)? {}
    }
    Ok(rows.schema.has_values())
}
