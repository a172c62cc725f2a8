//! The steps of a lookup that differ between layouts, and those of the packed one.

use super::file::{Candidate, FastFile, Trust};
use super::path::{FastPath, FastTable};
use super::query::{KeyKind, Query};
use crate::format::packed::SplitHash;

/// How a layout leads from a key's hash to the only record that can hold the key.
pub(super) trait Layout {
    /// What follows from the hash alone.
    type Probe: Copy;
    /// Whether it bumps some keys to later levels. If not, its entries reject most absent keys.
    const BUMPS: bool;

    fn probe(table: &FastTable, hash: u64) -> Self::Probe;

    /// Where in the file the bucket's entry is.
    fn entry_offset(path: &FastPath, probe: Self::Probe) -> u64;

    /// Whether the key may be present, by its bucket's entry.
    ///
    /// # Safety
    ///
    /// The probe must come from one of the file's tables.
    #[inline(always)]
    unsafe fn admits(_: FastFile<'_, impl Trust>, _: Self::Probe) -> bool {
        true
    }

    /// The record for an admitted key, and whether that may be read and trusted. A bumped
    /// key is followed only if the folded `key` is given, and then without regard to trust.
    ///
    /// # Safety
    ///
    /// The probe must come from `table`, which must be one of the file's.
    unsafe fn locate(
        file: FastFile<'_, impl Trust>,
        table: &FastTable,
        probe: Self::Probe,
        key: Option<&[u8]>,
    ) -> (Candidate, bool);

    /// The bytes that a key of `len` bytes takes in its record.
    #[inline(always)]
    fn key_width(_: &FastPath, len: usize) -> usize {
        len
    }

    /// Asks for what [`holds`](Self::holds) reads.
    #[inline(always)]
    fn prefetch<Q: KeyKind>(file: FastFile<'_, impl Trust>, candidate: Candidate, len: usize) {
        Q::prefetch(file.address(candidate.offset), len);
    }

    /// Whether the record is that of the key.
    ///
    /// # Safety
    ///
    /// The candidate must be a usable one for this key.
    #[inline(always)]
    unsafe fn holds(
        file: FastFile<'_, impl Trust>,
        candidate: Candidate,
        query: &impl Query,
    ) -> bool {
        // SAFETY: a usable candidate leaves room for the key and for a chunk.
        unsafe { query.matches(file.address(candidate.offset)) }
    }
}

pub(super) struct Packed;

impl Layout for Packed {
    type Probe = SplitHash;
    const BUMPS: bool = false;

    #[inline(always)]
    fn probe(table: &FastTable, hash: u64) -> SplitHash {
        table.split(hash)
    }

    #[inline(always)]
    fn entry_offset(path: &FastPath, hash: SplitHash) -> u64 {
        path.entry_offset(hash.bucket)
    }

    #[inline(always)]
    unsafe fn admits(file: FastFile<'_, impl Trust>, hash: SplitHash) -> bool {
        // SAFETY: the caller's promise.
        unsafe { file.entry(hash.bucket) }.0.admits(hash)
    }

    #[inline(always)]
    unsafe fn locate(
        file: FastFile<'_, impl Trust>,
        table: &FastTable,
        hash: SplitHash,
        _: Option<&[u8]>,
    ) -> (Candidate, bool) {
        // SAFETY: the caller's promise.
        unsafe { file.candidate(table, hash, file.entry(hash.bucket).0) }
    }
}
