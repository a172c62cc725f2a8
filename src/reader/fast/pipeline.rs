//! The lookup for many keys at once.
//!
//! A single lookup waits for memory twice: for the bucket's entry, and for the record. Here
//! it is cut into three stages at those two waits, and each stage prefetches what the next
//! one reads. Groups of keys follow each other through the stages:
//!
//! ```text
//! step     0        1        2        3
//! hash     group 0  group 1  group 2  group 3
//! locate            group 0  group 1  group 2
//! compare                    group 0  group 1
//! ```
//!
//! So a prefetch has the time of a whole step to arrive, and the processor always has other
//! keys to work on meanwhile.

use super::file::{Candidate, FastAnswer, FastFile, Trust, Want};
use super::prefetch::{prefetch, prefetch_now};
use super::query::{LongQuery, MediumQuery, Query, ShortQuery};
use super::vector::{CHUNK_LEN, Vector};
use crate::format::packed::SplitHash;
use crate::key::hash::{MEDIUM_MAX, SHORT_MAX};

/// The most keys of one call. Filling and draining the pipeline wastes less the more there are.
pub(crate) const BATCH: usize = 256;
/// The keys of one group: enough work to fill the wait for memory.
const GROUP: usize = 32;
/// There is a group in each stage. One more makes the index into them a mask.
const IN_FLIGHT: usize = 4;

/// What a group's keys carry from one stage to the next.
struct Group<V: Vector> {
    /// The short keys, loaded and folded.
    chunks: [V::Chunk; GROUP],
    hashes: [SplitHash; GROUP],
    /// A bit for each key that is still undecided. Going through the set bits takes one
    /// unpredictable branch for the group, where a test of each key would take one per key.
    active: u32,
}

/// With `FOLD`, keys are folded in registers. With `LONG`, keys of more than 128 bytes are taken
/// too; that needs calls, which slow the loops down for all other keys.
struct BatchLookup<'a, V, T, const FOLD: bool, const LONG: bool> {
    vector: V,
    file: FastFile<'a, T>,
    want: Want,
    needs_slow_path: bool,
}

/// Looks up at most [`BATCH`] keys in a file that the fast path applies to. Returns whether
/// any outcome is [`FastAnswer::NEEDS_SLOW_PATH`].
#[inline(always)]
pub(super) fn find_many<V: Vector, T: Trust, const FOLD: bool, const LONG: bool>(
    vector: V,
    file: FastFile<'_, T>,
    keys: &[&[u8]],
    want: Want,
    outcomes: &mut [FastAnswer; BATCH],
) -> bool {
    assert!(file.path.applies() && keys.len() <= BATCH);
    let mut pipeline =
        BatchLookup::<V, T, FOLD, LONG> { vector, file, want, needs_slow_path: false };
    let mut groups: [Group<V>; IN_FLIGHT] = core::array::from_fn(|_| Group {
        chunks: [bytemuck::Zeroable::zeroed(); GROUP],
        hashes: [SplitHash::default(); GROUP],
        active: 0,
    });
    let outcomes = outcomes.as_chunks_mut::<GROUP>().0;
    let group_count = keys.len().div_ceil(GROUP);
    let keys_of = |index: usize| &keys[index * GROUP..keys.len().min((index + 1) * GROUP)];
    for step in 0..group_count + 2 {
        let in_stage = |stage: usize| step.checked_sub(stage).filter(|&index| index < group_count);
        if let Some(index) = in_stage(0) {
            pipeline.hash(keys_of(index), &mut groups[index % IN_FLIGHT], &mut outcomes[index]);
        }
        if let Some(index) = in_stage(1) {
            pipeline.locate(keys_of(index), &mut groups[index % IN_FLIGHT], &mut outcomes[index]);
        }
        if let Some(index) = in_stage(2) {
            pipeline.compare(keys_of(index), &groups[index % IN_FLIGHT], &mut outcomes[index]);
        }
    }
    pipeline.needs_slow_path
}

impl<V: Vector, T: Trust, const FOLD: bool, const LONG: bool> BatchLookup<'_, V, T, FOLD, LONG> {
    /// Finds each key's bucket, and prefetches its entry.
    #[inline(always)]
    fn hash(&mut self, keys: &[&[u8]], group: &mut Group<V>, outcomes: &mut [FastAnswer; GROUP]) {
        let (vector, file, path) = (self.vector, self.file, self.file.path);
        group.active = u32::MAX >> (GROUP - keys.len());
        *outcomes = [FastAnswer::ABSENT; GROUP];
        for (index, &key) in keys[..keys.len().min(GROUP)].iter().enumerate() {
            let len = key.len();
            let hash = if let Some(query) = ShortQuery::load::<FOLD>(vector, path, key) {
                group.chunks[index] = query.chunk;
                path.tables[len].split(query.hash(&path.hash))
            } else if let Some(query) = MediumQuery::load::<FOLD>(vector, path, key) {
                path.tables[len].split(query.hash(&path.hash))
            } else if LONG && len > MEDIUM_MAX && len < path.len_limit {
                path.table(file.bytes(), len).split(LongQuery(key).hash(&path.hash))
            } else {
                self.give_up(index, group, outcomes);
                continue;
            };
            group.hashes[index] = hash;
            prefetch_now(file.address(file.entry_offset(hash.bucket)));
        }
    }

    /// Finds the only record that can hold each key, and prefetches it. The outcome is set as
    /// if the key were found there.
    #[inline(always)]
    fn locate(&mut self, keys: &[&[u8]], group: &mut Group<V>, outcomes: &mut [FastAnswer; GROUP]) {
        let file = self.file;
        let mut undecided = 0;
        for hash in group.hashes[..keys.len()].iter().rev() {
            // SAFETY: even a stale hash has a bucket of some table, or bucket 0, which exists.
            let (entry, is_trusted) = unsafe { file.entry(hash.bucket) };
            undecided = 2 * undecided + u32::from(entry.admits(*hash) | !is_trusted);
        }
        group.active &= undecided;

        for index in set_bits(group.active) {
            let (hash, len) = (group.hashes[index], keys[index].len());
            let long_table;
            let table = if LONG && len > MEDIUM_MAX {
                long_table = file.path.table(file.bytes(), len);
                &long_table
            } else {
                &file.path.tables[len]
            };
            // SAFETY: the key is active, so its bucket is of this table.
            let (entry, is_trusted) = unsafe { file.entry(hash.bucket) };
            // SAFETY: as above.
            let (candidate, is_usable) = unsafe { file.candidate(table, hash, entry) };
            if is_trusted && is_usable {
                outcomes[index] = candidate.found(len);
                self.prefetch_record(candidate, table.stride as usize);
            } else {
                self.give_up(index, group, outcomes);
            }
        }
    }

    #[inline(always)]
    fn prefetch_record(&self, candidate: Candidate, stride: usize) {
        let start = self.file.address(candidate.offset);
        prefetch(start);
        // A comparison reads a whole chunk, even of a shorter record.
        prefetch(start.wrapping_add(CHUNK_LEN - 1));
        if stride > CHUNK_LEN {
            prefetch(start.wrapping_add(stride / 2));
            prefetch(start.wrapping_add(stride - 1));
        }
        if self.want == Want::Id {
            prefetch(self.file.address(self.file.id_offset(candidate.number)));
        }
    }

    /// Makes each key absent that is not the one in its record.
    #[inline(always)]
    fn compare(&self, keys: &[&[u8]], group: &Group<V>, outcomes: &mut [FastAnswer; GROUP]) {
        let vector = self.vector;
        for index in set_bits(group.active) {
            let (key, len) = (keys[index], keys[index].len());
            let stored = self.file.address(outcomes[index].0.cells).wrapping_sub(len);
            // SAFETY: a usable candidate leaves room for the key and for a chunk.
            let matches = unsafe {
                if len <= SHORT_MAX {
                    ShortQuery { vector, chunk: group.chunks[index], len }.matches(stored)
                } else if let Some(query) = MediumQuery::load::<FOLD>(vector, self.file.path, key) {
                    query.matches(stored)
                } else {
                    LONG && LongQuery(key).matches(stored)
                }
            };
            if !matches {
                outcomes[index] = FastAnswer::ABSENT;
            }
        }
    }

    #[cold]
    #[inline(always)]
    fn give_up(&mut self, index: usize, group: &mut Group<V>, outcomes: &mut [FastAnswer; GROUP]) {
        group.active &= !(1 << index);
        (outcomes[index], self.needs_slow_path) = (FastAnswer::NEEDS_SLOW_PATH, true);
    }
}

/// The positions of the set bits, lowest first.
#[inline(always)]
fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}
