//! The slow path: the lookup as the specification has it, for every layout and every key.

use super::view::{Record, View};
use crate::error::Damage;
use crate::family::Family;
use crate::format::classic;
use crate::format::compact::{BUMPED, Level, fingerprint};
use crate::format::header::Scheme;
use crate::format::packed::{GROUP_BUCKETS, SplitHash};
use crate::format::section::{ByteSource, SectionKind};
use crate::format::table::Table;
use crate::format::wide::WideBucket;
use crate::key::hash::{FastHash, Universal, scale};

impl<'a, S: ByteSource<'a>> View<'a, S> {
    /// Finds the record of a key that is already folded.
    pub(crate) fn find(self, key: &[u8]) -> Result<Option<Record>, Damage> {
        let table = self.table(key.len() as u64)?;
        if table.buckets == 0 {
            return Ok(None);
        }
        let candidate = match self.parsed.header.scheme {
            Scheme::Classic(family) => {
                let bucket = self.classic_bucket(family, table, key)?;
                let slot = self.classic_slot(family, bucket, key)?;
                slot.map_or(Ok(None), |slot| self.classic_candidate(slot))?
            }
            Scheme::PackedUniversal(family) | Scheme::CompactUniversal(family, _) => {
                self.packed_candidate(self.function(family, 0)?.hash(key), table, key)?
            }
            Scheme::Packed | Scheme::Bloom => {
                self.packed_candidate(self.copied_hash(&self.parsed.hash, key)?, table, key)?
            }
            Scheme::Compact(_) => self.compact_candidate(table, key)?,
        };
        candidate.map_or(Ok(None), |number| self.compare(table, number, key))
    }

    /// The record with that number, if it holds `key` or has its fingerprint.
    pub(super) fn compare(
        self,
        table: Table,
        number: u64,
        key: &[u8],
    ) -> Result<Option<Record>, Damage> {
        let (record, stored_key) = self.record_in(table, key.len() as u64, number)?;
        let is_match = match self.parsed.header.scheme.fingerprint_bits() {
            None => stored_key == key,
            Some(bits) => {
                let stored =
                    self.section(SectionKind::Fingerprints).bits(self.source, number, bits)?;
                stored == fingerprint(self.copied_hash(&self.parsed.fingerprint_hash, key)?, bits)
            }
        };
        Ok(is_match.then_some(record))
    }

    /// Hashes with a function that opening copied from the file, without checking it.
    fn copied_hash(self, function: &FastHash, key: &[u8]) -> Result<u64, Damage> {
        self.section(SectionKind::Hash).read_all(self.source).map(|_| function.hash(key))
    }

    /// The number of the only record that can hold `key`.
    fn compact_candidate(self, table: Table, key: &[u8]) -> Result<Option<u64>, Damage> {
        let keys = self.table_end(key.len() as u64)?.saturating_sub(table.first_record);
        let level =
            Level::new(table.buckets, keys).ok_or(self.section(SectionKind::Tables).overrun())?;
        let probe = level.probe(self.copied_hash(&self.parsed.hash, key)?);
        let bucket = table.first_bucket.wrapping_add(probe.bucket);
        Ok(match self.section(SectionKind::Buckets).item(self.source, bucket, 1)?[0] {
            // The bytes of a record in another table could happen to spell the key.
            BUMPED => (self.parsed.later_levels().record(self.source, key)?)
                .filter(|number| number.wrapping_sub(table.first_record) < keys),
            draw => Some(table.first_record + level.slot(probe, draw)),
        })
    }

    /// The same in the packed layout.
    fn packed_candidate(self, hash: u64, table: Table, key: &[u8]) -> Result<Option<u64>, Damage> {
        let hash = SplitHash::new(hash, table.buckets);
        let bucket = table.first_bucket.wrapping_add(hash.bucket);
        let entry = self.bucket_entry(bucket)?;
        if !entry.admits(hash) {
            return Ok(None);
        } else if let Some(offset) = entry.wide_offset() {
            let slots = self.section(SectionKind::Slots);
            return WideBucket::read(self.source, slots, offset)?.record(self.source, slots, key);
        }
        let [base] =
            self.section(SectionKind::Groups).words(self.source, bucket / GROUP_BUCKETS)?;
        Ok(Some(base.wrapping_add(entry.start() + entry.position(hash) - 1)))
    }

    /// The classic layout's first level: the number of the key's bucket.
    pub(super) fn classic_bucket(
        self,
        family: Family,
        table: Table,
        key: &[u8],
    ) -> Result<u64, Damage> {
        Ok(scale(self.function(family, 0)?.hash(key), table.buckets))
    }

    /// Its second level: the number of the key's slot, unless the bucket is empty.
    pub(super) fn classic_slot(
        self,
        family: Family,
        bucket: u64,
        key: &[u8],
    ) -> Result<Option<u64>, Damage> {
        let bucket = classic::ClassicBucket::read(self.source, &self.parsed.header, bucket)?;
        let slot = match bucket.slots {
            0 => return Ok(None),
            1 => 0,
            slots => scale(self.function(family, bucket.function)?.hash(key), slots),
        };
        Ok(Some(bucket.first_slot + slot))
    }

    /// The number of the record in a classic slot, unless the slot is empty.
    pub(super) fn classic_candidate(self, slot: u64) -> Result<Option<u64>, Damage> {
        Ok(self.record_number(SectionKind::Slots, slot)?.checked_sub(1))
    }

    fn function(self, family: Family, index: u8) -> Result<Universal<'a>, Damage> {
        let len = Universal::stored_len(family) as u64;
        let stored = self.section(SectionKind::Hash).item(self.source, index.into(), len)?;
        Ok(Universal { family, stored })
    }
}
