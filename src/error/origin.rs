//! Where an entry came from, for messages.

use std::fmt;

use super::quote::Name;

/// Where an entry came from: a line of a named input, or the nth insertion.
///
/// ```
/// let builder = fks::Builder::from_iter([("apple", "red"), ("apple", "green")]);
/// let Err(fks::Error::Conflict { first, second, .. }) = builder.into_bytes() else { panic!() };
/// assert_eq!((first.number(), second.number(), second.input()), (1, 2, None));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub(crate) input: Option<InputName>,
    pub(crate) number: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct InputName {
    pub(crate) name: String,
    /// What its entries are counted in, such as `"line"`.
    pub(crate) unit: &'static str,
}

impl Origin {
    /// The input's name, unless the entry was inserted directly.
    #[must_use]
    pub fn input(&self) -> Option<&str> {
        self.input.as_ref().map(|input| input.name.as_str())
    }

    /// The number of the line, record or insertion, from 1.
    #[must_use]
    pub fn number(&self) -> u64 {
        self.number
    }

    #[cfg(feature = "input")]
    pub(super) fn is_first_line(&self) -> bool {
        self.number == 1 && self.input.as_ref().is_some_and(|input| input.unit == "line")
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.input {
            Some(InputName { name, unit }) => write!(f, "{}, {unit} {}", Name(name), self.number),
            None => write!(f, "entry {}", self.number),
        }
    }
}
