//! Lookups, and the packed, classic and Bloom layouts.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::bytes::{high, is_zero, low, number, width, word};
use super::family::universal;
use super::file::{BUCKETS, File, GROUPS, HASH, ID_INDEX, SLOTS};
use super::hash::own_hash;
use super::record::Record;

impl<'a> File<'a> {
    pub fn find(&self, key: &[u8]) -> Option<Record<'a>> {
        assert!(matches!(self.layout, 1 | 2 | 5));
        let key = self.folded(key);
        Some(self.record(self.candidate(&key)?)).filter(|record| record.folded == key)
    }

    /// The number of the only record that may be a folded key's.
    pub(super) fn candidate(&self, key: &[u8]) -> Option<u64> {
        match self.layout {
            2 => self.classic(key),
            _ if self.has_levels() => self.compact(key),
            _ => self.packed(key),
        }
    }

    /// The dictionary from ids with gaps to record numbers.
    pub fn id_index(&self) -> Option<Self> {
        let index = self.has(7).then(|| Self::open(self.sections[ID_INDEX]))?;
        let features = number(index.bytes, 12, 4);
        assert_eq!((index.n, features, index.bytes[99].into()), (self.n, 0b11, width(self.n)));
        Some(index)
    }

    pub fn by_id(&self, id: u64) -> Option<Record<'a>> {
        let Some(index) = self.id_index() else { return self.in_id_order(id) };
        let bytes = id.to_le_bytes();
        let (stored, rest) = bytes.split_at(self.id_width() as usize);
        let found = index.find(stored).filter(|_| is_zero(rest))?;
        Some(self.record(number(&found.values[0], 0, width(self.n))))
    }

    fn packed(&self, key: &[u8]) -> Option<u64> {
        let row = self.row(self.table_of(key));
        if row.buckets == 0 {
            return None;
        }
        let h = match self.hash_code {
            0 => own_hash(self.sections[HASH], key),
            code => universal(code, self.functions().0, 0, key),
        };
        let bucket = row.first_bucket + high(h, row.buckets);
        let entry = word(self.sections[BUCKETS], bucket);
        let (shift, start, map) = (entry % 64, (entry >> 6) % 1024, entry >> 32);
        let slot = 31 - (low(h, row.buckets) >> shift) % 32;
        if map >> slot & 1 == 0 || entry >> (31 - h % 16) & 1 == 0 {
            return None;
        }
        if start != 1023 {
            let below = u64::from((map % (1 << slot)).count_ones());
            return Some(word(self.sections[GROUPS], bucket / 128) + start + below);
        }
        let wide = self.wide(entry)?;
        let b = word(wide, 1);
        let slot = high(universal(1, &wide[16..], 0, key), b * b);
        Some(word(wide, 0) + number(wide, 56 + slot * width(b), width(b)).checked_sub(1)?)
    }

    fn wide(&self, entry: u64) -> Option<&'a [u8]> {
        let at = 64 * ((entry >> 32) % (1 << 30));
        ((entry >> 6) % 1024 == 1023).then(|| &self.sections[SLOTS][at as usize..])
    }

    fn classic(&self, key: &[u8]) -> Option<u64> {
        if self.n == 0 {
            return None;
        }
        let f = |index| universal(self.hash_code, self.sections[HASH], index, key);
        let (first, count, function) = self.classic_bucket(high(f(0), self.n));
        if count == 0 {
            return None;
        }
        let slot = first + high(f(function), count);
        number(self.sections[SLOTS], slot * width(self.n), width(self.n)).checked_sub(1)
    }

    /// The first slot, the count of slots, and the function.
    fn classic_bucket(&self, i: u64) -> (u64, u64, u64) {
        let size = width(3 * self.n);
        let read = |at, len| number(self.sections[BUCKETS], i * (size + 1) + at, len);
        (read(0, size), read(size + 1, size) - read(0, size), read(size, 1))
    }

    /// The keys and the slots of each bucket.
    pub fn buckets(&self) -> Vec<(u64, u64)> {
        let measure = |i| {
            if self.layout == 2 {
                let slots = self.classic_bucket(i).1;
                return (slots.isqrt(), slots);
            }
            let entry = word(self.sections[BUCKETS], i);
            match self.wide(entry) {
                Some(wide) => (word(wide, 1), word(wide, 1).pow(2)),
                None => ((entry >> 32).count_ones().into(), 32),
            }
        };
        (0..self.field(48)).map(measure).collect()
    }

    pub fn may_contain(&self, key: &[u8]) -> bool {
        if self.layout != 3 {
            return self.probable_find(key).is_some();
        }
        let [seed, probes, bits] = [0, 1, 2].map(|i| word(self.sections[HASH], i));
        let mut h = xxh3_64_with_seed(&self.folded(key), seed);
        let block = &self.sections[BUCKETS][64 * high(h, self.field(48)) as usize..];
        (0..probes).all(|_| {
            h = low(h, 0xd134_2543_de82_ef95);
            let bit = ((h >> 32) * bits) >> 32;
            block[bit as usize / 8] >> (bit % 8) & 1 == 1
        })
    }
}
