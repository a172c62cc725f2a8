//! One first-level bucket, gathered for its second level.

use std::borrow::Cow;
use std::ops::Range;

use super::blob::{Blobs, Field};
use crate::{Error, Result};

/// Why placing stopped.
#[derive(Debug)]
pub(super) enum Stop {
    /// The first-level function is no good for these keys.
    Redraw,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

#[derive(Debug, Default)]
pub(super) struct Bucket {
    /// The number of its first record.
    pub(super) first_record: u64,
    /// The buckets of its table.
    pub(super) table_buckets: u64,
    pub(super) hashes: Vec<u64>,
    /// The keys' records, in the order of `hashes`.
    pub(super) records: Vec<u8>,
    pub(super) stride: usize,
    /// The keys' length, if their records start with them.
    pub(super) key_len: Option<usize>,
    /// The keys, if their records do not hold them.
    keys: Vec<Key>,
    key_bytes: Vec<u8>,
}

#[derive(Debug)]
enum Key {
    Here(Range<usize>),
    Long(Field<'static>),
}

impl Bucket {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.hashes.len()
    }

    #[inline(always)]
    pub(super) fn record(&self, index: usize) -> &[u8] {
        &self.records[index * self.stride..][..self.stride]
    }

    pub(super) fn push_key(&mut self, key: Field<'_>) {
        self.keys.push(match key {
            Field::Inline(bytes) => {
                self.key_bytes.extend_from_slice(bytes);
                Key::Here(self.key_bytes.len() - bytes.len()..self.key_bytes.len())
            }
            Field::Blob { offset, len } => Key::Long(Field::Blob { offset, len }),
        });
    }

    pub(super) fn key(&self, index: usize, blobs: &Blobs) -> Result<Cow<'_, [u8]>> {
        if let Some(len) = self.key_len {
            return Ok(self.record(index)[..len].into());
        }
        match &self.keys[index] {
            Key::Here(range) => Ok(self.key_bytes[range.clone()].into()),
            Key::Long(field) => blobs.load(*field),
        }
    }

    /// Tries one function on b² slots. If no keys collide, `slots` holds each
    /// key's slot and index, by slot.
    pub(super) fn separate(
        &self,
        blobs: &Blobs,
        hash: impl Fn(&[u8]) -> u64,
        slots: &mut Vec<(u64, usize)>,
    ) -> Result<bool> {
        slots.clear();
        for index in 0..self.len() {
            slots.push((crate::hash::scale(hash(&self.key(index, blobs)?), self.square()), index));
        }
        slots.sort_unstable();
        Ok(slots.windows(2).all(|pair| pair[0].0 != pair[1].0))
    }

    #[inline(always)]
    pub(super) fn square(&self) -> u64 {
        (self.len() as u64).pow(2)
    }

    /// Makes way for the next bucket.
    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.first_record += self.len() as u64;
        self.hashes.clear();
        self.records.clear();
        self.keys.clear();
        self.key_bytes.clear();
    }
}
