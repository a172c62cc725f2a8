//! Building from iterators: `extend` and `collect`.

use super::builder::Builder;
use super::options::{BuildOptions, Duplicates};
use crate::{Dict, IntKey, Result};

impl Builder {
    /// [Inserts](Self::insert) each pair of a key and a value.
    ///
    /// # Errors
    ///
    /// It stops at the first pair that is refused. The pairs before that one stay.
    pub fn try_extend<K: AsRef<[u8]>, V: AsRef<[u8]>>(
        &mut self,
        pairs: impl IntoIterator<Item = (K, V)>,
    ) -> Result<()> {
        pairs.into_iter().try_for_each(|(key, value)| self.insert(key, value))
    }

    /// [Inserts](Self::insert_key) each key.
    ///
    /// # Errors
    ///
    /// It stops at the first key that is refused. The keys before that one stay.
    pub fn try_extend_keys(&mut self, keys: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<()> {
        keys.into_iter().try_for_each(|key| self.insert_key(key))
    }

    /// Runs `add` unless an error is waiting already, and saves its error for the end.
    fn defer_error(&mut self, add: impl FnOnce(&mut Self) -> Result<()>) {
        if self.deferred_error.is_none() {
            self.deferred_error = add(self).err();
        }
    }
}

/// As [`Builder::try_extend`], but the first error is returned when the file is written.
impl<K: AsRef<[u8]>, V: AsRef<[u8]>> Extend<(K, V)> for Builder {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        self.defer_error(|builder| builder.try_extend(pairs));
    }
}

/// One impl for all `AsRef<[u8]>` would overlap with the one for pairs, so the usual types
/// of keys are listed.
macro_rules! extend_with_keys {
    ($(impl$(<$lifetime:lifetime>)? for $key:ty;)*) => {$(
        /// As [`Builder::try_extend_keys`], but the first error is returned when the file is
        /// written.
        impl$(<$lifetime>)? Extend<$key> for Builder {
            fn extend<I: IntoIterator<Item = $key>>(&mut self, keys: I) {
                self.defer_error(|builder| builder.try_extend_keys(keys));
            }
        }
    )*};
}

extend_with_keys! {
    impl<'a> for &'a str;
    impl<'a> for &'a String;
    impl<'a> for &'a [u8];
    impl<'a> for &'a Vec<u8>;
    impl for String;
    impl for Vec<u8>;
    impl for IntKey;
}

/// A builder with the default options, [extended](Extend) with pairs or with bare keys.
impl<T> FromIterator<T> for Builder
where
    Self: Extend<T>,
{
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut builder = Self::new();
        builder.extend(entries);
        builder
    }
}

/// Builds a dictionary in memory from pairs or from bare keys. If a key comes more than
/// once, its last value wins, as in a `HashMap`.
///
/// ```
/// let colours: fks::Dict<Vec<u8>> = [("apple", "red"), ("apple", "green")].into_iter().collect();
/// assert_eq!(colours.get("apple"), Some(&b"green"[..]));
///
/// let words: fks::Dict<Vec<u8>> = "to be or not to be".split(' ').collect();
/// assert_eq!(words.len(), 4);
/// ```
///
/// # Panics
///
/// If a key is longer than [`MAX_KEY_LEN`](crate::MAX_KEY_LEN), a value is longer than
/// [`MAX_VALUE_LEN`](crate::MAX_VALUE_LEN), or the entries exceed the default memory budget
/// and cannot be spilled to a temporary file. Use a [`Builder`] to get these as errors.
impl<T> FromIterator<T> for Dict<Vec<u8>>
where
    Builder: Extend<T>,
{
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        let mut builder = Builder::unchecked(BuildOptions::new().duplicates(Duplicates::Last));
        builder.extend(entries);
        let dict = builder.into_bytes().and_then(Self::from_bytes);
        dict.unwrap_or_else(|error| panic!("cannot collect into a dictionary: {error}"))
    }
}
