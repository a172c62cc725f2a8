//! The fast path's reads in the compact layout: the bucket's draw, and the record.

use core::hint::select_unpredictable;

use super::file::{Candidate, FastAnswer, FastFile, Trust, rarely};
use super::layout::Layout;
use super::path::{FastPath, FastTable};
use super::prefetch::prefetch;
use super::query::{KeyKind, Query};
use super::vector::Vector;
use crate::format::compact::{BUMPED, Level, Probe};
use crate::format::section::slice;
use crate::key::hash::FastHash;
use crate::reader::view::Record;

/// One lookup of a key of the kind `Q`. It makes no call, so that it needs few registers, and
/// therefore leaves bumped keys to the slow path.
#[inline(always)]
pub(super) fn find<V: Vector, Q: KeyKind>(
    vector: V,
    file: FastFile<'_, impl Trust>,
    key: &[u8],
) -> FastAnswer {
    let Some(query) = Q::load(vector, file.path, key) else { return FastAnswer::NEEDS_SLOW_PATH };
    // SAFETY: the key has been loaded, and the bucket belongs to its table.
    unsafe {
        let table = &Q::table(file, key.len());
        let probe = Compact::probe(table, query.hash(&file.path.hash));
        let (candidate, is_usable) = Compact::locate(file, table, probe, None);
        if !is_usable {
            return rarely(if table.is_empty {
                FastAnswer::ABSENT
            } else {
                FastAnswer::NEEDS_SLOW_PATH
            });
        }
        // Nothing has rejected absent keys so far, so a branch on the comparison would be guessed
        // wrongly whenever they are mixed with others.
        let mut answer = candidate.found(Compact::key_width(file.path, key.len()));
        let is_found = Compact::holds(file, candidate, &query);
        answer.0.cells = select_unpredictable(is_found, answer.0.cells, FastAnswer::ABSENT.0.cells);
        answer
    }
}

/// A compact dictionary whose keys all have eight bytes. It has copies of the few numbers that a
/// lookup needs, so that the caller's loop can keep them in registers.
#[derive(Clone, Copy)]
pub(crate) struct CompactWords<'a> {
    hash: &'a FastHash,
    level: Level,
    draws: &'a [u8],
    records: &'a [u8],
    records_start: u64,
    stride: u64,
}

impl<'a> CompactWords<'a> {
    #[inline]
    pub(crate) fn new(path: &'a FastPath, file: &'a [u8]) -> Option<Self> {
        let table = &path.tables[8];
        let (level, stride) = (table.level(), table.stride);
        let applies =
            path.is_compact && path.has_only_words() && stride >= 8 && table.first_record == 0;
        applies.then_some(Self {
            hash: &path.hash,
            level,
            draws: slice(file, table.first_entry, level.buckets)?,
            records: slice(file, table.origin, level.slots().checked_mul(stride)?)?,
            records_start: table.origin,
            stride,
        })
    }

    /// The key's only possible record, and whether it is in there. `None` if the key is bumped.
    #[inline(always)]
    pub(crate) fn find(&self, key: u64) -> Option<(Record, bool)> {
        let probe = self.level.probe(self.hash.hash_word(key));
        // SAFETY: the level has this bucket and this slot, and a record starts with its key.
        unsafe {
            let draw = *self.draws.get_unchecked(probe.bucket as usize);
            if draw == BUMPED {
                return rarely(None);
            }
            let number = self.level.slot(probe, draw);
            let offset = number * self.stride;
            let stored = self.records.as_ptr().add(offset as usize).cast::<[u8; 8]>().read();
            Some((
                Record { cells: self.records_start + offset + 8, number },
                stored == key.to_le_bytes(),
            ))
        }
    }
}

pub(super) struct Compact;

impl Layout for Compact {
    /// Its bucket is given as the offset of the draw.
    type Probe = Probe;
    const BUMPS: bool = true;

    #[inline(always)]
    fn probe(table: &FastTable, hash: u64) -> Probe {
        let mut probe = table.level().probe(hash);
        probe.bucket += table.first_entry;
        probe
    }

    #[inline(always)]
    fn entry_offset(_: &FastPath, probe: Probe) -> u64 {
        probe.bucket
    }

    #[inline(always)]
    unsafe fn locate(
        file: FastFile<'_, impl Trust>,
        table: &FastTable,
        probe: Probe,
        key: Option<&[u8]>,
    ) -> (Candidate, bool) {
        let entry = Self::entry_offset(file.path, probe);
        // SAFETY: every bucket of a table has its draw within the file.
        let draw = unsafe { file.address(entry).read() };
        let mut number = table.first_record.wrapping_add(table.level().slot(probe, draw));
        if draw == BUMPED {
            match key.and_then(|key| bumped_record(file.path, file.bytes(), key)) {
                Some(found) if found.wrapping_sub(table.first_record) < table.level().slots() => {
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
        let (first, skipped) = (stored.start + first_bit / 8, first_bit % 8);
        // SAFETY: each record of a table has its fingerprint, and at least eight bytes of checksums
        // come after those.
        let word = |offset| unsafe { file.word(offset) };
        let mut fingerprint = word(first) >> skipped;
        if stored.bits > 56 {
            fingerprint |= word(first + 1) << (8 - skipped);
        }
        (fingerprint ^ query.hash(&stored.hash)) & stored.mask == 0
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
