//! The second level of the packed layout.

use super::bucket::{Bucket, PlaceError};
use super::second_level::{Index, SecondLevel};
use crate::builder::context::BuildContext;
use crate::builder::draw::{Draw, KeyDigest};
use crate::builder::scratch::blob::Blobs;
use crate::format::packed::{BucketEntry, GROUP_BUCKETS, SLOTS, WIDE_ALIGN};
use crate::format::{number, wide};
use crate::key::hash::Universal;

/// Nearly every bucket is *narrow*: its whole second level fits in its 64-bit entry. One
/// that does not is *wide*, and gets a universal function and b² slots in the slots section.
pub(crate) struct Packed<'a> {
    index: Index,
    blobs: &'a Blobs,
    seed: u64,
    /// The most bytes that wide buckets may take before the first level is redrawn.
    wide_allowance: u64,
    buckets: u64,
    group_base: u64,
}

impl<'a> Packed<'a> {
    pub(crate) fn new(context: &BuildContext, draw: &Draw, blobs: &'a Blobs, keys: u64) -> Self {
        Self {
            index: Index::new(context, &draw.stored),
            blobs,
            seed: context.options.seed,
            // Keys that were not crafted need about a hundredth of this.
            wide_allowance: if draw.is_strict() { keys / 4 + 4096 } else { u64::MAX },
            buckets: 0,
            group_base: 0,
        }
    }

    #[cold]
    fn place_wide(&mut self, bucket: &Bucket) -> Result<BucketEntry, PlaceError> {
        let (keys, offset) = (bucket.len() as u64, self.index.slots.len());
        let width = number::width_of(keys);
        let entry = BucketEntry::wide(offset)
            .filter(|_| offset + bucket.square() * width <= self.wide_allowance)
            .ok_or(PlaceError::Redraw)?;
        let mut digest = KeyDigest::new(self.seed);
        for item in bucket.items() {
            digest.add(&self.blobs.load(item.key())?);
        }
        let mut rng = digest.into_rng();
        let mut slots = Vec::new();
        // Each draw succeeds with probability about a half, whatever the keys.
        let function = loop {
            self.index.draws += 1;
            let stored = Universal::draw(wide::FAMILY, &mut || rng.next());
            if bucket.try_function(
                self.blobs,
                |key| Universal { family: wide::FAMILY, stored: &stored }.hash(key),
                &mut slots,
            )? {
                break stored;
            }
        };
        wide::write_head(&mut self.index.slots.tail, bucket.first_record, keys, &function);
        self.index.write_slots(bucket, &slots, 0, width)?;
        let len = self.index.slots.len();
        self.index.slots.append(
            &[0; WIDE_ALIGN as usize][..(len.next_multiple_of(WIDE_ALIGN) - len) as usize],
        )?;
        Ok(entry)
    }
}

impl SecondLevel for Packed<'_> {
    #[inline(always)]
    fn place(&mut self, bucket: &Bucket, displacements: &mut Vec<u8>) -> Result<(), PlaceError> {
        if self.buckets.is_multiple_of(GROUP_BUCKETS) {
            self.group_base = bucket.first_record;
            number::write_words(&mut self.index.groups.tail, [self.group_base]);
            self.index.groups.flush_if_full()?;
            self.index.buckets.flush_if_full()?;
        }
        self.buckets += 1;

        let entry = if bucket.len() == 0 {
            self.index.slot_count += SLOTS;
            BucketEntry::EMPTY
        } else if let Some((entry, draws)) =
            BucketEntry::narrow(&bucket.splits, bucket.first_record - self.group_base)
        {
            // The records of a narrow bucket are in the order of their slots.
            let displacement =
                |(index, &split)| (entry.position(split) as u8).wrapping_sub(index as u8 + 1);
            displacements.extend(bucket.splits.iter().enumerate().map(displacement));
            self.index.slot_count += SLOTS;
            self.index.draws += draws;
            entry
        } else {
            self.index.draws += u64::from(BucketEntry::LAST_SHIFT - BucketEntry::FIRST_SHIFT + 1);
            displacements.resize(displacements.len() + bucket.len(), 0);
            self.place_wide(bucket)?
        };
        number::write_words(&mut self.index.buckets.tail, [entry.0]);
        Ok(())
    }

    fn finish(self) -> Index {
        self.index
    }
}
