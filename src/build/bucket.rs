//! One first-level bucket, gathered for its second level.

use super::blob::Blobs;
use super::item::Item;
use crate::layout::packed::Split;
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
    /// Its keys' hashes, as the packed layout uses them.
    pub(super) splits: Vec<Split>,
    items: Vec<u8>,
}

impl Bucket {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.splits.len()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, item: Item<'_>) {
        self.splits.push(Split::new(item.hash(), self.table_buckets));
        item.copy_to(&mut self.items);
    }

    pub(super) fn items(&self) -> impl Iterator<Item = Item<'_>> {
        Item::all(&self.items)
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
        for (index, item) in self.items().enumerate() {
            slots.push((crate::hash::scale(hash(&blobs.load(item.key())?), self.square()), index));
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
        self.splits.clear();
        self.items.clear();
    }
}
