//! Lookups that answer rightly or report damage.

use core::fmt;

use super::batch::Batched;
use super::checked_bytes::CheckedBytes;
use super::fast::index::Index;
use super::fast::pipeline::BATCH;
use super::iterate::{PairIter, ValueIter};
use super::view::{Record, View};
use crate::error::{Damage, Error, Result};
use crate::format::header::{Header, Scheme};
use crate::format::meta;
use crate::format::section::SectionKind;

/// The lookups of a [`Dict`](crate::Dict), with every block's checksum checked
/// before the block is used. Each method gives the right answer or
/// [`Error::Damaged`].
///
/// One lookup reads a few blocks of 4 KiB, whatever the file's size. With the
/// `std` feature a block is checked only once, so keep the `Checked` and share
/// it between threads.
///
/// ```
/// let mut builder = fks::Builder::new();
/// builder.insert("apple", "red")?;
/// let mut bytes = builder.into_bytes()?;
/// let at = bytes.windows(3).position(|window| window == b"red").unwrap();
/// bytes[at] = b'b';
/// let dict = fks::Dict::from_bytes(bytes)?;
///
/// assert_eq!(dict.get("apple"), Some(&b"bed"[..]));
/// assert!(matches!(dict.checked().get("apple"), Err(fks::Error::Damaged(_))));
/// # Ok::<(), fks::Error>(())
/// ```
pub struct Checked<'a> {
    index: &'a Index,
    bytes: CheckedBytes<'a>,
}

/// A key that a [`Checked`] has found.
#[derive(Clone, Copy, Debug)]
pub struct Found<'a> {
    view: View<'a, &'a CheckedBytes<'a>>,
    record: Record,
}

impl<'a> Checked<'a> {
    pub(crate) fn new(index: &'a Index, file: &'a [u8]) -> Self {
        Self { index, bytes: CheckedBytes::new(file, &index.parsed.header) }
    }

    /// As [`Dict::contains`](crate::Dict::contains).
    pub fn contains(&self, key: impl AsRef<[u8]>) -> Result<bool> {
        Ok(self.find(key)?.is_some())
    }

    /// As [`Dict::get`](crate::Dict::get).
    pub fn get(&self, key: impl AsRef<[u8]>) -> Result<Option<&[u8]>> {
        self.find(key)?.map(|found| found.value()).transpose()
    }

    /// As [`Dict::id`](crate::Dict::id).
    pub fn id(&self, key: impl AsRef<[u8]>) -> Result<Option<u64>> {
        self.find(key)?.map_or(Ok(None), |found| found.id())
    }

    /// As [`Dict::key`](crate::Dict::key).
    pub fn key(&self, id: u64) -> Result<Option<&[u8]>> {
        self.find_id(id)?.map(|found| found.key()).transpose()
    }

    /// Finds `key`, to read its values, id or stored spelling.
    pub fn find(&self, key: impl AsRef<[u8]>) -> Result<Option<Found<'_>>> {
        Ok(self.found(self.record(key.as_ref())?))
    }

    /// Finds the key with that id.
    pub fn find_id(&self, id: u64) -> Result<Option<Found<'_>>> {
        Ok(self.found(self.view().record_with_id(id)?))
    }

    /// [`find`](Self::find) for each key, in order, prefetching.
    pub fn find_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Result<Option<Found<'_>>>> {
        let answer = |keys: &[&[u8]], records: &mut [Option<Result<Record, Damage>>; BATCH]| {
            // The unchecked batch only brings the right lines into the cache.
            self.index.find_many(self.bytes.file(), keys, &mut [Record::default(); BATCH]);
            for (key, record) in keys.iter().zip(records) {
                *record = self.record(key).transpose();
            }
        };
        Batched::new(keys.into_iter(), answer).map(|record| Ok(self.found(record.transpose()?)))
    }

    /// As [`Dict::iter`](crate::Dict::iter). Damage is its last item.
    pub fn iter(&self) -> impl Iterator<Item = Result<(&[u8], &[u8])>> {
        PairIter::new(self.view()).map(|pair| pair.map_err(Error::from))
    }

    /// As [`Dict::meta`](crate::Dict::meta). Damage is its last item.
    pub fn meta(&self) -> impl Iterator<Item = Result<(&str, &str)>> {
        meta::read(&self.bytes, self.header()).map(|note| note.map_err(Error::from))
    }

    /// The number of keys in each bucket. Damage is its last item.
    pub fn bucket_sizes(&self) -> impl Iterator<Item = Result<u64>> {
        self.view().bucket_sizes().map(|bucket| Ok(bucket?.keys))
    }

    pub(crate) fn header(&self) -> &Header {
        &self.index.parsed.header
    }

    fn view(&self) -> View<'_, &CheckedBytes<'_>> {
        View { parsed: &self.index.parsed, source: &self.bytes }
    }

    fn found(&self, record: Option<Record>) -> Option<Found<'_>> {
        record.map(|record| Found { view: self.view(), record })
    }

    fn record(&self, key: &[u8]) -> Result<Option<Record>, Damage> {
        let view = self.view();
        if self.header().scheme == Scheme::Packed {
            // Opening copied the function without checking it.
            view.section(SectionKind::Hash).read_all(view.source)?;
        }
        self.header().folding.with(key, |key| view.find(key))
    }
}

impl<'a> Found<'a> {
    /// The key as it was spelled in the input.
    pub fn key(&self) -> Result<&'a [u8]> {
        Ok(self.view.key(self.record)?)
    }

    /// Its first value; empty in a key list.
    pub fn value(&self) -> Result<&'a [u8]> {
        Ok(self.view.first_value(self.record)?.bytes)
    }

    /// All of its values. Damage is the last item.
    pub fn values(&self) -> impl Iterator<Item = Result<&'a [u8]>> + use<'a> {
        ValueIter::new(self.view, Some(self.record)).map(|value| value.map_err(Error::from))
    }

    /// Its id, if the dictionary has ids.
    pub fn id(&self) -> Result<Option<u64>> {
        Ok(self.view.id(self.record)?)
    }
}

impl fmt::Debug for Checked<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.header().describe("Checked", f)
    }
}
