//! The compact layout: buckets that share their slots, of which none stays empty.
//!
//! A table of n keys has n slots, and a slot is a record. A key's hash chooses its bucket, and a
//! *window* of consecutive slots. The bucket's entry is one byte, its *draw*, which chooses each
//! key's place within the key's window:
//!
//! ```text
//! 7            2 1       0
//! [ rotation    ][ pattern ]
//! ```
//!
//! - **Pattern** says which 16 bits of the hash are the key's place.
//! - **Rotation** moves all keys of the bucket on by so many 64ths of a window, wrapping around
//!   at its end. The builder can therefore test all 64 rotations with one word for each key.
//!
//! The keys of a bucket for which no draw is free are *bumped*. They are hashed again for the
//! [`LaterLevels`], whose slots hold the numbers of the records that the first level left empty.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::header::{Header, Scheme};
use super::number;
use super::section::{ByteSource, Section, SectionKind};
use crate::error::Damage;
use crate::key::hash::{multiply, scale};

/// The draw of a bucket whose keys are on the next level.
pub(crate) const BUMPED: u8 = 0;
/// The most levels after the first. This bounds the time of a lookup.
pub(crate) const MAX_LATER_LEVELS: u64 = 8;
/// The bytes that describe one of them.
pub(crate) const LEVEL_ROW_LEN: u64 = 32;
/// The most keys that a file may have for each of its buckets.
pub(crate) const MAX_LOAD: u64 = 64;

/// How one level, or one table of the first level, leads from hashes to slots.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Level {
    pub(crate) buckets: u64,
    /// The number of slots at which a window can start.
    pub(crate) starts: u64,
    /// The slots of a window: a power of two.
    pub(crate) window: u64,
}

/// What follows from a key's hash before its bucket's draw is known.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Probe {
    pub(crate) bucket: u64,
    /// The first slot of the key's window.
    pub(crate) start: u64,
    /// The bits that choosing the bucket left unused.
    rest: u64,
}

impl Level {
    /// `None` if there is no place for any key.
    pub(crate) fn new(buckets: u64, slots: u64) -> Option<Self> {
        // A long window evens out chance, but the slots at both ends of a level are within the
        // reach of few keys. About twice the root of the slots loses the least to both.
        let bits = slots.checked_ilog2().filter(|_| buckets > 0)?;
        let window = 1 << ((bits + 3) / 2).min(bits).min(10);
        Some(Self { buckets, starts: slots - window + 1, window })
    }

    pub(crate) fn slots(self) -> u64 {
        self.starts + self.window - 1
    }

    #[inline(always)]
    pub(crate) fn probe(self, hash: u64) -> Probe {
        let (bucket, rest) = multiply(hash, self.buckets);
        Probe { bucket, start: scale(hash, self.starts), rest }
    }

    /// How far into its window the key's slot is, under one draw.
    #[inline(always)]
    pub(crate) fn place(self, key: Probe, draw: u8) -> u64 {
        let pattern = key.rest.wrapping_shl(16 * u32::from(draw));
        scale(pattern.wrapping_add(u64::from(draw) << 56), self.window)
    }

    #[inline(always)]
    pub(crate) fn slot(self, key: Probe, draw: u8) -> u64 {
        key.start + self.place(key, draw)
    }
}

/// The levels for bumped keys, which all tables share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LaterLevels {
    rows: Section,
    draws: Section,
    slots: Section,
    slot_bits: u32,
    seed: u64,
}

impl LaterLevels {
    /// `seed` is that of the file's first hash function.
    pub(crate) fn of(header: &Header, seed: u64) -> Self {
        let [rows, draws, slots] = [SectionKind::Groups, SectionKind::Buckets, SectionKind::Slots]
            .map(|kind| header.sections[kind]);
        Self { rows, draws, slots, slot_bits: Self::slot_bits(header.keys), seed }
    }

    /// The bits of a slot, in a file with so many keys.
    pub(crate) fn slot_bits(keys: u64) -> u32 {
        (keys | 1).ilog2() + 1
    }

    /// A key's hash for the later level with this index. It comes from the key and not from its
    /// first hash, so that keys which share that are still told apart.
    pub(crate) fn hash(seed: u64, index: u64, key: &[u8]) -> u64 {
        xxh3_64_with_seed(key, seed.wrapping_add(index + 1))
    }

    /// The number of the only record that can hold a bumped key. It may be in another table.
    #[inline(never)]
    pub(crate) fn record<'a>(
        &self,
        source: impl ByteSource<'a>,
        key: &[u8],
    ) -> Result<Option<u64>, Damage> {
        for index in 0..self.rows.len / LEVEL_ROW_LEN {
            let [buckets, first_bucket, slots, first_slot] = self.rows.words(source, index)?;
            let level = Level::new(buckets, slots).ok_or(self.rows.overrun())?;
            let probe = level.probe(Self::hash(self.seed, index, key));
            let draw = self.draws.item(source, first_bucket.wrapping_add(probe.bucket), 1)?[0];
            if draw != BUMPED {
                let slot = first_slot.wrapping_add(level.slot(probe, draw));
                return self.slots.bits(source, slot, self.slot_bits).map(Some);
            }
        }
        Ok(None)
    }

    /// Whether the levels share out the buckets and the slots that follow the first level's, and
    /// lead only to records that exist.
    pub(crate) fn fit(&self, file: &[u8], header: &Header) -> Result<bool, Damage> {
        let (mut next_bucket, mut next_slot) = (header.figures.buckets, 0_u64);
        for index in 0..self.rows.len / LEVEL_ROW_LEN {
            let [buckets, first_bucket, slots, first_slot] = self.rows.words(file, index)?;
            if [first_bucket, first_slot] != [next_bucket, next_slot] || buckets.min(slots) == 0 {
                return Ok(false);
            }
            next_bucket = next_bucket.saturating_add(buckets);
            next_slot = next_slot.saturating_add(slots);
        }
        let is_record =
            |slot| self.slots.bits(file, slot, self.slot_bits).is_ok_and(|it| it < header.keys);
        Ok(next_bucket == self.draws.len
            && next_slot.saturating_add(header.keys) == header.figures.slots
            && (0..next_slot).all(is_record))
    }
}

#[cfg(feature = "build")]
pub(crate) fn write_level_row(out: &mut Vec<u8>, level: Level, first_bucket: u64, first_slot: u64) {
    number::write_words(out, [level.buckets, first_bucket, level.slots(), first_slot]);
}

/// What a file without keys stores of a key's second hash.
#[inline(always)]
pub(crate) fn fingerprint(hash: u64, bits: u32) -> u64 {
    hash & number::low_bits(bits)
}

/// The chance that an absent key passes the fingerprints of a file, or 0 if it has none.
pub(crate) fn fingerprint_rate(scheme: Scheme) -> f64 {
    scheme.fingerprint_bits().map_or(0.0, |bits| 1.0 / (1_u128 << bits) as f64)
}
