//! The reads of a fast lookup: the bucket's entry, its group, and the record.

use core::ptr::NonNull;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::path::{FastPath, FastTable};
use super::prefetch::prefetch_now;
use crate::format::checksum::BLOCK_LEN;
use crate::format::packed::{BucketEntry, GROUP_BUCKETS, SplitHash};
use crate::reader::view::Record;

const CACHE_LINE: usize = 64;

/// What the caller is going to read once a key is found, and so what is worth prefetching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Want {
    Presence,
    Value,
    Id,
}

/// What the fast path made of a key. It is a [`Record`], so that it comes back in
/// registers, with two impossible offsets set aside: the header lies there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FastAnswer(pub(crate) Record);

impl FastAnswer {
    // 0 would not do. The empty key of a key list has a record of no bytes, and if it is the
    // only key, that record lies there.
    pub(crate) const ABSENT: Self = Self(Record { cells: 1, number: 0 });
    pub(crate) const NEEDS_SLOW_PATH: Self = Self(Record { cells: 2, number: 0 });

    #[inline(always)]
    pub(crate) fn needs_slow_path(self) -> bool {
        self.0.cells == Self::NEEDS_SLOW_PATH.0.cells
    }

    /// The answer, if the slow path is not needed.
    #[inline(always)]
    pub(crate) fn record(self) -> Option<Record> {
        (self.0.cells != Self::ABSENT.0.cells).then_some(self.0)
    }
}

/// Marks a branch as seldom taken.
#[cold]
#[inline(always)]
pub(super) fn rarely<T>(outcome: T) -> T {
    outcome
}

/// Says which of a file's blocks a lookup may rely on.
pub(crate) trait Trust: Copy {
    /// Whether the bytes at all of these offsets may be relied on.
    ///
    /// # Safety
    ///
    /// They must lie within the file.
    unsafe fn covers<const N: usize>(self, offsets: [u64; N]) -> bool;
}

/// Relies on every byte.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unchecked;

impl Trust for Unchecked {
    #[inline(always)]
    unsafe fn covers<const N: usize>(self, _: [u64; N]) -> bool {
        true
    }
}

/// Relies on the blocks that have passed their checksums. The slow path checks the others.
/// It points to their flags, which outlive the [`FastFile`] that holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PassedBlocks(NonNull<AtomicU8>);

impl Trust for PassedBlocks {
    #[inline(always)]
    unsafe fn covers<const N: usize>(self, offsets: [u64; N]) -> bool {
        let mut all = u8::MAX;
        for offset in offsets {
            // SAFETY: `FastFile::checked` has seen a flag for each block of the file.
            all &= unsafe { self.0.add((offset / BLOCK_LEN) as usize).as_ref() }.load(Relaxed);
        }
        all != 0
    }
}

/// Either of those. A batch tests which, and so is compiled only once.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AnyTrust(pub(super) Option<PassedBlocks>);

impl Trust for AnyTrust {
    #[inline(always)]
    unsafe fn covers<const N: usize>(self, offsets: [u64; N]) -> bool {
        // SAFETY: the caller's promise.
        self.0.is_none_or(|blocks| unsafe { blocks.covers(offsets) })
    }
}

/// How the fast path may use a dictionary's bytes.
pub(crate) enum Access<'a> {
    /// As they are: no checks were asked for, or all that it reads has passed them.
    Whole(FastFile<'a, Unchecked>),
    ByBlock(FastFile<'a, PassedBlocks>),
    None,
}

impl<'a> Access<'a> {
    #[inline(always)]
    pub(crate) fn for_batch(self) -> Option<FastFile<'a, AnyTrust>> {
        let (path, start, blocks) = match self {
            Self::Whole(file) => (file.path, file.start, None),
            Self::ByBlock(file) => (file.path, file.start, Some(file.trust)),
            Self::None => return None,
        };
        Some(FastFile { path, start, trust: AnyTrust(blocks) })
    }
}

/// A file's bytes, known to have the length that its [`FastPath`] was checked against.
///
/// The `AsRef` that holds a file may give other bytes at each call. Those of another length
/// are refused here, and any bytes of the right length are safe to read.
#[derive(Clone, Copy)]
pub(crate) struct FastFile<'a, T> {
    pub(super) path: &'a FastPath,
    pub(super) start: NonNull<u8>,
    pub(super) trust: T,
}

/// The only record that can hold a key.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    pub(super) offset: u64,
    pub(super) number: u64,
}

impl Candidate {
    /// The outcome if it does hold the key.
    #[inline(always)]
    pub(super) fn found(self, key_len: usize) -> FastAnswer {
        FastAnswer(Record { cells: self.offset.wrapping_add(key_len as u64), number: self.number })
    }
}

impl<'a> FastFile<'a, Unchecked> {
    #[inline(always)]
    pub(crate) fn new(path: &'a FastPath, file: &'a [u8]) -> Option<Self> {
        let start = NonNull::from(file).cast();
        (file.len() == path.file_len).then_some(Self { path, start, trust: Unchecked })
    }

    /// The same file, relying only on the blocks whose flags are set.
    #[inline(always)]
    pub(crate) fn checked(self, flags: &'a [AtomicU8]) -> Option<FastFile<'a, PassedBlocks>> {
        let trust = PassedBlocks(NonNull::from(flags).cast());
        let has_every_block = flags.len() * BLOCK_LEN as usize >= self.path.file_len;
        has_every_block.then_some(FastFile { path: self.path, start: self.start, trust })
    }
}

impl<'a, T: Trust> FastFile<'a, T> {
    #[inline(always)]
    pub(super) fn unchecked(self) -> FastFile<'a, Unchecked> {
        FastFile { path: self.path, start: self.start, trust: Unchecked }
    }

    #[inline(always)]
    pub(super) fn bytes(self) -> &'a [u8] {
        // SAFETY: these are the bytes that it was made from.
        unsafe { core::slice::from_raw_parts(self.start.as_ptr(), self.path.file_len) }
    }

    #[inline(always)]
    pub(super) fn address(self, offset: u64) -> *const u8 {
        self.start.as_ptr().wrapping_add(offset as usize)
    }

    /// A bucket's entry, and whether it can be trusted.
    ///
    /// # Safety
    ///
    /// `bucket` must belong to one of the path's tables.
    #[inline(always)]
    pub(super) unsafe fn entry(self, bucket: u64) -> (BucketEntry, bool) {
        let offset = self.path.entry_offset(bucket);
        // SAFETY: every bucket of a table has its entry within the file.
        unsafe { (BucketEntry(self.word(offset)), self.trust.covers([offset])) }
    }

    /// The record that an entry gives for a key that it admits, and whether that may be read
    /// and trusted. If not, the slow path must decide.
    ///
    /// # Safety
    ///
    /// `hash.bucket` must belong to `table`, which must be one of the path's.
    #[inline(always)]
    pub(super) unsafe fn candidate(
        self,
        table: &FastTable,
        hash: SplitHash,
        entry: BucketEntry,
    ) -> (Candidate, bool) {
        let group = self.group_offset(hash.bucket);
        // SAFETY: every bucket of a table has its group within the file.
        let base = unsafe { self.word(group) };
        // Wrapping, because a damaged file may hold any numbers.
        let number = base.wrapping_add(entry.start() + entry.position(hash)).wrapping_sub(1);
        let offset = number.wrapping_mul(table.stride).wrapping_add(table.origin);
        let is_usable = entry.wide_offset().is_none()
            && offset < table.offset_limit
            // SAFETY: below the limit, the record and the byte after it lie within the file.
            && unsafe {
                self.trust.covers([group, offset, offset + table.stride])
            };
        (Candidate { offset, number }, is_usable)
    }

    /// Asks for the memory around where a bucket's records probably are, before its entry
    /// has arrived to say exactly where. The two reads of a lookup then overlap.
    ///
    /// Keys are spread evenly, so interpolating between the first records of this group and
    /// the next is off by about nine records on average.
    ///
    /// # Safety
    ///
    /// As for [`candidate`](Self::candidate).
    #[inline(always)]
    pub(super) unsafe fn prefetch_guess(
        self,
        table: &FastTable,
        bucket: u64,
        lines: usize,
        want: Want,
    ) {
        /// Half of an average bucket.
        const INTO_THE_BUCKET: u64 = 2;
        let group = self.group_offset(bucket);
        // SAFETY: the file goes on for at least one word after the groups.
        let (base, next_base) = unsafe { (self.word(group), self.word(group + 8)) };
        let before =
            next_base.wrapping_sub(base).wrapping_mul(bucket % GROUP_BUCKETS) / GROUP_BUCKETS;
        let number = base.wrapping_add(before).wrapping_add(INTO_THE_BUCKET);
        self.prefetch_around(number.wrapping_mul(table.stride).wrapping_add(table.origin), lines);
        if want == Want::Id {
            self.prefetch_around(self.id_offset(number), 2);
        }
    }

    #[inline(always)]
    pub(super) fn id_offset(self, number: u64) -> u64 {
        number.wrapping_mul(self.path.id_width).wrapping_add(self.path.ids)
    }

    #[inline(always)]
    fn prefetch_around(self, offset: u64, lines: usize) {
        let first = self.address(offset).wrapping_sub((lines - 1) * CACHE_LINE / 2);
        for line in 0..lines {
            prefetch_now(first.wrapping_add(line * CACHE_LINE));
        }
    }

    #[inline(always)]
    fn group_offset(self, bucket: u64) -> u64 {
        self.path.groups as u64 + 8 * (bucket / GROUP_BUCKETS)
    }

    /// # Safety
    ///
    /// The eight bytes must lie within the file.
    #[inline(always)]
    pub(super) unsafe fn word(self, offset: u64) -> u64 {
        // SAFETY: the caller's promise.
        u64::from_le(unsafe { self.address(offset).cast::<u64>().read_unaligned() })
    }
}

impl FastPath {
    /// Where the entry of a packed bucket is.
    #[inline(always)]
    pub(super) fn entry_offset(&self, bucket: u64) -> u64 {
        self.entries as u64 + 8 * bucket
    }
}

impl FastTable {
    /// Splits a key's hash, with the bucket counted through all tables.
    #[inline(always)]
    pub(super) fn split(&self, hash: u64) -> SplitHash {
        let mut hash = SplitHash::new(hash, self.buckets);
        hash.bucket += self.first_entry;
        hash
    }
}
