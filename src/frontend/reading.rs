//! What front ends need for reading text and tables, beyond the public [`input`](crate::input).

use crate::error::message::{Message, message};
pub use crate::export::cell::CellWriter;
use crate::input::error::ReadError;
pub use crate::input::formats::table::schema::RowKind;
use crate::input::options::selection::{HeaderRow, Selection};
pub use crate::input::queries::lines::{QueryLines, is_text};
pub use crate::input::queries::rows::{QueryBatch, QueryRow, QueryRows};
use crate::input::{Column, Error, Format, Options, Queries, Source};

/// The columns of a table that hold each part of its entries, counted from 0.
#[derive(Debug, PartialEq, Eq)]
pub struct TableColumns {
    /// The keys.
    pub key: usize,
    /// The values, in the order in which they were chosen. There are none in a key list.
    pub values: Vec<usize>,
    /// The ids.
    pub id: Option<usize>,
}

impl TableColumns {
    /// Finds the columns that `options` and `id` choose, by the same rule as in a text file.
    /// The key defaults to the first column that is left, and the values to the rest. Columns
    /// that are `hidden` are taken only if they are chosen.
    pub fn choose(
        names: Vec<Vec<u8>>,
        hidden: &[usize],
        options: &Options,
        id: Option<&Column>,
    ) -> Result<Self, Message> {
        let header = HeaderRow { line: 1, names };
        let Selection { key, mut values } =
            Selection::new(options, Some(&header)).map_err(ReadError::into_message)?;
        let id =
            id.map(|id| id.find(&header.names)).transpose().map_err(ReadError::into_message)?;
        let key = options.key.is_some().then_some(key);
        let taken: Vec<_> = values.iter().chain(hidden).chain(&key).chain(&id).copied().collect();
        let mut left = (0..header.names.len()).filter(|index| !taken.contains(index));
        let key = key.or_else(|| left.next());
        if values.is_empty() && !options.keys_only {
            values.extend(left);
        }
        Ok(Self { key: key.ok_or(message!("the table has no column for the keys"))?, values, id })
    }
}

/// What the entries of `source` are counted in: `"line"` or `"record"`.
#[must_use]
pub fn unit(source: &Source, options: &Options) -> &'static str {
    source.format(options).unit()
}

/// Tells the parsers that each key's id will be its position among the keys. Their notes then
/// point out what shifts ids, and give no advice that would.
pub fn with_positions_as_ids(options: Options) -> Options {
    Options { ids_count_positions: true, ..options }
}

/// The options for `source` as a list of keys to remove from inputs that are read with `options`.
pub fn removal_options(options: &Options, source: &Source) -> Options {
    options.for_removal_list(source.format(&Options::default()))
}

/// As [`Queries::new`], but a line that is not valid UTF-8 is delivered as its bytes, and does
/// not end the stream. [`next_lines`] marks such lines.
pub fn lenient_queries(source: Source, options: &Options) -> Result<Queries, Error> {
    Queries::open(source, options, true)
}

/// As [`Queries::next_batch`], with an element for every line.
pub fn next_lines(queries: &mut Queries) -> Result<Option<QueryLines<'_>>, Error> {
    queries.next_lines()
}

/// The name of every input format.
pub fn format_names() -> impl Iterator<Item = &'static str> {
    Format::ALL.into_iter().map(Format::name)
}
