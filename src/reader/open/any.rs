//! [`Reader`]: any kind of file, owned and checked.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::entry::Entry;
use super::file::{FileKind, OpenFile};
#[cfg(feature = "mmap")]
use super::mapped::Mapped;
use super::owned::OwnedBytes;
use crate::error::{Error, Result};
use crate::format::record::ValueCell;
use crate::format::section::SectionKind;
use crate::format::stats::Stats;
use crate::format::{checksum, meta};
use crate::key::domain::domain_and_parents;
use crate::reader::Dict;
use crate::reader::batch::iter::Either;
use crate::reader::batch::{dict::find_many, filter::test_many};
use crate::reader::fast::file::Want;
use crate::reader::iterate::{PairIter, RecordIter};
use crate::reader::record::as_text;
use crate::reader::view::Record;

/// Reads any kind of fks file. It owns its bytes, and checks each block's checksum before
/// first use, so every method gives the right answer or an error that names the file.
///
/// A clone is cheap, and shares the bytes and what has been checked. Any number of threads
/// may use one reader at once.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("colours.fks");
/// let mut builder = fks::Builder::new();
/// builder.insert("apple", "red")?;
/// builder.write_to_path(&path)?;
///
/// let reader = fks::Reader::read(&path)?;
/// assert_eq!(reader.get_str("apple")?.as_deref(), Some("red"));
///
/// let clone = reader.clone();
/// let in_another_thread = std::thread::spawn(move || clone.contains("pear"));
/// assert!(!in_another_thread.join().unwrap()?);
/// # Ok::<(), fks::Error>(())
/// ```
///
/// # Errors
///
/// These are the errors of all lookups and iterators. [`Error::inner`] finds them.
///
/// - [`Error::Damaged`], if a block that the answer rests on is.
/// - [`Error::NotADictionary`], if a Bloom filter is asked anything but whether it
///   [may contain](Self::may_contain) a key. It cannot pass for an exact dictionary.
/// - [`Error::Unsupported`], from lookups by key, if the file's keys were folded with
///   Unicode tables that this crate lacks. Everything else works on such a file.
#[derive(Clone)]
pub struct Reader(Arc<OpenFile>);

/// A key and one of its values.
type Pair<'a> = (&'a [u8], Cow<'a, [u8]>);

/// Opening, and what the file is.
impl Reader {
    /// Takes the bytes of a file, at any alignment, in constant time.
    ///
    /// # Errors
    ///
    /// If the bytes are no fks file, are cut short, have a damaged header, or use a part
    /// of the format that this release does not know.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        Self::named(bytes, None)
    }

    pub(super) fn named(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
        name: Option<String>,
    ) -> Result<Self> {
        Ok(Self(Arc::new(OpenFile::new(OwnedBytes::new(bytes), name)?)))
    }

    /// The name that errors give, if the file came from a path.
    #[must_use]
    pub fn name(&self) -> Option<&str> {
        self.0.name.as_deref()
    }

    /// The number of distinct keys; in a filter, of those that it was built from.
    #[must_use]
    pub fn len(&self) -> u64 {
        self.0.header().keys
    }

    /// Whether there are no keys.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the file is a Bloom filter, which stores no keys.
    #[must_use]
    pub fn is_filter(&self) -> bool {
        matches!(self.0.kind, FileKind::Filter(_))
    }

    /// Whether the keys have values.
    #[must_use]
    pub fn has_values(&self) -> bool {
        self.0.header().values != ValueCell::None
    }

    /// Whether the keys have ids.
    #[must_use]
    pub fn has_ids(&self) -> bool {
        self.0.header().ids
    }

    /// The figures in the header, in constant time.
    #[must_use]
    pub fn stats(&self) -> Stats {
        Stats::of(self.0.header())
    }

    /// The metadata that the file was built with, as names and values, sorted by name.
    pub fn meta(&self) -> impl Iterator<Item = Result<(&str, &str)>> {
        let pairs = meta::read(self.0.checked_bytes(), self.0.header());
        pairs.map(|pair| pair.map_err(|damage| self.0.error(damage)))
    }

    /// A number that stands for the file's whole contents, to tell whether it has been
    /// replaced. It is the hash of the block checksums, so it reads 0.2% of the file.
    #[must_use]
    pub fn checksum(&self) -> u64 {
        checksum::of_file(self.0.bytes.as_ref(), self.0.header().sections[SectionKind::Checksums])
    }

    /// Checks the whole file, as [`Dict::verify`] does.
    pub fn verify(&self) -> Result<()> {
        let outcome = match &self.0.kind {
            FileKind::Dict(dict) => dict.verify(),
            FileKind::Filter(filter) => filter.verify(),
        };
        outcome.map_err(|error| self.0.error(error))
    }

    /// The same bytes without the checks, if the file is one that a [`Dict`] can read.
    #[must_use]
    pub fn as_dict(&self) -> Option<&Dict<impl AsRef<[u8]> + use<>>> {
        self.0.require_unicode_tables().and_then(|()| self.0.dict()).ok()
    }

    /// As [`Mapped::preload`], if the file is mapped.
    #[cfg(feature = "mmap")]
    pub fn preload(&self) {
        self.with_map(Mapped::preload);
    }

    /// As [`Mapped::advise_random`], if the file is mapped.
    #[cfg(feature = "mmap")]
    pub fn advise_random(&self) {
        self.with_map(Mapped::advise_random);
    }

    #[cfg(feature = "mmap")]
    pub(super) fn with_map(&self, advise: impl FnOnce(&Mapped)) {
        if let Some(map) = self.0.bytes.pages().map {
            advise(map);
        }
    }

    /// The number of keys in each bucket, for `fks stats`.
    #[doc(hidden)]
    pub fn bucket_sizes(&self) -> Result<impl Iterator<Item = Result<u64>>> {
        let sizes = self.0.view()?.bucket_sizes();
        Ok(sizes.map(|size| size.map(|size| size.keys).map_err(|damage| self.0.error(damage))))
    }

    /// A filter's false-positive rates, as asked for and by its bits, for `fks stats`.
    #[doc(hidden)]
    pub fn filter_rates(&self) -> Result<Option<[f64; 2]>> {
        let FileKind::Filter(filter) = &self.0.kind else { return Ok(None) };
        self.verify()?;
        Ok(Some([filter.rate(), filter.actual_rate()]))
    }

    #[cfg(feature = "build")]
    pub(crate) fn contents(&self) -> Result<crate::reader::Contents<'_>> {
        Ok(self.0.dict()?.contents_in(self.0.bytes.pages()))
    }
}

/// Single lookups.
impl Reader {
    /// Finds `key`, to read its values, its id and its stored spelling.
    #[inline(always)]
    pub fn find(&self, key: impl AsRef<[u8]>) -> Result<Option<Entry<'_>>> {
        self.find_for(key.as_ref(), Want::Value)
    }

    /// Finds the key with that id.
    pub fn find_id(&self, id: u64) -> Result<Option<Entry<'_>>> {
        self.entry(self.0.view()?.record_with_id(id))
    }

    /// Whether `key` is in the dictionary.
    #[inline(always)]
    pub fn contains(&self, key: impl AsRef<[u8]>) -> Result<bool> {
        Ok(self.find_for(key.as_ref(), Want::Presence)?.is_some())
    }

    /// `false` if `key` is certainly absent. In a dictionary `true` is certain as well,
    /// while a filter also passes a few keys that were never added.
    #[inline(always)]
    pub fn may_contain(&self, key: impl AsRef<[u8]>) -> Result<bool> {
        let FileKind::Filter(filter) = &self.0.kind else { return self.contains(key) };
        self.0.require_unicode_tables()?;
        let passes = filter.parsed.test(self.0.checked_bytes(), key.as_ref());
        passes.map_err(|damage| self.0.error(damage))
    }

    /// The value of `key`: the first if it has several, and empty in a key list.
    #[inline(always)]
    pub fn get(&self, key: impl AsRef<[u8]>) -> Result<Option<Cow<'_, [u8]>>> {
        self.find(key)?.map(|entry| entry.value()).transpose()
    }

    /// [`get`](Self::get), as text. A value of other bytes is [`Error::NotUtf8`].
    pub fn get_str(&self, key: impl AsRef<[u8]>) -> Result<Option<Cow<'_, str>>> {
        let text = self.get(key)?.map(|value| match value {
            Cow::Borrowed(bytes) => as_text(bytes).map(Cow::from),
            Cow::Owned(bytes) => as_text(&bytes).map(|text| text.to_owned().into()),
        });
        text.transpose().map_err(|error| self.0.error(error))
    }

    /// The id of `key`. Always `None` unless the dictionary [has ids](Self::has_ids).
    #[inline(always)]
    pub fn id(&self, key: impl AsRef<[u8]>) -> Result<Option<u64>> {
        self.find_for(key.as_ref(), Want::Id)?.map_or(Ok(None), |entry| entry.id())
    }

    /// The key with that id, as it was spelled in the input.
    pub fn key(&self, id: u64) -> Result<Option<&[u8]>> {
        let view = self.0.view()?;
        let key = view
            .number_of_id(id)
            .and_then(|number| number.map(|number| view.key(number)).transpose());
        key.map_err(|damage| self.0.error(damage))
    }

    /// As [`Dict::match_domain`]. In a filter, it is the longest domain that passes.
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
    fn find_for(&self, key: &[u8], want: Want) -> Result<Option<Entry<'_>>> {
        self.entry(self.0.index()?.find(self.0.checked_bytes(), key, want))
    }

    #[inline(always)]
    fn entry(&self, record: Result<Option<Record>, impl Into<Error>>) -> Result<Option<Entry<'_>>> {
        let record = record.map_err(|error| self.0.error(error))?;
        Ok(record.map(|record| Entry { file: &self.0, record }))
    }
}

/// Batches. Each gives one answer for each key, in order, and reads keys ahead of its
/// answers as [`Dict::contains_many`] does.
impl Reader {
    /// [`find`](Self::find) for each key.
    pub fn find_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Result<Option<Entry<'_>>>> {
        self.find_many_for(keys, Want::Value)
    }

    fn find_many_for(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
        want: Want,
    ) -> impl Iterator<Item = Result<Option<Entry<'_>>>> {
        match self.0.index() {
            Ok(index) => {
                let records = find_many(index, self.0.checked_bytes(), keys, want);
                Either::Left(records.map(|record| self.entry(record)))
            }
            // Every key gets the same error.
            Err(_) => Either::Right(keys.into_iter().map(|key| self.find(key))),
        }
    }

    /// [`contains`](Self::contains) for each key.
    pub fn contains_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Result<bool>> {
        self.find_many_for(keys, Want::Presence).map(|entry| Ok(entry?.is_some()))
    }

    /// [`may_contain`](Self::may_contain) for each key.
    pub fn may_contain_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Result<bool>> {
        match (&self.0.kind, self.0.require_unicode_tables()) {
            (FileKind::Filter(filter), Ok(())) => {
                let answers = test_many(&filter.parsed, self.0.checked_bytes(), keys);
                Either::Left(answers.map(|passes| passes.map_err(|damage| self.0.error(damage))))
            }
            _ => Either::Right(self.contains_many(keys)),
        }
    }

    /// [`get`](Self::get) for each key.
    pub fn get_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Result<Option<Cow<'_, [u8]>>>> {
        self.find_many(keys).map(|entry| entry?.map(|entry| entry.value()).transpose())
    }

    /// [`id`](Self::id) for each key.
    pub fn id_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Result<Option<u64>>> {
        self.find_many_for(keys, Want::Id).map(|entry| entry?.map_or(Ok(None), |entry| entry.id()))
    }
}

/// Going through the whole file: by id where there are ids, and otherwise in an arbitrary
/// order. Damage is an iterator's last item.
impl Reader {
    /// Every pair of a key and a value; in a key list the values are empty.
    pub fn iter(&self) -> Result<impl Iterator<Item = Result<Pair<'_>>>> {
        Ok(PairIter::new(self.0.view()?).map(|pair| match pair {
            Ok((key, value)) => Ok((key, value.into())),
            Err(damage) => Err(self.0.error(damage)),
        }))
    }

    /// Every key once.
    pub fn keys(&self) -> Result<impl Iterator<Item = Result<&[u8]>>> {
        let records = RecordIter::new(self.0.view()?);
        Ok(records.map(|record| record.map(|(_, key)| key).map_err(|damage| self.0.error(damage))))
    }

    /// The key at that position among the [`keys`](Self::keys), from 0. It lets an
    /// iteration be put aside and resumed, or shared out between threads.
    pub fn entry_at(&self, position: u64) -> Result<Option<Entry<'_>>> {
        let view = self.0.view()?;
        let record = || Ok::<_, Error>(view.record(view.number_at(position)?)?.0);
        self.entry((position < self.len()).then(record).transpose())
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.header().describe("Reader", f)
    }
}
