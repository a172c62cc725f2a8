//! The compact layout and fingerprints, from format/compact.md.

use xxhash_rust::xxh3::xxh3_64_with_seed as xxh3;

use super::bytes::{high, low, slice, word};
use super::file::{BUCKETS, FINGERPRINTS, File, GROUPS, HASH, ID_RECORDS, SLOTS};
use super::hash::own_hash;
use super::record::Record;

/// Number `index` of an array of `w`-bit numbers.
pub fn element(array: &[u8], w: u64, index: u64) -> u64 {
    let bit = |at: u64| u64::from(array[at as usize / 8] >> (at % 8) & 1);
    (index * w..(index + 1) * w).rev().fold(0, |sum, at| sum << 1 | bit(at))
}

fn check_array(array: &[u8], w: u64, count: u64) {
    assert_eq!(array.len() as u64, (w * count).div_ceil(8));
    assert!((w * count..8 * array.len() as u64).all(|at| element(array, 1, at) == 0));
}

pub fn window(slots: u64) -> u64 {
    let k = slots.ilog2();
    1 << ((k + 3) / 2).min(k).min(10)
}

/// The slot of a level for the hash `h`, whose bucket has a `draw` other than 0.
pub fn slot(h: u64, buckets: u64, slots: u64, draw: u64) -> u64 {
    let pattern = low(h, buckets) << (16 * (draw % 4));
    high(h, slots - window(slots) + 1) + high(pattern.wrapping_add(draw << 56), window(slots))
}

impl<'a> File<'a> {
    /// `f`, in a file of fingerprints.
    pub fn fingerprint_bits(&self) -> Option<u64> {
        self.layout.checked_sub(64).map(u64::from)
    }

    /// Whether lookups go through levels, as they do unless the hash code is a family's.
    pub fn has_levels(&self) -> bool {
        self.layout >= 5 && self.hash_code == 0
    }

    /// `buckets`, `first_bucket`, `slots` and `first_slot` of each later level.
    pub fn later_levels(&self) -> Vec<[u64; 4]> {
        self.sections[GROUPS].chunks(32).map(|row| [0, 1, 2, 3].map(|i| word(row, i))).collect()
    }

    /// The hash section without the fingerprints' function, and that function.
    pub fn functions(&self) -> (&'a [u8], &'a [u8]) {
        let second = if self.fingerprint_bits().is_some() { 144 } else { 0 };
        self.sections[HASH].split_at(self.sections[HASH].len() - second)
    }

    /// The first level that does not bump a folded key, where 0 is its table's, and its slot there.
    pub fn place(&self, key: &[u8]) -> Option<(usize, u64)> {
        let through = |h, [buckets, first_bucket, slots]: [u64; 3]| {
            let draws = slice(self.sections[BUCKETS], first_bucket, buckets);
            let draw = u64::from(draws[high(h, buckets) as usize]);
            (draw != 0).then(|| slot(h, buckets, slots, draw))
        };
        let (function, table) = (self.functions().0, self.table_of(key));
        let (row, records) = (self.row(table), self.records_of(table));
        if row.buckets == 0 {
            return None;
        }
        let first = [row.buckets, row.first_bucket, records.end - records.start];
        through(own_hash(function, key), first).map(|slot| (0, slot)).or_else(|| {
            self.later_levels().into_iter().zip(1..).find_map(|([buckets, first, slots, _], j)| {
                let h = xxh3(key, word(function, 17).wrapping_add(j as u64));
                Some((j, through(h, [buckets, first, slots])?))
            })
        })
    }

    pub(super) fn compact(&self, key: &[u8]) -> Option<u64> {
        let records = self.records_of(self.table_of(key));
        let record = match self.place(key)? {
            (0, slot) => records.start + slot,
            (j, slot) => {
                let [.., first_slot] = self.later_levels()[j - 1];
                element(self.sections[SLOTS], self.slot_bits(), first_slot + slot)
            }
        };
        records.contains(&record).then_some(record)
    }

    /// `w`.
    fn slot_bits(&self) -> u64 {
        (64 - self.n.leading_zeros()).into()
    }

    /// The record that a key passes for. In a file with keys, that is its own.
    pub fn probable_find(&self, key: &[u8]) -> Option<Record<'a>> {
        let Some(f) = self.fingerprint_bits() else { return self.find(key) };
        let key = self.folded(key);
        let record = self.candidate(&key)?;
        let fingerprint = u128::from(own_hash(self.functions().1, &key)) % (1 << f);
        let stored = element(self.sections[FINGERPRINTS], f, record);
        (u128::from(stored) == fingerprint).then(|| self.record(record))
    }

    pub(super) fn check_compact_sections(&self) {
        check_array(self.sections[FINGERPRINTS], self.fingerprint_bits().unwrap_or(0), self.n);
        if self.fingerprint_bits().is_some() {
            assert_eq!((self.last_table(), self.bytes[98]), (0, 0));
            assert!(self.n <= 64 * self.field(48) && self.sections[ID_RECORDS].is_empty());
            assert!(self.has(0) || self.row(0).offset == 0);
        }
        if !self.has_levels() {
            return;
        }
        let (levels, mut ends) = (self.later_levels(), [self.field(48), 0]);
        assert!(levels.len() <= 8);
        for [buckets, first_bucket, slots, first_slot] in levels {
            assert!(buckets > 0 && slots > 0 && [first_bucket, first_slot] == ends);
            ends = [first_bucket + buckets, first_slot + slots];
        }
        assert_eq!(self.sections[BUCKETS].len() as u64, ends[0]);
        check_array(self.sections[SLOTS], self.slot_bits(), ends[1]);
        assert_eq!([56, 64, 72, 88].map(|at| self.field(at)), [self.n + ends[1], 0, 0, 0]);
    }
}
