//! The builder.
//!
//! Each stage uses only those before it in this list:
//!
//! - `scratch` provides the memory budget, buffers, spill files and threads.
//! - `ingest` folds and hashes each entry, encodes it as an *item*, and puts the item into
//!   one of 256 *partitions* by the top bits of its hash.
//! - `sort` sorts the partitions in parallel. That brings duplicates together, and puts the
//!   keys in the order of their buckets.
//! - `values` shares, aligns or compresses the values, if that was asked for.
//! - `plan` chooses the tables and the widths of the records from counts of what is left.
//! - `place` cuts the sorted items into buckets and gives each key a slot. Threads work on
//!   separate *spans* of buckets.
//! - `write` makes the records of the spans in parallel, and streams the file out with its
//!   checksums.
//!
//! `import` feeds whole files to the first stage, and `inherit` takes over their options.
//! `shards` splits a build into many files.
//! `pipeline` runs the stages, and starts again with another hash function if placing fails.
//! Every stage holds its data in memory while the budget lasts and spills the rest to
//! temporary files, so none needs random access to more than one partition.

mod collect;
mod context;
mod draw;
mod extensions;
mod finish;
mod given_ids;
mod import;
mod ingest;
mod inherit;
mod losses;
mod options;
mod pipeline;
mod place;
mod plan;
mod progress;
mod scratch;
#[cfg(all(feature = "build", feature = "mmap"))]
pub(crate) mod shards;
mod sort;
#[cfg(feature = "typed")]
mod typed;
pub(crate) mod values;
mod warning;
mod warning_log;
mod write;

#[cfg(test)]
mod tests;

use std::fmt;

pub use finish::Summary;
#[cfg(all(feature = "input", feature = "mmap"))]
pub use import::files::InputFiles;
pub use import::importer::Take;
#[cfg(all(feature = "input", feature = "mmap"))]
#[doc(hidden)]
pub use import::survey::OpenInput;
pub use options::{BuildOptions, Duplicates};
pub use progress::Stage;
#[cfg(feature = "typed")]
pub use typed::TypedBuilder;
pub use warning::{Loss, Warning};
pub use warning_log::WarningLog;

use crate::reader::open::temp::temp_file;
use crate::{Error, IntKey, Result};
use ingest::facts::Content;
use ingest::intake::Intake;
use ingest::position::InputPosition;
use losses::InputDictionary;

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
pub struct Builder {
    intake: Intake,
    warnings: WarningLog,
    /// The dictionaries among the inputs, to tell in the end what was not kept of them.
    dictionaries: Vec<InputDictionary>,
    has_removal_list: bool,
    /// Whether the only input so far is a list of lines that could be read as a vocabulary.
    is_one_plain_list: bool,
    /// The first error of [`Extend::extend`], which cannot return it.
    deferred_error: Option<Error>,
    /// The text inputs that have not been compared with the output yet.
    #[cfg(all(feature = "input", feature = "mmap"))]
    text_inputs: import::overwrite::TextInputs,
    #[cfg(all(feature = "input", feature = "mmap"))]
    has_read_standard_input: bool,
}

impl Builder {
    /// A builder with the default options.
    #[must_use]
    pub fn new() -> Self {
        Self::unchecked(BuildOptions::new())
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
        Ok(Self::unchecked(options))
    }

    /// A builder with options that are known to be valid.
    fn unchecked(mut options: BuildOptions) -> Self {
        options.cancellation = options.cancellation.for_new_build();
        Self {
            intake: Intake::new(options),
            warnings: WarningLog::new(),
            dictionaries: Vec::new(),
            has_removal_list: false,
            is_one_plain_list: false,
            deferred_error: None,
            #[cfg(all(feature = "input", feature = "mmap"))]
            text_inputs: Default::default(),
            #[cfg(all(feature = "input", feature = "mmap"))]
            has_read_standard_input: false,
        }
    }

    /// Adds a key with a value. Duplicates are resolved when the file is written.
    ///
    /// # Errors
    ///
    /// [`Error::KeyTooLong`], [`Error::ValueTooLong`], [`Error::NotAnInteger`] and
    /// [`Error::Mismatch`] refuse this entry alone. [`Error::Io`] means that spilling failed.
    pub fn insert(&mut self, key: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> Result<()> {
        self.insert_as(key.as_ref(), value.as_ref(), Content::BYTES)
    }

    /// Adds a key to a key list or a filter.
    ///
    /// # Errors
    ///
    /// As [`insert`](Self::insert).
    pub fn insert_key(&mut self, key: impl AsRef<[u8]>) -> Result<()> {
        let position = self.next_position();
        self.intake.add_key(key.as_ref(), None, position)
    }

    /// Leaves `key` out of the file, whether it is inserted before or after.
    ///
    /// # Errors
    ///
    /// [`Error::KeyTooLong`], or [`Error::Io`] if spilling fails.
    pub fn exclude(&mut self, key: impl AsRef<[u8]>) -> Result<()> {
        let position = self.next_position();
        self.intake.exclude(key.as_ref(), position)
    }

    /// The key of `number` for the next entry, in a build with integer keys. Unlike
    /// [`IntKey::from`], it refuses a number that the file would read back as another.
    #[doc(hidden)]
    pub fn int_key(&mut self, number: i128) -> Result<IntKey> {
        let next = self.intake.last_sequence + 1;
        self.intake.int_key(number, InputPosition { sequence: next, input: 0, number: next })
    }

    /// As [`exclude`](Self::exclude), for a number. One that no key can be matches nothing.
    #[doc(hidden)]
    pub fn exclude_number(&mut self, number: i128) -> Result<()> {
        let position = self.next_position();
        self.intake.exclude_number(number, position)
    }

    /// Whether the keys are integers, which may have been inherited.
    #[doc(hidden)]
    #[must_use]
    pub fn has_integer_keys(&self) -> bool {
        self.intake.has_integer_keys()
    }

    /// A handle on the build's warnings, to read them even if the build fails. After a
    /// success they are also in [`Summary::warnings`].
    #[must_use]
    pub fn warnings(&self) -> WarningLog {
        self.warnings.clone()
    }

    fn insert_as(&mut self, key: &[u8], value: &[u8], content: Content) -> Result<()> {
        let position = self.next_position();
        self.intake.add_pair(key, value, content, None, position)
    }

    #[inline]
    fn next_position(&mut self) -> InputPosition {
        self.intake.next_position(0, self.intake.last_sequence + 1)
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
            .field("entries", &self.intake.last_sequence)
            .field("options", &self.intake.context.options)
            .finish_non_exhaustive()
    }
}
