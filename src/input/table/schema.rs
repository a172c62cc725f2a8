//! From the options and the top of a table to what each column is for.

use super::{
    dialect::{Dialect, SEP_LINE_LEN, sep_line},
    guess::TableSample,
};
use crate::MAX_KEY_LEN;
use crate::error::message::message;
use crate::input::{
    Column, Format, Note, Options,
    entry::MAX_COLUMNS,
    error::{Limit, ReadError},
    report::NoteCollector,
    setting::{self, COMMENT, DELIMITER, KEY, SKIP, VALUE},
    text::TextReader,
};

/// Where a row's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ValueColumns {
    None,
    Column(usize),
    /// The columns other than the key's, with delimiters between them and, if
    /// `requoted`, quotes where CSV needs them.
    Rest {
        requoted: bool,
    },
}

/// The number of columns, and the line that set it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Width {
    pub(super) columns: usize,
    pub(super) line: u64,
}

#[derive(Debug)]
pub(super) struct TableSchema {
    pub(super) dialect: Dialect,
    pub(super) key: usize,
    pub(super) value: ValueColumns,
    /// Set by the header, or else by the first row.
    pub(super) width: Option<Width>,
    has_header: bool,
}

impl TableSchema {
    /// Reads up to the first row of data.
    pub(super) fn read(
        text: &mut TextReader,
        format: Format,
        options: &Options,
        notes: &mut NoteCollector,
    ) -> Result<Self, ReadError> {
        let declared = sep_line(text.look_ahead(SEP_LINE_LEN)?);
        if declared.is_some() {
            text.skip_line()?;
        }
        text.skip_lines(options.skip)?;

        let quoting = format == Format::Csv;
        let has_header = options.header.unwrap_or(quoting || options.names_a_column());
        let known = options.delimiter.or(declared).or((!quoting).then_some(b'\t'));
        let delimiter = known.unwrap_or(b',');
        let dialect = Dialect { delimiter, quoting, trim: options.trim, space: options.space() };
        let outline = match known {
            Some(_) => TableSample::new(text, dialect, options, has_header)?,
            None => TableSample::detect(text, dialect, options, has_header, notes)?,
        };
        if let Some((note, header_line)) = outline.title() {
            notes.guesses.push(note);
            text.skip_lines(Some(header_line - 1))?;
        }
        if !has_header && options.skip.is_none() {
            notes.guesses.extend(outline.kept_title());
        }
        if outline.first_fields() == 1 && options.delimiter.is_none() && !options.keys_only {
            let missed = missed_delimiter(text.look_ahead(4096)?, outline.dialect);
            notes.guesses.extend(missed.map(|delimiter| Note::OneColumn { delimiter }));
        }

        let header = if has_header { Header::read(text, outline.dialect, options)? } else { None };
        let index = |column: &Column| match &header {
            Some(header) => column.find(&header.names).map_err(|error| error.at(header.line)),
            // A name without a header means that there are no rows to look in either.
            None => Ok(column.index().unwrap_or(0)),
        };
        let key = options.key.as_ref().map_or(Ok(0), index)?;
        let chosen = options.value.as_ref().map(index).transpose()?;
        if options.key.is_none() && chosen == Some(0) && outline.first_fields() > 1 {
            return Err(ReadError::options(message!(
                VALUE,
                " is the first column, so ",
                KEY,
                " must name the key's"
            )));
        }

        let width = header.as_ref().map(|header| {
            // A delimiter at the end of every row makes no column.
            let named =
                header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
            let used = named.max(outline.filled_columns()).max(key.max(chosen.unwrap_or(0)) + 1);
            Width { columns: used.min(header.names.len()), line: header.line }
        });
        if let Some(header) =
            header.filter(|_| options.header.is_none() && !options.names_a_column())
        {
            notes.guesses.push(Note::Header { line: header.line, name: header.names[key].clone() });
        }
        let columns = width.map_or(outline.first_fields(), |width| width.columns);
        let value = match chosen {
            Some(column) => ValueColumns::Column(column),
            None if options.keys_only => ValueColumns::None,
            None => ValueColumns::Rest { requoted: quoting && columns > 2 },
        };
        Ok(Self { dialect: outline.dialect, key, value, width, has_header })
    }

    /// Whether a row is a key, a delimiter and then anything at all.
    pub(super) fn is_plain(&self) -> bool {
        !self.dialect.quoting
            && !self.has_header
            && self.key == 0
            && !matches!(self.value, ValueColumns::Column(_))
    }

    /// Whether a row that was accepted has another number of fields than the first.
    pub(super) fn is_uneven(&self, fields: usize) -> bool {
        self.is_plain()
            && self.value != ValueColumns::None
            && self.width.is_some_and(|width| width.columns != fields)
    }

    pub(super) fn has_values(&self) -> bool {
        match self.value {
            ValueColumns::None => false,
            ValueColumns::Column(_) => true,
            ValueColumns::Rest { .. } => self.width.is_none_or(|width| width.columns > 1),
        }
    }

    pub(super) fn is_value(&self, column: usize) -> bool {
        match self.value {
            ValueColumns::None => false,
            ValueColumns::Column(chosen) => column == chosen,
            ValueColumns::Rest { .. } => {
                column != self.key && self.width.is_none_or(|width| column < width.columns)
            }
        }
    }

    /// Holds a row against the table's width. `filled` of its `fields` come
    /// before any blank ones at its end.
    #[inline]
    pub(super) fn check_row(
        &mut self,
        fields: usize,
        filled: usize,
        line: u64,
        key: &[u8],
    ) -> Result<(), ReadError> {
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
        let advice = if key.starts_with(b"#") {
            message!(setting::comment("#"), " skips comments")
        } else if fields > width.columns && self.dialect.quoting {
            message!(
                "quote fields that hold the delimiter, set ",
                DELIMITER,
                ", or pass over a title with ",
                SKIP
            )
        } else if fields > width.columns {
            message!(
                "pass over a title with ",
                SKIP,
                ", or keep whole lines as keys with ",
                setting::format(Format::Lines)
            )
        } else if self.dialect.quoting {
            message!("mend the row, or check ", DELIMITER, " and ", COMMENT)
        } else {
            message!(
                "mend the row, or use ",
                setting::format(Format::Csv),
                " if fields are quoted, or ",
                setting::keys_only()
            )
        };
        let Width { columns: expected, line: first_line } = width;
        let noun = if fields == 1 { "column" } else { "columns" };
        let problem = message!(
            "ragged row: {fields} {noun} where line {first_line} has {expected}; ",
            advice
        );
        Err(ReadError::ragged(problem).at(line))
    }

    fn set_width(&mut self, columns: usize, line: u64) -> Result<(), ReadError> {
        let last = match self.value {
            ValueColumns::Column(column) => column.max(self.key),
            ValueColumns::Rest { requoted: false } if self.dialect.quoting && columns > 2 => {
                return Err(ReadError::too_long_to_guess().at(line));
            }
            _ => self.key,
        };
        if last >= columns {
            let number = last + 1;
            return Err(ReadError::column(message!(
                "no column {number}: there are only {columns}; check ",
                KEY,
                ", ",
                VALUE,
                " and ",
                DELIMITER
            ))
            .at(line));
        }
        self.width = Some(Width { columns, line });
        Ok(())
    }
}

struct Header {
    line: u64,
    names: Vec<Vec<u8>>,
}

impl Header {
    /// Reads the first row that is not blank.
    fn read(
        text: &mut TextReader,
        dialect: Dialect,
        options: &Options,
    ) -> Result<Option<Self>, ReadError> {
        let dialect = Dialect { trim: true, ..dialect };
        loop {
            text.skip_comments(options.comment.as_deref())?;
            if text.peek()?.is_none() {
                return Ok(None);
            }
            let (line, mut names, mut total) = (text.line, Vec::new(), 0);
            loop {
                let mut name = Vec::new();
                let seen = dialect.field(text, |bytes| {
                    name.extend_from_slice(bytes);
                    total += bytes.len();
                    if total > MAX_KEY_LEN { Err(Limit::Header.at(line)) } else { Ok(()) }
                })?;
                names.push(dialect.space.trim(&name).to_vec());
                if seen.ends_row {
                    break;
                }
                if names.len() == MAX_COLUMNS {
                    return Err(Limit::Columns.at(line));
                }
            }
            if names.iter().any(|name| !name.is_empty()) {
                return Ok(Some(Self { line, names }));
            }
        }
    }
}

/// A likely delimiter that each of the first lines of a one-column table has.
fn missed_delimiter(start: &[u8], dialect: Dialect) -> Option<u8> {
    let lines = || {
        start.split(|byte| matches!(byte, b'\r' | b'\n')).filter(|line| !line.is_empty()).take(5)
    };
    let candidates: &[u8] = if dialect.quoting { b"|" } else { b",;| " };
    candidates.iter().copied().find(|candidate| lines().all(|line| line.contains(candidate)))
}
