//! Inputs that cannot be read. The `input` module publishes these types.

use std::{fmt, io};

use super::message::{Message, message};
use super::quote::Name;

/// Why an input could not be read.
///
/// The message names the input, the line, the cause and, where there is one,
/// the option that settles it.
#[derive(Debug)]
pub struct Error(Box<ErrorDetails>);

#[derive(Debug)]
pub(crate) struct ErrorDetails {
    pub(crate) name: String,
    /// What `line` counts: lines, or records in the formats that have no lines.
    pub(crate) unit: &'static str,
    pub(crate) line: Option<u64>,
    pub(crate) kind: ErrorKind,
    pub(crate) cause: Message,
    pub(crate) source: Option<io::Error>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input could not be opened or read.
    Io(io::ErrorKind),
    /// A compressed stream is cut off or damaged.
    Compression,
    /// The options do not suit the format or each other.
    Options,
    /// The bytes are not text in the expected encoding.
    Encoding,
    /// The input is a workbook, an archive, a web page or some other file that holds no entries.
    Binary,
    /// The text breaks the rules of its format.
    Syntax,
    /// A row or record has another shape than the first.
    Ragged,
    /// A chosen column does not exist, or it is unclear which is meant.
    Column,
    /// Something is longer or deeper than its limit.
    Limit,
}

impl Error {
    pub(crate) fn new(details: ErrorDetails) -> Self {
        Self(Box::new(details))
    }

    /// The name of the input.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The line, from 1, or the record in the `null` and `cdb` formats.
    /// `None` if the error concerns the input as a whole.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The error's text, with the options that it names kept as data.
    pub fn message(&self) -> Message {
        let ErrorDetails { name, unit, line, cause, .. } = &*self.0;
        let name = Name(name);
        match line {
            Some(line) => message!("{name}, {unit} {line}: ", cause.clone()),
            None => message!("{name}: ", cause.clone()),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.0.source.as_ref()?)
    }
}
