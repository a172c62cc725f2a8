//! What the user should know about an input that was read.

pub(crate) mod collector;
pub(crate) mod wording;

use std::fmt;

use crate::error::message::Message;
use crate::input::Format;

/// Declares [`Note`]. The text depends on the options that were given, so each variant has its own.
macro_rules! notes {
    (
        counted: { $(#[$counted_doc:meta] $counted:ident,)* }
        others: { $(#[$doc:meta] $name:ident { $($fields:tt)* },)* }
    ) => {
        /// A guess, or a likely mistake that was kept as data.
        ///
        /// It displays as one line, without the input's name. The line ends with the options
        /// that settle it, if there are any.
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
            $(#[$doc] #[non_exhaustive] $name { $($fields)* #[doc(hidden)] message: Message },)*
            $(#[$counted_doc] #[non_exhaustive] $counted {
                /// How many.
                count: u64,
                /// The first one's line.
                line: u64,
                #[doc(hidden)] message: Message,
            },)*
            /// Any other likely mistake.
            #[doc(hidden)] #[non_exhaustive] Other { kind: &'static str, message: Message },
        }

        impl Note {
            /// The note's text, with the options that it names kept as data.
            #[must_use]
            pub fn message(&self) -> Message {
                let ($(Self::$counted { message, .. } |)* $(Self::$name { message, .. } |)*
                    Self::Other { message, .. }) = self;
                message.clone()
            }
        }
    };
}

notes! {
    counted: {
        /// Rows above the header were skipped as a title.
        Title,
        /// Rows at the top of a table were not skipped, although they look like a title.
        KeptTitle,
        /// Rows of a TSV file have another number of tabs than the first.
        UnevenRows,
        /// Keys have white space around them.
        PaddedKeys,
        /// Values in a table have white space around them.
        PaddedValues,
        /// Rows of a table have an empty key.
        EmptyKeys,
        /// Lines with only white space, or rows with only blank fields, were skipped.
        OnlySpace,
        /// Keys of a key list have tabs in them.
        Tabs,
        /// Keys look like comments.
        Comments,
        /// Fields of a TSV file start with a quote, as spreadsheets write some.
        QuotedFields,
    }
    others: {
        /// A row was taken as the header without being asked for.
        Header {
            /// The header's line.
            line: u64,
            /// The name that it gives the key's column.
            name: Vec<u8>,
        },
        /// The first row of a table was kept as data, although it may be a header.
        FirstRowKept {
            /// The row's line.
            line: u64,
        },
        /// Two delimiters fit a table equally well.
        Delimiter {
            /// The one that was used.
            chosen: u8,
            /// The other.
            other: u8,
        },
        /// Rows were read as whole keys, although they seem to have a delimiter.
        OneColumn {
            /// The likely delimiter.
            delimiter: u8,
        },
        /// A field of JSON records was taken as the key without being asked for.
        KeyField {
            /// The first record's line.
            line: u64,
            /// The field's name, or `None` if the records are arrays.
            name: Option<Vec<u8>>,
        },
        /// A JSON object may be a wrapper around the data.
        Wrapper {
            /// The line of the member that may hold the data.
            line: u64,
        },
        /// The input seems to have another format than it was read in.
        OtherFormat {
            /// The likely format.
            format: Format,
        },
        /// The input starts like some other kind of file.
        Signature {
            /// The kind of file, in words.
            what: &'static str,
        },
        /// Lines seem to end in a comment, which was kept.
        InlineComments {},
        /// The input mixes LF with CR in a way that may split or change keys.
        CarriageReturns {},
        /// Rows of a TSV file seem to have backslash escapes, which were kept as written.
        Escapes {},
        /// Blank lines were skipped, so ids that count positions are not line numbers.
        ShiftedIds {},
        /// The machine's own names in a hosts file were left out.
        LocalNames {},
        /// Lines of a hosts file have an address in the place of a name.
        BareAddresses {},
        /// A block list has patterns, rules or other text in the place of host names.
        NotHostNames {},
    }
}

impl Note {
    /// Whether it is more than a count of what the format defines, and so stops a strict run.
    #[cfg(feature = "build")]
    pub(crate) fn is_doubt(&self) -> bool {
        !matches!(self, Self::LocalNames { .. } | Self::BareAddresses { .. })
    }

    /// Whether `other` says the same, apart from counts and places.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Other { kind, .. }, Self::Other { kind: other, .. }) => kind == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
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
