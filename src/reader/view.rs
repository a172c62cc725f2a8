//! A dictionary's sections, read with every bound checked and all damage reported.

use core::fmt;

use super::parsed::ParsedFile;
use crate::error::Damage;
use crate::format::header::Scheme;
use crate::format::packed::BucketEntry;
use crate::format::section::{ByteSource, Section, SectionKind};
use crate::format::table::Table;
use crate::format::wide::WideBucket;
use crate::format::{classic, number, packed};

/// A dictionary's bytes, read through `S`: as they are, or behind their checksums.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, S> {
    pub(crate) parsed: &'a ParsedFile,
    /// The dictionary inside this one that leads from ids with gaps to their records.
    pub(crate) id_index: Option<&'a ParsedFile>,
    pub(crate) source: S,
}

/// Leaves out the bytes, which may be gigabytes.
impl<S> fmt::Debug for View<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parsed.header.describe("Dict", f)
    }
}

/// A record, by the two things that lead to its value and its id. It fits two registers.
///
/// Whoever makes one from checked bytes has checked its cells, so they can be read
/// without another check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Record {
    /// Where in the file its cells start, just after its key.
    pub(crate) cells: u64,
    /// Counted from 0 through all tables.
    pub(crate) number: u64,
}

impl<'a, S: ByteSource<'a>> View<'a, S> {
    #[inline]
    pub(crate) fn section(self, kind: SectionKind) -> Section {
        self.parsed.header.sections[kind]
    }

    /// The table of the keys of `key_len` bytes.
    #[inline]
    pub(crate) fn table(self, key_len: u64) -> Result<Table, Damage> {
        let index = key_len.min(self.parsed.records.last_table);
        self.section(SectionKind::Tables).words(self.source, index).map(Table::from_words)
    }

    /// The number of the first record after that table.
    pub(crate) fn table_end(self, key_len: u64) -> Result<u64, Damage> {
        if key_len < self.parsed.records.last_table {
            Ok(self.table(key_len + 1)?.first_record)
        } else {
            Ok(self.parsed.header.keys)
        }
    }

    pub(crate) fn bucket_entry(self, bucket: u64) -> Result<BucketEntry, Damage> {
        let [entry] = self.section(SectionKind::Buckets).words(self.source, bucket)?;
        Ok(BucketEntry(entry))
    }

    /// Reads from a section of record numbers.
    #[inline]
    pub(crate) fn record_number(self, kind: SectionKind, index: u64) -> Result<u64, Damage> {
        self.number(kind, index, number::width_of(self.parsed.header.keys))
    }

    /// Reads from a section that is an array of numbers of `width` bytes.
    pub(crate) fn number(self, kind: SectionKind, index: u64, width: u64) -> Result<u64, Damage> {
        self.section(kind).item(self.source, index, width).map(number::read)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BucketSize {
    pub(crate) keys: u64,
    pub(crate) slots: u64,
    /// The number of its first record, in the packed layout.
    pub(crate) first_record: u64,
    /// Where in the slots section its slots start, and their width. A narrow bucket has none there.
    pub(crate) stored: Option<(u64, u64)>,
}

impl<'a, S: ByteSource<'a>> View<'a, S> {
    /// Goes through the buckets, and ends after the first damage. The compact layout does not
    /// record their sizes.
    pub(crate) fn bucket_sizes(self) -> impl Iterator<Item = Result<BucketSize, Damage>> {
        let header = &self.parsed.header;
        let count = if let Scheme::Compact(_) = header.scheme { 0 } else { header.figures.buckets };
        up_to_error((0..count).map(move |at| self.bucket_size(at)))
    }

    fn bucket_size(self, bucket: u64) -> Result<BucketSize, Damage> {
        let header = &self.parsed.header;
        let size = if let Scheme::Classic(_) = header.scheme {
            let classic::ClassicBucket { first_slot, slots, .. } =
                classic::ClassicBucket::read(self.source, header, bucket)?;
            let width = number::width_of(header.keys);
            let stored = Some((first_slot.saturating_mul(width), width));
            BucketSize { keys: slots.isqrt(), slots, first_record: 0, stored }
        } else {
            let entry = self.bucket_entry(bucket)?;
            match entry.wide_offset() {
                None => {
                    let group = bucket / packed::GROUP_BUCKETS;
                    let [base] = self.section(SectionKind::Groups).words(self.source, group)?;
                    let first_record = base.wrapping_add(entry.start());
                    BucketSize {
                        keys: entry.keys(),
                        slots: packed::SLOTS,
                        first_record,
                        stored: None,
                    }
                }
                Some(offset) => {
                    let WideBucket { keys, first_record, slots: start, .. } =
                        WideBucket::read(self.source, self.section(SectionKind::Slots), offset)?;
                    let stored = Some((start, number::width_of(keys)));
                    BucketSize { keys, slots: keys.saturating_mul(keys), first_record, stored }
                }
            }
        };
        if size.keys > header.figures.max_bucket.min(header.keys) {
            let cause = "a bucket is larger than the header allows";
            return Err(Damage::at(self.section(SectionKind::Buckets).start, cause));
        }
        Ok(size)
    }
}

/// The items up to and including the first error.
pub(crate) fn up_to_error<T, E>(
    mut items: impl Iterator<Item = Result<T, E>>,
) -> impl Iterator<Item = Result<T, E>> {
    let mut has_failed = false;
    core::iter::from_fn(move || {
        let item = if has_failed { None } else { items.next() }?;
        has_failed = item.is_err();
        Some(item)
    })
}
