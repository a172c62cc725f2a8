//! The tuned lookup, for the common case: a packed file, the default hash and
//! a key that has a table of its own. Whatever else it meets it leaves to
//! [`View::find`](crate::reader::view::View::find).

use super::kernel::Kernel;
use crate::format::header::{Header, Scheme};
use crate::format::number;
use crate::format::packed::{BucketEntry, GROUP_BUCKETS, SplitHash};
use crate::format::section::{SectionKind, slice};
use crate::format::table::Table;
use crate::key::hash::{FastHash, MEDIUM_MAX, SHORT_MAX};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Absent,
    /// The offset of the record that holds the key.
    Found(u64),
    NeedsSlowPath,
}

/// A table, in the form that takes a lookup the fewest instructions.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct FastTable {
    pub(crate) buckets: u64,
    pub(crate) first_bucket: u64,
    pub(crate) stride: u64,
    /// Where record -1 of the file would start if it were in this table.
    pub(crate) origin: u64,
    /// A bit for each byte of a short key.
    pub(crate) mask: u64,
}

impl FastTable {
    /// For a table that is empty or damaged: leads to bucket 0, and from there
    /// to no record.
    const NONE: Self = Self { buckets: 0, first_bucket: 0, stride: 0, origin: u64::MAX, mask: 0 };

    /// Where the only record that can hold a key starts, if its bucket is narrow.
    #[inline(always)]
    pub(crate) fn record(&self, base: u64, entry: BucketEntry, key: SplitHash) -> u64 {
        let number = base.wrapping_add(entry.start() + entry.position(key));
        number.wrapping_mul(self.stride).wrapping_add(self.origin)
    }
}

/// What the tuned lookup needs, taken from the file once. Where it does not
/// apply the limits are 0. The assembly reads the fields by offset.
#[derive(Clone, Debug)]
#[repr(C)]
pub(crate) struct FastPath {
    pub(crate) hash: FastHash,
    pub(crate) file_len: usize,
    /// Where the buckets' entries start.
    pub(crate) entries: usize,
    /// Where the groups start, in words.
    pub(crate) groups_word: usize,
    /// The assembly takes keys shorter than this with one masked load.
    pub(crate) short_limit: usize,
    /// It takes the others that are shorter than this in four chunks.
    pub(crate) medium_limit: usize,
    /// Whether it takes keys of 8 bytes as one word, and no others.
    pub(crate) words_only: bool,
    /// A key that the assembly takes fits at any offset below this.
    pub(crate) record_limit: usize,
    /// Keys shorter than this have a table of their own.
    limit: usize,
    tables: usize,
    buckets: usize,
    cells: u64,
    pub(crate) rows: [FastTable; MEDIUM_MAX + 1],
}

impl FastPath {
    /// The assembly's safety rests on what is checked here and in `read_row`.
    pub(crate) fn new(header: &Header, hash: FastHash, has_inline: bool, file: &[u8]) -> Self {
        let [tables, groups, entries] =
            [SectionKind::Tables, SectionKind::Groups, SectionKind::Buckets]
                .map(|kind| header.sections[kind]);
        let buckets = (entries.len / 8).min((groups.len / 8).saturating_mul(GROUP_BUCKETS));
        let in_file =
            [tables, groups, entries].iter().all(|section| section.end() <= file.len() as u64);
        let applies =
            header.scheme == Scheme::Packed && in_file && groups.start % 8 == 0 && buckets > 0;
        let mut path = Self {
            hash,
            file_len: file.len(),
            entries: entries.start as usize,
            groups_word: (groups.start / 8) as usize,
            short_limit: 0,
            medium_limit: 0,
            words_only: false,
            record_limit: 0,
            limit: if applies { (tables.len / Table::LEN).saturating_sub(1) as usize } else { 0 },
            tables: tables.start as usize,
            buckets: buckets as usize,
            cells: header.widths.cells(),
            rows: [FastTable::NONE; MEDIUM_MAX + 1],
        };
        let cached = path.limit.min(MEDIUM_MAX + 1);
        for len in 0..cached {
            path.rows[len] = path.read_row(file, len);
        }
        if has_inline && !header.folding.is_on() {
            // Such keys are integers that the caller has just stored, and a
            // masked load would wait for the store to retire.
            path.words_only = path.limit == 9 && path.rows[..8].iter().all(|row| row.buckets == 0);
            path.medium_limit = if path.words_only { 0 } else { cached };
            path.short_limit = path.medium_limit.min(SHORT_MAX + 1);
            path.record_limit = file.len().saturating_sub(cached);
        }
        path
    }

    /// Whether the tuned lookup applies to any key at all.
    pub(crate) fn applies(&self) -> bool {
        self.limit > 0
    }

    #[inline(always)]
    fn read_row(&self, file: &[u8], len: usize) -> FastTable {
        let table = words(file, self.tables + len * Table::LEN as usize).map(Table::from_words);
        let in_range = |table: &Table| {
            table.buckets > 0
                && table.first_bucket.saturating_add(table.buckets) <= self.buckets as u64
        };
        table.filter(in_range).map_or(FastTable::NONE, |table| {
            let stride = len as u64 + self.cells;
            FastTable {
                buckets: table.buckets,
                first_bucket: table.first_bucket,
                stride,
                origin: table.record_offset(u64::MAX, stride),
                mask: (1 << len.min(SHORT_MAX)) - 1,
            }
        })
    }

    #[inline(always)]
    pub(crate) fn row(&self, file: &[u8], len: usize) -> Option<FastTable> {
        match self.rows.get(len) {
            _ if len >= self.limit => None,
            Some(&row) => Some(row),
            None => Some(self.read_row(file, len)),
        }
    }

    /// Hash, bucket, slot, compare.
    #[inline(always)]
    pub(crate) fn one(&self, kernel: impl Kernel, file: &[u8], key: &[u8]) -> Outcome {
        let Some(row) = self.row(file, key.len()) else { return Outcome::NeedsSlowPath };
        let split = SplitHash::new(kernel.hash(&self.hash, key), row.buckets);
        let bucket = (row.first_bucket + split.bucket) as usize;
        let entry = words(file, self.entries + 8 * bucket).map(|[entry]| BucketEntry(entry));
        let Some(entry) = entry else { return Outcome::NeedsSlowPath };
        if !entry.admits(split) {
            return Outcome::Absent;
        } else if entry.wide_offset().is_some() {
            return Outcome::NeedsSlowPath;
        }
        let base = words(file, 8 * (self.groups_word + bucket / GROUP_BUCKETS as usize));
        let Some([base]) = base else { return Outcome::NeedsSlowPath };
        let offset = row.record(base, entry, split);
        match slice(file, offset, key.len() as u64) {
            Some(stored) if kernel.equal(key, stored) => Outcome::Found(offset),
            Some(_) => Outcome::Absent,
            None => Outcome::NeedsSlowPath,
        }
    }
}

#[inline(always)]
fn words<const N: usize>(file: &[u8], offset: usize) -> Option<[u64; N]> {
    number::read_words(file.get(offset..offset.wrapping_add(8 * N))?)
}
