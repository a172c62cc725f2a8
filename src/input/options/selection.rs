//! From the options and a table's header to the indices of the chosen columns.

use super::column::check_distinct;
use super::setting::{KEY, VALUE};
use crate::error::message::{Setting, message};
use crate::input::error::{ReadError, ReadResult};
use crate::input::{Column, Options};

/// The row that names a table's columns.
pub(crate) struct HeaderRow {
    pub(crate) line: u64,
    pub(crate) names: Vec<Vec<u8>>,
}

/// The columns of a table that hold the key and the value, counted from 0.
#[derive(Clone, Debug)]
pub(crate) struct Selection {
    pub(crate) key: usize,
    /// In the order that was asked for. Empty if no value column is chosen.
    pub(crate) values: Vec<usize>,
}

impl Selection {
    pub(crate) fn new(options: &Options, header: Option<&HeaderRow>) -> ReadResult<Self> {
        let index = |column: &Column| match header {
            Some(header) => column.find(&header.names).map_err(|error| error.at(header.line)),
            // A name without a header means that there are no rows to look in either.
            None => Ok(column.index().unwrap_or(0)),
        };
        let names = header.map_or(&[][..], |header| &header.names);
        let chosen = options.value.iter().flat_map(|value| value.expand(names));
        let key = options.key.as_ref().map_or(Ok(0), index)?;
        let values: Vec<_> = chosen.map(|column| index(&column)).collect::<Result<_, _>>()?;
        if header.is_some() || !options.names_a_column() {
            check_distinct(&values)?;
        }
        Ok(Self { key, values })
    }

    /// Whether `names` has every column that the options choose.
    pub(crate) fn fits(options: &Options, names: &[Vec<u8>]) -> bool {
        let values = options.value.iter().flat_map(|value| value.expand(names));
        values.chain(options.key.clone()).all(|column| column.is_among(names))
    }

    /// The highest chosen column.
    pub(crate) fn last(&self) -> usize {
        self.values.iter().copied().fold(self.key, usize::max)
    }

    /// Which part of the value `column` is, if it is a chosen one.
    #[inline]
    pub(crate) fn part_of(&self, column: usize) -> Option<usize> {
        self.values.iter().position(|&value| value == column)
    }
}

/// The error for a row of `columns` columns that lacks the one at `index`.
/// `suspect` is the option that decides how rows are split.
pub(crate) fn missing_column(index: usize, columns: usize, suspect: Setting) -> ReadError {
    let number = index + 1;
    let advice = message!("check ", KEY, ", ", VALUE, " and ", suspect);
    ReadError::column(message!("no column {number}: there are only {columns}; ", advice))
}
