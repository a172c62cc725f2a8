//! The classes of errors, which each front end maps to its own exceptions or codes.

use crate::input::ErrorKind;
use crate::{Error, Unsupported};

/// What went wrong, as finely as any front end tells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorClass {
    /// A file could not be opened, read or written.
    Io,
    /// The file is empty or is no fks file. Damage to its first bytes looks the same.
    NotFks,
    /// The file is cut short, or is not as it was written.
    Damaged,
    /// The file needs a newer release.
    Unsupported,
    /// The values are compressed, so they cannot be used in place.
    NeedsCopy,
    /// This kind of file cannot answer the question.
    WrongKind,
    /// The value cannot be seen as the type that was asked for.
    WrongView,
    /// An option has a wrong value, or does not go with the others.
    Options,
    /// The paths of a build do not go together.
    Paths,
    /// A build's entries or input files are at fault.
    Input,
    /// Somebody else has replaced the file that a build was updating.
    Replaced,
    /// The caller has stopped the build.
    Cancelled,
    /// An earlier failure has ended the build.
    Aborted,
    /// Anything else.
    Other,
}

impl ErrorClass {
    /// The class of `error`. The match has no wildcard, so that a new error must be given one.
    #[must_use]
    pub fn of(error: &Error) -> Self {
        match error {
            Error::InFile { error, .. } => Self::of(error),
            Error::Io { .. } => Self::Io,
            Error::Empty | Error::Foreign => Self::NotFks,
            Error::Truncated { .. } | Error::Damaged(_) => Self::Damaged,
            Error::Unsupported(Unsupported::Compressed) => Self::NeedsCopy,
            Error::Unsupported(_) => Self::Unsupported,
            Error::NotADictionary | Error::NotAFilter => Self::WrongKind,
            Error::Misaligned { .. } | Error::PartialItem { .. } => Self::WrongView,
            Error::InvalidOptions(_) | Error::TextOptionsWithoutText => Self::Options,
            Error::StandardInputTwice | Error::OutputIsInput { .. } => Self::Paths,
            Error::Input(error) => match error.kind() {
                ErrorKind::Io(_) => Self::Io,
                ErrorKind::Options => Self::Options,
                _ => Self::Input,
            },
            Error::KeyTooLong(_)
            | Error::ValueTooLong(_)
            | Error::InvalidValue { .. }
            | Error::NotAnInteger { .. }
            | Error::MixedIntegers { .. }
            | Error::WrongType { .. }
            | Error::Conflict { .. }
            | Error::ConflictingIds { .. }
            | Error::SharedId { .. }
            | Error::Mismatch { .. }
            | Error::TooFewKeys { .. }
            | Error::Strict(_)
            | Error::InvalidShards(_) => Self::Input,
            Error::Replaced { .. } => Self::Replaced,
            Error::Cancelled => Self::Cancelled,
            Error::Aborted => Self::Aborted,
            Error::NotAManifest | Error::NotUtf8(_) => Self::Other,
            #[cfg(feature = "typed")]
            Error::Codec(_) => Self::Other,
        }
    }
}
