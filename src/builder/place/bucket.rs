//! One first-level bucket, gathered for its second level.

use crate::builder::ingest::item::Item;
use crate::builder::scratch::blob::Blobs;
use crate::format::packed::SplitHash;
use crate::{Error, Result};

/// Why placing stopped.
#[derive(Debug)]
pub(crate) enum Stop {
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
pub(crate) struct Bucket {
    /// The number of its first record.
    pub(crate) first_record: u64,
    /// The buckets of its table.
    pub(crate) table_buckets: u64,
    /// Its keys' hashes, as the packed layout uses them.
    pub(crate) splits: Vec<SplitHash>,
    items: Vec<u8>,
}

impl Bucket {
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

    /// Tries one function on b² slots. If no keys collide, `slots` holds each
    /// key's slot and index, by slot.
    pub(crate) fn separate(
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

    /// Makes way for the next bucket.
    #[inline(always)]
    pub(crate) fn advance(&mut self) {
        self.first_record += self.len() as u64;
        self.splits.clear();
        self.items.clear();
    }
}
