//! The fast path's reads in the compact layout: the bucket's draw, and the record.

use core::hint::select_unpredictable;

use super::file::{Candidate, FastAnswer, FastFile, Trust, Want, rarely};
use super::layout::Layout;
use super::path::{FastPath, FastTable};
use super::prefetch::{prefetch, prefetch_now};
use super::query::{KeyKind, Query};
use super::vector::Vector;
use crate::format::compact::{BUMPED, Probe, fingerprint};
use crate::format::number::read_bits;

/// One lookup of a key of the kind `Q`.
#[inline(always)]
pub(super) fn find<V: Vector, Q: KeyKind>(
    vector: V,
    file: FastFile<'_, impl Trust>,
    key: &[u8],
    want: Want,
) -> FastAnswer {
    let Some(query) = Q::load(vector, file.path, key) else { return FastAnswer::NEEDS_SLOW_PATH };
    // SAFETY: the key has been loaded, and the bucket belongs to its table. A usable candidate
    // leaves room for the key and for a chunk.
    unsafe {
        let table = &Q::table(file, key.len());
        let probe = Compact::probe(table, query.hash(&file.path.hash));
        let (candidate, is_usable) = Compact::locate::<Q>(file, table, probe, key);
        if !is_usable {
            return rarely(if table.is_empty {
                FastAnswer::ABSENT
            } else {
                FastAnswer::NEEDS_SLOW_PATH
            });
        }
        if want == Want::Id {
            prefetch_now(file.address(file.id_offset(candidate.number)));
        }
        // Nothing has rejected absent keys so far, so a branch on the comparison would be guessed
        // wrongly whenever they are mixed with others.
        let mut answer = candidate.found(Compact::key_width(file.path, key.len()));
        let is_found = Compact::holds(file, candidate, &query);
        answer.0.cells = select_unpredictable(is_found, answer.0.cells, FastAnswer::ABSENT.0.cells);
        answer
    }
}

pub(super) struct Compact;

impl Layout for Compact {
    type Probe = Probe;

    #[inline(always)]
    fn probe(table: &FastTable, hash: u64) -> Probe {
        let mut probe = table.level().probe(hash);
        probe.bucket += table.first_bucket;
        probe
    }

    #[inline(always)]
    fn entry_offset(path: &FastPath, probe: Probe) -> u64 {
        path.entries as u64 + probe.bucket
    }

    #[inline(always)]
    unsafe fn locate<Q: KeyKind>(
        file: FastFile<'_, impl Trust>,
        table: &FastTable,
        probe: Probe,
        key: &[u8],
    ) -> (Candidate, bool) {
        let entry = Self::entry_offset(file.path, probe);
        // SAFETY: every bucket of a table has its draw within the file.
        let draw = unsafe { file.address(entry).read() };
        let mut number = table.first_record.wrapping_add(table.level().slot(probe, draw));
        if draw == BUMPED {
            // The later levels hash the folded key, and do not say which blocks they read.
            let may_follow = !Q::FOLDS && file.trust.covers_all();
            match may_follow.then(|| bumped_record(file.path, file.bytes(), key)) {
                Some(Some(found))
                    if found.wrapping_sub(table.first_record) < table.level().slots() =>
                {
                    number = found
                }
                _ => return (Candidate::default(), false),
            }
        }
        // Wrapping, because a damaged file may hold any numbers.
        let offset = number.wrapping_mul(table.stride).wrapping_add(table.origin);
        // SAFETY: below the limit, the record and the byte after it lie within the file. So does
        // the fingerprint of each record of the table.
        let is_usable = offset < table.offset_limit
            && unsafe {
                file.trust.covers([entry, offset, offset + table.stride])
                    && file
                        .path
                        .fingerprint_bytes(number)
                        .is_none_or(|ends| file.trust.covers(ends))
            };
        (Candidate { offset, number }, is_usable)
    }

    #[inline(always)]
    fn key_width(path: &FastPath, len: usize) -> usize {
        if path.fingerprints.is_some() { 0 } else { len }
    }

    #[inline(always)]
    fn prefetch<Q: KeyKind>(file: FastFile<'_, impl Trust>, candidate: Candidate, len: usize) {
        match file.path.fingerprint_bytes(candidate.number) {
            // It is read as a whole word, which may reach into the next cache line.
            Some([first, _]) => {
                [first, first + 7].into_iter().for_each(|at| prefetch(file.address(at)))
            }
            None => Q::prefetch(file.address(candidate.offset), len),
        }
    }

    #[inline(always)]
    unsafe fn holds(
        file: FastFile<'_, impl Trust>,
        candidate: Candidate,
        query: &impl Query,
    ) -> bool {
        let Some(stored) = &file.path.fingerprints else {
            // SAFETY: the caller's promise.
            return unsafe { query.matches(file.address(candidate.offset)) };
        };
        if stored.bits == 0 {
            return true;
        }
        let first_bit = candidate.number.wrapping_mul(stored.bits.into());
        // SAFETY: the fingerprint of each record of a table lies within the file.
        let bytes =
            unsafe { file.bytes().get_unchecked((stored.start + first_bit / 8) as usize..) };
        read_bits(bytes, (first_bit % 8) as u32, stored.bits)
            == fingerprint(query.hash(&stored.hash), stored.bits)
    }
}

/// About one key in a hundred gets here.
#[cold]
#[inline(never)]
fn bumped_record(path: &FastPath, file: &[u8], key: &[u8]) -> Option<u64> {
    path.later_levels.record(file, key).ok()?
}

impl FastPath {
    /// Where the first and the last byte of a record's fingerprint are, if there are fingerprints.
    #[inline(always)]
    fn fingerprint_bytes(&self, number: u64) -> Option<[u64; 2]> {
        let stored = self.fingerprints.as_ref()?;
        let first_bit = number.wrapping_mul(stored.bits.into());
        let last_bit = first_bit + u64::from(stored.bits.saturating_sub(1));
        Some([stored.start + first_bit / 8, stored.start + last_bit / 8])
    }
}
