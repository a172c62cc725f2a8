//! Where an entry came from, for messages.

use std::fmt;

use crate::quote::Name;

/// Where an entry came from: a line of a named input, or the nth insertion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    input: Option<Input>,
    number: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Input {
    name: String,
    /// What its entries are counted in, such as `"line"`.
    unit: &'static str,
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
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.input {
            Some(Input { name, unit }) => write!(f, "{}, {unit} {}", Name(name), self.number),
            None => write!(f, "entry {}", self.number),
        }
    }
}

/// An [`Origin`] in the form that is sorted along with its entry. Its order is
/// that of the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    /// Counted over all inputs, from 1.
    pub(super) position: u64,
    /// From [`Inputs::add`], or 0 for a direct insertion.
    pub(super) input: u64,
    pub(super) number: u64,
}

#[derive(Debug, Default)]
pub(super) struct Inputs(Vec<Input>);

impl Inputs {
    #[cfg(any(feature = "input", feature = "mmap"))]
    pub(super) fn add(&mut self, name: &str, unit: &'static str) -> u64 {
        self.0.push(Input { name: name.to_owned(), unit });
        self.0.len() as u64
    }

    pub(super) fn origin(&self, place: Place) -> Origin {
        let input = place.input.checked_sub(1).and_then(|index| self.0.get(index as usize));
        Origin { input: input.cloned(), number: place.number }
    }
}
