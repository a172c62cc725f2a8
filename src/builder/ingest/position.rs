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
pub(crate) struct Inputs(Vec<InputName>);

impl Inputs {
    /// Returns the number of the new input. `unit` is what its entries are counted in.
    pub(crate) fn add(&mut self, name: &str, unit: &'static str) -> u64 {
        self.0.push(InputName { name: name.to_owned(), unit });
        self.0.len() as u64
    }

    pub(crate) fn origin(&self, position: InputPosition) -> Origin {
        let input = position.input.checked_sub(1).and_then(|index| self.0.get(index as usize));
        Origin { input: input.cloned(), number: position.number }
    }
}
