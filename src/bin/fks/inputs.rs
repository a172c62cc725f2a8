//! What the commands share for naming and opening their inputs.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use fks::Family;
use fks::input::Source;

use crate::outcome::Outcome;

/// The name of standard input in messages.
pub(crate) const STANDARD_INPUT: &str = "standard input";

/// A parser that offers `names` in help and completions.
pub(crate) fn one_of<T>(
    names: impl IntoIterator<Item = &'static str>,
) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err: Into<Box<dyn std::error::Error + Send + Sync>>>
        + Clone
        + Send
        + Sync
        + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.to_ascii_lowercase().parse::<T>())
}

pub(crate) fn family_parser() -> impl TypedValueParser<Value = Family> {
    one_of(Family::ALL.iter().map(|family| family.name()))
}

pub(crate) fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    let argument = fks::frontend::Argument::Untyped(text.into());
    argument.delimiter().map_err(|_| "expected one ASCII character, or `tab`")
}

/// Applies `set` if there is something to set.
pub(crate) fn with<O, T>(options: O, value: Option<T>, set: impl FnOnce(O, T) -> O) -> O {
    match value {
        Some(value) => set(options, value),
        None => options,
    }
}

/// Whether `path` is `-`, which stands for standard input or output.
pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn source(path: &Path) -> Outcome<Source> {
    Ok(if is_standard(path) {
        Source::new(STANDARD_INPUT, std::io::stdin())
    } else {
        Source::open(path)
    }?)
}
