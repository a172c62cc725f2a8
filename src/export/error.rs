//! Why an entry was not written.

use std::{fmt, io};

use crate::error::message::{Message, Setting, message};
use crate::{error::quote::Quoted, input::Format};

/// Why a [`Writer`](super::Writer) could not write.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The output failed.
    Io(io::Error),

    /// The format is one that is only read.
    Unwritable(Format),

    /// The entry would not read back from this format.
    #[non_exhaustive]
    Unfit {
        /// The entry's key.
        key: Vec<u8>,
        /// The format that was asked for.
        format: Format,
        /// What stands in the way, in words.
        reason: &'static str,
    },

    /// The entry would not read back from any format.
    #[non_exhaustive]
    Invalid {
        /// The entry's key.
        key: Vec<u8>,
        /// What stands in the way, in words.
        reason: &'static str,
    },
}

impl Error {
    /// The error's text, with the formats that it suggests kept as data.
    #[must_use]
    pub fn message(&self) -> Message {
        match self {
            Self::Io(error) => Message::text(error),
            Self::Unwritable(format) => {
                message!(
                    "{format} cannot be written; use ",
                    suggest(Format::Lines),
                    ", null, tsv, jsonl or cdb"
                )
            }
            Self::Unfit { key, format, reason } => {
                let key = Quoted(key);
                message!(
                    "the {format} format cannot carry the entry {key}: {reason}; use ",
                    suggest(Format::Jsonl),
                    " or cdb"
                )
            }
            Self::Invalid { key, reason } => {
                let key = Quoted(key);
                message!("cannot write the entry {key}: {reason}")
            }
        }
    }
}

/// The format as an option. In Rust it is an argument of the writer's constructor.
fn suggest(format: Format) -> Setting {
    Setting::input("format").text(format.name()).in_rust(format_args!("Format::{format:?}"))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Io(error) => Some(error),
            _ => None,
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
