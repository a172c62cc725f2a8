//! Everything that can go wrong with an input, and how it is put to the user.

use std::io;

use crate::error::input::{Details, Error, ErrorKind};
use crate::error::message::Message;

use super::{Column, Format};
use crate::reader::open::compression::Damage;
use crate::reader::open::signature::Foreign;

impl Cause {
    fn kind(&self) -> ErrorKind {
        use Cause::*;
        match self {
            Io(error) => ErrorKind::Io(error.kind()),
            Compression(Damage::Window) | Limit(_) => ErrorKind::Limit,
            Compression(_) => ErrorKind::Compression,
            Inapplicable { .. } | Conflict(_) => ErrorKind::Options,
            Malformed { .. } | Utf32 => ErrorKind::Encoding,
            Foreign(_) | Nul => ErrorKind::Binary,
            Syntax(_) | Unexpected { .. } => ErrorKind::Syntax,
            RaggedRow { .. } | RaggedRecord(_) => ErrorKind::Ragged,
            UnknownColumn { .. }
            | RepeatedColumn { .. }
            | TooFewColumns { .. }
            | TooLongToGuess => ErrorKind::Column,
        }
    }
}

/// Text that is no [`Format`], [`Column`] or [`Encoding`](super::Encoding).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected}")]
pub struct ParseOptionError {
    expected: &'static str,
}

impl ParseOptionError {
    pub(super) fn expected(expected: &'static str) -> Self {
        Self { expected }
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("{0}")]
    Io(io::Error),
    #[error("{0}")]
    Compression(Damage),
    #[error(
        "{option} does not apply to the {format} format; leave it out, or choose another --format"
    )]
    Inapplicable { option: &'static str, format: Format },
    #[error("{0}")]
    Conflict(&'static str),
    #[error(
        "the text is not valid {encoding} (byte 0x{byte:02x}); name its encoding, as in \
         --encoding windows-1252, or keep the bytes as they are with --encoding bytes"
    )]
    Malformed { encoding: &'static str, byte: u8 },
    #[error("the text is UTF-32, which no --encoding reads; save it as UTF-8")]
    Utf32,
    #[error("this is {}, not text; {}", .0.what, .0.advice)]
    Foreign(Foreign),
    #[error(
        "a NUL byte, so this may be a binary file; use --encoding utf-16le or utf-16be for UTF-16, \
         --format null for NUL-separated keys, or --encoding bytes to keep it"
    )]
    Nul,
    #[error("{0}")]
    Syntax(&'static str),
    #[error("expected {expected} but found {found}{advice}")]
    Unexpected { expected: &'static str, found: String, advice: &'static str },
    #[error(
        "ragged row: {found} {} where line {first_line} has {expected}; {advice}",
        if *.found == 1 { "column" } else { "columns" }
    )]
    RaggedRow { found: usize, expected: usize, first_line: u64, advice: &'static str },
    #[error("{0}")]
    RaggedRecord(String),
    #[error("no column {column}; --key and --value can name {known}")]
    UnknownColumn { column: Column, known: String },
    #[error(
        "columns {} and {} are both named {column}; give --key or --value a number",
        .numbers[0], .numbers[1]
    )]
    RepeatedColumn { column: Column, numbers: [usize; 2] },
    #[error("no column {number}: there are only {found}; check --key, --value and --delimiter")]
    TooFewColumns { number: usize, found: usize },
    #[error(
        "the first row is too long to guess its columns from; name them with --key and --value"
    )]
    TooLongToGuess,
    #[error("{0}")]
    Limit(Limit),
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Limit {
    #[error("a key is longer than the limit of 1 MiB; is the --format right?")]
    Key,
    #[error("a value is longer than the limit of 256 MiB")]
    Value,
    #[error("a stretch of text that is passed over is longer than the limit of 256 MiB")]
    Ignored,
    #[error("the header is longer than the limit of 1 MiB; use --no-header if there is none")]
    Header,
    #[error("a row has more columns than the limit of 65,536")]
    Columns,
    #[error("a run of white space is longer than the limit of 512 KiB for --trim")]
    Space,
    #[error("JSON is nested deeper than the limit of 128 levels")]
    Depth,
}

impl Limit {
    pub(super) fn at(self, line: u64) -> Fault {
        Cause::Limit(self).at(line)
    }
}

impl Cause {
    #[cold]
    pub(super) fn at(self, line: u64) -> Fault {
        Fault { cause: Box::new(self), line: Some(line) }
    }
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        error.downcast().map_or_else(Self::Io, Self::Compression)
    }
}

/// An error that does not know its input's name yet.
#[derive(Debug)]
pub(super) struct Fault {
    cause: Box<Cause>,
    line: Option<u64>,
}

impl Fault {
    pub(super) fn in_input(self, name: &str, format: Format) -> Error {
        let unit = if format.is_binary() { "record" } else { "line" };
        let (kind, cause) = (self.cause.kind(), Message::text(&self.cause));
        let source = match *self.cause {
            Cause::Io(error) => Some(error),
            _ => None,
        };
        Error::new(Details { name: name.into(), unit, line: self.line, kind, cause, source })
    }
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Self {
        Self { cause: Box::new(cause), line: None }
    }
}

/// Why a parser stopped early: the input's doing or the sink's.
#[derive(Debug)]
pub(super) enum Stop<E> {
    Input(Fault),
    Sink(E),
}

impl<E> From<Fault> for Stop<E> {
    fn from(fault: Fault) -> Self {
        Self::Input(fault)
    }
}
