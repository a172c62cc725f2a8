//! What the user should know about an input that was read.

use std::fmt;

use super::Format;
use super::setting::{self, DELIMITER, KEY, SKIP, VALUE};
use crate::error::message::{Message, message};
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

impl Note {
    /// The note's text, with the options that it names kept as data.
    #[must_use]
    pub fn message(&self) -> Message {
        let counted = |count: u64, line: u64, what: &str, advice: Message| {
            let (plural, first) = if count == 1 { ("", "") } else { ("s", "first on ") };
            let what = what.replace("{n}", &count.to_string()).replace("{s}", plural);
            message!("{what} ({first}line {line}); ", advice)
        };
        let trim = || message!(setting::trim(), " removes it");
        match *self {
            Self::Title { count, line } => counted(
                count,
                line,
                "skipped {n} row{s} as a title",
                message!(SKIP, " N says how many lines come before the header"),
            ),
            Self::KeptTitle { count, line } => counted(
                count,
                line,
                "kept {n} row{s} that may be a title",
                message!(SKIP, " N passes over the first lines"),
            ),
            Self::UnevenRows { count, line } => counted(
                count,
                line,
                "kept {n} ragged row{s}, with all but the key as the value",
                message!(VALUE, " chooses one column"),
            ),
            Self::PaddedKeys { count, line } => {
                counted(count, line, "kept {n} key{s} with surrounding space", trim())
            }
            Self::PaddedValues { count, line } => {
                counted(count, line, "kept {n} value{s} with surrounding space", trim())
            }
            Self::EmptyKeys { count, line } => counted(
                count,
                line,
                "kept {n} row{s} with an empty key",
                message!(KEY, " chooses another column"),
            ),
            Self::OnlySpace { count, line } => counted(
                count,
                line,
                "skipped {n} line{s} of only white space",
                message!(
                    setting::trim(),
                    " confirms it, ",
                    setting::format(Format::Null),
                    " carries such keys"
                ),
            ),
            Self::Tabs { count, line } => counted(
                count,
                line,
                "kept {n} key{s} with a tab",
                message!(setting::format(Format::Tsv), " reads what follows a tab as the value"),
            ),
            Self::Comments { count, line } => counted(
                count,
                line,
                "kept {n} key{s} starting with '#'",
                message!(setting::comment("#"), " skips comments"),
            ),
            Self::QuotedFields { count, line } => counted(
                count,
                line,
                "kept the quotes of {n} field{s}",
                message!(setting::format(Format::Csv), " reads a spreadsheet's quoting"),
            ),
            Self::Header { line, ref name } => {
                let name = Quoted(name);
                message!(
                    "took line {line} ({name}) as the header; ",
                    setting::header(false),
                    " keeps it as data, ",
                    setting::header(true),
                    " confirms it"
                )
            }
            Self::Delimiter { chosen, other } => {
                let (chosen, other) = (char::from(chosen), char::from(other));
                message!(
                    "split the columns at {chosen:?}, but {other:?} fits too; ",
                    DELIMITER,
                    " chooses"
                )
            }
            Self::OneColumn { delimiter } => message!(
                "found one column and read it as a key list; ",
                setting::delimiter(delimiter),
                " splits the rows"
            ),
            Self::KeyField { line, ref name } => {
                let field = match name {
                    Some(name) => format!("the field {}", Quoted(name)),
                    None => "an item of each array".into(),
                };
                message!(
                    "took {field} as the key (first on line {line}); ",
                    KEY,
                    " and ",
                    VALUE,
                    " choose"
                )
            }
            Self::Wrapper { line } => message!(
                "the object's only member (line {line}) became the only key; if the entries are inside it, extract it first"
            ),
            Self::OtherFormat { format } => message!(
                "the input looks like {format}; ",
                setting::format(format),
                " reads it as that"
            ),
            Self::Signature { what } => {
                message!("the input starts like {what}, but its bytes were taken as they are")
            }
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}
