//! What a successful read has to tell.

use std::fmt;

use super::Format;
use crate::quote::Quoted;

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

/// A guess, or a likely mistake that was kept as data.
///
/// It displays as one line that ends with the option that settles it, without
/// the input's name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// A row was taken as the header without being asked for.
    #[non_exhaustive]
    Header {
        /// The header's line.
        line: u64,
        /// The name that it gives the key's column.
        name: Vec<u8>,
    },
    /// Rows above the header were passed over as a title.
    #[non_exhaustive]
    Title {
        /// How many rows.
        count: u64,
        /// The first one's line.
        line: u64,
    },
    /// Two delimiters fit a table equally well.
    #[non_exhaustive]
    Delimiter {
        /// The one that was used.
        chosen: u8,
        /// The other.
        other: u8,
    },
    /// A table was read as one column although it seems to have a delimiter.
    #[non_exhaustive]
    OneColumn {
        /// The likely delimiter.
        delimiter: u8,
    },
    /// A field of JSON records was taken as the key without being asked for.
    #[non_exhaustive]
    KeyField {
        /// The first record's line.
        line: u64,
        /// The field's name, or `None` if the records are arrays.
        name: Option<Vec<u8>>,
    },
    /// A JSON object has one member, which may be a wrapper around the data.
    #[non_exhaustive]
    Wrapper {
        /// The member's line.
        line: u64,
    },
    /// The input seems to have another format than it was read in.
    #[non_exhaustive]
    OtherFormat {
        /// The likely format.
        format: Format,
    },
    /// An input that was read as bytes starts like some other kind of file.
    #[non_exhaustive]
    Signature {
        /// The kind of file, in words.
        what: &'static str,
    },
    /// Keys have white space around them.
    #[non_exhaustive]
    PaddedKeys {
        /// How many keys.
        count: u64,
        /// The first one's line.
        line: u64,
    },
    /// Values in a table have white space around them.
    #[non_exhaustive]
    PaddedValues {
        /// How many fields.
        count: u64,
        /// The first one's line.
        line: u64,
    },
    /// Rows of a table have an empty key.
    #[non_exhaustive]
    EmptyKeys {
        /// How many rows.
        count: u64,
        /// The first one's line.
        line: u64,
    },
    /// Lines of a key list have only white space and were passed over.
    #[non_exhaustive]
    OnlySpace {
        /// How many lines.
        count: u64,
        /// The first of them.
        line: u64,
    },
    /// Keys of a key list have tabs in them.
    #[non_exhaustive]
    Tabs {
        /// How many keys.
        count: u64,
        /// The first one's line.
        line: u64,
    },
    /// Keys look like comments.
    #[non_exhaustive]
    Comments {
        /// How many keys.
        count: u64,
        /// The first one's line.
        line: u64,
    },
    /// Fields of a TSV file are in quotes, as spreadsheets write them.
    #[non_exhaustive]
    QuotedFields {
        /// How many fields.
        count: u64,
        /// The first one's line.
        line: u64,
    },
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut counted = |verb, noun, rest, count: u64, line: u64, advice| match count {
            1 => write!(f, "{verb} 1 {noun} {rest} (line {line}); {advice}"),
            _ => write!(
                f,
                "{verb} {count} {noun}s {rest} (first on line {line}); {advice}"
            ),
        };
        match *self {
            Self::Title { count, line } => {
                let advice = "--skip N says how many lines come before the header";
                counted("skipped", "row", "as a title", count, line, advice)
            }
            Self::PaddedKeys { count, line } => counted(
                "kept",
                "key",
                "with surrounding space",
                count,
                line,
                "--trim removes it",
            ),
            Self::PaddedValues { count, line } => counted(
                "kept",
                "value",
                "with surrounding space",
                count,
                line,
                "--trim removes it",
            ),
            Self::EmptyKeys { count, line } => {
                let advice = "--key chooses another column";
                counted("kept", "row", "with an empty key", count, line, advice)
            }
            Self::OnlySpace { count, line } => {
                let advice = "--trim says that this is meant, --format null carries such keys";
                counted(
                    "skipped",
                    "line",
                    "of only white space",
                    count,
                    line,
                    advice,
                )
            }
            Self::Tabs { count, line } => {
                let advice = "--format tsv reads what follows a tab as the value";
                counted("kept", "key", "with a tab", count, line, advice)
            }
            Self::Comments { count, line } => {
                let advice = "--comment '#' skips comments";
                counted("kept", "key", "starting with '#'", count, line, advice)
            }
            Self::QuotedFields { count, line } => {
                let advice = "--format csv reads a spreadsheet's quoting";
                counted(
                    "kept",
                    "field",
                    "with surrounding quotes",
                    count,
                    line,
                    advice,
                )
            }
            Self::Header { line, ref name } => write!(
                f,
                "took line {line} ({}) as the header; --no-header keeps it as data, --header confirms it",
                Quoted(name)
            ),
            Self::Delimiter { chosen, other } => write!(
                f,
                "split the columns at {:?}, but {:?} fits too; --delimiter chooses",
                char::from(chosen),
                char::from(other)
            ),
            Self::OneColumn { delimiter } => write!(
                f,
                "found one column and read it as a key list; --delimiter {:?} splits the rows",
                char::from(delimiter)
            ),
            Self::KeyField { line, ref name } => {
                match name {
                    Some(name) => write!(f, "took the field {}", Quoted(name))?,
                    None => f.write_str("took an item of each array")?,
                }
                write!(
                    f,
                    " as the key (first on line {line}); --key and --value choose"
                )
            }
            Self::Wrapper { line } => write!(
                f,
                "the object's only member (line {line}) became the only key; \
                 if the entries are inside it, extract it first"
            ),
            Self::OtherFormat { format } => {
                write!(
                    f,
                    "the input looks like {format}; --format {format} reads it as that"
                )
            }
            Self::Signature { what } => {
                write!(
                    f,
                    "the input starts like {what}, but its bytes were taken as they are"
                )
            }
        }
    }
}

/// How often something was seen, and where first.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    count: u64,
    line: u64,
}

impl Tally {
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
pub(super) struct Notes {
    pub(super) guesses: Vec<Note>,
    pub(super) padded_keys: Tally,
    pub(super) padded_values: Tally,
    pub(super) empty_keys: Tally,
    pub(super) only_space: Tally,
    pub(super) tabs: Tally,
    pub(super) comments: Tally,
    pub(super) quoted_fields: Tally,
}

impl Notes {
    pub(super) fn into_vec(self) -> Vec<Note> {
        let mut notes = self.guesses;
        let mut add = |tally: Tally, note: fn(u64, u64) -> Note| {
            notes.extend((tally.count > 0).then(|| note(tally.count, tally.line)));
        };
        add(self.padded_keys, |count, line| Note::PaddedKeys {
            count,
            line,
        });
        add(self.padded_values, |count, line| Note::PaddedValues {
            count,
            line,
        });
        add(self.empty_keys, |count, line| Note::EmptyKeys {
            count,
            line,
        });
        add(self.only_space, |count, line| Note::OnlySpace {
            count,
            line,
        });
        add(self.tabs, |count, line| Note::Tabs { count, line });
        add(self.comments, |count, line| Note::Comments { count, line });
        add(self.quoted_fields, |count, line| Note::QuotedFields {
            count,
            line,
        });
        notes
    }
}

/// Whether a key reads like a comment. `#ff0000` and `##ing` do not.
#[inline]
pub(super) fn looks_like_comment(key: &[u8]) -> bool {
    matches!(key, [b'#'] | [b'#', b' ' | b'\t', ..])
}
