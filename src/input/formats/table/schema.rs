//! What each column of a table is for, and whether a row has the right number of them.

use super::dialect::Dialect;
use crate::error::message::{Message, message};
use crate::input::Format;
use crate::input::error::{ReadError, ReadResult};
use crate::input::guess::comments::usual_prefix;
use crate::input::guess::start::TableStart;
use crate::input::options::selection::{HeaderRow, Selection, missing_column};
use crate::input::options::setting::{self, COMMENT, DELIMITER, KEY, SKIP, VALUE};

/// What a row is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    /// The row that names the columns.
    Header,
    /// A row with a key.
    Data,
    /// A row of queries that ends before the key's column.
    Short,
    /// A row with only white space and delimiters, or a comment.
    Blank,
}

/// Where a row's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueColumns {
    None,
    /// The columns of the selection.
    Chosen,
    /// The columns other than the key's.
    Rest,
}

/// The number of columns, and the line that set it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Width {
    pub(crate) columns: usize,
    pub(crate) line: u64,
}

/// How the rows of one table become entries.
#[derive(Clone, Debug)]
pub(crate) struct TableSchema {
    pub(crate) dialect: Dialect,
    pub(crate) selection: Selection,
    pub(crate) value: ValueColumns,
    /// The value is a CSV row of several columns, so its fields need their quotes back.
    pub(crate) is_requoted: bool,
    /// Set by the header, or else by the first row.
    pub(crate) width: Option<Width>,
    has_header: bool,
}

impl TableSchema {
    /// Until a table's header has been read, it is as if there were no columns to choose from.
    pub(crate) fn new(start: &TableStart, header: Option<HeaderRow>) -> ReadResult<Self> {
        let &TableStart { dialect, has_header, ref options, .. } = start;
        let selection = Selection::new(options, header.as_ref())?;
        let is_known = header.is_some() == has_header;
        if is_known && options.key.is_none() && selection.values == [0] && start.first_fields > 1 {
            let problem = message!(VALUE, " is the first column, so ", KEY, " must name the key's");
            return Err(ReadError::options(problem));
        }

        let width = header.map(|HeaderRow { line, names }| {
            // A delimiter at the end of every row makes no column.
            let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
            let used = named.max(start.filled_columns).max(selection.last() + 1);
            Width { columns: used.min(names.len()), line }
        });
        let columns = width.map_or(start.first_fields, |width| width.columns);
        let (value, value_columns) = match selection.values.len() {
            0 if options.keys_only => (ValueColumns::None, 0),
            0 => (ValueColumns::Rest, columns.saturating_sub(1)),
            chosen => (ValueColumns::Chosen, chosen),
        };
        let is_requoted = dialect.quoting && value_columns > 1;
        Ok(Self { dialect, selection, value, is_requoted, width, has_header })
    }

    /// Whether a row is a key, a delimiter and then anything at all.
    pub(crate) fn is_plain(&self) -> bool {
        !self.dialect.quoting
            && !self.has_header
            && self.selection.key == 0
            && self.value != ValueColumns::Chosen
    }

    /// Whether a row that was accepted has another number of fields than the first.
    pub(crate) fn is_uneven(&self, fields: usize) -> bool {
        self.is_plain()
            && self.value != ValueColumns::None
            && self.width.is_some_and(|width| width.columns != fields)
    }

    pub(crate) fn has_values(&self) -> bool {
        match self.value {
            ValueColumns::None => false,
            ValueColumns::Chosen => true,
            ValueColumns::Rest => self.width.is_none_or(|width| width.columns > 1),
        }
    }

    /// Which part of the value `column` is, counted from 0, if it is one.
    #[inline]
    pub(crate) fn part_of(&self, column: usize) -> Option<usize> {
        let key = self.selection.key;
        match self.value {
            ValueColumns::None => None,
            ValueColumns::Chosen => self.selection.part_of(column),
            ValueColumns::Rest => {
                let is_part =
                    column != key && self.width.is_none_or(|width| column < width.columns);
                is_part.then(|| column - usize::from(column > key))
            }
        }
    }

    /// Checks a row against the table's width. `filled` of its `fields` come
    /// before any blank ones at its end.
    #[inline]
    pub(crate) fn check_row(
        &mut self,
        fields: usize,
        filled: usize,
        line: u64,
        key: &[u8],
    ) -> ReadResult {
        let Some(width) = self.width else {
            return self.set_width(fields, line);
        };
        let fits = match self.is_plain() {
            true => self.value == ValueColumns::None || (fields > 1) == (width.columns > 1),
            false => (filled..=fields).contains(&width.columns),
        };
        if fits {
            return Ok(());
        }
        let Width { columns: expected, line: first_line } = width;
        let noun = if fields == 1 { "column" } else { "columns" };
        let problem =
            message!("ragged row: {fields} {noun} where line {first_line} has {expected}; ");
        Err(ReadError::ragged(message!(problem, self.cure(fields > expected, key))).at(line))
    }

    /// What to do about a ragged row.
    fn cure(&self, is_too_wide: bool, key: &[u8]) -> Message {
        if let Some(prefix) = usual_prefix(key) {
            return message!(setting::comment(prefix, false), " skips comments");
        }
        match (is_too_wide, self.dialect.quoting) {
            (true, true) => message!(
                "quote fields that hold the delimiter, set ",
                DELIMITER,
                ", or skip a title with ",
                SKIP
            ),
            (true, false) => message!(
                "skip a title with ",
                SKIP,
                ", or keep whole lines as keys with ",
                setting::format(Format::Lines)
            ),
            (false, true) => message!("correct the row, or check ", DELIMITER, " and ", COMMENT),
            (false, false) => {
                let (csv, keys_only) = (setting::format(Format::Csv), setting::keys_only());
                message!("correct the row, or use ", csv, " if fields are quoted, or ", keys_only)
            }
        }
    }

    fn set_width(&mut self, columns: usize, line: u64) -> ReadResult {
        // The sample ended before the third column, so the second went out without quotes.
        let is_csv_row = self.value == ValueColumns::Rest && self.dialect.quoting && columns > 2;
        if is_csv_row && !self.is_requoted {
            return Err(ReadError::too_long_to_guess().at(line));
        }
        if self.selection.last() >= columns {
            return Err(missing_column(self.selection.last(), columns, DELIMITER).at(line));
        }
        self.width = Some(Width { columns, line });
        Ok(())
    }
}
