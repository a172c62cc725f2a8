//! Where an entry came from, for messages.

use crate::error::{InputName, Origin};

/// An [`Origin`] in the form that is sorted along with its entry. Its order is
/// that of the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct InputPosition {
    /// Counted over all inputs, from 1.
    pub(crate) position: u64,
    /// From [`Inputs::add`], or 0 for a direct insertion.
    pub(crate) input: u64,
    pub(crate) number: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Inputs(Vec<InputName>);

impl Inputs {
    #[cfg(any(feature = "input", feature = "mmap"))]
    pub(crate) fn add(&mut self, name: &str, unit: &'static str) -> u64 {
        self.0.push(InputName { name: name.to_owned(), unit });
        self.0.len() as u64
    }

    pub(crate) fn origin(&self, place: InputPosition) -> Origin {
        let input = place.input.checked_sub(1).and_then(|index| self.0.get(index as usize));
        Origin { input: input.cloned(), number: place.number }
    }
}
