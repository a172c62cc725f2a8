//! Everything that can go wrong, with its cause and place.

#[cfg(feature = "typed")]
mod codec;
mod damage;
#[cfg(feature = "input")]
pub(crate) mod input;
#[cfg(feature = "std")]
pub(crate) mod message;
#[cfg(feature = "build")]
mod origin;
#[cfg(feature = "std")]
pub(crate) mod quote;
mod unsupported;
mod wording;

#[cfg(feature = "std")]
use std::{io, path::Path};

#[cfg(feature = "typed")]
pub use codec::CodecError;
pub use damage::Damage;
#[cfg(feature = "build")]
pub(crate) use origin::InputName;
#[cfg(feature = "build")]
pub use origin::Origin;
pub use unsupported::{UnicodeVersion, Unsupported};

/// The result of an operation of this crate.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a file could not be read or built.
///
/// Match on the variants, not on the text: the wording may change.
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
        /// The file's name, if it is known.
        #[cfg(feature = "std")]
        file: Option<String>,
    },
    /// The file is not as it was written.
    Damaged(Damage),
    /// The file needs something that this reader does not have.
    Unsupported(Unsupported),
    /// A filter was opened as a [`Dict`](crate::Dict), or asked for keys or an exact answer.
    NotADictionary,
    /// An exact dictionary was opened as a [`Filter`](crate::Filter).
    NotAFilter,
    /// An ordinary file was read as the [manifest](crate::shards::Manifest) of a sharded one.
    #[cfg(feature = "std")]
    NotAManifest,
    /// A key or value was asked for as text, and is not UTF-8.
    NotUtf8(core::str::Utf8Error),
    /// A value was asked for as a slice of items that it is not aligned for.
    #[non_exhaustive]
    Misaligned {
        /// The alignment that the items need.
        needed: usize,
        /// The alignment that the file was built with. If that is enough, the fault is in
        /// the address of the file's bytes in memory.
        in_file: usize,
    },
    /// A value was asked for as a slice of items, and is not a whole number of them.
    #[non_exhaustive]
    PartialItem {
        /// The bytes of the value.
        value_len: usize,
        /// The bytes of one item.
        item_len: usize,
    },
    /// A file's values were asked for, or added to, as another type than the one it names.
    #[cfg(feature = "std")]
    #[non_exhaustive]
    WrongType {
        /// The name of the type that was needed, or `None` for values without one.
        expected: Option<Box<str>>,
        /// The name that the values have, if any.
        found: Option<Box<str>>,
    },
    /// The operating system refused or failed.
    #[cfg(feature = "std")]
    #[non_exhaustive]
    Io {
        /// What was being done, such as `"open"`.
        action: &'static str,
        /// The file or folder, where there is one.
        path: Option<std::path::PathBuf>,
        /// The operating system's error, which is also the source.
        error: io::Error,
        /// Whether it was a temporary file that failed, in the folder `path`.
        is_temporary: bool,
    },
    /// An error that has no room for a file's name, such as [`Foreign`](Self::Foreign),
    /// with that name. [`inner`](Self::inner) looks through it.
    #[cfg(feature = "std")]
    #[non_exhaustive]
    InFile {
        /// The file's name.
        file: String,
        /// What is wrong with it.
        error: Box<Error>,
    },
    /// A key is past [`MAX_KEY_LEN`](crate::MAX_KEY_LEN), as given or once folded.
    #[cfg(feature = "build")]
    KeyTooLong(Origin),
    /// In a build with [integer keys](crate::BuildOptions::integers), a key is not one.
    #[cfg(feature = "build")]
    #[non_exhaustive]
    NotAnInteger {
        /// The key, as it was given.
        key: Vec<u8>,
        /// The entry.
        origin: Box<Origin>,
        /// What is wrong with the key, in words.
        fault: &'static str,
    },
    /// One integer key is negative and another is 2⁶³ or more. A file has only
    /// [one of the two kinds](crate::Integers).
    #[cfg(feature = "build")]
    #[non_exhaustive]
    MixedIntegers {
        /// The two numbers, in input order.
        numbers: Box<[i128; 2]>,
        /// Where each was given.
        origins: Box<[Origin; 2]>,
    },
    /// A value is past [`MAX_VALUE_LEN`](crate::MAX_VALUE_LEN).
    #[cfg(feature = "build")]
    ValueTooLong(Origin),
    /// A value does not have the build's [type](crate::DataType), and cannot be converted to it.
    #[cfg(feature = "build")]
    #[non_exhaustive]
    InvalidValue {
        /// Where it came from.
        origin: Box<Origin>,
        /// The type, or `None` if the values before it have none.
        expected: Option<Box<str>>,
        /// What is wrong with it.
        fault: Box<str>,
    },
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
    /// One key was given different ids under [`Duplicates::Error`](crate::Duplicates::Error).
    #[cfg(feature = "build")]
    #[non_exhaustive]
    ConflictingIds {
        /// The key, as the second entry spells it.
        key: Vec<u8>,
        /// The ids, in input order.
        ids: [u64; 2],
        /// Where each was given.
        origins: Box<[Origin; 2]>,
    },
    /// Two keys were given the same id.
    #[cfg(feature = "build")]
    #[non_exhaustive]
    SharedId {
        /// The smallest id that several keys have.
        id: u64,
        /// The first two keys with that id.
        keys: Box<[Vec<u8>; 2]>,
        /// Where each was given it.
        origins: Box<[Origin; 2]>,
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
    /// Shards that are built apart do not make one dictionary, for the reason given.
    #[cfg(all(feature = "build", feature = "mmap"))]
    InvalidShards(String),
    /// Standard input was named more than once among the inputs of a build.
    #[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
    StandardInputTwice,
    /// Options for reading text were given, but all inputs are fks files.
    #[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
    TextOptionsWithoutText,
    /// The output is also a text input, which writing it would destroy.
    #[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
    #[non_exhaustive]
    OutputIsInput {
        /// The output's path.
        path: std::path::PathBuf,
    },
    /// The output is also an input, and has been replaced since it was read. Writing it would
    /// undo that change, so nothing was written. Run the update again.
    #[cfg(all(feature = "build", feature = "mmap"))]
    #[non_exhaustive]
    Replaced {
        /// The output's path.
        path: std::path::PathBuf,
    },
    /// The file would have fewer keys than [`min_keys`](crate::BuildOptions::min_keys) demands.
    #[cfg(feature = "build")]
    #[non_exhaustive]
    TooFewKeys {
        /// The distinct keys that it would have.
        keys: u64,
        /// The minimum.
        min_keys: u64,
    },
    /// A [strict](crate::BuildOptions::strict) build would have given this warning.
    #[cfg(feature = "build")]
    Strict(message::Message),
    /// The build was stopped through [`cancel_when`](crate::BuildOptions::cancel_when).
    #[cfg(feature = "build")]
    Cancelled,
    /// An earlier failure lost entries, so the build cannot go on.
    #[cfg(feature = "build")]
    Aborted,
    /// A text input could not be read.
    #[cfg(feature = "input")]
    Input(input::Error),
    /// A typed value could not be encoded or decoded.
    #[cfg(feature = "typed")]
    Codec(CodecError),
}

#[cfg(feature = "std")]
impl Error {
    /// Makes the function that `map_err` wants.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io { action, path: Some(path.to_owned()), error, is_temporary: false }
    }

    /// As [`io`](Self::io), for a temporary file in `folder`.
    #[cfg(any(feature = "build", all(feature = "input", feature = "mmap")))]
    pub(crate) fn temporary_io(
        action: &'static str,
        folder: &Path,
    ) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io { action, path: Some(folder.to_owned()), error, is_temporary: true }
    }

    /// As [`io`](Self::io), for a stream that has no path.
    #[cfg(any(feature = "build", all(feature = "input", feature = "mmap")))]
    pub(crate) fn stream_io(action: &'static str) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io { action, path: None, error, is_temporary: false }
    }

    /// Shards were asked for, but the output has no folder.
    #[cfg(all(feature = "build", feature = "mmap"))]
    pub(crate) const fn shards_in_stream() -> Self {
        Self::InvalidOptions("shards are several files, so they need a path and not a stream")
    }

    /// Names the file in an error about its contents, where the variant has room for a
    /// name. The variant stays the same, because programs match on it.
    #[cold]
    pub(crate) fn naming(self, name: &str) -> Self {
        match self {
            Self::Damaged(damage) => Self::Damaged(damage.naming(name)),
            Self::Truncated { len, expected, file: None } => {
                Self::Truncated { len, expected, file: Some(name.into()) }
            }
            other => other,
        }
    }

    /// Names the file in any error about its contents, by [`Error::InFile`] if need be.
    #[cold]
    pub(crate) fn in_file(self, name: &str) -> Self {
        let named = self.naming(name);
        match named {
            Self::Empty
            | Self::Foreign
            | Self::Unsupported(_)
            | Self::NotADictionary
            | Self::NotAFilter
            | Self::NotAManifest
            | Self::NotUtf8(_)
            | Self::Misaligned { .. }
            | Self::PartialItem { .. }
            | Self::WrongType { .. }
            | Self::Io { path: None, .. } => {
                Self::InFile { file: name.into(), error: named.into() }
            }
            _ => named,
        }
    }

    /// The error itself or, for [`Error::InFile`], the one inside. Match on this to tell
    /// what kind of failure it is.
    ///
    /// ```
    /// # let file = tempfile::NamedTempFile::new().unwrap();
    /// let error = fks::Reader::read(&file).unwrap_err();
    /// assert!(matches!(error, fks::Error::InFile { .. }));
    /// assert!(matches!(error.inner(), fks::Error::Empty));
    /// ```
    #[must_use]
    pub fn inner(&self) -> &Self {
        match self {
            Self::InFile { error, .. } => error,
            _ => self,
        }
    }
}

impl Error {
    pub(crate) const fn truncated(len: u64, expected: Option<u64>) -> Self {
        Self::Truncated {
            len,
            expected,
            #[cfg(feature = "std")]
            file: None,
        }
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match self {
            Self::NotUtf8(error) => Some(error),
            #[cfg(feature = "std")]
            Self::Io { error, .. } => Some(error),
            #[cfg(feature = "std")]
            Self::InFile { error, .. } => Some(error),
            #[cfg(feature = "input")]
            Self::Input(error) => error.source(),
            _ => None,
        }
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
impl From<input::Error> for Error {
    fn from(error: input::Error) -> Self {
        Self::Input(error)
    }
}

#[cfg(feature = "typed")]
impl From<CodecError> for Error {
    fn from(error: CodecError) -> Self {
        Self::Codec(error)
    }
}
