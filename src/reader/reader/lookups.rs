//! The methods of [`Reader`] that look up one key.

use std::borrow::Cow;

use bytemuck::AnyBitPattern;

use super::{Backing, Reader};
use crate::error::{Error, Result};
use crate::key::domain::domain_and_parents;
use crate::reader::entry::Entry;
use crate::reader::fast::file::Want;
use crate::reader::open_file::Certainty::{self, Exact, Probable};
use crate::reader::open_file::OpenFile;
use crate::reader::record::as_text;
use crate::reader::slices::require_text;
use crate::value::DataType;

/// Single lookups.
impl Reader {
    /// Finds `key`, to read its values, its id and its stored spelling. [`Entry`] has an example.
    #[inline(always)]
    pub fn find(&self, key: impl AsRef<[u8]>) -> Result<Option<Entry<'_>>> {
        self.find_for(key.as_ref(), Want::Value, Exact)
    }

    /// Finds the key with that id. In a sharded dictionary this asks every shard whose range
    /// of ids holds it, which as a rule is all of them.
    pub fn find_id(&self, id: u64) -> Result<Option<Entry<'_>>> {
        match &self.0 {
            Backing::File(file) => Entry::with_id(file, id),
            Backing::Shards(shards) => shards.find_id(id),
        }
    }

    /// Whether `key` is in the dictionary.
    #[inline(always)]
    pub fn contains(&self, key: impl AsRef<[u8]>) -> Result<bool> {
        Ok(self.find_for(key.as_ref(), Want::Presence, Exact)?.is_some())
    }

    /// `false` if `key` is certainly absent. In a dictionary `true` is certain as well,
    /// while a filter also passes a few keys that were never added.
    ///
    /// ```
    /// let mut builder = fks::Builder::with_options(fks::BuildOptions::new().bloom(0.01))?;
    /// builder.insert_key("hunter2")?;
    /// let filter = fks::Reader::from_bytes(builder.into_bytes()?)?;
    ///
    /// assert!(filter.may_contain("hunter2")?);
    /// assert!(filter.contains("hunter2").is_err());
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[inline(always)]
    pub fn may_contain(&self, key: impl AsRef<[u8]>) -> Result<bool> {
        let key = key.as_ref();
        self.in_file_for(
            key,
            #[inline(always)]
            |file| file.may_contain(key),
        )
    }

    /// As [`find`](Self::find), in a file of [fingerprints](crate::BuildOptions::fingerprint)
    /// too. There, an absent key that passes the filter gets the entry of another key.
    ///
    /// ```
    /// let mut builder = fks::Builder::with_options(fks::BuildOptions::new().fingerprint(32))?;
    /// builder.insert("hunter2", "17043")?;
    /// let leaked = fks::Reader::from_bytes(builder.into_bytes()?)?;
    ///
    /// assert_eq!(*leaked.probable_find("hunter2")?.unwrap().value()?, *b"17043");
    /// assert!(leaked.find("hunter2").is_err());
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[inline(always)]
    pub fn probable_find(&self, key: impl AsRef<[u8]>) -> Result<Option<Entry<'_>>> {
        self.find_for(key.as_ref(), Want::Value, Probable)
    }

    /// The first value of the entry that [`probable_find`](Self::probable_find) gives.
    #[inline(always)]
    pub fn probable_get(&self, key: impl AsRef<[u8]>) -> Result<Option<Cow<'_, [u8]>>> {
        let Some(entry) = self.probable_find(key)? else { return Ok(None) };
        Ok(Some(entry.value()?))
    }

    /// The id of the entry that [`probable_find`](Self::probable_find) gives.
    #[inline(always)]
    pub fn probable_id(&self, key: impl AsRef<[u8]>) -> Result<Option<u64>> {
        self.find_for(key.as_ref(), Want::Id, Probable)?.map_or(Ok(None), |entry| entry.id())
    }

    /// The value of `key`: the first if it has several, and empty in a key list. It is
    /// borrowed from the file, unless it had to be decompressed.
    ///
    /// ```
    /// # let reader = fks::Reader::from_bytes(fks::Builder::from_iter([("apple", "red")]).into_bytes()?)?;
    /// assert_eq!(reader.get("apple")?.as_deref(), Some(&b"red"[..]));
    /// assert_eq!(reader.get("pear")?, None);
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[inline(always)]
    pub fn get(&self, key: impl AsRef<[u8]>) -> Result<Option<Cow<'_, [u8]>>> {
        // A closure would not be inlined, and its large result would pass through memory.
        let Some(entry) = self.find(key)? else { return Ok(None) };
        Ok(Some(entry.value()?))
    }

    /// As [`get`](Self::get), without allocating for each value: one that has to be
    /// decompressed is written to `buffer`. Any other is borrowed from the file.
    ///
    /// ```
    /// let mut builder = fks::Builder::with_options(fks::BuildOptions::new().compress(true))?;
    /// builder.insert("apple", r#"{"colour":"red"}"#)?;
    /// let reader = fks::Reader::from_bytes(builder.into_bytes()?)?;
    ///
    /// let mut buffer = Vec::new();
    /// assert_eq!(reader.get_with_buffer("apple", &mut buffer)?, Some(&br#"{"colour":"red"}"#[..]));
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[inline(always)]
    pub fn get_with_buffer<'a>(
        &'a self,
        key: impl AsRef<[u8]>,
        buffer: &'a mut Vec<u8>,
    ) -> Result<Option<&'a [u8]>> {
        let Some(entry) = self.find(key)? else { return Ok(None) };
        Ok(Some(entry.value_with_buffer(buffer)?))
    }

    /// As [`Dict::get_slice`](crate::Dict::get_slice). [`open`](Self::open) and
    /// [`read`](Self::read) both align the file's bytes in memory.
    #[inline]
    pub fn get_slice<T: AnyBitPattern>(&self, key: impl AsRef<[u8]>) -> Result<Option<&[T]>> {
        self.find(key)?.map(|entry| entry.value_slice()).transpose()
    }

    /// The value of `key` in a file of integers, which may be signed or unsigned. Any other
    /// file gives [`Error::WrongType`]. [`DataType`] has an example.
    #[inline]
    pub fn get_integer(&self, key: impl AsRef<[u8]>) -> Result<Option<i128>> {
        self.get_number(key.as_ref(), "integer", DataType::integer)
    }

    /// As [`get_integer`](Self::get_integer), in a file of floats.
    #[inline]
    pub fn get_float(&self, key: impl AsRef<[u8]>) -> Result<Option<f64>> {
        self.get_number(key.as_ref(), "float", DataType::float)
    }

    #[inline(always)]
    fn get_number<T>(
        &self,
        key: &[u8],
        expected: &str,
        read: impl Fn(&DataType, &[u8]) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(entry) = self.find(key)? else { return Ok(None) };
        let number = match entry.file.value_type()? {
            Some(data_type) => read(data_type, &entry.value()?),
            None => Err(Error::WrongType { expected: Some(expected.into()), found: None }),
        };
        number.map(Some).map_err(|error| entry.file.error(error))
    }

    /// [`get`](Self::get), as text. A value of other bytes is [`Error::NotUtf8`], and one that
    /// the file records to be a number or a row is [`Error::WrongType`].
    pub fn get_str(&self, key: impl AsRef<[u8]>) -> Result<Option<Cow<'_, str>>> {
        let Some(entry) = self.find(key)? else { return Ok(None) };
        let file = entry.file;
        require_text(file.checked_bytes(), file.header()).map_err(|error| file.error(error))?;
        let text = match entry.value()? {
            Cow::Borrowed(bytes) => as_text(bytes).map(Cow::from),
            Cow::Owned(bytes) => String::from_utf8(bytes)
                .map(Cow::from)
                .map_err(|error| Error::NotUtf8(error.utf8_error())),
        };
        text.map(Some).map_err(|error| entry.file.error(error))
    }

    /// Every value of `key`, in the order in which they were inserted. An absent key has none.
    ///
    /// ```
    /// let options = fks::BuildOptions::new().duplicates(fks::Duplicates::All);
    /// let mut builder = fks::Builder::with_options(options)?;
    /// builder.extend([("apple", "red"), ("apple", "green")]);
    /// let reader = fks::Reader::from_bytes(builder.into_bytes()?)?;
    ///
    /// let colours = reader.get_all("apple")?.collect::<fks::Result<Vec<_>>>()?;
    /// assert_eq!(colours, [&b"red"[..], b"green"]);
    /// # Ok::<(), fks::Error>(())
    /// ```
    pub fn get_all(
        &self,
        key: impl AsRef<[u8]>,
    ) -> Result<impl Iterator<Item = Result<Cow<'_, [u8]>>>> {
        Ok(self.find(key)?.into_iter().flat_map(|entry| entry.values()))
    }

    /// The id of `key`. Always `None` unless the dictionary [has ids](Self::has_ids).
    ///
    /// ```
    /// let mut builder = fks::Builder::with_options(fks::BuildOptions::new().ids(true))?;
    /// builder.extend(["the", "cat", "the", "sat"]);
    /// let vocabulary = fks::Reader::from_bytes(builder.into_bytes()?)?;
    ///
    /// assert_eq!(vocabulary.id("sat")?, Some(2));
    /// assert_eq!(vocabulary.key_str(1)?, Some("cat"));
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[inline(always)]
    pub fn id(&self, key: impl AsRef<[u8]>) -> Result<Option<u64>> {
        self.find_for(key.as_ref(), Want::Id, Exact)?.map_or(Ok(None), |entry| entry.id())
    }

    /// The key with that id, as it was spelled in the input. See [`find_id`](Self::find_id) for
    /// its cost in a sharded dictionary.
    pub fn key(&self, id: u64) -> Result<Option<&[u8]>> {
        let Backing::File(file) = &self.0 else {
            return self.find_id(id)?.map(|entry| entry.key()).transpose();
        };
        let view = file.view()?;
        let key = view
            .number_of_id(id)
            .and_then(|number| number.map(|number| view.key(number)).transpose());
        key.map_err(|damage| file.error(damage))
    }

    /// [`key`](Self::key), as text. A key of other bytes is [`Error::NotUtf8`].
    pub fn key_str(&self, id: u64) -> Result<Option<&str>> {
        let Some(entry) = self.find_id(id)? else { return Ok(None) };
        as_text(entry.key()?).map(Some).map_err(|error| entry.file.error(error))
    }

    /// As [`Dict::match_domain`](crate::Dict::match_domain). In a filter, it is the longest
    /// domain that passes.
    ///
    /// ```
    /// # let reader = fks::Reader::from_bytes(fks::Builder::from_iter(["ads.test"]).into_bytes()?)?;
    /// assert_eq!(reader.match_domain("img.ads.test")?, Some(&b"ads.test"[..]));
    /// # Ok::<(), fks::Error>(())
    /// ```
    pub fn match_domain<'q>(
        &self,
        name: &'q (impl AsRef<[u8]> + ?Sized),
    ) -> Result<Option<&'q [u8]>> {
        for domain in domain_and_parents(name.as_ref()) {
            if self.may_contain(domain)? {
                return Ok(Some(domain));
            }
        }
        Ok(None)
    }

    #[inline(always)]
    pub(crate) fn find_for(
        &self,
        key: &[u8],
        want: Want,
        certainty: Certainty,
    ) -> Result<Option<Entry<'_>>> {
        self.in_file_for(
            key,
            #[inline(always)]
            |file| Entry::find(file, key, want, certainty),
        )
    }

    /// Runs `lookup` in the one file that can hold `key`. Returning that file instead would
    /// pass it through a large `Result` in memory, even where there are no shards.
    #[inline(always)]
    fn in_file_for<'a, T>(
        &'a self,
        key: &[u8],
        lookup: impl FnOnce(&'a OpenFile) -> Result<T>,
    ) -> Result<T> {
        lookup(match &self.0 {
            Backing::File(file) => file,
            Backing::Shards(shards) => shards.shard_for(key)?,
        })
    }
}
