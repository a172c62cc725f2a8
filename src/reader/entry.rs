//! A key that a [`Reader`](crate::Reader) has found.

use std::borrow::Cow;
use std::fmt;

use bytemuck::AnyBitPattern;

use super::fast::file::Want;
use super::iterate::ValueIter;
use super::open_file::{Certainty, OpenFile};
use super::slices::cast;
use super::view::{Record, up_to_error};
use crate::error::{Error, Result, Unsupported};

/// A key that a [`Reader`](crate::Reader) has found. Its parts are read, and their
/// checksums checked, only when they are asked for.
///
/// ```
/// let options = fks::BuildOptions::new().ignore_case(true).ids(true);
/// let mut builder = fks::Builder::with_options(options)?;
/// builder.insert("Oslo", "Norway")?;
/// let reader = fks::Reader::from_bytes(builder.into_bytes()?)?;
///
/// let entry = reader.find("OSLO")?.expect("case is ignored");
/// assert_eq!((entry.key()?, entry.id()?), (&b"Oslo"[..], Some(0)));
/// assert_eq!(*entry.value()?, *b"Norway");
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub(crate) file: &'a OpenFile,
    pub(crate) record: Record,
}

/// The ways to find an entry in one file.
impl<'a> Entry<'a> {
    #[inline(always)]
    pub(crate) fn find(
        file: &'a OpenFile,
        key: &[u8],
        want: Want,
        certainty: Certainty,
    ) -> Result<Option<Self>> {
        Self::found(file, file.index(certainty)?.find(file.checked_bytes(), key, want))
    }

    pub(crate) fn with_id(file: &'a OpenFile, id: u64) -> Result<Option<Self>> {
        Self::found(file, file.view()?.record_with_id(id))
    }

    /// The entry at a position in the order of iteration.
    pub(crate) fn at(file: &'a OpenFile, position: u64) -> Result<Option<Self>> {
        let view = file.view()?;
        let record = || Ok::<_, Error>(view.record(view.number_at(position)?)?.0);
        Self::found(file, (position < file.header().keys).then(record).transpose())
    }

    #[inline(always)]
    pub(crate) fn found(
        file: &'a OpenFile,
        record: Result<Option<Record>, impl Into<Error>>,
    ) -> Result<Option<Self>> {
        let record = record.map_err(|error| file.error(error))?;
        Ok(record.map(|record| Self { file, record }))
    }
}

impl<'a> Entry<'a> {
    /// The key as it was spelled in the input. A file of fingerprints gives
    /// [`Error::NotADictionary`].
    pub fn key(&self) -> Result<&'a [u8]> {
        self.file.view()?.key(self.record.number).map_err(|damage| self.file.error(damage))
    }

    /// Its first value; empty in a key list. It is owned only if it had to be decompressed.
    #[inline(always)]
    pub fn value(&self) -> Result<Cow<'a, [u8]>> {
        self.file.decode(self.stored_value()?)
    }

    /// As [`value`](Self::value), without allocating for each value: one that has to be
    /// decompressed is written to `buffer`. Any other is borrowed from the file.
    #[inline(always)]
    pub fn value_with_buffer<'b>(&self, buffer: &'b mut Vec<u8>) -> Result<&'b [u8]>
    where
        'a: 'b,
    {
        self.file.decode_with(self.stored_value()?, buffer)
    }

    /// Its first value as a slice of `T`, as [`Dict::get_slice`](crate::Dict::get_slice) gives it.
    #[inline]
    pub fn value_slice<T: AnyBitPattern>(&self) -> Result<&'a [T]> {
        let header = self.file.header();
        let slice = match header.extensions.compression {
            Some(_) => Err(Unsupported::Compressed.into()),
            None => cast(self.file.checked_bytes(), header, self.stored_value()?),
        };
        slice.map_err(|error| self.file.error(error))
    }

    /// All of its values, in the order in which they were inserted. Damage is the last item.
    pub fn values(&self) -> impl Iterator<Item = Result<Cow<'a, [u8]>>> + use<'a> {
        let Self { file, record } = *self;
        // A Bloom filter has no entries, so there is always a view.
        let stored = file
            .keyless_view()
            .into_iter()
            .flat_map(move |view| ValueIter::new(view, Some(record)));
        up_to_error(stored.map(|stored| file.decode(stored.map_err(|damage| file.error(damage))?)))
    }

    /// Its id, if the dictionary has ids.
    #[inline(always)]
    pub fn id(&self) -> Result<Option<u64>> {
        self.file.keyless_view()?.id(self.record).map_err(|damage| self.file.error(damage))
    }

    #[inline(always)]
    fn stored_value(&self) -> Result<&'a [u8]> {
        let value = self.file.keyless_view()?.first_value(self.record);
        Ok(value.map_err(|damage| self.file.error(damage))?.bytes)
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = self.key().map(String::from_utf8_lossy);
        f.debug_struct("Entry").field("key", &key).finish_non_exhaustive()
    }
}
