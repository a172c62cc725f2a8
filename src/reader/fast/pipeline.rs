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

use super::file::{Candidate, FastFile, Outcome, Trust, Want};
use super::prefetch::prefetch;
use super::query::{LongQuery, MediumQuery, Query, ShortQuery};
use super::vector::{CHUNK_LEN, SHORT_MIN, Vector};
use crate::format::packed::SplitHash;
use crate::key::hash::{MEDIUM_MAX, MEDIUM_MIN, SHORT_MAX};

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
    candidates: [Candidate; GROUP],
    /// A bit for each key that is still undecided. Going through the set bits takes one
    /// unpredictable branch for the group, where a test of each key would take one per key.
    active: u32,
}

/// With `FOLD`, keys are folded in registers, and those that cannot be are left undecided.
struct Pipeline<'a, V, T, const FOLD: bool> {
    vector: V,
    file: FastFile<'a, T>,
    want: Want,
    needs_slow_path: bool,
}

/// Looks up at most [`BATCH`] keys in a file that the fast path applies to. Returns whether
/// any outcome is [`Outcome::NEEDS_SLOW_PATH`].
#[inline(always)]
pub(super) fn find_many<V: Vector, T: Trust, const FOLD: bool>(
    vector: V,
    file: FastFile<'_, T>,
    keys: &[&[u8]],
    want: Want,
    outcomes: &mut [Outcome; BATCH],
) -> bool {
    assert!(file.path.applies() && keys.len() <= BATCH);
    let mut pipeline = Pipeline::<V, T, FOLD> { vector, file, want, needs_slow_path: false };
    let mut groups = [const { core::mem::MaybeUninit::<Group<V>>::uninit() }; IN_FLIGHT];
    let group_count = keys.len().div_ceil(GROUP);
    for group in groups.iter_mut().take(group_count) {
        group.write(Group {
            chunks: [vector.first_word(0); GROUP],
            hashes: [SplitHash::default(); GROUP],
            candidates: [Candidate::default(); GROUP],
            active: 0,
        });
    }
    let outcomes = outcomes.as_chunks_mut::<GROUP>().0;
    for step in 0..group_count + 2 {
        for stage in 0..3 {
            let Some(index) = step.checked_sub(stage).filter(|&index| index < group_count) else {
                continue;
            };
            let keys = &keys[index * GROUP..keys.len().min((index + 1) * GROUP)];
            // SAFETY: as many groups were written above as are used here.
            let group = unsafe { groups[index % IN_FLIGHT].assume_init_mut() };
            match stage {
                0 => pipeline.hash(keys, group, &mut outcomes[index]),
                1 => pipeline.locate(keys, group, &mut outcomes[index]),
                _ => pipeline.compare(keys, group, &mut outcomes[index]),
            }
        }
    }
    pipeline.needs_slow_path
}

impl<V: Vector, T: Trust, const FOLD: bool> Pipeline<'_, V, T, FOLD> {
    /// Finds each key's bucket, and prefetches its entry.
    #[inline(always)]
    fn hash(&mut self, keys: &[&[u8]], group: &mut Group<V>, outcomes: &mut [Outcome; GROUP]) {
        group.active = u32::MAX >> (GROUP - keys.len());
        *outcomes = [Outcome::ABSENT; GROUP];
        for (index, &key) in keys.iter().take(GROUP).enumerate() {
            let Some(hash) = self.hash_key(key, &mut group.chunks[index]) else {
                group.active &= !(1 << index);
                self.give_up(&mut outcomes[index]);
                continue;
            };
            group.hashes[index] = hash;
            prefetch(self.file.address(self.file.entry_offset(hash.bucket)));
        }
    }

    #[inline(always)]
    fn hash_key(&self, key: &[u8], chunk: &mut V::Chunk) -> Option<SplitHash> {
        let (vector, path, len) = (self.vector, self.file.path, key.len());
        let mut query = if len.wrapping_sub(SHORT_MIN) < path.short_lens {
            // SAFETY: the key has 4 to 32 bytes.
            unsafe { ShortQuery::new(vector, key) }
        } else if len == 0 || len >= path.len_limit || (FOLD && len > SHORT_MAX) {
            return None;
        } else if len < SHORT_MIN {
            // SAFETY: the key has 1 to 3 bytes.
            unsafe { ShortQuery::of_any_length(vector, key) }
        } else if let MEDIUM_MIN..=MEDIUM_MAX = len {
            return Some(path.tables[len].split(MediumQuery::new(vector, key).hash(&path.hash)));
        } else {
            return Some(path.table(self.file.bytes(), len).split(LongQuery(key).hash(&path.hash)));
        };
        if FOLD {
            query = query.folded(key, path.folding)?;
        }
        *chunk = query.chunk;
        Some(path.tables[len].split(query.hash(&path.hash)))
    }

    /// Finds the only record that can hold each key, and prefetches it.
    #[inline(always)]
    fn locate(&mut self, keys: &[&[u8]], group: &mut Group<V>, outcomes: &mut [Outcome; GROUP]) {
        let file = self.file;
        let mut undecided = 0;
        for hash in group.hashes[..keys.len()].iter().rev() {
            // SAFETY: even a stale hash has a bucket of some table, or bucket 0, which exists.
            let (entry, is_trusted) = unsafe { file.entry(hash.bucket) };
            undecided = 2 * undecided + u32::from(entry.admits(*hash) | !is_trusted);
        }
        group.active &= undecided;

        for index in set_bits(group.active) {
            let (hash, table) =
                (group.hashes[index], file.path.table(file.bytes(), keys[index].len()));
            // SAFETY: the key is active, so its bucket is of this table.
            let (entry, is_trusted) = unsafe { file.entry(hash.bucket) };
            // SAFETY: as above.
            let (candidate, is_usable) = unsafe { file.candidate(&table, hash, entry) };
            if !(is_trusted && is_usable) {
                group.active &= !(1 << index);
                self.give_up(&mut outcomes[index]);
                continue;
            }
            group.candidates[index] = candidate;
            self.prefetch_record(candidate, table.stride as usize);
        }
    }

    #[inline(always)]
    fn prefetch_record(&self, candidate: Candidate, stride: usize) {
        let start = self.file.address(candidate.offset);
        prefetch(start);
        // A comparison reads a whole chunk, even of a shorter record.
        prefetch(start.wrapping_add(stride.max(CHUNK_LEN) - 1));
        if stride > CHUNK_LEN {
            prefetch(start.wrapping_add(stride / 2));
        }
        if self.want == Want::Id {
            prefetch(self.file.address(self.file.id_offset(candidate.number)));
        }
    }

    #[inline(always)]
    fn compare(&self, keys: &[&[u8]], group: &Group<V>, outcomes: &mut [Outcome; GROUP]) {
        let vector = self.vector;
        for index in set_bits(group.active) {
            let (key, candidate) = (keys[index], group.candidates[index]);
            let (len, stored) = (key.len(), self.file.address(candidate.offset));
            // SAFETY: a usable candidate leaves room for the key and for a chunk.
            let matches = unsafe {
                match len {
                    ..=SHORT_MAX => {
                        ShortQuery { vector, chunk: group.chunks[index], len }.matches(stored)
                    }
                    MEDIUM_MIN..=MEDIUM_MAX => MediumQuery::new(vector, key).matches(stored),
                    _ => LongQuery(key).matches(stored),
                }
            };
            if matches {
                outcomes[index] = candidate.found(len);
            }
        }
    }

    #[cold]
    #[inline(always)]
    fn give_up(&mut self, outcome: &mut Outcome) {
        (*outcome, self.needs_slow_path) = (Outcome::NEEDS_SLOW_PATH, true);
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
