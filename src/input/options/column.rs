//! Choosing columns or fields.

use std::{fmt, num::NonZeroUsize, str::FromStr};

use super::setting::{KEY, VALUE};
use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::ParseOptionError;
use crate::input::error::ReadError;

/// A column of a table, or a field of a JSON record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// By name. Letter case counts only between names that differ in nothing else.
    Name(String),
    /// By position, from 1.
    Number(NonZeroUsize),
}

impl Column {
    /// The column's index among `names`.
    pub(crate) fn find(&self, names: &[Vec<u8>]) -> Result<usize, ReadError> {
        let problem = match self.matches(names)[..] {
            [index] => return Ok(index),
            [] => {
                let known = list(names);
                message!("no column {self}; ", KEY, " and ", VALUE, " can name {known}")
            }
            [first, second, ..] => {
                let (first, second) = (first + 1, second + 1);
                let advice = message!("give ", KEY, " or ", VALUE, " a number");
                message!("columns {first} and {second} are both named {self}; ", advice)
            }
        };
        Err(ReadError::column(problem))
    }

    /// Whether one or more of `names` match.
    pub(crate) fn is_among(&self, names: &[Vec<u8>]) -> bool {
        !self.matches(names).is_empty()
    }

    fn matches(&self, names: &[Vec<u8>]) -> Vec<usize> {
        let wanted = match self {
            Self::Number(number) if number.get() <= names.len() => return vec![number.get() - 1],
            // A number past the last column may be a name, such as a year.
            Self::Number(number) => number.to_string(),
            Self::Name(name) => name.clone(),
        };
        let loosely = |name: &[u8]| String::from_utf8_lossy(name).trim().to_lowercase();
        let all = || 0..names.len();
        let mut found: Vec<_> = all().filter(|&i| names[i] == wanted.as_bytes()).collect();
        if found.is_empty() {
            let wanted = loosely(wanted.as_bytes());
            found.extend(all().filter(|&i| loosely(&names[i]) == wanted));
        }
        found
    }

    /// The columns that a choice of values stands for. `a,b` is two columns, unless
    /// one of `names` is that whole text.
    pub(crate) fn expand(&self, names: &[Vec<u8>]) -> Vec<Self> {
        let parts = match self {
            Self::Name(name) if name.contains(',') && !self.is_among(names) => {
                let parse = |part: &str| part.trim().parse().ok();
                name.split(',').map(parse).collect()
            }
            _ => None,
        };
        parts.unwrap_or_else(|| vec![self.clone()])
    }

    /// The column's index, if it is chosen by position.
    pub(crate) fn index(&self) -> Option<usize> {
        match self {
            Self::Name(_) => None,
            Self::Number(number) => Some(number.get() - 1),
        }
    }

    /// The indices in a choice of values such as `3,2`, if all are chosen by position.
    pub(crate) fn indices(&self) -> Option<Vec<usize>> {
        self.expand(&[]).iter().map(Self::index).collect()
    }
}

/// Refuses a choice of values that has the same column twice.
pub(crate) fn check_distinct<T: PartialEq>(columns: &[T]) -> Result<(), ReadError> {
    match (1..columns.len()).any(|index| columns[..index].contains(&columns[index])) {
        true => Err(ReadError::column(message!(VALUE, " has the same column twice"))),
        false => Ok(()),
    }
}

/// Names for a message, as many as can be read at a glance.
pub(crate) fn list(names: &[Vec<u8>]) -> String {
    const SHOWN: usize = 30;
    let mut shown: Vec<_> = names.iter().take(SHOWN).map(|name| Quoted(name).to_string()).collect();
    match names.len() {
        0 => shown.push("none".into()),
        1..=SHOWN => {}
        all => shown.push(format!("and {} more", all - SHOWN)),
    }
    shown.join(", ")
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => Quoted(name.as_bytes()).fmt(f),
            Self::Number(number) => number.fmt(f),
        }
    }
}

impl FromStr for Column {
    type Err = ParseOptionError;

    /// Digits are a number; anything else is a name.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if !text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(Self::Name(text.into()));
        }
        text.parse()
            .map(Self::Number)
            .map_err(|_| ParseOptionError::expected("a column's name, or its number from 1"))
    }
}
