//! Going through a whole dictionary, or through one key's values.

use core::iter::FusedIterator;

use super::record::Value;
use super::view::{Record, View};
use crate::error::Damage;
use crate::format::section::{ByteSource, SectionKind};

/// A key's values. Each lies after the one before, so the chain ends.
#[derive(Clone, Debug)]
pub(crate) struct ValueIter<'a, S> {
    view: View<'a, S>,
    next: Option<Link>,
}

#[derive(Clone, Copy, Debug)]
enum Link {
    Record(Record),
    Heap(u64),
}

impl<'a, S> ValueIter<'a, S> {
    pub(crate) fn new(view: View<'a, S>, record: Option<Record>) -> Self {
        Self { view, next: record.map(Link::Record) }
    }
}

impl<'a, S: ByteSource<'a>> Iterator for ValueIter<'a, S> {
    type Item = Result<&'a [u8], Damage>;

    fn next(&mut self) -> Option<Self::Item> {
        let value = match self.next.take()? {
            Link::Record(record) => self.view.first_value(record),
            Link::Heap(offset) => self.view.next_value(offset),
        };
        Some(value.map(|Value { bytes, next }| {
            self.next = next.map(Link::Heap);
            bytes
        }))
    }
}

/// Every key with its record: by id where there are ids, else as stored.
#[derive(Clone, Debug)]
pub(crate) struct RecordIter<'a, S> {
    view: View<'a, S>,
    position: u64,
    /// Records of a crafted file could all share one long string. Counting
    /// what is handed out keeps a walk linear in the file's length.
    allowance: u64,
}

impl<'a, S: ByteSource<'a>> RecordIter<'a, S> {
    pub(crate) fn new(view: View<'a, S>) -> Self {
        Self { view, position: 0, allowance: view.parsed.header.file_len }
    }

    pub(crate) fn spend(&mut self, bytes: usize) -> Result<(), Damage> {
        let shared =
            Damage::at(self.view.section(SectionKind::Heap).start, "records share a string");
        self.allowance = self.allowance.checked_sub(bytes as u64).ok_or(shared)?;
        Ok(())
    }

    /// Values in a pool may be shared, and cost nothing to hand out.
    pub(crate) fn spend_value(&mut self, value: &[u8]) -> Result<(), Damage> {
        if self.view.parsed.pool.is_some() { Ok(()) } else { self.spend(value.len()) }
    }

    fn remaining(&self) -> usize {
        usize::try_from(self.view.parsed.header.keys - self.position).unwrap_or(usize::MAX)
    }

    fn stop(&mut self) {
        self.position = self.view.parsed.header.keys;
    }

    fn read(&mut self, position: u64) -> Result<(Record, &'a [u8]), Damage> {
        let (record, key) = self.view.spelled_record(self.view.number_at(position)?)?;
        self.spend(key.len())?;
        Ok((record, key))
    }
}

impl<'a, S: ByteSource<'a>> Iterator for RecordIter<'a, S> {
    type Item = Result<(Record, &'a [u8]), Damage>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.remaining() == 0 {
            return None;
        }
        self.position += 1;
        Some(self.read(self.position - 1).inspect_err(|_| self.stop()))
    }
}

type Pair<'a> = (&'a [u8], &'a [u8]);

/// Every pair of a key and a value. It ends after the first damage.
#[derive(Clone, Debug)]
pub(crate) struct PairIter<'a, S> {
    records: RecordIter<'a, S>,
    key: &'a [u8],
    values: ValueIter<'a, S>,
    left: u64,
}

impl<'a, S: ByteSource<'a>> PairIter<'a, S> {
    pub(crate) fn new(view: View<'a, S>) -> Self {
        Self {
            records: RecordIter::new(view),
            key: &[],
            values: ValueIter::new(view, None),
            left: view.parsed.header.entries,
        }
    }

    fn read(&mut self) -> Result<Option<Pair<'a>>, Damage> {
        let miscounted = Damage::at(32, "the header's number of entries is wrong");
        loop {
            if let Some(value) = self.values.next().transpose()? {
                self.records.spend_value(value)?;
                self.left = self.left.checked_sub(1).ok_or(miscounted)?;
                return Ok(Some((self.key, value)));
            }
            let Some((record, key)) = self.records.next().transpose()? else {
                return if self.left == 0 { Ok(None) } else { Err(miscounted) };
            };
            self.key = key;
            self.values.next = Some(Link::Record(record));
        }
    }
}

impl<'a, S: ByteSource<'a>> Iterator for PairIter<'a, S> {
    type Item = Result<Pair<'a>, Damage>;

    fn next(&mut self) -> Option<Self::Item> {
        let pair = self.read().inspect_err(|_| {
            self.records.stop();
            (self.values.next, self.left) = (None, 0);
        });
        pair.transpose()
    }
}

/// The entries of a [`Dict`](crate::Dict), from [`Dict::iter`](crate::Dict::iter).
#[derive(Clone, Debug)]
#[must_use = "iterators do nothing unless consumed"]
pub struct Iter<'a>(pub(crate) PairIter<'a, &'a [u8]>);

impl<'a> Iterator for Iter<'a> {
    type Item = (&'a [u8], &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()?.ok()
    }

    /// The count comes from the file, so it is no lower bound to allocate by.
    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, usize::try_from(self.0.left).ok())
    }
}

impl FusedIterator for Iter<'_> {}

/// One key's values, from [`Dict::get_all`](crate::Dict::get_all).
#[derive(Clone, Debug)]
#[must_use = "iterators do nothing unless consumed"]
pub struct GetAll<'a>(pub(crate) ValueIter<'a, &'a [u8]>);

impl<'a> Iterator for GetAll<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()?.ok()
    }
}

impl FusedIterator for GetAll<'_> {}
