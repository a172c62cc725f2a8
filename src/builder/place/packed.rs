//! The second level of the packed layout.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::bucket::{Bucket, PlaceError};
use super::second_level::{SecondLevel, SpanIndex};
use crate::builder::draw::{Draw, KeyDigest};
use crate::builder::scratch::blob::Blobs;
use crate::format::packed::{BucketEntry, GROUP_BUCKETS, SLOTS, WIDE_ALIGN};
use crate::format::{number, wide};
use crate::key::hash::Universal;

/// The limit on the bytes of all wide buckets, past which the first level is redrawn.
pub(crate) struct WideAllowance {
    limit: u64,
    /// The bytes of the slots in all spans so far, to stop a hopeless draw early.
    spent: AtomicU64,
}

impl WideAllowance {
    pub(crate) fn new(draw: &Draw, keys: u64) -> Self {
        // Keys that were not crafted need about a hundredth of this.
        Self { limit: if draw.is_strict() { keys / 4 + 4096 } else { u64::MAX }, spent: 0.into() }
    }

    /// Tests a wide bucket that starts at `offset` and whose slots take `slots_len` bytes.
    fn admit(&self, offset: u64, slots_len: u64) -> Result<BucketEntry, PlaceError> {
        BucketEntry::wide(offset)
            .filter(|_| offset + slots_len <= self.limit)
            .ok_or(PlaceError::Redraw)
    }

    /// The exact test, which needs the offsets that the buckets have in the whole file. The
    /// outcome therefore does not depend on how the buckets were cut into spans.
    pub(crate) fn check<'a>(
        &self,
        spans: impl Iterator<Item = &'a SpanIndex>,
    ) -> Result<(), PlaceError> {
        let mut span_offset = 0;
        for index in spans {
            if let Some((offset, slots_len)) = index.last_wide_bucket {
                self.admit(span_offset + offset, slots_len)?;
            }
            span_offset += index.slots.len();
        }
        Ok(())
    }
}

/// Nearly every bucket is *narrow*: its whole second level fits in its 64-bit entry. One
/// that does not is *wide*, and gets a universal function and b² slots in the slots section.
pub(crate) struct Packed<'a> {
    blobs: &'a Blobs,
    seed: u64,
    allowance: &'a WideAllowance,
    /// The buckets so far in this span, which starts with a group.
    buckets: u64,
    group_base: u64,
}

impl<'a> Packed<'a> {
    pub(crate) fn new(blobs: &'a Blobs, seed: u64, allowance: &'a WideAllowance) -> Self {
        Self { blobs, seed, allowance, buckets: 0, group_base: 0 }
    }

    #[cold]
    fn place_wide(
        &self,
        bucket: &Bucket,
        index: &mut SpanIndex,
    ) -> Result<BucketEntry, PlaceError> {
        let (keys, offset) = (bucket.len() as u64, index.slots.len());
        let width = number::width_of(keys);
        let slots_len = bucket.square() * width;
        if self.allowance.spent.fetch_add(slots_len, Relaxed) > self.allowance.limit {
            return Err(PlaceError::Redraw);
        }
        let entry = self.allowance.admit(offset, slots_len)?;
        index.last_wide_bucket = Some((offset, slots_len));

        let mut digest = KeyDigest::new(self.seed);
        for item in bucket.items() {
            digest.add(&self.blobs.load(item.key())?);
        }
        let mut rng = digest.into_rng();
        let mut slots = Vec::new();
        // Each draw succeeds with probability about a half, whatever the keys.
        let function = loop {
            index.draws += 1;
            let stored = Universal::draw(wide::FAMILY, &mut || rng.next());
            if bucket.try_function(
                self.blobs,
                |key| Universal { family: wide::FAMILY, stored: &stored }.hash(key),
                &mut slots,
            )? {
                break stored;
            }
        };
        wide::write_head(&mut index.slots.tail, bucket.first_record, keys, &function);
        index.write_slots(bucket, &slots, 0, width)?;
        let len = index.slots.len();
        index.slots.append(
            &[0; WIDE_ALIGN as usize][..(len.next_multiple_of(WIDE_ALIGN) - len) as usize],
        )?;
        Ok(entry)
    }
}

impl SecondLevel for Packed<'_> {
    #[inline(always)]
    fn place(
        &mut self,
        bucket: &Bucket,
        index: &mut SpanIndex,
        displacements: &mut Vec<u8>,
    ) -> Result<(), PlaceError> {
        if self.buckets.is_multiple_of(GROUP_BUCKETS) {
            self.group_base = bucket.first_record;
            number::write_words(&mut index.groups.tail, [self.group_base]);
            index.groups.flush_if_full()?;
            index.buckets.flush_if_full()?;
        }
        self.buckets += 1;

        let entry = if bucket.len() == 0 {
            index.slot_count += SLOTS;
            BucketEntry::EMPTY
        } else if let Some((entry, draws)) =
            BucketEntry::narrow(&bucket.splits, bucket.first_record - self.group_base)
        {
            // The records of a narrow bucket are in the order of their slots.
            let displacement =
                |(rank, &split)| (entry.position(split) as u8).wrapping_sub(rank as u8 + 1);
            displacements.extend(bucket.splits.iter().enumerate().map(displacement));
            index.slot_count += SLOTS;
            index.draws += draws;
            entry
        } else {
            index.draws += u64::from(BucketEntry::LAST_SHIFT - BucketEntry::FIRST_SHIFT + 1);
            displacements.resize(displacements.len() + bucket.len(), 0);
            self.place_wide(bucket, index)?
        };
        number::write_words(&mut index.buckets.tail, [entry.0]);
        Ok(())
    }
}
