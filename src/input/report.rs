//! What a successful read has to tell.

use super::Note;

/// What was learnt from reading an input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(super) notes: Vec<Note>,
    pub(super) has_values: bool,
}

impl Report {
    /// The guesses that were made and the likely mistakes that were kept as
    /// data. However often something occurs, it gets one note.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Whether the entries have values, or would have if there were any.
    pub fn has_values(&self) -> bool {
        self.has_values
    }
}
