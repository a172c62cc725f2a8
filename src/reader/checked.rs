//! Lookups that answer rightly or report damage.

use core::fmt;

use bytemuck::AnyBitPattern;

use super::batch::dict::find_many;
use super::batch::iter::strings;
use super::checked_bytes::{BlockChecks, CheckedBytes};
use super::fast::file::Want;
use super::index::Index;
use super::iterate::{PairIter, ValueIter};
use super::record::as_text;
use super::slices::{cast, require_text};
use super::view::{Record, View};
use crate::error::{Error, Result};
use crate::format::header::Header;
use crate::format::meta;

/// The lookups of a [`Dict`](crate::Dict), with every block's checksum checked
/// before the block is used. Each method gives the right answer or
/// [`Error::Damaged`].
///
/// One lookup reads a few blocks of 4 KiB, whatever the file's size. With the
/// `std` feature a block is checked only once, so keep the `Checked` and share
/// it between threads. To own the bytes and the checks in one value, use a
/// [`Reader`](crate::Reader).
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
    file: &'a [u8],
    checks: BlockChecks,
}

/// A key that a [`Checked`] has found.
///
/// ```
/// # let dict = fks::Dict::from_iter([("apple", "red")]);
/// let checked = dict.checked();
/// let found = checked.find("apple")?.expect("it was inserted");
/// assert_eq!((found.value()?, found.id()?), (&b"red"[..], None));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Found<'a> {
    checked: &'a Checked<'a>,
    record: Record,
}

impl<'a> Checked<'a> {
    pub(super) fn new(index: &'a Index, file: &'a [u8]) -> Self {
        Self { index, file, checks: BlockChecks::new(file, &index.parsed.header) }
    }

    /// As [`Dict::contains`](crate::Dict::contains).
    #[inline(always)]
    pub fn contains(&self, key: impl AsRef<[u8]>) -> Result<bool> {
        Ok(self.record(key.as_ref(), Want::Presence)?.is_some())
    }

    /// As [`Dict::get`](crate::Dict::get). The value borrows from the dictionary, so it may
    /// outlive this `Checked`.
    #[inline(always)]
    pub fn get(&self, key: impl AsRef<[u8]>) -> Result<Option<&'a [u8]>> {
        let Some(record) = self.record(key.as_ref(), Want::Value)? else { return Ok(None) };
        Ok(Some(self.view().first_value(record)?.bytes))
    }

    /// As [`Dict::get_str`](crate::Dict::get_str).
    pub fn get_str(&self, key: impl AsRef<[u8]>) -> Result<Option<&'a str>> {
        require_text(self.bytes(), self.header())?;
        self.get(key)?.map(as_text).transpose()
    }

    /// As [`Dict::get_slice`](crate::Dict::get_slice).
    #[inline]
    pub fn get_slice<T: AnyBitPattern>(&self, key: impl AsRef<[u8]>) -> Result<Option<&'a [T]>> {
        self.get(key)?.map(|value| cast(self.bytes(), self.header(), value)).transpose()
    }

    /// As [`Dict::id`](crate::Dict::id).
    #[inline(always)]
    pub fn id(&self, key: impl AsRef<[u8]>) -> Result<Option<u64>> {
        let Some(record) = self.record(key.as_ref(), Want::Id)? else { return Ok(None) };
        Ok(self.view().id(record)?)
    }

    /// As [`Dict::key`](crate::Dict::key).
    pub fn key(&self, id: u64) -> Result<Option<&'a [u8]>> {
        let view = self.view();
        Ok(view.number_of_id(id)?.map(|number| view.key(number)).transpose()?)
    }

    /// Finds `key`, to read its values, id or stored spelling.
    #[inline(always)]
    pub fn find(&self, key: impl AsRef<[u8]>) -> Result<Option<Found<'_>>> {
        Ok(self.found(self.record(key.as_ref(), Want::Value)?))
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
        find_many(self.index, self.bytes(), strings(keys), Want::Value, |record| {
            Ok(self.found(record?))
        })
    }

    /// As [`Dict::iter`](crate::Dict::iter). Damage is its last item.
    pub fn iter(&self) -> impl Iterator<Item = Result<(&'a [u8], &'a [u8])>> {
        PairIter::new(self.view()).map(|pair| pair.map_err(Error::from))
    }

    /// As [`Dict::meta`](crate::Dict::meta). Damage is its last item.
    pub fn meta(&self) -> impl Iterator<Item = Result<(&'a str, &'a str)>> {
        meta::read(self.bytes(), self.header()).map(|pair| pair.map_err(Error::from))
    }

    /// The number of keys in each bucket, which the compact layout does not record. Damage is its
    /// last item.
    pub fn bucket_sizes(&self) -> impl Iterator<Item = Result<u64>> {
        self.view().bucket_sizes().map(|bucket| Ok(bucket?.keys))
    }

    pub(super) fn header(&self) -> &'a Header {
        &self.index.parsed.header
    }

    #[inline(always)]
    fn bytes(&self) -> CheckedBytes<'a, '_> {
        CheckedBytes { file: self.file, checks: &self.checks }
    }

    #[inline(always)]
    fn view(&self) -> View<'a, CheckedBytes<'a, '_>> {
        self.index.view(self.bytes())
    }

    #[inline(always)]
    fn record(&self, key: &[u8], want: Want) -> Result<Option<Record>> {
        Ok(self.index.find(self.bytes(), key, want)?)
    }

    #[inline(always)]
    fn found(&self, record: Option<Record>) -> Option<Found<'_>> {
        record.map(|record| Found { checked: self, record })
    }
}

impl<'a> Found<'a> {
    /// The key as it was spelled in the input.
    pub fn key(&self) -> Result<&'a [u8]> {
        Ok(self.checked.view().key(self.record.number)?)
    }

    /// Its first value; empty in a key list.
    #[inline(always)]
    pub fn value(&self) -> Result<&'a [u8]> {
        Ok(self.checked.view().first_value(self.record)?.bytes)
    }

    /// All of its values. Damage is the last item.
    pub fn values(&self) -> impl Iterator<Item = Result<&'a [u8]>> + use<'a> {
        let values = ValueIter::new(self.checked.view(), Some(self.record));
        values.map(|value| value.map_err(Error::from))
    }

    /// Its id, if the dictionary has ids.
    #[inline(always)]
    pub fn id(&self) -> Result<Option<u64>> {
        Ok(self.checked.view().id(self.record)?)
    }
}

impl fmt::Debug for Checked<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.header().describe("Checked", f)
    }
}
