//! The builder.
//!
//! Entries are hashed as they come and split into partitions by hash. The
//! partitions are sorted in parallel, which brings duplicates together and puts
//! the keys in the order of their buckets. One pass then draws each bucket's
//! second level. Every stage keeps its data in memory while the budget
//! lasts, and spills the rest.

mod context;
mod ingest;
mod options;
mod pipeline;
mod place;
mod plan;
mod scratch;
mod sort;
#[cfg(feature = "typed")]
mod typed;
mod write;

#[cfg(test)]
mod tests;

use std::path::Path;
use std::{fmt, io};

#[cfg(any(feature = "input", feature = "mmap"))]
pub use ingest::import::Take;
pub use options::{BuildOptions, Duplicates, Stage};

use crate::reader::open::temp::temp_file;
use crate::{Error, Result, Stats};
use ingest::intake::{Content, Intake};
use ingest::position::InputPosition;
use write::output::Output;

/// Collects entries and compiles them into a file.
///
/// A file holds bare keys, from [`insert_key`](Self::insert_key), or keys with
/// values, from [`insert`](Self::insert), but not both.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("colours.fks");
/// let mut builder = fks::Builder::new();
/// builder.insert("apple", "red")?;
/// builder.insert("banana", "yellow")?;
/// let summary = builder.write_to_path(&path)?;
///
/// assert_eq!(summary.stats.keys, 2);
/// assert_eq!(fks::Dict::read(&path)?.get("banana"), Some(&b"yellow"[..]));
/// # Ok::<(), fks::Error>(())
/// ```
pub struct Builder(Intake);

/// What a build did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The figures of the file that was written.
    pub stats: Stats,
    /// Repeats of a key, or of an identical pair, that were kept once.
    pub repeated: u64,
    /// Values that lost to another under [`Duplicates::First`] or [`Duplicates::Last`].
    pub overridden: u64,
    /// Keys that were inserted and [excluded](Builder::exclude).
    pub removed: u64,
    /// The bytes written to temporary files.
    pub spilled_bytes: u64,
}

impl Builder {
    /// A builder with the default options.
    #[must_use]
    pub fn new() -> Self {
        Self(Intake::new(BuildOptions::new()))
    }

    /// A builder with other options.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOptions`] if they do not go together, and [`Error::Io`]
    /// if a temporary folder is named that cannot be used.
    pub fn with_options(options: BuildOptions) -> Result<Self> {
        options.check()?;
        options.temp_dir.as_deref().map(temp_file).transpose()?;
        Ok(Self(Intake::new(options)))
    }

    /// Adds a key with a value. Duplicates are settled when the file is written.
    ///
    /// # Errors
    ///
    /// [`Error::KeyTooLong`], [`Error::ValueTooLong`] and [`Error::Mismatch`]
    /// refuse this entry alone. [`Error::Io`] means that spilling failed.
    pub fn insert(&mut self, key: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> Result<()> {
        self.insert_as(key.as_ref(), value.as_ref(), Content::BYTES)
    }

    /// Adds a key to a key list or a filter.
    ///
    /// # Errors
    ///
    /// As [`insert`](Self::insert).
    pub fn insert_key(&mut self, key: impl AsRef<[u8]>) -> Result<()> {
        let place = self.next_place();
        self.0.add_key(key.as_ref(), place)
    }

    /// Leaves `key` out of the file, whether it is inserted before or after.
    ///
    /// # Errors
    ///
    /// [`Error::KeyTooLong`], or [`Error::Io`] if spilling fails.
    pub fn exclude(&mut self, key: impl AsRef<[u8]>) -> Result<()> {
        let place = self.next_place();
        self.0.exclude(key.as_ref(), place)
    }

    /// Writes the file and puts it at `path` in one step, synced to disk:
    /// whatever happens, `path` holds the old file or the whole new one.
    ///
    /// The old file's permissions are kept, and whoever has it mapped goes on
    /// reading it. A symbolic link is followed; a device or pipe is written to.
    ///
    /// # Errors
    ///
    /// [`Error::Conflict`] or [`Error::Io`].
    pub fn write_to_path(self, path: impl AsRef<Path>) -> Result<Summary> {
        let mut output = Output::create(path.as_ref())?;
        let summary = self.0.finish(&mut |bytes| output.write(bytes))?;
        output.commit()?;
        Ok(summary)
    }

    /// Tries whether [`write_to_path`](Self::write_to_path) could create
    /// `path`, and leaves no trace: a long build can then fail at its start.
    ///
    /// # Errors
    ///
    /// [`Error::Io`].
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        // Opening and closing a pipe would end it for its reader.
        if path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
            Ok(())
        } else {
            Output::create(path).map(drop)
        }
    }

    /// Writes the file from start to end, in large pieces, and flushes.
    ///
    /// # Errors
    ///
    /// [`Error::Conflict`], before any byte is written, or [`Error::Io`].
    pub fn write_to(self, mut writer: impl io::Write) -> Result<Summary> {
        let failed = |error| Error::stream_io("write the dictionary")(error);
        let summary = self.0.finish(&mut |bytes| writer.write_all(bytes).map_err(failed))?;
        writer.flush().map_err(failed)?;
        Ok(summary)
    }

    /// The file's bytes, for [`Dict::from_bytes`](crate::Dict::from_bytes).
    ///
    /// # Errors
    ///
    /// [`Error::Conflict`], or [`Error::Io`] if spilling fails.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_to(&mut bytes)?;
        Ok(bytes)
    }

    pub(crate) fn insert_as(&mut self, key: &[u8], value: &[u8], content: Content) -> Result<()> {
        let place = self.next_place();
        self.0.add_pair(key, value, content, place)
    }

    #[inline]
    fn next_place(&mut self) -> InputPosition {
        self.0.next_place(0, self.0.position + 1)
    }
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("entries", &self.0.position)
            .field("options", &self.0.context.options)
            .finish_non_exhaustive()
    }
}
