//! Errors while they travel up through the parsers.

use std::{fmt::Display, io};

use super::Format;
use super::options::setting::{self, FORMAT};
use crate::error::input::{Error, ErrorDetails, ErrorKind};
use crate::error::message::{Message, message};
use crate::io::compression::CompressionError;

/// An error that does not know its input's name yet. [`ReadError::in_input`] makes it
/// the public [`Error`]. It is boxed so that the parsers' results stay small.
#[derive(Debug)]
pub(crate) struct ReadError(Box<ErrorDetails>);

pub(crate) type ReadResult<T = ()> = Result<T, ReadError>;

impl ReadError {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: Message) -> Self {
        let (name, unit) = Default::default();
        Self(Box::new(ErrorDetails { name, unit, line: None, kind, cause: message, source: None }))
    }

    pub(crate) fn syntax(message: Message) -> Self {
        Self::new(ErrorKind::Syntax, message)
    }

    pub(crate) fn ragged(message: Message) -> Self {
        Self::new(ErrorKind::Ragged, message)
    }

    pub(crate) fn column(message: Message) -> Self {
        Self::new(ErrorKind::Column, message)
    }

    pub(crate) fn options(message: Message) -> Self {
        Self::new(ErrorKind::Options, message)
    }

    /// A syntax error. `advice` is empty or starts with a semicolon.
    pub(crate) fn unexpected(expected: &str, found: impl Display, advice: Message) -> Self {
        Self::syntax(message!("expected {expected} but found {found}", advice))
    }

    pub(crate) fn too_long_to_guess() -> Self {
        Self::column(message!(
            "the first row is too long to guess its columns from; name them with ",
            setting::KEY,
            " and ",
            setting::VALUE
        ))
    }

    /// Whether more text is needed than has arrived.
    pub(crate) fn would_wait(&self) -> bool {
        self.0.kind == ErrorKind::Io(io::ErrorKind::WouldBlock)
    }

    /// Places the error on a line, or on a record in the formats that have no lines.
    pub(crate) fn at(mut self, line: u64) -> Self {
        self.0.line = Some(line);
        self
    }

    pub(crate) fn into_message(self) -> Message {
        self.0.cause
    }

    pub(crate) fn in_input(self, name: &str, format: Format) -> Error {
        Error::new(ErrorDetails { name: name.into(), unit: format.unit(), ..*self.0 })
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        // The decompressors are `Read`ers, so their errors arrive inside I/O errors.
        let kind = match error.get_ref().and_then(|inner| inner.downcast_ref()) {
            Some(CompressionError::WindowTooLarge) => ErrorKind::Limit,
            Some(_) => ErrorKind::Compression,
            None => ErrorKind::Io(error.kind()),
        };
        let mut read_error = Self::new(kind, Message::text(&error));
        read_error.0.source = Some(error);
        read_error
    }
}

/// The limits that keep memory bounded and make endless input end.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Limit {
    Key,
    Value,
    Ignored,
    Header,
    Columns,
    Space,
    Depth,
    Reordered,
    QueryRow,
}

impl Limit {
    /// The error for exceeding the limit on `line`.
    #[cold]
    pub(crate) fn at(self, line: u64) -> ReadError {
        self.error().at(line)
    }

    pub(crate) fn error(self) -> ReadError {
        let message = match self {
            Self::Key => {
                message!("a key is longer than the limit of 1 MiB; is the ", FORMAT, " right?")
            }
            Self::Value => message!("a value is longer than the limit of 256 MiB"),
            Self::Ignored => {
                message!("a stretch of text that is skipped is longer than the limit of 256 MiB")
            }
            Self::Header => message!(
                "the header is longer than the limit of 1 MiB; use ",
                setting::header(false),
                " if there is none"
            ),
            Self::Columns => message!("a row has more columns than the limit of 65,536"),
            Self::Space => message!(
                "a run of white space that may have to be removed is longer \
                 than the limit of 512 KiB"
            ),
            Self::Reordered => message!(
                "columns that must wait for a later one are longer than the limit of 4 MiB; give ",
                setting::VALUE,
                " the columns in the input's order"
            ),
            Self::QueryRow => {
                message!("a row is longer than the limit of 4 MiB; is a quote left open?")
            }
            Self::Depth => message!("JSON is nested deeper than the limit of 128 levels"),
        };
        ReadError::new(ErrorKind::Limit, message)
    }
}
