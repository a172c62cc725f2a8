//! What the user should know about an input that was read.

pub(crate) mod collector;
pub(crate) mod wording;

use std::fmt;

use crate::error::message::Message;
use crate::input::Format;

/// A guess, or a likely mistake that was kept as data.
///
/// It displays as one line, without the input's name. The line ends with the options
/// that settle it, if there are any.
// The text depends on the options that were given, so each variant carries its own.
///
/// ```
/// let source = fks::input::Source::new("words.txt", &b"fig \n"[..])?;
/// let report = fks::Builder::new().add_source(source, &Default::default(), fks::Take::Entries)?;
/// assert!(matches!(report.notes(), [fks::input::Note::PaddedKeys { .. }]));
/// # Ok::<(), fks::Error>(())
/// ```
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
        #[doc(hidden)]
        message: Message,
    },
    /// The first row of a table was kept as data, although it may be a header.
    #[non_exhaustive]
    FirstRowKept {
        /// The row's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Rows above the header were skipped as a title.
    #[non_exhaustive]
    Title {
        /// How many rows.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Rows at the top of a table were not skipped, although they look like a title.
    #[non_exhaustive]
    KeptTitle {
        /// How many rows.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Rows of a TSV file have another number of tabs than the first.
    #[non_exhaustive]
    UnevenRows {
        /// How many rows.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Two delimiters fit a table equally well.
    #[non_exhaustive]
    Delimiter {
        /// The one that was used.
        chosen: u8,
        /// The other.
        other: u8,
        #[doc(hidden)]
        message: Message,
    },
    /// Rows were read as whole keys, although they seem to have a delimiter.
    #[non_exhaustive]
    OneColumn {
        /// The likely delimiter.
        delimiter: u8,
        #[doc(hidden)]
        message: Message,
    },
    /// A field of JSON records was taken as the key without being asked for.
    #[non_exhaustive]
    KeyField {
        /// The first record's line.
        line: u64,
        /// The field's name, or `None` if the records are arrays.
        name: Option<Vec<u8>>,
        #[doc(hidden)]
        message: Message,
    },
    /// A JSON object may be a wrapper around the data.
    #[non_exhaustive]
    Wrapper {
        /// The line of the member that may hold the data.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// The input seems to have another format than it was read in.
    #[non_exhaustive]
    OtherFormat {
        /// The likely format.
        format: Format,
        #[doc(hidden)]
        message: Message,
    },
    /// The input starts like some other kind of file.
    #[non_exhaustive]
    Signature {
        /// The kind of file, in words.
        what: &'static str,
        #[doc(hidden)]
        message: Message,
    },
    /// Keys have white space around them.
    #[non_exhaustive]
    PaddedKeys {
        /// How many keys.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Values in a table have white space around them.
    #[non_exhaustive]
    PaddedValues {
        /// How many fields.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Rows of a table have an empty key.
    #[non_exhaustive]
    EmptyKeys {
        /// How many rows.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Lines with only white space, or rows with only blank fields, were skipped.
    #[non_exhaustive]
    OnlySpace {
        /// How many lines.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Keys of a key list have tabs in them.
    #[non_exhaustive]
    Tabs {
        /// How many keys.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Keys look like comments.
    #[non_exhaustive]
    Comments {
        /// How many keys.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Fields of a TSV file start with a quote, as spreadsheets write some.
    #[non_exhaustive]
    QuotedFields {
        /// How many fields.
        count: u64,
        /// The first one's line.
        line: u64,
        #[doc(hidden)]
        message: Message,
    },
    /// Lines seem to end in a comment, which was kept.
    #[non_exhaustive]
    InlineComments {
        #[doc(hidden)]
        message: Message,
    },
    /// The input mixes LF with CR in a way that may split or change keys.
    #[non_exhaustive]
    CarriageReturns {
        #[doc(hidden)]
        message: Message,
    },
    /// Rows of a TSV file seem to have backslash escapes, which were kept as written.
    #[non_exhaustive]
    Escapes {
        #[doc(hidden)]
        message: Message,
    },
    /// Blank lines were skipped, so ids that count positions are not line numbers.
    #[non_exhaustive]
    ShiftedIds {
        #[doc(hidden)]
        message: Message,
    },
    /// The machine's own names in a hosts file were left out.
    #[non_exhaustive]
    LocalNames {
        #[doc(hidden)]
        message: Message,
    },
    /// Lines of a hosts file have an address and no name.
    #[non_exhaustive]
    BareAddresses {
        #[doc(hidden)]
        message: Message,
    },
    /// Keys of a block list are not host names, so no host will match them.
    #[non_exhaustive]
    NotHostNames {
        #[doc(hidden)]
        message: Message,
    },
}

impl Note {
    /// The note's text, with the options that it names kept as data.
    #[must_use]
    pub fn message(&self) -> Message {
        match self {
            Self::Header { message, .. }
            | Self::FirstRowKept { message, .. }
            | Self::Title { message, .. }
            | Self::KeptTitle { message, .. }
            | Self::UnevenRows { message, .. }
            | Self::Delimiter { message, .. }
            | Self::OneColumn { message, .. }
            | Self::KeyField { message, .. }
            | Self::Wrapper { message, .. }
            | Self::OtherFormat { message, .. }
            | Self::Signature { message, .. }
            | Self::PaddedKeys { message, .. }
            | Self::PaddedValues { message, .. }
            | Self::EmptyKeys { message, .. }
            | Self::OnlySpace { message, .. }
            | Self::Tabs { message, .. }
            | Self::Comments { message, .. }
            | Self::QuotedFields { message, .. }
            | Self::InlineComments { message, .. }
            | Self::CarriageReturns { message, .. }
            | Self::Escapes { message, .. }
            | Self::ShiftedIds { message, .. }
            | Self::LocalNames { message, .. }
            | Self::BareAddresses { message, .. }
            | Self::NotHostNames { message, .. } => message.clone(),
        }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

/// What was learnt from reading an input. [`Note`] has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub(crate) notes: Vec<Note>,
    pub(crate) has_values: bool,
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
