//! One first-level bucket, gathered for its second level.

use crate::builder::ingest::item::Item;
use crate::builder::scratch::blob::Blobs;
use crate::format::packed::SplitHash;
use crate::{Error, Result};

/// Why placing stopped.
#[derive(Debug)]
pub(crate) enum PlaceError {
    /// The first-level function spreads these keys too unevenly, so another must be drawn.
    Redraw,
    Failed(Error),
}

impl From<Error> for PlaceError {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// The keys of the bucket that is being placed. One value is reused for all buckets.
#[derive(Debug, Default)]
pub(crate) struct Bucket {
    /// The number of its first record.
    pub(crate) first_record: u64,
    /// The number of buckets in its table.
    pub(crate) table_buckets: u64,
    /// Its keys' hashes, as the packed layout uses them.
    pub(crate) splits: Vec<SplitHash>,
    items: Vec<u8>,
}

impl Bucket {
    pub(crate) fn starting_at(first_record: u64) -> Self {
        Self { first_record, ..Self::default() }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.splits.len()
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: Item<'_>) {
        self.splits.push(SplitHash::new(item.hash(), self.table_buckets));
        item.copy_to(&mut self.items);
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = Item<'_>> {
        Item::all(&self.items)
    }

    /// Tries one function on b² slots, for a bucket of b keys, and returns whether no keys
    /// collide. `slots` then holds each key's slot and its index in the bucket, sorted by
    /// slot.
    pub(crate) fn try_function(
        &self,
        blobs: &Blobs,
        hash: impl Fn(&[u8]) -> u64,
        slots: &mut Vec<(u64, usize)>,
    ) -> Result<bool> {
        slots.clear();
        for (index, item) in self.items().enumerate() {
            slots.push((
                crate::key::hash::scale(hash(&blobs.load(item.key())?), self.square()),
                index,
            ));
        }
        slots.sort_unstable();
        Ok(slots.windows(2).all(|pair| pair[0].0 != pair[1].0))
    }

    #[inline(always)]
    pub(crate) fn square(&self) -> u64 {
        (self.len() as u64).pow(2)
    }

    /// Empties this bucket and makes it the next one.
    #[inline(always)]
    pub(crate) fn advance(&mut self) {
        self.first_record += self.len() as u64;
        self.splits.clear();
        self.items.clear();
    }
}
