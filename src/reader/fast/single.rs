//! One lookup: hash, bucket, slot, compare.

use core::hint::select_unpredictable;

use super::file::{FastAnswer, FastFile, Trust, Want, rarely};
use super::query::{KeyKind, Query, ShortQuery};
use super::vector::Vector;
use crate::key::hash::SHORT_MAX;

/// The lookup of Fredman, Komlós and Szemerédi, for a key of the kind `Q`.
#[inline(always)]
pub(super) fn find<V: Vector, Q: KeyKind>(
    vector: V,
    file: FastFile<'_, impl Trust>,
    key: &[u8],
    want: Want,
) -> FastAnswer {
    let Some(query) = Q::load(vector, file.path, key) else { return FastAnswer::NEEDS_SLOW_PATH };
    // SAFETY: the key has been loaded.
    let table = &unsafe { Q::table(file, key.len()) };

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
        unsafe { file.prefetch_guess(table, hash.bucket, Q::GUESS_LINES, want) };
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
        candidate.found(key.len())
    } else {
        rarely(FastAnswer::ABSENT)
    }
}

/// The same steps as [`find`], without a branch that depends on the key. In a file that is
/// all in the cache, comparing a record for nothing costs less than guessing wrongly whether
/// the key is there.
#[inline(always)]
pub(super) fn find_in_tiny(
    vector: impl Vector,
    file: FastFile<'_, impl Trust>,
    key: &[u8],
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
