//! [`Builder`], and the methods that add one entry.

use std::fmt;

use super::losses::InputDictionary;
use super::options::BuildOptions;
use super::warning::WarningLog;
#[cfg(all(feature = "input", feature = "mmap"))]
use crate::builder::import::overwrite::TextInputs;
use crate::builder::ingest::intake::Intake;
use crate::builder::ingest::position::InputPosition;
use crate::io::temp::temp_file;
use crate::key::int::InputKey;
use crate::value::ValueForm;
use crate::{Error, Result};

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
    pub(crate) intake: Intake,
    pub(super) warnings: WarningLog,
    /// The dictionaries among the inputs, to tell in the end what was not kept of them.
    pub(super) dictionaries: Vec<InputDictionary>,
    pub(super) has_removal_list: bool,
    /// Whether the only input so far is a list of lines that could be read as a vocabulary.
    pub(super) is_one_plain_list: bool,
    /// The first error of [`Extend::extend`], which cannot return it.
    pub(super) deferred_error: Option<Error>,
    #[cfg(feature = "mmap")]
    pub(super) originals: super::update::Originals,
    /// The text inputs that have not been compared with the output yet.
    #[cfg(all(feature = "input", feature = "mmap"))]
    pub(super) text_inputs: TextInputs,
    #[cfg(all(feature = "input", feature = "mmap"))]
    pub(super) has_read_standard_input: bool,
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
    pub fn with_options(mut options: BuildOptions) -> Result<Self> {
        options.check()?;
        options.temp_dir.as_deref().map(temp_file).transpose()?;
        // A change of the working directory must not move the folder in mid-build.
        options.temp_dir = options.temp_dir.map(|it| std::path::absolute(&it).unwrap_or(it));
        Ok(Self::unchecked(options))
    }

    /// A builder with options that are known to be valid.
    pub(super) fn unchecked(mut options: BuildOptions) -> Self {
        options.cancellation = options.cancellation.for_new_build();
        Self {
            intake: Intake::new(options),
            warnings: WarningLog::new(),
            dictionaries: Vec::new(),
            has_removal_list: false,
            is_one_plain_list: false,
            deferred_error: None,
            #[cfg(feature = "mmap")]
            originals: Default::default(),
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
    /// [`Error::KeyTooLong`], [`Error::ValueTooLong`], [`Error::NotAnInteger`],
    /// [`Error::InvalidValue`] and [`Error::Mismatch`] refuse this entry alone. [`Error::Io`]
    /// means that spilling failed.
    pub fn insert(&mut self, key: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> Result<()> {
        self.insert_entry(
            InputKey::Bytes(key.as_ref()),
            Some((value.as_ref(), ValueForm::Bytes)),
            None,
        )
    }

    /// Adds a key to a key list or a filter.
    ///
    /// # Errors
    ///
    /// As [`insert`](Self::insert).
    pub fn insert_key(&mut self, key: impl AsRef<[u8]>) -> Result<()> {
        self.insert_entry(InputKey::Bytes(key.as_ref()), None, None)
    }

    /// Leaves `key` out of the file, whether it is inserted before or after.
    ///
    /// ```
    /// let mut builder: fks::Builder = ["apple", "paer"].into_iter().collect();
    /// builder.exclude("paer")?;
    /// assert_eq!(builder.write_to(std::io::sink())?.stats.keys, 1);
    /// # Ok::<(), fks::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::KeyTooLong`], or [`Error::Io`] if spilling fails.
    pub fn exclude(&mut self, key: impl AsRef<[u8]>) -> Result<()> {
        let position = self.next_position();
        self.intake.exclude(key.as_ref(), position)
    }

    /// A handle on the build's warnings, to read them even if the build fails. After a
    /// success they are also in [`Summary::warnings`](crate::Summary::warnings).
    #[must_use]
    pub fn warnings(&self) -> WarningLog {
        self.warnings.clone()
    }

    /// Adds one entry of any shape.
    #[inline(always)]
    pub(crate) fn insert_entry(
        &mut self,
        key: InputKey<'_>,
        value: Option<(&[u8], ValueForm<'_>)>,
        id: Option<u64>,
    ) -> Result<()> {
        if id.is_some() {
            self.require_given_ids()?;
        }
        let position = self.next_position();
        let int_key;
        let key = match key {
            InputKey::Bytes(key) => key,
            InputKey::Number(number) => {
                int_key = self.intake.int_key(number, position)?;
                int_key.as_ref()
            }
        };
        match value {
            Some((value, form)) => {
                let conversion = self.intake.plan_values(form);
                self.intake.add_converted(key, (value, &conversion), id, position)
            }
            None => self.intake.add_key(key, id, position),
        }
    }

    #[inline]
    pub(crate) fn next_position(&mut self) -> InputPosition {
        self.intake.next_position(0, self.intake.last_sequence + 1)
    }
}

/// Ids that the caller gives, which may have gaps.
impl Builder {
    /// Adds a key with the id that it shall have, which turns [ids](crate::BuildOptions::ids)
    /// on. Ids may be any numbers, in any order. The file's size depends on the number of
    /// keys, and not on the gaps between their ids.
    ///
    /// - Two keys with one id fail the build with [`Error::SharedId`].
    /// - One key with two ids follows the policy for [duplicates](crate::Duplicates).
    /// - An [excluded](Self::exclude) key leaves a gap.
    /// - The keys of another [dictionary](Self::add_dict) that has ids keep theirs.
    /// - Keys without an id are numbered after the largest id that was given, in the order in
    ///   which they first appear. If they come first, turn ids on in the options.
    ///
    /// ```
    /// let mut builder = fks::Builder::new();
    /// builder.insert_key_with_id("[PAD]", 0)?;
    /// builder.insert_key_with_id("apple", 1000)?;
    /// builder.insert_key("pear")?;
    /// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
    ///
    /// assert_eq!(dict.key(1000), Some(&b"apple"[..]));
    /// assert_eq!((dict.key(1), dict.id("pear")), (None, Some(1001)));
    /// # Ok::<(), fks::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOptions`] if the options rule ids out, or if entries were added while
    /// ids were off. Otherwise as [`insert`](Self::insert).
    pub fn insert_key_with_id(&mut self, key: impl AsRef<[u8]>, id: u64) -> Result<()> {
        self.insert_entry(InputKey::Bytes(key.as_ref()), None, Some(id))
    }

    /// As [`insert_key_with_id`](Self::insert_key_with_id), for a key with a value.
    ///
    /// # Errors
    ///
    /// As [`insert_key_with_id`](Self::insert_key_with_id).
    pub fn insert_with_id(
        &mut self,
        key: impl AsRef<[u8]>,
        value: impl AsRef<[u8]>,
        id: u64,
    ) -> Result<()> {
        self.insert_entry(
            InputKey::Bytes(key.as_ref()),
            Some((value.as_ref(), ValueForm::Bytes)),
            Some(id),
        )
    }

    /// Whether each key's id is its position among the keys of text inputs, so that users
    /// will expect it to match the key's line.
    pub(crate) fn ids_count_positions(&self) -> bool {
        self.intake.context.options.ids
            && !self.intake.has_given_ids
            && self.dictionaries.is_empty()
    }

    pub(super) fn require_given_ids(&mut self) -> Result<()> {
        self.expect_given_ids()?;
        match self.intake.has_given_ids {
            true => Ok(()),
            false => Err(Error::InvalidOptions("a key has an id, but the options rule ids out")),
        }
    }

    /// Prepares for entries with ids. If the options ask for a filter or for no ids, nothing
    /// changes, and the ids will be left out.
    pub(crate) fn expect_given_ids(&mut self) -> Result<()> {
        let options = &self.intake.context.options;
        if options.unordered_ids && options.fixed.unordered_ids {
            return Err(Error::InvalidOptions(
                "the input gives its keys ids, which `unordered_ids` would replace; use `ids` to keep them",
            ));
        } else if !options.ids {
            if !options.capabilities().ids || options.fixed.ids {
                return Ok(());
            }
            // Without ids, the order of the entries has not been recorded.
            if self.intake.has_entries() {
                return Err(Error::InvalidOptions(
                    "keys without ids came before keys with ids; \
                     turn ids on from the start, or add the keys with ids first",
                ));
            }
            self.intake.restart(options.clone().ids(true).unordered_ids(false))?;
        }
        self.intake.has_given_ids = true;
        Ok(())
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
