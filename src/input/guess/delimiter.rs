//! Choosing the delimiter of a CSV file.
//!
//! The start of the file is read with each candidate. The best reading that splits the rows
//! is then held against the best that leaves them whole, because a file of one column is
//! valid under every delimiter that it lacks.

use std::cmp::Reverse;

use super::header::Likeness;
use super::sample::{Excerpt, TableSample};
use super::word::is_usual_name;
use crate::error::message::{Setting, message};
use crate::input::formats::table::dialect::Dialect;
use crate::input::notes::wording::Advice;
use crate::input::options::setting;
use crate::input::{Format, Note, Options};

/// A table as one dialect reads it, and a note if the file and the options leave a doubt.
pub(crate) type Reading<'a> = (TableSample<'a>, Option<Note>);

/// The reading with the best delimiter.
pub(crate) fn detect<'a>(
    excerpt: Excerpt<'a>,
    comma: Dialect,
    options: &Options,
    may_have_header: bool,
) -> Reading<'a> {
    let read = |delimiter| {
        TableSample::new(excerpt, Dialect { delimiter, ..comma }, options, may_have_header)
    };
    let (mut splits, wholes): (Vec<_>, Vec<_>) =
        b",;\t|".map(read).into_iter().partition(|sample| sample.first_fields() > 1);
    splits.sort_by_key(|sample| (Evidence::of(sample), preference(sample)));
    // The first of equals is taken, so the comma wins unless the quoting shows another delimiter.
    let exact = wholes.into_iter().filter(TableSample::is_exact);
    let whole = exact.min_by_key(|sample| !sample.quotes_its_delimiter);

    let Some(split) = splits.pop() else {
        // If no reading works, the comma gives the error that the user expects.
        let Some(whole) = whole else { return (read(b','), None) };
        // Nothing but the commas in some rows ruled the comma out.
        let is_in_doubt = whole.dialect.delimiter != b',' && !whole.quotes_its_delimiter;
        let note = is_in_doubt.then(|| kept_whole(&whole, b',', false, options));
        return (whole, note);
    };
    let rival = splits.pop().filter(|rival| Evidence::of(rival) == Evidence::of(&split));
    let other = match whole.map(|whole| (choose(&split, &whole), whole)) {
        Some((Choice::Whole, whole)) => return (whole, None),
        Some((Choice::ProbablyWhole, whole)) => {
            let note = kept_whole(&whole, split.dialect.delimiter, split.is_sound(), options);
            return (whole, Some(note));
        }
        Some((Choice::ProbablySplit, whole)) => rival.or(Some(whole)),
        Some((Choice::Split, _)) | None => rival,
    };
    let note = other.map(|other| another_fits(&split, &other, options));
    (split, note)
}

/// The options that read a table of this dialect with the quoting of CSV, if that can work.
/// Unless `has_header` says, the first row stays data as long as it does not look like a header.
pub(crate) fn as_csv(
    excerpt: Excerpt,
    dialect: Dialect,
    has_header: Option<bool>,
    options: &Options,
) -> Option<Vec<Setting>> {
    let quoting = Dialect { quoting: true, ..dialect };
    let sample = TableSample::new(excerpt, quoting, options, has_header == Some(true));
    let looks_like_header =
        || sample.likeness() == Likeness::Header && !options.ids_count_positions;
    let has_header = has_header.or(options.header).unwrap_or_else(looks_like_header);
    let mut settings = vec![setting::format(Format::Csv)];
    settings.extend((!options.names_a_column()).then(|| setting::header(has_header)));
    if detect(excerpt, quoting, options, has_header).0.dialect.delimiter != dialect.delimiter {
        settings.push(setting::delimiter(dialect.delimiter));
    }
    sample.is_sound().then_some(settings)
}

/// What speaks for a reading that splits the rows, with the strongest evidence first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    has_chosen_columns: bool,
    is_sound: bool,
    few_stray_quotes: Reverse<usize>,
    /// A share and not a count, since a wrong delimiter cuts quoted line breaks into more rows.
    even_rows_per_mille: usize,
    few_title_rows: Reverse<usize>,
    is_well_formed: bool,
    is_exact: bool,
}

impl Evidence {
    fn of(sample: &TableSample) -> Self {
        Self {
            has_chosen_columns: sample.has_chosen_columns,
            is_sound: sample.is_sound(),
            few_stray_quotes: Reverse(sample.stray_quotes),
            even_rows_per_mille: 1000 * sample.even_rows() / sample.table().len(),
            few_title_rows: Reverse(sample.title().len()),
            is_well_formed: !sample.is_malformed,
            is_exact: sample.is_exact(),
        }
    }
}

/// Breaks ties. A character that is rare in text is more likely to be a delimiter.
fn preference(sample: &TableSample) -> u8 {
    match sample.dialect.delimiter {
        b'\t' => 4,
        b';' => 3,
        b',' if sample.is_prose() => 0,
        b',' => 2,
        _ => 1,
    }
}

/// Whether to split the rows. The probable choices get a note.
enum Choice {
    Split,
    ProbablySplit,
    ProbablyWhole,
    Whole,
}

fn choose(split: &TableSample, whole: &TableSample) -> Choice {
    match (split.has_chosen_columns, whole.has_chosen_columns) {
        (true, false) => Choice::Split,
        (false, true) => Choice::Whole,
        // Quotes that stand next to the delimiter belong to fields.
        _ if split.stray_quotes < whole.stray_quotes => Choice::Split,
        _ if !split.title().is_empty() => choose_under_title(split, whole),
        _ if !split.is_sound() => choose_if_ragged(split, whole),
        _ => choose_if_even(split),
    }
}

/// The first row is either a title, or the header of a single column.
fn choose_under_title(split: &TableSample, whole: &TableSample) -> Choice {
    let has_data = split.table().len() > 1;
    let is_possible =
        split.is_sound() && has_data && !split.is_prose() && !whole.quotes_its_delimiter;
    match split.likeness() {
        _ if split.table()[0].after_blank && has_data => Choice::Split,
        // A title that is padded with delimiters is as wide as a table.
        _ if split.title()[0].fields > 1 => Choice::Split,
        Likeness::Header if split.first_cells().iter().all(|cell| is_usual_name(cell)) => {
            Choice::Split
        }
        Likeness::Header if split.is_sound() && !whole.quotes_its_delimiter => {
            Choice::ProbablySplit
        }
        _ if !split.is_sound() && is_nearly_even(split) => Choice::Split,
        Likeness::Data => Choice::ProbablyWhole,
        _ if is_possible && split.dialect.delimiter != b'|' => Choice::ProbablySplit,
        _ => Choice::ProbablyWhole,
    }
}

/// The file is either a damaged table, which is to be refused, or a single column.
fn choose_if_ragged(split: &TableSample, whole: &TableSample) -> Choice {
    let (even, rows) = (split.even_rows(), split.table().len());
    let is_comma = split.dialect.delimiter == b',';
    let is_damaged_table = match (split.may_have_header, is_comma) {
        _ if whole.quotes_its_delimiter => false,
        _ if is_nearly_even(split) => true,
        (true, true) => even > 1 || !split.is_prose(),
        // The header is even by definition, so only the rows below it count.
        (true, false) => 2 * (even - 1) >= rows - 1,
        (false, true) => 2 * even >= rows && !split.is_prose(),
        (false, false) => false,
    };
    if is_damaged_table { Choice::Split } else { Choice::ProbablyWhole }
}

/// Whether so many rows are even that the others must be damaged.
fn is_nearly_even(split: &TableSample) -> bool {
    let rows = split.table().len();
    rows >= 10 && 10 * split.even_rows() >= 9 * rows
}

/// Every row splits alike. That settles it if a header does too, since the name of a single
/// column seldom has a delimiter in it. Otherwise only the comma is beyond doubt, and only
/// if it does not read like the punctuation in `Lovelace, Ada`.
fn choose_if_even(split: &TableSample) -> Choice {
    let has_header = split.may_have_header && split.likeness() != Likeness::Data;
    match split.dialect.delimiter {
        _ if has_header => Choice::Split,
        b',' if split.is_exact() && !split.is_prose() => Choice::Split,
        b'|' if !split.may_have_header => Choice::ProbablyWhole,
        _ => Choice::ProbablySplit,
    }
}

fn another_fits(used: &TableSample, unused: &TableSample, options: &Options) -> Note {
    let (chosen, other) = (used.dialect.delimiter, unused.dialect.delimiter);
    let (at, instead) = (char::from(chosen), char::from(other));
    let (finding, effect) = match unused.first_fields() {
        1 => (
            message!("split the columns at {at:?}, but the file may have one column"),
            "keeps the rows whole",
        ),
        _ => (message!("split the columns at {at:?}, but {instead:?} fits too"), "splits there"),
    };
    let message = Advice::after(finding, options)
        .offer(setting::delimiter(chosen), "confirms it")
        .offer_shifting(setting::delimiter(other), effect)
        .finish();
    Note::Delimiter { chosen, other, message }
}

fn kept_whole(whole: &TableSample, delimiter: u8, splits_evenly: bool, options: &Options) -> Note {
    let character = char::from(delimiter);
    let can_split = splits_evenly && !options.ids_count_positions;
    let finding = message!(
        "found one column and read it as a key list, although rows have {character:?} in them"
    );
    let message = Advice::after(finding, options)
        .offer_if(can_split, setting::delimiter(delimiter), "splits them")
        .offer(setting::delimiter(whole.dialect.delimiter), "confirms whole rows")
        .finish();
    Note::OneColumn { delimiter, message }
}
