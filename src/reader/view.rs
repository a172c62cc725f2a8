//! The general lookup: every layout, every key, and damage reported.

use core::fmt;

use super::parsed::ParsedFile;
use crate::error::Damage;
use crate::family::Family;
use crate::format::header::Scheme;
use crate::format::packed::{BucketEntry, GROUP_BUCKETS, SplitHash};
use crate::format::section::{ByteSource, Section, SectionKind};
use crate::format::table::Table;
use crate::format::wide::WideBucket;
use crate::format::{classic, number};
use crate::key::hash::{Universal, scale};

/// A dictionary's bytes, read through `S`.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, S> {
    pub(crate) parsed: &'a ParsedFile,
    pub(crate) source: S,
}

/// Leaves out the bytes, which may be gigabytes.
impl<S> fmt::Debug for View<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parsed.header.describe("Dict", f)
    }
}

/// Where a record is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Record {
    /// From the start of the file.
    pub(crate) offset: u64,
    /// The length of its folded key; in the last table, any length that leads there.
    pub(crate) key_len: u64,
}

impl<'a, S: ByteSource<'a>> View<'a, S> {
    /// Finds the record of a key that is already folded.
    pub(crate) fn find(self, key: &[u8]) -> Result<Option<Record>, Damage> {
        let key_len = key.len() as u64;
        let table = self.table(key_len)?;
        if table.buckets == 0 {
            return Ok(None);
        }
        let number = match self.parsed.header.scheme {
            Scheme::Classic(family) => self.classic_slot(family, table, key)?,
            Scheme::PackedUniversal(family) => {
                self.packed_slot(self.function(family, 0)?.hash(key), table, key)?
            }
            Scheme::Packed | Scheme::Bloom => {
                self.packed_slot(self.parsed.hash.hash(key), table, key)?
            }
        };
        let Some(number) = number else { return Ok(None) };
        let record = Record {
            offset: table.record_offset(number, self.parsed.records.stride(key_len)),
            key_len,
        };
        Ok((self.folded_key(record)? == key).then_some(record))
    }

    /// The number of the only record that can hold `key`.
    fn packed_slot(self, hash: u64, table: Table, key: &[u8]) -> Result<Option<u64>, Damage> {
        let split = SplitHash::new(hash, table.buckets);
        let bucket = table.first_bucket.wrapping_add(split.bucket);
        let entry = self.entry(bucket)?;
        if !entry.admits(split) {
            return Ok(None);
        } else if let Some(offset) = entry.wide_offset() {
            let slots = self.section(SectionKind::Slots);
            return WideBucket::read(self.source, slots, offset)?.record(self.source, slots, key);
        }
        let [base] =
            self.section(SectionKind::Groups).words(self.source, bucket / GROUP_BUCKETS)?;
        Ok(Some(base.wrapping_add(entry.start() + entry.position(split) - 1)))
    }

    /// The number of the only record that can hold `key`.
    fn classic_slot(self, family: Family, table: Table, key: &[u8]) -> Result<Option<u64>, Damage> {
        let header = &self.parsed.header;
        let index = scale(self.function(family, 0)?.hash(key), table.buckets);
        let bucket = classic::Bucket::read(self.source, header, index)?;
        let slot = match bucket.slots {
            0 => return Ok(None),
            1 => 0,
            slots => scale(self.function(family, bucket.function)?.hash(key), slots),
        };
        Ok(self.number(SectionKind::Slots, bucket.first_slot + slot)?.checked_sub(1))
    }

    fn function(self, family: Family, index: u8) -> Result<Universal<'a>, Damage> {
        let len = Universal::stored_len(family) as u64;
        Ok(Universal {
            family,
            stored: self.section(SectionKind::Hash).item(self.source, index.into(), len)?,
        })
    }

    #[inline]
    pub(crate) fn section(self, kind: SectionKind) -> Section {
        self.parsed.header.sections[kind]
    }

    /// The table of the keys of `key_len` bytes.
    #[inline]
    pub(crate) fn table(self, key_len: u64) -> Result<Table, Damage> {
        self.section(SectionKind::Tables)
            .words(self.source, key_len.min(self.parsed.records.last_table))
            .map(Table::from_words)
    }

    pub(crate) fn entry(self, bucket: u64) -> Result<BucketEntry, Damage> {
        self.section(SectionKind::Buckets)
            .words(self.source, bucket)
            .map(|[entry]| BucketEntry(entry))
    }

    /// Reads from a section of record numbers or ids.
    #[inline]
    pub(crate) fn number(self, kind: SectionKind, index: u64) -> Result<u64, Damage> {
        let width = number::width_of(self.parsed.header.keys);
        self.section(kind).item(self.source, index, width).map(number::read)
    }
}
