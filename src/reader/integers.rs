//! Lookups by `u64`.

use core::fmt;

use super::Dict;
use super::batch::dict::find_many;
use super::fast::compact::CompactWords;
use super::fast::dispatch::find_word;
use super::fast::file::{FastAnswer, FastFile, Want};
use super::index::Index;
use super::view::Record;

/// A [`Dict`] whose keys all have eight bytes, which it takes as little-endian integers. Give a
/// signed key as `key as u64`.
///
/// Its batches read a slice in place. Its single lookups are inlined into the caller's loop; in the
/// packed layout on x86-64, that takes `-C target-cpu=x86-64-v2` or newer.
///
/// ```
/// let dict = fks::Dict::from_iter([(fks::IntKey::from(404_u64), "Not Found")]);
/// let codes = dict.as_integers().expect("every key is an integer");
///
/// assert_eq!(codes.get(404), Some(&b"Not Found"[..]));
/// assert!(codes.contains_many(&[200, 404]).eq([false, true]));
/// ```
#[derive(Clone, Copy)]
pub struct IntegerDict<'a> {
    index: &'a Index,
    bytes: &'a [u8],
    compact: Option<CompactWords<'a>>,
}

impl<B: AsRef<[u8]>> Dict<B> {
    /// The same dictionary with lookups by `u64`, if every key has eight bytes.
    ///
    /// It takes constant time, except in a file without integer keys that has the classic layout
    /// or folds its keys. There it has to look at each key.
    pub fn as_integers(&self) -> Option<IntegerDict<'_>> {
        let (index, header) = (&self.index, self.header());
        let has_only_words = index.path.has_only_words()
            || header.extensions.integers.is_some()
            || (index.path.hides_lengths() || self.is_empty())
                && self.keys().all(|key| key.len() == 8);
        let bytes = self.as_bytes();
        has_only_words.then(|| IntegerDict {
            index,
            bytes,
            compact: CompactWords::new(&index.path, bytes),
        })
    }
}

impl<'a> IntegerDict<'a> {
    /// As [`Dict::contains`].
    #[inline(always)]
    #[must_use]
    pub fn contains(&self, key: u64) -> bool {
        self.find(key, Want::Presence).is_some()
    }

    /// As [`Dict::get`].
    #[inline(always)]
    #[must_use]
    pub fn get(&self, key: u64) -> Option<&'a [u8]> {
        self.value_of(self.find(key, Want::Value)?)
    }

    /// As [`Dict::id`].
    #[inline(always)]
    #[must_use]
    pub fn id(&self, key: u64) -> Option<u64> {
        self.id_of(self.find(key, Want::Id)?)
    }

    /// As [`Dict::contains_many`].
    #[inline]
    pub fn contains_many<'k>(&self, keys: &'k [u64]) -> impl Iterator<Item = bool> + use<'a, 'k> {
        find_many(self.index, self.bytes, keys, Want::Presence, |it| matches!(it, Ok(Some(_))))
    }

    /// As [`Dict::get_many`].
    #[inline]
    pub fn get_many<'k>(
        &self,
        keys: &'k [u64],
    ) -> impl Iterator<Item = Option<&'a [u8]>> + use<'a, 'k> {
        let dict = *self;
        find_many(self.index, self.bytes, keys, Want::Value, move |it| dict.value_of(it.ok()??))
    }

    /// As [`Dict::id_many`].
    #[inline]
    pub fn id_many<'k>(&self, keys: &'k [u64]) -> impl Iterator<Item = Option<u64>> + use<'a, 'k> {
        let dict = *self;
        find_many(self.index, self.bytes, keys, Want::Id, move |it| dict.id_of(it.ok()??))
    }

    /// Damage makes a key absent.
    #[inline(always)]
    fn find(&self, key: u64, want: Want) -> Option<Record> {
        if let Some(compact) = &self.compact {
            return match compact.find(key) {
                Some((record, is_found)) => is_found.then_some(record),
                None => self.index.find_otherwise(self.bytes, &key.to_le_bytes(), want).ok()?,
            };
        }
        // Without an instruction that counts bits, inlined code is slower than the call to code
        // that has one.
        if cfg!(all(target_arch = "x86_64", not(target_feature = "popcnt"))) {
            return self.index.find(self.bytes, &key.to_le_bytes(), want).ok()?;
        }
        let path = &self.index.path;
        let file = FastFile::new(path, self.bytes).filter(|_| path.has_only_words());
        let outcome = file.map_or(FastAnswer::NEEDS_SLOW_PATH, |file| find_word(file, key, want));
        if outcome.needs_slow_path() {
            return self.index.find_otherwise(self.bytes, &key.to_le_bytes(), want).ok()?;
        }
        outcome.record()
    }

    #[inline(always)]
    fn value_of(&self, record: Record) -> Option<&'a [u8]> {
        self.index.view(self.bytes).first_value(record).ok().map(|value| value.bytes)
    }

    #[inline(always)]
    fn id_of(&self, record: Record) -> Option<u64> {
        self.index.view(self.bytes).id(record).ok()?
    }
}

impl fmt::Debug for IntegerDict<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.index.parsed.header.describe("IntegerDict", f)
    }
}
