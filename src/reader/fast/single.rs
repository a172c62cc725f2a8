//! One lookup: hash, bucket, slot, compare.

use core::hint::select_unpredictable;

use super::file::{FastAnswer, FastFile, Trust, Want};
use super::path::FastTable;
use super::query::{LongQuery, MediumQuery, Query, ShortQuery, WordQuery};
use super::vector::Vector;
use crate::key::hash::SHORT_MAX;

/// How many cache lines are prefetched around a guessed record. Seven catch about nine guesses
/// in ten among words; more take longer to fetch than they save.
const GUESS_LINES: usize = 7;
/// Records of eight bytes lie closer together.
const WORD_GUESS_LINES: usize = 4;

/// The lookup of Fredman, Komlós and Szemerédi.
///
/// # Safety
///
/// `table` must be the file's table for the query's length.
#[inline(always)]
unsafe fn lookup<T: Trust>(
    file: FastFile<'_, T>,
    table: &FastTable,
    query: &impl Query,
    guess_lines: usize,
    want: Want,
) -> FastAnswer {
    // The first level: the hash chooses a bucket.
    let hash = table.split(query.hash(&file.path.hash));
    // SAFETY: the bucket belongs to the table.
    let (entry, is_trusted) = unsafe { file.entry(hash.bucket) };
    if !is_trusted {
        return rarely(FastAnswer::NEEDS_SLOW_PATH);
    }

    // The second level: the bucket's own function chooses a slot, which may be empty.
    if !entry.admits(hash) {
        return FastAnswer::ABSENT;
    }
    // This needs nothing from the entry. A processor that expects a hit gets here while
    // the entry is still on its way; one that expects a miss wastes no prefetch.
    if file.path.is_large {
        // SAFETY: as above.
        unsafe { file.prefetch_guess(table, hash.bucket, guess_lines, want) };
    }
    // SAFETY: as above.
    let (candidate, is_usable) = unsafe { file.candidate(table, hash, entry) };
    if !is_usable {
        return rarely(FastAnswer::NEEDS_SLOW_PATH);
    }

    // The one comparison. It is a branch, so that the caller can go on before the record
    // has arrived.
    // SAFETY: a usable candidate leaves room for the key and for a chunk.
    if unsafe { query.matches(file.address(candidate.offset)) } {
        candidate.found(query.len())
    } else {
        rarely(FastAnswer::ABSENT)
    }
}

/// Marks a branch as seldom taken.
#[cold]
#[inline(always)]
fn rarely(outcome: FastAnswer) -> FastAnswer {
    outcome
}

/// The variants of the lookup differ in which keys they take, and how they load them. Each is
/// compiled as a function of its own, which then needs few registers.
pub(super) trait LookupVariant {
    fn find<V: Vector, T: Trust>(
        vector: V,
        file: FastFile<'_, T>,
        key: &[u8],
        want: Want,
    ) -> FastAnswer;
}

/// For keys of 1 to 32 bytes. With `FOLD` it folds them first.
pub(super) struct Short<const FOLD: bool>;

impl<const FOLD: bool> LookupVariant for Short<FOLD> {
    #[inline(always)]
    fn find<V: Vector, T: Trust>(
        vector: V,
        file: FastFile<'_, T>,
        key: &[u8],
        want: Want,
    ) -> FastAnswer {
        match ShortQuery::load::<FOLD>(vector, file.path, key) {
            // SAFETY: this is the table of that length.
            Some(query) => unsafe {
                lookup(file, &file.path.tables[query.len], &query, GUESS_LINES, want)
            },
            None => FastAnswer::NEEDS_SLOW_PATH,
        }
    }
}

/// For keys of 33 to 128 bytes.
pub(super) struct Medium<const FOLD: bool>;

impl<const FOLD: bool> LookupVariant for Medium<FOLD> {
    #[inline(always)]
    fn find<V: Vector, T: Trust>(
        vector: V,
        file: FastFile<'_, T>,
        key: &[u8],
        want: Want,
    ) -> FastAnswer {
        match MediumQuery::load::<FOLD>(vector, file.path, key) {
            // SAFETY: this is the table of that length.
            Some(query) => unsafe {
                lookup(file, &file.path.tables[key.len()], &query, GUESS_LINES, want)
            },
            None => FastAnswer::NEEDS_SLOW_PATH,
        }
    }
}

/// For a file in which every key has eight bytes.
pub(super) struct EightBytes;

impl LookupVariant for EightBytes {
    #[inline(always)]
    fn find<V: Vector, T: Trust>(
        _: V,
        file: FastFile<'_, T>,
        key: &[u8],
        want: Want,
    ) -> FastAnswer {
        let Ok(word) = key.try_into() else { return rarely(FastAnswer::NEEDS_SLOW_PATH) };
        // SAFETY: this is the table of that length.
        unsafe { lookup(file, &file.path.tables[8], &WordQuery(word), WORD_GUESS_LINES, want) }
    }
}

/// The same steps as [`lookup`], without a branch that depends on the key. In a file that is
/// all in the cache, comparing a record for nothing costs less than guessing wrongly whether
/// the key is there.
pub(super) struct Tiny;

impl LookupVariant for Tiny {
    #[inline(always)]
    fn find<V: Vector, T: Trust>(
        vector: V,
        file: FastFile<'_, T>,
        key: &[u8],
        _: Want,
    ) -> FastAnswer {
        let 1..=SHORT_MAX = key.len() else { return rarely(FastAnswer::NEEDS_SLOW_PATH) };
        let table = &file.path.tables[key.len()];
        // SAFETY: the key is short, and the bucket belongs to its table. An unusable
        // candidate gives way to the file's header, which is longer than a chunk.
        unsafe {
            let query = ShortQuery::of_any_length(vector, key);
            let hash = table.split(query.hash(&file.path.hash));
            let (entry, is_trusted) = file.entry(hash.bucket);
            let is_admitted = entry.admits(hash);
            let (candidate, is_usable) = file.candidate(table, hash, entry);
            if !is_trusted || (!is_usable && is_admitted) {
                return rarely(FastAnswer::NEEDS_SLOW_PATH);
            }
            let offset = select_unpredictable(is_admitted, candidate.offset, 0);
            let is_found = is_admitted & query.matches(file.address(offset));
            let mut outcome = candidate.found(key.len());
            outcome.0.cells =
                select_unpredictable(is_found, outcome.0.cells, FastAnswer::ABSENT.0.cells);
            outcome
        }
    }
}

/// Takes a key of more than 128 bytes, for which vectors are of no use.
pub(super) fn find_long<T: Trust>(file: FastFile<'_, T>, key: &[u8], want: Want) -> FastAnswer {
    if key.len() >= file.path.len_limit {
        return FastAnswer::NEEDS_SLOW_PATH;
    }
    let table = file.path.table(file.bytes(), key.len());
    // SAFETY: this is the table of that length.
    unsafe { lookup(file, &table, &LongQuery(key), GUESS_LINES, want) }
}
