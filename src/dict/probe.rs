//! The tuned lookup, for the common case: a packed file, the default hash and
//! a key that has a table of its own. Whatever else it meets it leaves to
//! [`View::find`](super::view::View::find).

use super::cpu::{Cpu, Kernel, prefetch};
use crate::hash::{FastHash, MEDIUM_MAX, SHORT_MAX};
use crate::layout::header::{Header, Scheme};
use crate::layout::number;
use crate::layout::packed::{Entry, GROUP_BUCKETS, Split};
use crate::layout::section::{Kind, slice};
use crate::layout::table::Table;

/// The keys of one batch: enough to keep the memory system busy, and few
/// enough that what was prefetched is still in the nearest cache.
pub(crate) const BATCH: usize = 64;

/// Absent, unsure, or the offset of the record that holds the key. One word,
/// so that the assembly can return it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Outcome(pub(super) u64);

impl Outcome {
    pub(crate) const ABSENT: Self = Self(0);
    pub(crate) const UNSURE: Self = Self(1);
}

/// What the tuned lookup needs, taken from the header once. Where it does not
/// apply the limits are 0.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Probe {
    pub(super) hash: FastHash,
    pub(super) file_len: usize,
    /// Where the rows of the tables start.
    pub(super) tables: usize,
    /// Where the buckets' entries start.
    pub(super) entries: usize,
    /// Where the groups start, in words.
    pub(super) groups_word: usize,
    pub(super) buckets: usize,
    /// The bytes that follow the key in a record.
    pub(super) cells: u64,
    /// Keys shorter than this have a table of their own.
    limit: usize,
    /// The assembly takes keys shorter than this with one masked load.
    pub(super) short_limit: usize,
    /// It takes the others that are shorter than this in four chunks.
    pub(super) medium_limit: usize,
    /// A key that the assembly takes fits at any offset below this.
    pub(super) record_limit: usize,
}

impl Probe {
    /// The assembly's safety rests on what is checked here.
    pub(super) fn new(header: &Header, hash: FastHash, cpu: Cpu, file: &[u8]) -> Self {
        let [tables, groups, entries] =
            [Kind::Tables, Kind::Groups, Kind::Buckets].map(|kind| header.sections[kind]);
        let in_file =
            [tables, groups, entries].iter().all(|section| section.end() <= file.len() as u64);
        if header.scheme != Scheme::Packed || !in_file || groups.start % 8 != 0 {
            return Self { hash, ..Self::default() };
        }
        let limit = (tables.len / Table::LEN).saturating_sub(1) as usize;
        // A key of 4 or 8 bytes is usually an integer that the caller has just
        // stored, and a masked load would wait for that store to retire.
        let integers = matches!(limit, 5 | 9)
            && tables
                .words(file, limit as u64 - 1)
                .is_ok_and(|row| Table::from_words(row).first_record == 0);
        let inline = cpu.has_inline() && !integers && !header.folding.is_on();
        let inline_limit = if inline { limit.min(MEDIUM_MAX + 1) } else { 0 };
        Self {
            hash,
            file_len: file.len(),
            tables: tables.start as usize,
            entries: entries.start as usize,
            groups_word: (groups.start / 8) as usize,
            buckets: (entries.len / 8).min((groups.len / 8).saturating_mul(GROUP_BUCKETS)) as usize,
            cells: header.widths.cells(),
            limit,
            short_limit: inline_limit.min(SHORT_MAX + 1),
            medium_limit: inline_limit,
            record_limit: file.len().saturating_sub(inline_limit),
        }
    }

    /// Whether the tuned lookup applies to any key at all.
    pub(super) fn applies(&self) -> bool {
        self.limit > 0
    }

    #[inline(always)]
    pub(super) fn one(&self, kernel: impl Kernel, file: &[u8], key: &[u8]) -> Outcome {
        let lookup = || {
            let table = self.table(file, key)?;
            let split = Split::new(kernel.hash(&self.hash, key), table.buckets);
            let bucket = table.first_bucket.wrapping_add(split.bucket);
            let entry = self.entry(file, bucket)?;
            let Some(rank) = entry.rank(split) else {
                return Some(Outcome::ABSENT);
            };
            let offset = self.record(file, table, bucket, entry, rank, key)?;
            Some(compare(kernel, file, offset, key))
        };
        lookup().unwrap_or(Outcome::UNSURE)
    }

    /// Looks up at most [`BATCH`] keys. Each pass asks for the memory that the
    /// next one reads, so the keys wait for it together.
    #[inline(always)]
    pub(super) fn many(
        &self,
        kernel: impl Kernel,
        file: &[u8],
        keys: &[&[u8]],
        outcomes: &mut [Outcome],
    ) {
        let count = keys.len().min(outcomes.len()).min(BATCH);
        let (keys, outcomes) = (&keys[..count], &mut outcomes[..count]);
        let mut aims = [(0, Split::default()); BATCH];
        for i in 0..count {
            let Some(table) = self.table(file, keys[i]) else {
                outcomes[i] = Outcome::UNSURE;
                aims[i].0 = u64::MAX;
                continue;
            };
            let split = Split::new(kernel.hash(&self.hash, keys[i]), table.buckets);
            let bucket = table.first_bucket.wrapping_add(split.bucket);
            prefetch(
                file.as_ptr()
                    .wrapping_add(self.entries)
                    .wrapping_add((bucket as usize).wrapping_mul(8)),
            );
            aims[i] = (bucket, split);
            outcomes[i] = Outcome::ABSENT;
        }

        // A list of the keys that may be present spares a branch that a mix of
        // hits and misses would mispredict.
        let mut candidates = [(0, Entry(0), 0); BATCH];
        let mut listed = 0;
        for (i, &(bucket, split)) in aims[..count].iter().enumerate() {
            let entry = self.entry(file, bucket).unwrap_or(Entry(0));
            let rank = entry.rank(split);
            candidates[listed % BATCH] = (i, entry, rank.unwrap_or(0));
            listed += usize::from(rank.is_some());
        }

        let candidates = &mut candidates[..listed];
        for (i, entry, rank) in candidates.iter_mut() {
            let (key, bucket) = (keys[*i], aims[*i].0);
            let offset = self
                .table(file, key)
                .and_then(|table| self.record(file, table, bucket, *entry, *rank, key));
            *rank = offset.unwrap_or(u64::MAX);
            let start = file.as_ptr().wrapping_add(*rank as usize);
            let len = key.len() + self.cells as usize;
            prefetch(start);
            prefetch(start.wrapping_add(len / 2));
            prefetch(start.wrapping_add(len).wrapping_sub(1));
        }
        for &(i, _, offset) in candidates.iter() {
            outcomes[i] = compare(kernel, file, offset, keys[i]);
        }
    }

    #[inline(always)]
    fn table(&self, file: &[u8], key: &[u8]) -> Option<Table> {
        if key.len() >= self.limit {
            return None;
        }
        words(file, self.tables + key.len() * Table::LEN as usize).map(Table::from_words)
    }

    /// A bucket past the last, as that of an empty table is, has no keys.
    #[inline(always)]
    fn entry(&self, file: &[u8], bucket: u64) -> Option<Entry> {
        if bucket >= self.buckets as u64 {
            return Some(Entry(0));
        }
        words(file, self.entries + bucket as usize * 8).map(|[entry]| Entry(entry))
    }

    /// Where the record of that rank in a narrow bucket starts.
    #[inline(always)]
    fn record(
        &self,
        file: &[u8],
        table: Table,
        bucket: u64,
        entry: Entry,
        rank: u64,
        key: &[u8],
    ) -> Option<u64> {
        if entry.wide_offset().is_some() {
            return None;
        }
        let [base] = words(file, (self.groups_word + (bucket / GROUP_BUCKETS) as usize) * 8)?;
        Some(
            table.record_offset(
                base.wrapping_add(entry.start() + rank),
                key.len() as u64 + self.cells,
            ),
        )
    }
}

#[inline(always)]
fn words<const N: usize>(file: &[u8], offset: usize) -> Option<[u64; N]> {
    number::read_words(file.get(offset..offset.wrapping_add(8 * N))?)
}

#[inline(always)]
fn compare(kernel: impl Kernel, file: &[u8], offset: u64, key: &[u8]) -> Outcome {
    match slice(file, offset, key.len() as u64) {
        Some(stored) => Outcome(if kernel.equal(key, stored) { offset } else { 0 }),
        None => Outcome::UNSURE,
    }
}
