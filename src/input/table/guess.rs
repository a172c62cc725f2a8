//! What a table's first rows suggest: its delimiter, and where its header is.

use std::cmp::Reverse;

use super::dialect::Dialect;
use crate::input::{Note, Options, error::ReadError, report::NoteCollector, text::TextReader};

const SAMPLE_ROWS: usize = 200;
const MAX_TITLE_ROWS: usize = 10;

/// The outline of a row that is not blank.
#[derive(Clone, Copy, Debug, Default)]
struct SampledRow {
    line: u64,
    fields: usize,
    /// The number of fields up to the last that is not blank.
    filled: usize,
    after_blank: bool,
}

impl SampledRow {
    fn fits_under(&self, header: &SampledRow) -> bool {
        (self.filled..=self.fields).contains(&header.filled)
    }
}

/// A table's first rows, as one dialect reads them.
#[derive(Debug)]
pub(super) struct TableSample {
    pub(super) dialect: Dialect,
    rows: Vec<SampledRow>,
    /// How many of the rows come before the table itself.
    titles: usize,
}

impl TableSample {
    pub(super) fn new(
        text: &mut TextReader,
        dialect: Dialect,
        options: &Options,
        header: bool,
    ) -> Result<Self, ReadError> {
        let (mut sample, complete) = text.sample()?;
        let rows = outline_rows(&mut sample, complete, dialect, options);
        let titles = if header && options.skip.is_none() { count_titles(&rows) } else { 0 };
        Ok(Self { dialect, rows, titles })
    }

    /// The outline under the delimiter that splits the most rows evenly.
    pub(super) fn detect(
        text: &mut TextReader,
        comma: Dialect,
        options: &Options,
        header: bool,
        notes: &mut NoteCollector,
    ) -> Result<Self, ReadError> {
        let mut with = |delimiter| Self::new(text, Dialect { delimiter, ..comma }, options, header);
        let mut outlines = [with(b',')?, with(b';')?, with(b'\t')?];
        // Of equals the last wins: text has commas more often than semicolons or tabs.
        outlines.sort_by_key(Self::score);
        let [_, second, best] = outlines;
        if best.score().is_none() {
            return with(b',');
        }
        if second.score() == best.score() {
            let (chosen, other) = (best.dialect.delimiter, second.dialect.delimiter);
            notes.guesses.push(Note::Delimiter { chosen, other });
        }
        Ok(best)
    }

    fn table(&self) -> &[SampledRow] {
        &self.rows[self.titles..]
    }

    fn score(&self) -> Option<(usize, Reverse<usize>)> {
        let first = self.table().first().filter(|first| first.fields > 1)?;
        let even = |row: &&SampledRow| {
            row.fields > 1 && (row.fields == first.fields || row.fits_under(first))
        };
        Some((self.table().iter().filter(even).count(), Reverse(self.titles)))
    }

    /// The note about the title, and the header's line, if there is a title.
    pub(super) fn title(&self) -> Option<(Note, u64)> {
        let line = self.rows[..self.titles].first()?.line;
        Some((Note::Title { count: self.titles as u64, line }, self.table()[0].line))
    }

    /// The note about rows that stay data for lack of a header, but stand apart like a title.
    pub(super) fn kept_title(&self) -> Option<Note> {
        let count = count_titles(&self.rows);
        (count > 0 && self.rows[count].after_blank)
            .then(|| Note::KeptTitle { count: count as u64, line: self.rows[0].line })
    }

    /// How many fields the first row has, as far as the sample goes.
    pub(super) fn first_fields(&self) -> usize {
        self.table().first().map_or(0, |row| row.fields)
    }

    /// How many columns have anything in them.
    pub(super) fn filled_columns(&self) -> usize {
        self.table().iter().map(|row| row.filled).max().unwrap_or(0)
    }
}

fn outline_rows(
    sample: &mut TextReader,
    complete: bool,
    dialect: Dialect,
    options: &Options,
) -> Vec<SampledRow> {
    let mut rows = Vec::new();
    let mut after_blank = false;
    while rows.len() < SAMPLE_ROWS
        && sample.skip_comments(options.comment.as_deref()).is_ok()
        && !sample.window().is_empty()
    {
        let mut row = SampledRow { line: sample.line, after_blank, ..SampledRow::default() };
        let well_formed = loop {
            row.fields += 1;
            let seen = dialect.field(sample, |_| Ok::<_, ReadError>(()));
            if !seen.as_ref().is_ok_and(|seen| seen.blank) {
                row.filled = row.fields;
            }
            match seen {
                Ok(seen) if !seen.ends_row => {}
                _ => break seen.is_ok(),
            }
        };
        if !well_formed || (!complete && sample.window().is_empty()) {
            // Part of a row is better evidence than none.
            rows.extend(rows.is_empty().then_some(row));
            break;
        }
        after_blank = row.filled == 0;
        rows.extend((!after_blank).then_some(row));
    }
    rows
}

/// A title is rows of one cell, or narrow rows set off by a blank one, above a
/// row that most of what follows fits under.
fn count_titles(rows: &[SampledRow]) -> usize {
    let is_header = |&index: &usize| {
        let (header, below) = (&rows[index], &rows[index + 1..]);
        let fitting = below.iter().filter(|row| row.fits_under(header)).count();
        header.filled > 1 && 2 * fitting > below.len()
    };
    let Some(index) = (0..rows.len().min(MAX_TITLE_ROWS + 1)).find(is_header) else {
        return 0;
    };
    let header = &rows[index];
    let is_title =
        |row: &SampledRow| row.filled == 1 || (header.after_blank && row.filled < header.filled);
    let outweighed = header.after_blank || index <= rows.len() - index;
    if outweighed && rows[..index].iter().all(is_title) { index } else { 0 }
}
