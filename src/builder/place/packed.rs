//! The second level of the packed layout.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::bucket::{Bucket, PlaceError, SecondLevel};
use super::span::PlacedSpan;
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
    pub(crate) fn check(&self, spans: &[PlacedSpan]) -> Result<(), PlaceError> {
        let mut span_offset = 0;
        for placed in spans {
            if let Some((offset, slots_len)) = placed.last_wide_bucket {
                self.admit(span_offset + offset, slots_len)?;
            }
            span_offset += placed.slots.len();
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
        placed: &mut PlacedSpan,
    ) -> Result<BucketEntry, PlaceError> {
        let (keys, offset) = (bucket.len() as u64, placed.slots.len());
        let width = number::width_of(keys);
        let slots_len = bucket.square() * width;
        if self.allowance.spent.fetch_add(slots_len, Relaxed) > self.allowance.limit {
            return Err(PlaceError::Redraw);
        }
        let entry = self.allowance.admit(offset, slots_len)?;
        placed.last_wide_bucket = Some((offset, slots_len));

        let mut digest = KeyDigest::new(self.seed);
        for item in bucket.items() {
            digest.add(&self.blobs.load(item.key())?);
        }
        let mut rng = digest.into_rng();
        let mut slots = Vec::new();
        // Each draw succeeds with probability about a half, whatever the keys.
        let function = loop {
            placed.figures.second_level_draws += 1;
            let stored = Universal::draw(wide::FAMILY, &mut || rng.next());
            let function = Universal { family: wide::FAMILY, stored: &stored };
            if bucket.try_function(self.blobs, function, &mut slots)? {
                break stored;
            }
        };
        wide::write_head(&mut placed.slots.tail, bucket.first_record, keys, &function);
        bucket.write_slots(placed, &slots, 0, width)?;
        let len = placed.slots.len();
        let padding = (len.next_multiple_of(WIDE_ALIGN) - len) as usize;
        placed.slots.append(&[0; WIDE_ALIGN as usize][..padding])?;
        Ok(entry)
    }
}

impl SecondLevel for Packed<'_> {
    #[inline(always)]
    fn place(&mut self, bucket: &Bucket, placed: &mut PlacedSpan) -> Result<(), PlaceError> {
        if self.buckets.is_multiple_of(GROUP_BUCKETS) {
            self.group_base = bucket.first_record;
            number::write_words(&mut placed.groups.tail, [self.group_base]);
            placed.groups.flush_if_full()?;
            placed.buckets.flush_if_full()?;
        }
        self.buckets += 1;

        let entry = if bucket.len() == 0 {
            placed.figures.slots += SLOTS;
            BucketEntry::EMPTY
        } else if let Some((entry, draws)) =
            BucketEntry::narrow(&bucket.splits, bucket.first_record - self.group_base)
        {
            // The records of a narrow bucket are in the order of their slots.
            let displacement =
                |(rank, &split)| (entry.position(split) as u8).wrapping_sub(rank as u8 + 1);
            placed.displacements.tail.extend(bucket.splits.iter().enumerate().map(displacement));
            placed.figures.slots += SLOTS;
            placed.figures.second_level_draws += draws;
            entry
        } else {
            let failed_draws = BucketEntry::LAST_SHIFT - BucketEntry::FIRST_SHIFT + 1;
            placed.figures.second_level_draws += u64::from(failed_draws);
            self.place_wide(bucket, placed)?
        };
        number::write_words(&mut placed.buckets.tail, [entry.0]);
        Ok(())
    }
}
