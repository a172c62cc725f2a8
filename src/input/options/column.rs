//! Choosing columns or fields.

use std::{fmt, num::NonZeroUsize, str::FromStr};

use super::setting::{KEY, VALUE};
use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::ParseOptionError;
use crate::input::error::{ReadError, ReadResult};

/// A column of a table, or a field of a JSON record.
///
/// ```
/// assert_eq!("sku".parse(), Ok(fks::input::Column::Name("sku".into())));
/// ```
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
    pub(crate) fn find(&self, names: &[Vec<u8>]) -> ReadResult<usize> {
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

    /// The column's index, if it is chosen by position.
    pub(crate) fn index(&self) -> Option<usize> {
        match self {
            Self::Name(_) => None,
            Self::Number(number) => Some(number.get() - 1),
        }
    }
}

/// The columns that make up the value, as the user wrote them. There is at least one.
#[derive(Clone, Debug)]
pub(crate) struct ValueChoice(pub(crate) Vec<Column>);

impl ValueChoice {
    /// The columns that it stands for in a table with these `names`.
    ///
    /// A name with commas is a list of its own, unless one column has that whole name. Digits in
    /// a list are positions, unless they were given as names and the table has such a name.
    pub(crate) fn expand(&self, names: &[Vec<u8>]) -> Vec<Column> {
        let is_number = |name: &str| matches!(name.parse(), Ok(Column::Number(_)));
        let has_number_as_name = self.0.iter().any(|column| {
            matches!(column, Column::Name(name) if is_number(name)) && column.is_among(names)
        });
        let is_list = |name: &str| name.contains(',') || self.0.len() > 1 && !has_number_as_name;
        let expand = |column: &Column| {
            let parts = match column {
                Column::Name(name) if is_list(name) && !column.is_among(names) => {
                    name.split(',').map(|part| part.trim().parse().ok()).collect()
                }
                _ => None,
            };
            parts.unwrap_or_else(|| vec![column.clone()])
        };
        self.0.iter().flat_map(expand).collect()
    }

    /// Whether it needs no header, as `3,2` does not.
    pub(crate) fn is_by_position(&self) -> bool {
        self.expand(&[]).iter().all(|column| column.index().is_some())
    }
}

/// Refuses a choice of values that has the same column twice.
pub(crate) fn check_distinct<T: PartialEq>(columns: &[T]) -> ReadResult {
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
