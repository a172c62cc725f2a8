//! Choosing a column or field.

use std::{fmt, num::NonZeroUsize, str::FromStr};

use super::{
    ParseOptionError,
    error::ReadError,
    setting::{KEY, VALUE},
};
use crate::error::message::message;
use crate::error::quote::Quoted;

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
    pub(super) fn find(&self, names: &[Vec<u8>]) -> Result<usize, ReadError> {
        let wanted = match self {
            Self::Number(number) if number.get() <= names.len() => return Ok(number.get() - 1),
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
        match found[..] {
            [index] => Ok(index),
            [] => {
                let known = list(names);
                Err(ReadError::column(message!(
                    "no column {self}; ",
                    KEY,
                    " and ",
                    VALUE,
                    " can name {known}"
                )))
            }
            [first, second, ..] => {
                let (first, second) = (first + 1, second + 1);
                Err(ReadError::column(message!(
                    "columns {first} and {second} are both named {self}; give ",
                    KEY,
                    " or ",
                    VALUE,
                    " a number"
                )))
            }
        }
    }

    /// The column's index, if it is chosen by position.
    pub(super) fn index(&self) -> Option<usize> {
        match self {
            Self::Name(_) => None,
            Self::Number(number) => Some(number.get() - 1),
        }
    }
}

/// Names for a message, as many as can be read at a glance.
pub(super) fn list(names: &[Vec<u8>]) -> String {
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
