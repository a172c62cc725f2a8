//! What the user should know about an input that was read.

use std::fmt;

use super::Format;
use crate::error::quote::Quoted;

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
    /// Rows at the top of a table without a header look like a title.
    #[non_exhaustive]
    KeptTitle {
        /// How many rows.
        count: u64,
        /// The first one's line.
        line: u64,
    },
    /// Rows of a TSV file have another number of tabs than the first.
    #[non_exhaustive]
    UnevenRows {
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
    /// Fields of a TSV file start with a quote, as spreadsheets write some.
    #[non_exhaustive]
    QuotedFields {
        /// How many fields.
        count: u64,
        /// The first one's line.
        line: u64,
    },
}

// What each counted note says, and what settles it.
const TITLE: [&str; 2] =
    ["skipped {n} row{s} as a title", "--skip N says how many lines come before the header"];
const KEPT_TITLE: [&str; 2] =
    ["kept {n} row{s} that may be a title", "--skip N passes over the first lines"];
const UNEVEN_ROWS: [&str; 2] =
    ["kept {n} ragged row{s}, with all but the key as the value", "--value chooses one column"];
const PADDED_KEYS: [&str; 2] = ["kept {n} key{s} with surrounding space", "--trim removes it"];
const PADDED_VALUES: [&str; 2] = ["kept {n} value{s} with surrounding space", "--trim removes it"];
const EMPTY_KEYS: [&str; 2] = ["kept {n} row{s} with an empty key", "--key chooses another column"];
const ONLY_SPACE: [&str; 2] = [
    "skipped {n} line{s} of only white space",
    "--trim confirms it, --format null carries such keys",
];
const TABS: [&str; 2] =
    ["kept {n} key{s} with a tab", "--format tsv reads what follows a tab as the value"];
const COMMENTS: [&str; 2] = ["kept {n} key{s} starting with '#'", "--comment '#' skips comments"];
const QUOTED_FIELDS: [&str; 2] =
    ["kept the quotes of {n} field{s}", "--format csv reads a spreadsheet's quoting"];

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut counted = |count: u64, line: u64, [what, advice]: [&str; 2]| {
            let (plural, first) = if count == 1 { ("", "") } else { ("s", "first on ") };
            let what = what.replace("{n}", &count.to_string()).replace("{s}", plural);
            write!(f, "{what} ({first}line {line}); {advice}")
        };
        match *self {
            Self::Title { count, line } => counted(count, line, TITLE),
            Self::KeptTitle { count, line } => counted(count, line, KEPT_TITLE),
            Self::UnevenRows { count, line } => counted(count, line, UNEVEN_ROWS),
            Self::PaddedKeys { count, line } => counted(count, line, PADDED_KEYS),
            Self::PaddedValues { count, line } => counted(count, line, PADDED_VALUES),
            Self::EmptyKeys { count, line } => counted(count, line, EMPTY_KEYS),
            Self::OnlySpace { count, line } => counted(count, line, ONLY_SPACE),
            Self::Tabs { count, line } => counted(count, line, TABS),
            Self::Comments { count, line } => counted(count, line, COMMENTS),
            Self::QuotedFields { count, line } => counted(count, line, QUOTED_FIELDS),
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
                write!(f, " as the key (first on line {line}); --key and --value choose")
            }
            Self::Wrapper { line } => write!(
                f,
                "the object's only member (line {line}) became the only key; \
                 if the entries are inside it, extract it first"
            ),
            Self::OtherFormat { format } => {
                write!(f, "the input looks like {format}; --format {format} reads it as that")
            }
            Self::Signature { what } => {
                write!(f, "the input starts like {what}, but its bytes were taken as they are")
            }
        }
    }
}
