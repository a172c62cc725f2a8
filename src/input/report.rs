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
    /// data: at most one note of each kind.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Whether the entries have values, or would have if there were any.
    pub fn has_values(&self) -> bool {
        self.has_values
    }
}

/// How often something was seen, and where first.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Occurrences {
    count: u64,
    line: u64,
}

impl Occurrences {
    #[inline]
    pub(super) fn add_if(&mut self, seen: bool, line: u64) {
        if seen {
            if self.count == 0 {
                self.line = line;
            }
            self.count += 1;
        }
    }
}

/// The notes of a read in progress.
#[derive(Debug, Default)]
pub(super) struct NoteCollector {
    pub(super) guesses: Vec<Note>,
    pub(super) padded_keys: Occurrences,
    pub(super) padded_values: Occurrences,
    pub(super) empty_keys: Occurrences,
    pub(super) only_space: Occurrences,
    pub(super) tabs: Occurrences,
    pub(super) uneven_rows: Occurrences,
    pub(super) comments: Occurrences,
    pub(super) quoted_fields: Occurrences,
}

impl NoteCollector {
    pub(super) fn into_vec(self) -> Vec<Note> {
        let mut notes = self.guesses;
        let mut add = |tally: Occurrences, note: fn(u64, u64) -> Note| {
            notes.extend((tally.count > 0).then(|| note(tally.count, tally.line)));
        };
        add(self.padded_keys, |count, line| Note::PaddedKeys { count, line });
        add(self.padded_values, |count, line| Note::PaddedValues { count, line });
        add(self.empty_keys, |count, line| Note::EmptyKeys { count, line });
        add(self.only_space, |count, line| Note::OnlySpace { count, line });
        add(self.uneven_rows, |count, line| Note::UnevenRows { count, line });
        add(self.tabs, |count, line| Note::Tabs { count, line });
        add(self.comments, |count, line| Note::Comments { count, line });
        add(self.quoted_fields, |count, line| Note::QuotedFields { count, line });
        notes
    }
}

/// Whether a key reads like a comment. `#ff0000` and `##ing` do not.
#[inline]
pub(super) fn looks_like_comment(key: &[u8]) -> bool {
    matches!(key, [b'#'] | [b'#', b' ' | b'\t', ..])
}
