//! One first-level bucket, and what the layouts' second levels have in common.

use super::span::PlacedSpan;
use crate::builder::ingest::item::Item;
use crate::builder::scratch::blob::Blobs;
use crate::format::number;
use crate::format::packed::SplitHash;
use crate::key::hash::{Universal, scale};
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

/// A layout's way to give the keys of a bucket distinct slots.
pub(crate) trait SecondLevel {
    /// Places the keys of the next bucket, and appends their displacements.
    fn place(&mut self, bucket: &Bucket, placed: &mut PlacedSpan) -> Result<(), PlaceError>;

    /// Appends whatever follows the last bucket.
    fn finish(&self, _: &mut PlacedSpan) {}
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
        function: Universal<'_>,
        slots: &mut Vec<(u64, usize)>,
    ) -> Result<bool> {
        slots.clear();
        for (index, item) in self.items().enumerate() {
            slots.push((scale(function.hash(&blobs.load(item.key())?), self.square()), index));
        }
        slots.sort_unstable();
        Ok(slots.windows(2).all(|pair| pair[0].0 != pair[1].0))
    }

    /// Appends the b² slots, of `width` bytes each. An empty slot holds 0, and an `occupied`
    /// one holds `base` plus the key's index in the bucket plus 1.
    pub(crate) fn write_slots(
        &self,
        placed: &mut PlacedSpan,
        occupied: &[(u64, usize)],
        base: u64,
        width: u64,
    ) -> Result<()> {
        let mut occupied = occupied.iter().peekable();
        for slot in 0..self.square() {
            let content =
                occupied.next_if(|key| key.0 == slot).map_or(0, |key| base + key.1 as u64 + 1);
            number::write(&mut placed.slots.tail, content, width);
            placed.slots.flush_if_full()?;
        }
        placed.figures.slots += self.square();
        // The records stay in sorted order.
        placed.displacements.tail.extend(std::iter::repeat_n(0, self.len()));
        Ok(())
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
