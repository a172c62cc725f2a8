//! A table's first rows as one dialect reads them: the evidence for every guess.

use super::header::{Likeness, likeness};
use super::word::is_usual_name;
use crate::input::formats::table::dialect::Dialect;
use crate::input::options::selection::Selection;
use crate::input::text::TextReader;
use crate::input::text::split::split_ending;
use crate::input::{Format, Options};

const MAX_ROWS: usize = 2000;
/// How many rows keep their cells, and count when a title or a header is looked for.
const MAX_DETAILED_ROWS: usize = 200;
const MAX_CELLS: usize = 1024;
const MAX_TITLE_ROWS: usize = 10;

/// The text at the start of a table.
#[derive(Clone, Copy)]
pub(crate) struct Excerpt<'a> {
    pub(crate) format: Format,
    /// The delimiter of a `sep=` line above it.
    pub(crate) declared: Option<u8>,
    pub(crate) bytes: &'a [u8],
    /// The number of its first line.
    pub(crate) line: u64,
    /// Whether it ends where a row ends.
    pub(crate) is_complete: bool,
}

/// A row that is not blank.
#[derive(Debug, Default)]
pub(crate) struct SampledRow<'a> {
    pub(crate) line: u64,
    /// As written, without its line ending.
    pub(crate) text: &'a [u8],
    /// The fields, unquoted and trimmed.
    pub(crate) cells: Vec<Vec<u8>>,
    pub(crate) fields: usize,
    /// The number of fields up to the last that is not blank.
    pub(crate) filled: usize,
    pub(crate) after_blank: bool,
}

impl SampledRow<'_> {
    /// Whether the row has the header's columns, apart from blank ones at its end.
    fn fits_under(&self, header: &SampledRow) -> bool {
        (self.filled..=self.fields).contains(&header.filled)
    }
}

/// A table's first rows, as one dialect reads them.
#[derive(Debug, Default)]
pub(crate) struct TableSample<'a> {
    pub(crate) dialect: Dialect,
    rows: Vec<SampledRow<'a>>,
    /// How many of the rows come before the table itself.
    titles: usize,
    pub(crate) may_have_header: bool,
    /// The excerpt is the whole table.
    pub(crate) is_all: bool,
    /// The first row has every column that the options choose.
    pub(crate) has_chosen_columns: bool,
    /// The first row was taken as the header, but could be a title.
    pub(crate) may_start_with_title: bool,
    /// A quote is never closed, or text follows a closing one.
    pub(crate) is_malformed: bool,
    /// Quotes inside unquoted fields. A CSV writer leaves none, so they point to a
    /// wrong delimiter.
    pub(crate) stray_quotes: usize,
    /// A quoted field holds the delimiter and nothing else that needs quotes.
    pub(crate) quotes_its_delimiter: bool,
    /// The most fields in a blank row.
    widest_blank_row: usize,
}

impl<'a> TableSample<'a> {
    /// A title is looked for only if the table `may_have_header`.
    pub(crate) fn new(
        excerpt: Excerpt<'a>,
        dialect: Dialect,
        options: &Options,
        may_have_header: bool,
    ) -> Self {
        let mut sample =
            Self { dialect, may_have_header, is_all: excerpt.is_complete, ..Self::default() };
        sample.read_rows(excerpt, options);
        if may_have_header && options.skip.is_none() {
            sample.find_title(options);
        }
        sample.has_chosen_columns = Selection::fits(options, sample.first_cells());
        sample
    }

    fn read_rows(&mut self, excerpt: Excerpt<'a>, options: &Options) {
        let text = &mut TextReader::of(excerpt.bytes.to_vec(), excerpt.line);
        let offset = |text: &TextReader| excerpt.bytes.len() - text.window().len();
        let mut after_blank = false;
        while self.rows.len() < MAX_ROWS
            && text.skip_comments(&options.comments).is_ok()
            && !text.window().is_empty()
        {
            let mut row = SampledRow { line: text.line, after_blank, ..SampledRow::default() };
            let start = offset(text);
            let is_well_formed = self.read_fields(text, &mut row);
            row.text = split_ending(&excerpt.bytes[start..offset(text)]).0;
            let is_cut = !excerpt.is_complete && text.window().is_empty();
            if is_cut || !is_well_formed {
                self.is_malformed = !is_cut;
                // Part of a row is better evidence than none.
                self.rows.extend(self.rows.is_empty().then_some(row));
                return;
            }
            after_blank = row.filled == 0;
            match after_blank {
                true => self.widest_blank_row = self.widest_blank_row.max(row.fields),
                false => self.rows.push(row),
            }
        }
    }

    /// Reads one row. False if it breaks the rules of quoting.
    fn read_fields(&mut self, text: &mut TextReader, row: &mut SampledRow) -> bool {
        let mut cell = Vec::new();
        loop {
            cell.clear();
            row.fields += 1;
            let field = self.dialect.field(text, |bytes| {
                cell.extend_from_slice(bytes);
                Ok(())
            });
            if self.rows.len() < MAX_DETAILED_ROWS && row.fields <= MAX_CELLS {
                row.cells.push(self.dialect.space.trim(&cell).to_vec());
            }
            if !field.as_ref().is_ok_and(|field| field.blank) {
                row.filled = row.fields;
            }
            let Ok(field) = field else {
                return false;
            };
            if field.quoted {
                let needs_quotes_anyway = memchr::memchr3(b'"', b'\r', b'\n', &cell).is_some();
                self.quotes_its_delimiter |=
                    cell.contains(&self.dialect.delimiter) && !needs_quotes_anyway;
            } else {
                self.stray_quotes += memchr::memchr_iter(b'"', &cell).count();
            }
            if field.ends_row {
                return true;
            }
        }
    }

    /// Decides how many rows come before the header.
    fn find_title(&mut self, options: &Options) {
        let by_shape = self.count_title_rows();
        if options.names_a_column() {
            // The row that has the names is the header, whatever is above it.
            let mut candidates = [by_shape].into_iter().chain(0..=MAX_TITLE_ROWS);
            let has_names = |&index: &usize| {
                self.rows.get(index).is_some_and(|row| Selection::fits(options, &row.cells))
            };
            self.titles = candidates.find(has_names).unwrap_or(by_shape);
            return;
        }
        self.titles = by_shape;
        let [first, ..] = self.title() else {
            return;
        };
        // A spreadsheet pads a title with delimiters. `word,` may be such a title, or
        // a header whose second column has no name.
        if first.fields != self.table()[0].fields {
            return;
        }
        match self.likeness() {
            Likeness::Data => self.titles = 0,
            Likeness::Unclear if !self.table()[0].after_blank => {
                let last_word =
                    first.cells[0].rsplit(|&byte| byte == b' ').next().unwrap_or_default();
                let is_one_word = last_word == first.cells[0];
                if is_usual_name(last_word) {
                    self.titles = 0;
                } else if is_one_word && options.header == Some(true) {
                    (self.titles, self.may_start_with_title) = (0, true);
                }
            }
            _ => {}
        }
    }

    /// A title is rows of one cell, or narrow rows set off by a blank one, above a
    /// row that most of what follows fits under.
    pub(crate) fn count_title_rows(&self) -> usize {
        let rows = &self.rows[..self.rows.len().min(MAX_DETAILED_ROWS)];
        let is_header = |&index: &usize| {
            let (header, below) = (&rows[index], &rows[index + 1..]);
            let fitting = below.iter().filter(|row| row.fits_under(header)).count();
            header.filled > 1 && 2 * fitting > below.len()
        };
        let Some(index) = (0..rows.len().min(MAX_TITLE_ROWS + 1)).find(is_header) else {
            return 0;
        };
        let header = &rows[index];
        let is_title = |row: &SampledRow| {
            row.filled == 1 || (header.after_blank && row.filled < header.filled)
        };
        let is_outweighed = header.after_blank || index <= rows.len() - index;
        if is_outweighed && rows[..index].iter().all(is_title) { index } else { 0 }
    }

    /// The rows above the table.
    pub(crate) fn title(&self) -> &[SampledRow<'a>] {
        &self.rows[..self.titles]
    }

    /// The table's own rows, with the header if there is one.
    pub(crate) fn table(&self) -> &[SampledRow<'a>] {
        &self.rows[self.titles..]
    }

    /// The cells of the table's first row.
    pub(crate) fn first_cells(&self) -> &[Vec<u8>] {
        self.table().first().map_or(&[], |row| &row.cells)
    }

    /// How many fields the table's first row has, as far as the sample goes.
    pub(crate) fn first_fields(&self) -> usize {
        self.table().first().map_or(0, |row| row.fields)
    }

    /// How many columns have anything in them.
    pub(crate) fn filled_columns(&self) -> usize {
        self.table().iter().map(|row| row.filled).max().unwrap_or(0)
    }

    /// Whether the table's first row looks like a header or like data.
    pub(crate) fn likeness(&self) -> Likeness {
        let below =
            self.table().iter().skip(1).map(|row| &row.cells[..]).filter(|cells| !cells.is_empty());
        likeness(self.first_cells(), &below.collect::<Vec<_>>())
    }

    /// How many of the table's rows have the columns of its first, which counts too.
    pub(crate) fn even_rows(&self) -> usize {
        let rows = self.table();
        let is_even = |row: &&SampledRow| {
            row.fields == rows[0].fields || (row.fields > 1 && row.fits_under(&rows[0]))
        };
        rows.iter().filter(is_even).count()
    }

    /// Whether the rows can be read without an error.
    pub(crate) fn is_sound(&self) -> bool {
        !self.is_malformed && self.even_rows() == self.table().len()
    }

    /// Whether every row has exactly the same number of fields, as from a CSV writer.
    pub(crate) fn is_exact(&self) -> bool {
        let fields = self.first_fields();
        !self.is_malformed
            && self.widest_blank_row <= fields
            && self.table().iter().all(|row| row.fields == fields)
    }

    /// Whether a space follows every delimiter, as it follows punctuation in a sentence.
    pub(crate) fn is_prose(&self) -> bool {
        let is_spaced = |row: &SampledRow| {
            memchr::memchr_iter(self.dialect.delimiter, row.text)
                .all(|at| row.text.get(at + 1) == Some(&b' '))
        };
        !self.dialect.trim && self.table().iter().all(is_spaced)
    }
}
