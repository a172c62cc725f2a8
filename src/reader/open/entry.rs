//! A key that a [`Reader`](crate::Reader) has found.

use std::borrow::Cow;
use std::fmt;

use super::file::OpenFile;
use crate::error::{Error, Result};
use crate::reader::fast::file::Want;
use crate::reader::iterate::ValueIter;
use crate::reader::view::Record;

/// A key that a [`Reader`](crate::Reader) has found. Its parts are read, and their
/// checksums checked, only when they are asked for.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub(super) file: &'a OpenFile,
    pub(super) record: Record,
}

/// The ways to find an entry in one file.
impl<'a> Entry<'a> {
    #[inline(always)]
    pub(super) fn find(file: &'a OpenFile, key: &[u8], want: Want) -> Result<Option<Self>> {
        Self::found(file, file.index()?.find(file.checked_bytes(), key, want))
    }

    pub(super) fn with_id(file: &'a OpenFile, id: u64) -> Result<Option<Self>> {
        Self::found(file, file.view()?.record_with_id(id))
    }

    /// The entry at a position in the order of iteration.
    pub(super) fn at(file: &'a OpenFile, position: u64) -> Result<Option<Self>> {
        let view = file.view()?;
        let record = || Ok::<_, Error>(view.record(view.number_at(position)?)?.0);
        Self::found(file, (position < file.header().keys).then(record).transpose())
    }

    #[inline(always)]
    pub(super) fn found(
        file: &'a OpenFile,
        record: Result<Option<Record>, impl Into<Error>>,
    ) -> Result<Option<Self>> {
        let record = record.map_err(|error| file.error(error))?;
        Ok(record.map(|record| Self { file, record }))
    }
}

impl<'a> Entry<'a> {
    /// The key as it was spelled in the input.
    pub fn key(&self) -> Result<&'a [u8]> {
        self.file.view()?.key(self.record.number).map_err(|damage| self.file.error(damage))
    }

    /// Its first value; empty in a key list.
    #[inline(always)]
    pub fn value(&self) -> Result<Cow<'a, [u8]>> {
        let value = self.file.view()?.first_value(self.record);
        Ok(value.map_err(|damage| self.file.error(damage))?.bytes.into())
    }

    /// All of its values, in the order in which they were inserted. Damage is the last item.
    pub fn values(&self) -> impl Iterator<Item = Result<Cow<'a, [u8]>>> + use<'a> {
        let Self { file, record } = *self;
        // Only a dictionary has entries, so there is always a view.
        let values =
            file.view().into_iter().flat_map(move |view| ValueIter::new(view, Some(record)));
        values.map(|value| value.map(Cow::from).map_err(|damage| file.error(damage)))
    }

    /// Its id, if the dictionary has ids.
    #[inline(always)]
    pub fn id(&self) -> Result<Option<u64>> {
        self.file.view()?.id(self.record).map_err(|damage| self.file.error(damage))
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = self.key().map(String::from_utf8_lossy);
        f.debug_struct("Entry").field("key", &key).finish_non_exhaustive()
    }
}
