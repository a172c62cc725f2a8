//! The tuned lookup for many keys at once.
//!
//! Each stage asks for the memory that the next one reads. Small groups of keys
//! follow each other through the stages, so that some are always computing
//! while the others wait.

use super::kernel::Kernel;
use super::path::FastPath;
use super::prefetch::prefetch;
use crate::format::packed::{BucketEntry, GROUP_BUCKETS, SplitHash};
use crate::format::section::slice;
use crate::reader::view::Record;

/// The keys of one call. Filling and draining the pipeline wastes less the more there are.
pub(crate) const BATCH: usize = 256;
/// About as many reads as a core can wait for at once.
const GROUP: usize = 16;
/// In a record's offset: there is none. 0 would not do: the empty key of a key
/// list has a record of no bytes, which lies there if it is the only one.
pub(crate) const ABSENT: u64 = 1;
/// In a record's offset: the general lookup must decide.
pub(crate) const NEEDS_SLOW_PATH: u64 = u64::MAX;

struct Pipeline<'a, K> {
    path: &'a FastPath,
    kernel: K,
    file: &'a [u8],
    entries: &'a [[u8; 8]],
    groups: &'a [[u8; 8]],
    needs_slow_path: bool,
}

impl FastPath {
    /// Looks up at most [`BATCH`] keys. Returns whether any record is [`NEEDS_SLOW_PATH`].
    #[inline(always)]
    pub(crate) fn many(
        &self,
        kernel: impl Kernel,
        file: &[u8],
        keys: &[&[u8]],
        records: &mut [Record; BATCH],
    ) -> bool {
        let words = |start: usize| file.get(start..).unwrap_or_default().as_chunks().0;
        let (entries, groups) = (words(self.entries), words(8 * self.groups_word));
        let mut pipeline =
            Pipeline { path: self, kernel, file, entries, groups, needs_slow_path: false };

        let keys = &keys[..keys.len().min(BATCH)];
        let count = keys.len().div_ceil(GROUP);
        let group = |index: usize| {
            keys.get(index * GROUP..).map_or(&[][..], |rest| &rest[..rest.len().min(GROUP)])
        };
        let records = records.as_chunks_mut::<GROUP>().0;
        let mut splits = [[SplitHash::default(); GROUP]; 2];
        let mut candidates = [0; 2];
        for step in 0..count + 2 {
            if step < count {
                group(step + 1).iter().for_each(|key| prefetch(key.as_ptr()));
                pipeline.hash(group(step), &mut splits[step % 2], &mut records[step]);
            }
            if let Some(index) = step.checked_sub(1).filter(|&index| index < count) {
                candidates[index % 2] =
                    pipeline.locate(group(index), &splits[index % 2], &mut records[index]);
            }
            if let Some(index) = step.checked_sub(2) {
                pipeline.compare(group(index), candidates[index % 2], &mut records[index]);
            }
        }
        pipeline.needs_slow_path
    }
}

impl<K: Kernel> Pipeline<'_, K> {
    /// Finds each key's bucket, and asks for its entry.
    #[inline(always)]
    fn hash(
        &mut self,
        keys: &[&[u8]],
        splits: &mut [SplitHash; GROUP],
        records: &mut [Record; GROUP],
    ) {
        for ((&key, split), record) in keys.iter().zip(splits).zip(records) {
            *record = Record { offset: ABSENT, key_len: key.len() as u64 };
            let Some(row) = self.path.row(self.file, key.len()) else {
                (record.offset, split.bucket, self.needs_slow_path) =
                    (NEEDS_SLOW_PATH, u64::MAX, true);
                continue;
            };
            *split = SplitHash::new(self.kernel.hash(&self.path.hash, key), row.buckets);
            split.bucket += row.first_bucket;
            prefetch(self.entries.as_ptr().wrapping_add(split.bucket as usize).cast());
        }
    }

    /// Finds each key's only possible record, and asks for it. Returns a bit
    /// for each key that has one: a branch for each key would be mispredicted
    /// in a mix of hits and misses.
    #[inline(always)]
    fn locate(
        &self,
        keys: &[&[u8]],
        splits: &[SplitHash; GROUP],
        records: &mut [Record; GROUP],
    ) -> u32 {
        let mut entries = [BucketEntry(0); GROUP];
        let mut candidates = 0;
        for (split, entry) in splits.iter().zip(&mut entries).rev() {
            *entry = BucketEntry(
                self.entries.get(split.bucket as usize).copied().map_or(0, u64::from_le_bytes),
            );
            candidates = 2 * candidates + u32::from(entry.admits(*split));
        }
        candidates &= (1 << keys.len()) - 1;

        for index in set_bits(candidates) {
            let (split, entry, record) = (splits[index], entries[index], &mut records[index]);
            let base = self.groups.get((split.bucket / GROUP_BUCKETS) as usize);
            let row = self.path.row(self.file, record.key_len as usize);
            let (Some(row), Some(&base), None) = (row, base, entry.wide_offset()) else {
                record.offset = NEEDS_SLOW_PATH;
                continue;
            };
            record.offset = row.record(u64::from_le_bytes(base), entry, split);
            let (start, stride) =
                (self.file.as_ptr().wrapping_add(record.offset as usize), row.stride as usize);
            prefetch(start);
            prefetch(start.wrapping_add(stride).wrapping_sub(1));
            if stride > 32 {
                prefetch(start.wrapping_add(stride / 2));
            }
        }
        candidates
    }

    #[inline(always)]
    fn compare(&mut self, keys: &[&[u8]], candidates: u32, records: &mut [Record; GROUP]) {
        for index in set_bits(candidates) {
            let (key, record) = (keys[index], &mut records[index]);
            match slice(self.file, record.offset, key.len() as u64) {
                Some(stored) if self.kernel.equal(key, stored) => {}
                Some(_) => record.offset = ABSENT,
                None => (record.offset, self.needs_slow_path) = (NEEDS_SLOW_PATH, true),
            }
        }
    }
}

#[inline(always)]
fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize % GROUP)?;
        bits &= bits - 1;
        Some(lowest)
    })
}
