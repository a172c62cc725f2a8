//! Deciding how a table starts: its dialect, its title and whether it has a header.

use super::delimiter::{Reading, as_csv, detect};
use super::header::Likeness;
use super::line_shape::{self, SHAPE_SAMPLE_LEN};
use super::sample::{Excerpt, SampledRow, TableSample};
use crate::error::message::{Setting, message};
use crate::error::quote::Quoted;
use crate::input::formats::table::dialect::Dialect;
use crate::input::notes::wording::Advice;
use crate::input::options::setting::{self, SKIP};
use crate::input::{Format, Note, Options};

/// What the options and a table's first rows decide.
#[derive(Clone)]
pub(crate) struct TableStart {
    pub(crate) dialect: Dialect,
    /// How many lines of the input a title ends after. 0 without a title.
    pub(crate) title_end: u64,
    pub(crate) has_header: bool,
    /// How many fields the first row has, as far as the sample goes.
    pub(crate) first_fields: usize,
    /// How many columns of the sample have anything in them.
    pub(crate) filled_columns: usize,
    /// The options, with those dropped that do not fit a removal list.
    pub(crate) options: Options,
    pub(crate) notes: Vec<Note>,
    /// The options that read this TSV file with quoting. `None` if its quotes break
    /// the rules of CSV, which shows that they are ordinary characters.
    pub(crate) as_csv: Option<Vec<Setting>>,
    /// The notes rest on the first row alone.
    pub(crate) is_provisional: bool,
    /// Where the table is and how it is declared, without its text.
    pub(crate) place: Excerpt<'static>,
}

impl TableStart {
    pub(crate) fn guess(excerpt: Excerpt, options: &Options) -> Self {
        let options = match options.is_removal_list {
            true => keep_what_fits(excerpt, options),
            false => options.clone(),
        };
        let (sample, note) = choose_dialect(excerpt, &options);
        let mut notes = Vec::from_iter(note);
        let has_header = has_header(&sample, excerpt.format, &options);
        notes.extend(title_note(&sample, has_header, &options));
        notes.extend(kept_title_note(&sample, has_header, &options));
        notes.extend(first_row_note(&sample, has_header, &options));
        if sample.first_fields() == 1 && options.delimiter.is_none() && notes.is_empty() {
            let start = &excerpt.bytes[..excerpt.bytes.len().min(SHAPE_SAMPLE_LEN)];
            // The delimiters of CSV were all considered already, with quoting in mind.
            let is_considered = |note: &Note| {
                start.contains(&b'"')
                    || matches!(note, Note::OneColumn { delimiter: b',' | b';' | b'|', .. })
            };
            let note = line_shape::suggest(start, &options);
            notes.extend(note.filter(|note| !(sample.dialect.quoting && is_considered(note))));
        }
        // Quotes may also come after the sample.
        let has_quotes = !sample.dialect.quoting && excerpt.bytes.contains(&b'"');
        let tried = if has_quotes { excerpt } else { Excerpt { bytes: &[], ..excerpt } };
        let as_csv = as_csv(tried, sample.dialect, Some(has_header), &options);
        Self {
            dialect: sample.dialect,
            title_end: if sample.title().is_empty() { 0 } else { sample.table()[0].line - 1 },
            has_header,
            first_fields: sample.first_fields(),
            filled_columns: sample.filled_columns(),
            as_csv,
            is_provisional: false,
            place: Excerpt { bytes: &[], ..excerpt },
            options,
            notes,
        }
    }

    /// Whether a table's `first_row` leaves nothing to guess from the rows below it.
    pub(crate) fn needs_only(first_row: Excerpt, options: &Options) -> bool {
        if first_row.format == Format::Csv && options.delimiter.or(first_row.declared).is_none() {
            return false;
        }
        let (sample, _) = choose_dialect(first_row, options);
        match options.header {
            // A delimiter at the end of a header may or may not start a column.
            _ if sample.may_have_header && sample.filled_columns() < sample.first_fields() => false,
            _ if options.names_a_column() => sample.has_chosen_columns,
            Some(true) => options.skip.is_some() || sample.filled_columns() > 1,
            Some(false) => true,
            None => first_row.format != Format::Csv,
        }
    }
}

/// Reads the excerpt with this `delimiter`. Without one, that of CSV is detected.
fn read<'a>(excerpt: Excerpt<'a>, delimiter: Option<u8>, options: &Options) -> Reading<'a> {
    let is_csv = excerpt.format == Format::Csv;
    let may_have_header = options.header.unwrap_or(is_csv || options.names_a_column());
    let dialect = Dialect::new(excerpt.format, delimiter, options);
    match delimiter {
        None if is_csv => detect(excerpt, dialect, options, may_have_header),
        _ => (TableSample::new(excerpt, dialect, options, may_have_header), None),
    }
}

fn choose_dialect<'a>(excerpt: Excerpt<'a>, options: &Options) -> Reading<'a> {
    let (sample, note) = read(excerpt, options.delimiter.or(excerpt.declared), options);
    if !sample.dialect.quoting && options.names_a_column() && !sample.has_chosen_columns {
        // If the header has the names in quotes, the whole TSV file is quoted.
        let quoting = Dialect { quoting: true, ..sample.dialect };
        let quoted = TableSample::new(excerpt, quoting, options, sample.may_have_header);
        if quoted.has_chosen_columns {
            return (quoted, None);
        }
    }
    (sample, note)
}

/// The options for a list of keys to remove. They describe the inputs, and the list may differ,
/// so this drops the delimiter, key or header that its first rows contradict.
fn keep_what_fits(excerpt: Excerpt, options: &Options) -> Options {
    let is_csv = excerpt.format == Format::Csv;
    let splits = |sample: &TableSample| sample.first_fields() > 1 && sample.is_sound();
    let mut fitting = options.clone();

    let (mut sample, _) = read(excerpt, excerpt.declared, options);
    if options.delimiter.is_some() {
        let (as_given, _) = read(excerpt, options.delimiter, options);
        let has_own = splits(&sample) && !sample.is_prose();
        // Tabs in a TSV file speak for themselves. Commas may be part of any value.
        match has_own && !(is_csv && splits(&as_given)) {
            true => fitting.delimiter = None,
            false => sample = as_given,
        }
    }

    // A list of one column has nothing but keys, whatever their column is in the inputs.
    let lacks_key = sample.first_fields() == 1 && !sample.has_chosen_columns;
    if lacks_key {
        fitting.key = None;
    }
    if options.header != Some(false) && sample.may_have_header && !fitting.names_a_column() {
        let looks_like_header =
            matches!(sample.likeness(), Likeness::Header | Likeness::MaybeHeader);
        fitting.header = match (is_csv, looks_like_header) {
            (true, true) => options.header,
            // The usual guess for CSV, with its note.
            (true, false) if !lacks_key => None,
            _ => Some(looks_like_header),
        };
    }
    fitting
}

fn has_header(sample: &TableSample, format: Format, options: &Options) -> bool {
    // A choice such as `2024` or `1,5` reads as numbers, but may be a column's name.
    let cells = sample.first_cells();
    let values = options.value.iter().flat_map(|value| &value.0);
    let is_name = options.key.iter().chain(values).any(|column| {
        let is_position = column.index().is_some_and(|index| index < sample.first_fields());
        !is_position
            && column.is_among(cells)
            && (format == Format::Csv || column.index().is_none())
    });
    options.header.unwrap_or_else(|| {
        options.names_a_column()
            || is_name
            || format == Format::Csv
                && match sample.likeness() {
                    Likeness::Data => false,
                    // A mere guess must not take the only row away.
                    Likeness::Unclear => sample.table().len() != 1 || !sample.is_all,
                    Likeness::Header | Likeness::MaybeHeader => true,
                }
    })
}

/// `1 row` or `2 rows`, and those rows in quotes.
fn count_and_quote(rows: &[SampledRow]) -> (String, String) {
    let quoted: Vec<_> = rows.iter().map(|row| Quoted(row.text).to_string()).collect();
    let plural = if rows.len() == 1 { "" } else { "s" };
    (format!("{} row{plural}", rows.len()), quoted.join(", "))
}

fn title_note(sample: &TableSample, has_header: bool, options: &Options) -> Option<Note> {
    let (first, next) = (sample.title().first()?, &sample.table()[0]);
    let ((rows, title), line, row) =
        (count_and_quote(sample.title()), next.line, Quoted(next.text));
    let role = if has_header { "the header" } else { "the first entry" };
    let finding =
        message!("skipped {rows} as a title ({title}) and took line {line} ({row}) as {role}");
    let can_be_kept = sample.title().iter().all(|row| row.fields == next.fields)
        && !options.names_a_column()
        && !options.ids_count_positions;
    let message = Advice::after(finding, options)
        .offer(SKIP.number(line - 1), "confirms it")
        .offer_if(can_be_kept, SKIP.number(0), "starts the table at the top")
        .finish();
    Some(Note::Title { count: sample.title().len() as u64, line: first.line, message })
}

/// The note about rows that look like a title, but were kept as data or as the header.
fn kept_title_note(sample: &TableSample, has_header: bool, options: &Options) -> Option<Note> {
    let count = sample.count_title_rows();
    if count == 0 || options.skip.is_some() || !sample.title().is_empty() {
        return None;
    }
    let (title, next) = (&sample.table()[..count], &sample.table()[count]);
    let (rows, quoted) = count_and_quote(title);
    let finding = match has_header {
        true if sample.may_start_with_title => {
            message!("started the table with {rows} that may be a title ({quoted})")
        }
        false if next.after_blank => message!("kept {rows} that may be a title ({quoted})"),
        _ => return None,
    };
    let message = Advice::after(finding, options)
        .offer_shifting(SKIP.number(next.line - 1), "skips the title")
        .offer(SKIP.number(0), "confirms that there is none")
        .finish();
    Some(Note::KeptTitle { count: count as u64, line: title[0].line, message })
}

/// The note about the first row, if no option says whether it is a header.
fn first_row_note(sample: &TableSample, has_header: bool, options: &Options) -> Option<Note> {
    let first = sample.table().first()?;
    // The user knows nothing of an option that a removal list was found to agree with.
    let is_settled = options.header.is_some()
        && !(options.is_removal_list && has_header && !sample.dialect.quoting);
    if is_settled || options.names_a_column() {
        return None;
    }
    let (line, row) = (first.line, Quoted(first.text));
    // Without a header no title is looked for, so that takes a second option.
    let mut no_header = vec![setting::header(false)];
    no_header.extend((!sample.title().is_empty()).then(|| SKIP.number(line - 1)));
    if has_header {
        let key = options.key.as_ref().and_then(|key| key.find(&first.cells).ok());
        let name = first.cells.get(key.unwrap_or(0)).cloned().unwrap_or_default();
        let message = Advice::after(message!("took line {line} ({row}) as the header"), options)
            .offer_shifting_together(no_header, "keeps it as data")
            .offer(setting::header(true), "confirms it")
            .finish();
        return Some(Note::Header { line, name, message });
    }
    let reason = match sample.likeness() {
        Likeness::Data if sample.dialect.quoting => "because it looks like the rows below it",
        Likeness::Unclear if sample.may_have_header => "because it is the only row",
        Likeness::Header => "although it looks like a header",
        _ => return None,
    };
    let message = Advice::after(message!("kept line {line} ({row}) as data, {reason}"), options)
        .offer_shifting(setting::header(true), "takes it as the header")
        .offer_together(no_header, "confirms it")
        .finish();
    Some(Note::FirstRowKept { line, message })
}
