//! A table of keys to remove. The options describe the inputs, and the list may differ.

use super::dialect::Dialect;
use crate::input::guess::delimiter::detect;
use crate::input::guess::header::Likeness;
use crate::input::guess::sample::{Excerpt, TableSample};
use crate::input::options::selection::Selection;
use crate::input::{Format, Options};

/// The options without the delimiter, key or header that the list's first rows contradict.
pub(crate) fn keep_what_fits(
    excerpt: Excerpt,
    format: Format,
    declared: Option<u8>,
    options: &Options,
) -> Options {
    let is_csv = format == Format::Csv;
    let may_have_header = options.header.unwrap_or(is_csv || options.names_a_column());
    let read = |delimiter| {
        TableSample::new(
            excerpt,
            Dialect::new(format, delimiter, options),
            options,
            may_have_header,
        )
    };
    let splits = |sample: &TableSample| sample.first_fields() > 1 && sample.is_sound();
    let mut fitting = options.clone();

    let mut sample = match declared {
        None if is_csv => {
            detect(excerpt, Dialect::new(format, None, options), options, may_have_header).0
        }
        _ => read(declared),
    };
    if options.delimiter.is_some() {
        let as_given = read(options.delimiter);
        let has_own = splits(&sample) && !sample.is_prose();
        // Tabs in a TSV file speak for themselves. Commas may be part of any value.
        match has_own && !(is_csv && splits(&as_given)) {
            true => fitting.delimiter = None,
            false => sample = as_given,
        }
    }

    // A list of one column has nothing but keys, whatever their column is in the inputs.
    let lacks_key = sample.first_fields() == 1 && !Selection::fits(options, sample.first_cells());
    if lacks_key {
        fitting.key = None;
    }
    if options.header != Some(false) && may_have_header && !fitting.names_a_column() {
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
