//! A packed bucket's entry: its whole second level in 64 bits.
//!
//! ```text
//! 63            32 31        16 15     6 5     0
//! [ occupied slots ][ filter    ][ start ][ shift ]
//! ```
//!
//! - **Shift** is the bucket's second-level hash function. Multiplying a key's hash by the
//!   number of buckets gives the bucket in the product's high half, and leaves unused bits
//!   in the low half. The five of those bits at `shift` are the key's slot, one of 32. The
//!   builder tries one shift after another until the bucket's keys have distinct slots.
//! - **Occupied slots** has a bit for each slot. Only occupied slots have a record, so an
//!   empty slot costs one bit, and counting the set bits up to a key's slot says which of
//!   the bucket's records is the key's.
//! - **Start** is the number of the bucket's first record. Ten bits are enough because it
//!   counts from the first record of the bucket's *group*, which is stored apart.
//! - **Filter** has one bit set for each key, chosen by four other bits of the hash. An
//!   absent key must hit both an occupied slot and a set filter bit to get any further,
//!   which about 3% do.
//!
//! Both tests shift the key's bit up to bit 31, so that one AND makes them together. The
//! same shift drops the slots after the key's, which leaves just those to be counted.

use crate::key::hash::multiply;

/// The buckets that share one base record number.
pub(crate) const GROUP_BUCKETS: u64 = 128;
/// The slots of a narrow bucket.
pub(crate) const SLOTS: u64 = 32;
/// In the start field: the bucket's slots are in the slots section.
pub(crate) const WIDE: u64 = 1023;
/// The unit of a wide bucket's offset.
pub(crate) const WIDE_ALIGN: u64 = 64;
const WIDE_OFFSET_MASK: u64 = (1 << 30) - 1;

/// A key's hash, split by the first level.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SplitHash {
    /// Counted from the table's first.
    pub(crate) bucket: u64,
    /// The bits that the second level draws its windows from.
    rest: u64,
    /// How far below bit 31 the key's filter bit is.
    filter: u32,
}

impl SplitHash {
    #[inline(always)]
    pub(crate) fn new(hash: u64, buckets: u64) -> Self {
        let (bucket, rest) = multiply(hash, buckets);
        Self { bucket, rest, filter: hash as u32 & 15 }
    }

    /// How far below the last slot the key's slot is, under one draw.
    #[inline(always)]
    const fn window(self, shift: u32) -> u32 {
        self.rest.wrapping_shr(shift) as u32 & 31
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BucketEntry(pub(crate) u64);

impl BucketEntry {
    /// Whether the key may be present. A wide bucket admits every key.
    #[inline(always)]
    pub(crate) const fn admits(self, key: SplitHash) -> bool {
        // One test for both bits: the filter alone would often be mispredicted.
        (self.up_to_slot(key) & (self.0 as u32).wrapping_shl(key.filter)) >> 31 != 0
    }

    /// Which of the bucket's records is in an admitted key's slot, from 1.
    #[inline(always)]
    pub(crate) const fn position(self, key: SplitHash) -> u64 {
        self.up_to_slot(key).count_ones() as u64
    }

    #[inline(always)]
    const fn up_to_slot(self, key: SplitHash) -> u32 {
        self.occupied() << key.window(self.shift())
    }

    /// The number of the bucket's first record, less its group's base.
    #[inline(always)]
    pub(crate) const fn start(self) -> u64 {
        self.0 >> 6 & WIDE
    }

    /// Where a wide bucket lies in the slots section.
    #[inline(always)]
    pub(crate) const fn wide_offset(self) -> Option<u64> {
        if self.start() == WIDE {
            Some((self.0 >> 32 & WIDE_OFFSET_MASK) * WIDE_ALIGN)
        } else {
            None
        }
    }

    /// The keys of a narrow bucket.
    pub(crate) const fn keys(self) -> u64 {
        self.occupied().count_ones() as u64
    }

    #[inline(always)]
    const fn occupied(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    const fn shift(self) -> u32 {
        self.0 as u32 & 63
    }
}

#[cfg(feature = "build")]
impl BucketEntry {
    pub(crate) const EMPTY: Self = Self(0);
    /// Below this shift, the slot would only repeat what the filter has tested.
    pub(crate) const FIRST_SHIFT: u32 = 4;
    /// The last shift that leaves a full window.
    pub(crate) const LAST_SHIFT: u32 = 59;

    /// Draws windows until the keys have distinct slots. Returns the entry and
    /// the draws, or `None` if the bucket has to be wide.
    #[inline]
    pub(crate) fn narrow(keys: &[SplitHash], start: u64) -> Option<(Self, u64)> {
        const TOP: u32 = 1 << 31;
        if start >= WIDE || keys.len() as u64 > SLOTS {
            return None;
        }
        let filter = keys.iter().fold(0, |bits, key| bits | TOP >> key.filter);
        (Self::FIRST_SHIFT..=Self::LAST_SHIFT).find_map(|shift| {
            let (mut occupied, mut clashes) = (0, 0);
            for key in keys {
                let slot = TOP >> key.window(shift);
                clashes |= occupied & slot;
                occupied |= slot;
            }
            let entry = u64::from(occupied) << 32 | u64::from(filter | shift) | start << 6;
            (clashes == 0).then_some((Self(entry), u64::from(shift - Self::FIRST_SHIFT + 1)))
        })
    }

    /// Shift 63 leaves windows 0 and 1 only, so two occupied slots let every
    /// key pass, and the other thirty bits are free for the offset.
    pub(crate) fn wide(offset: u64) -> Option<Self> {
        let units = offset / WIDE_ALIGN;
        (units <= WIDE_OFFSET_MASK).then_some(Self(0xc000_0000_ffff_ffff | units << 32))
    }
}
