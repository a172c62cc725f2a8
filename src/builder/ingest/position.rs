//! Where an entry came from, for messages.

use crate::error::{InputName, Origin};

/// A compact [`Origin`] that is encoded in an item. Positions compare in input order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct InputPosition {
    /// The entry's number among the entries of all inputs, from 1.
    pub(crate) sequence: u64,
    /// From [`Inputs::add`], or 0 for a direct insertion.
    pub(crate) input: u64,
    /// The line, record or entry within that input.
    pub(crate) number: u64,
}

/// The names of the inputs, so that an item needs to hold only a number.
#[derive(Debug, Default)]
pub(crate) struct Inputs {
    /// All names in one string, because there may be very many.
    names: String,
    /// For each input, where its name starts, and what its entries are counted in.
    entries: Vec<(usize, &'static str)>,
}

impl Inputs {
    /// Returns the number of the new input, from 1. `unit` is a word such as `"line"`.
    pub(crate) fn add(&mut self, name: &str, unit: &'static str) -> u64 {
        self.entries.push((self.names.len(), unit));
        self.names.push_str(name);
        self.entries.len() as u64
    }

    pub(crate) fn count(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn origin(&self, position: InputPosition) -> Origin {
        let input = (position.input as usize).checked_sub(1).map(|index| {
            let (start, unit) = self.entries[index];
            let end = self.entries.get(index + 1).map_or(self.names.len(), |next| next.0);
            InputName { name: self.names[start..end].to_owned(), unit }
        });
        Origin { input, number: position.number }
    }
}
