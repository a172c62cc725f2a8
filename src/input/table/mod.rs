//! TSV and CSV.

mod dialect;
mod guess;
mod plain;
mod plan;
mod rows;

pub(crate) use dialect::sep_line;

use super::{
    Format, Options, Sink,
    entry::{Entries, Step},
    text::Text,
};
use plan::Plan;
use rows::Rows;

/// Returns whether the entries have values.
pub(super) fn read<S: Sink>(
    text: &mut Text,
    format: Format,
    options: &Options,
    entries: &mut Entries<S>,
) -> Step<S, bool> {
    let plan = Plan::read(text, format, options, &mut entries.notes)?;
    let mut rows = Rows::new(plan, options);
    if rows.plan.is_plain() && !options.trim {
        plain::read(text, &mut rows, entries)?;
    } else {
        while rows.read_one(text, entries)? {}
    }
    Ok(rows.plan.has_values())
}
