//! Ids that the caller gives, which may have gaps.

use super::Builder;
use super::ingest::facts::Content;
use crate::{Error, Result};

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
        self.require_given_ids()?;
        let position = self.next_position();
        self.intake.add_key(key.as_ref(), Some(id), position)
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
        self.require_given_ids()?;
        let position = self.next_position();
        self.intake.add_pair(key.as_ref(), value.as_ref(), Content::BYTES, Some(id), position)
    }

    /// Whether each key's id is its position among the keys of text inputs, so that users
    /// will expect it to match the key's line.
    pub(super) fn ids_count_positions(&self) -> bool {
        self.intake.context.options.ids
            && !self.intake.has_given_ids
            && self.dictionaries.is_empty()
    }

    fn require_given_ids(&mut self) -> Result<()> {
        self.expect_given_ids()?;
        match self.intake.has_given_ids {
            true => Ok(()),
            false => Err(Error::InvalidOptions("a key has an id, but the options rule ids out")),
        }
    }

    /// Prepares for entries with ids. If the options ask for a filter or for no ids, nothing
    /// changes, and the ids will be left out.
    pub(super) fn expect_given_ids(&mut self) -> Result<()> {
        let options = &self.intake.context.options;
        if !options.ids {
            if options.is_bloom() || options.fixed.ids {
                return Ok(());
            }
            // Without ids, the order of the entries has not been recorded.
            if self.intake.has_entries() {
                return Err(Error::InvalidOptions(
                    "keys without ids came before keys with ids; \
                     turn ids on from the start, or add the keys with ids first",
                ));
            }
            self.intake.restart(options.clone().ids(true))?;
        }
        self.intake.has_given_ids = true;
        Ok(())
    }
}
