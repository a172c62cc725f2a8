//! Everything that can go wrong, with its cause and place.

use core::fmt;

#[cfg(feature = "build")]
use crate::{build::Origin, quote::Quoted};

/// The result of an operation of this crate.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a file could not be read or built.
///
/// ```
/// let error = fks::Dict::from_bytes(b"apple\nbanana\n").unwrap_err();
/// assert!(matches!(error, fks::Error::Foreign));
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The file has no bytes.
    Empty,
    /// The file is of some other kind.
    Foreign,
    /// The file is shorter than it was written.
    #[non_exhaustive]
    Truncated {
        /// The bytes that are there.
        len: u64,
        /// The bytes that there should be, if enough of the header is left to tell.
        expected: Option<u64>,
    },
    /// The file is not as it was written.
    Damaged(Damage),
    /// The file needs something that this reader does not have.
    Unsupported(Unsupported),
    /// A Bloom filter was opened as a [`Dict`](crate::Dict).
    NotADictionary,
    /// An exact dictionary was opened as a [`Filter`](crate::Filter).
    NotAFilter,
    /// The operating system refused or failed.
    #[cfg(feature = "std")]
    #[non_exhaustive]
    Io {
        /// What was being done, such as `"open"`.
        action: &'static str,
        /// The file or folder, where there is one.
        path: Option<std::path::PathBuf>,
        /// The operating system's error, which the message includes.
        error: std::io::Error,
    },
    /// A key is past [`MAX_KEY_LEN`](crate::MAX_KEY_LEN), as given or once folded.
    #[cfg(feature = "build")]
    KeyTooLong(Origin),
    /// A value is past [`MAX_VALUE_LEN`](crate::MAX_VALUE_LEN).
    #[cfg(feature = "build")]
    ValueTooLong(Origin),
    /// One key has different values under [`Duplicates::Error`](crate::Duplicates::Error).
    #[cfg(feature = "build")]
    #[non_exhaustive]
    Conflict {
        /// The key, as the second entry spells it.
        key: Vec<u8>,
        /// Where the key first came.
        first: Box<Origin>,
        /// Where it came with another value.
        second: Box<Origin>,
    },
    /// An entry is not of the kind of those before it, or of the layout: bare
    /// keys, keys with byte values and keys with typed values do not mix.
    #[cfg(feature = "build")]
    #[non_exhaustive]
    Mismatch {
        /// The entry.
        origin: Origin,
        /// What it is, in words.
        found: &'static str,
        /// What the file holds, in words.
        expected: &'static str,
    },
    /// The options cannot be met, for the reason given.
    #[cfg(feature = "build")]
    InvalidOptions(&'static str),
    /// An earlier failure lost entries, so the build cannot go on.
    #[cfg(feature = "build")]
    Aborted,
    /// A text input could not be read.
    #[cfg(feature = "input")]
    Input(crate::input::Error),
    /// A typed value could not be encoded or decoded.
    #[cfg(feature = "typed")]
    Codec(crate::typed::CodecError),
}

/// What is wrong with a damaged file, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damage {
    offset: u64,
    cause: &'static str,
}

impl Damage {
    pub(crate) const fn at(offset: u64, cause: &'static str) -> Self {
        Self { offset, cause }
    }

    /// Where the damaged field, or the block that fails its checksum, starts.
    #[must_use]
    pub const fn offset(&self) -> u64 {
        self.offset
    }
}

/// What a file needs that this reader lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unsupported {
    /// A later format version.
    Version(u16),
    /// An unknown layout, by its code.
    Layout(u8),
    /// An unknown key hash, by its code.
    Hash(u8),
    /// Unknown feature bits.
    Features(u32),
    /// Case folding or normalisation, in a reader built without the `unicode` feature.
    Unicode,
    /// The tables of another Unicode version.
    UnicodeVersion(crate::UnicodeVersion),
}

#[cfg(feature = "std")]
impl Error {
    /// Makes the function that `map_err` wants.
    pub(crate) fn io(
        action: &'static str,
        path: &std::path::Path,
    ) -> impl FnOnce(std::io::Error) -> Self {
        move |error| Self::Io { action, path: Some(path.to_owned()), error }
    }
}

impl From<Damage> for Error {
    fn from(damage: Damage) -> Self {
        Self::Damaged(damage)
    }
}

impl From<Unsupported> for Error {
    fn from(need: Unsupported) -> Self {
        Self::Unsupported(need)
    }
}

#[cfg(feature = "input")]
impl From<crate::input::Error> for Error {
    fn from(error: crate::input::Error) -> Self {
        Self::Input(error)
    }
}

impl core::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.write_str("not an fks file: it is empty"),
            Self::Foreign => {
                f.write_str("not an fks file: it does not start with the fks magic number")
            }
            Self::Truncated { len, expected: Some(expected) } => {
                write!(f, "truncated: it ends at byte {len} of {expected}")
            }
            Self::Truncated { len, expected: None } => {
                write!(f, "truncated: it ends at byte {len}, inside the header")
            }
            Self::Damaged(damage) => damage.fmt(f),
            Self::Unsupported(need) => need.fmt(f),
            Self::NotADictionary => {
                f.write_str("a Bloom filter, not an exact dictionary: it stores no keys")
            }
            Self::NotAFilter => f.write_str("an exact dictionary, not a Bloom filter"),
            #[cfg(feature = "std")]
            Self::Io { action, path: Some(path), error } => {
                write!(f, "cannot {action} {}: {error}", crate::quote::Name(path.display()))
            }
            #[cfg(feature = "std")]
            Self::Io { action, path: None, error } => write!(f, "cannot {action}: {error}"),
            #[cfg(feature = "build")]
            Self::KeyTooLong(origin) => write!(f, "{origin}: the key is over the limit of 1 MiB"),
            #[cfg(feature = "build")]
            Self::ValueTooLong(origin) => {
                write!(f, "{origin}: the value is over the limit of 256 MiB")
            }
            #[cfg(feature = "build")]
            Self::Conflict { key, first, second } => {
                write!(
                    f,
                    "duplicate key {} has different values at {first} and {second}",
                    Quoted(key)
                )
            }
            #[cfg(feature = "build")]
            Self::Mismatch { origin, found, expected } => {
                write!(f, "{origin}: cannot add {found} to {expected}")
            }
            #[cfg(feature = "build")]
            Self::InvalidOptions(reason) => f.write_str(reason),
            #[cfg(feature = "build")]
            Self::Aborted => f.write_str("the build cannot go on after an earlier failure"),
            #[cfg(feature = "input")]
            Self::Input(error) => error.fmt(f),
            #[cfg(feature = "typed")]
            Self::Codec(error) => error.fmt(f),
        }
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "damaged at byte {}: {}", self.offset, self.cause)
    }
}

impl fmt::Display for Unsupported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NEWER: &str = "which this release does not know; a newer one may";
        match self {
            Self::Version(version) => write!(f, "its header (byte 8) names format version {version}, {NEWER}"),
            Self::Layout(code) => write!(f, "it uses layout {code}, {NEWER}"),
            Self::Hash(code) => write!(f, "it uses key hash {code}, {NEWER}"),
            Self::Features(bits) => write!(f, "it uses feature bits {bits:#x}, {NEWER}"),
            Self::Unicode => f.write_str(
                "it folds or normalises its keys, which needs the `unicode` feature of the fks crate",
            ),
            Self::UnicodeVersion(version) => write!(f, "it needs the tables of Unicode {version}, {NEWER}"),
        }
    }
}
