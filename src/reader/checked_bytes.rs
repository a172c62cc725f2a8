//! A source of bytes that checks each block's checksum before first use.

use core::ops::Range;
use core::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::Relaxed};

use crate::error::Damage;
use crate::format::checksum::{self, BLOCK_LEN};
use crate::format::header::{Header, Scheme};
use crate::format::section::{ByteSource, Section, SectionKind};

/// Which blocks of one file have passed their checksums. Without `std` there is no
/// allocator to remember that with, and a block is checked at every read.
///
/// The flags guard no other memory, since the file never changes. So they need no ordering.
pub(crate) struct BlockChecks {
    checksums: Section,
    /// 1 for each block that has passed. A bit would take a lookup more instructions to
    /// test than a byte does.
    #[cfg(feature = "std")]
    passed: Box<[AtomicU8]>,
    /// Whether what the fast path copied when the file was opened has passed.
    copies_passed: AtomicBool,
    /// The blocks that the fast path reads: those of its sections.
    fast_blocks: [Range<u64>; 5],
    /// How many of those have yet to pass, and one more until the copies have. A block that
    /// two of the sections share counts for each.
    unchecked_fast_blocks: AtomicUsize,
}

impl BlockChecks {
    pub(crate) fn new(file: &[u8], header: &Header) -> Self {
        #[cfg(not(feature = "std"))]
        let _ = file;
        use SectionKind::{Buckets, Fingerprints, Groups, Records, Slots};
        let fast_blocks = [Groups, Buckets, Slots, Fingerprints, Records].map(|kind| match kind {
            // Wide buckets are left to the slow path.
            Slots if header.scheme == Scheme::Packed => 0..0,
            _ => blocks_of(header.sections[kind].start, header.sections[kind].len),
        });
        let count: u64 = fast_blocks.iter().map(|blocks| blocks.end - blocks.start).sum();
        Self {
            checksums: header.sections[SectionKind::Checksums],
            // Zeroed by the allocator, so the flags of a huge file cost nothing until they are set.
            #[cfg(feature = "std")]
            passed: bytemuck::zeroed_slice_box(file.len().div_ceil(BLOCK_LEN as usize)),
            copies_passed: AtomicBool::new(false),
            fast_blocks,
            unchecked_fast_blocks: AtomicUsize::new(count as usize + 1),
        }
    }

    /// Whether everything that the fast path can read has passed, so that it need not ask.
    #[inline(always)]
    pub(crate) fn all_fast_reads_passed(&self) -> bool {
        self.unchecked_fast_blocks.load(Relaxed) == 0
    }

    #[inline(always)]
    pub(crate) fn copies_passed(&self) -> bool {
        self.copies_passed.load(Relaxed)
    }

    pub(crate) fn note_copies_passed(&self) {
        #[cfg(feature = "std")]
        if !self.copies_passed.swap(true, Relaxed) {
            self.unchecked_fast_blocks.fetch_sub(1, Relaxed);
        }
    }

    fn note_passed(&self, block: u64) {
        // Of several threads that check one block at once, only the first counts it.
        #[cfg(feature = "std")]
        if self.passed[block as usize].swap(1, Relaxed) == 0 {
            let sections = self.fast_blocks.iter().filter(|blocks| blocks.contains(&block)).count();
            self.unchecked_fast_blocks.fetch_sub(sections, Relaxed);
        }
        #[cfg(not(feature = "std"))]
        let _ = (block, &self.fast_blocks);
    }

    /// A flag for each block of the file, or none at all without `std`.
    #[inline(always)]
    pub(crate) fn flags(&self) -> &[AtomicU8] {
        #[cfg(feature = "std")]
        return &self.passed;
        #[cfg(not(feature = "std"))]
        &[]
    }

    #[inline(always)]
    fn has_passed(&self, block: u64) -> bool {
        self.flags().get(block as usize).is_some_and(|flag| flag.load(Relaxed) != 0)
    }

    #[inline(never)]
    fn check_range(&self, file: &[u8], offset: u64, len: u64) -> Result<(), Damage> {
        if offset + len > self.checksums.start {
            return Err(Damage::at(offset, "a field lies among the checksums"));
        }
        for block in blocks_of(offset, len).filter(|&block| !self.has_passed(block)) {
            checksum::check_block(file, self.checksums, block)?;
            self.note_passed(block);
        }
        Ok(())
    }
}

/// The blocks that hold the `len` bytes at `offset`.
fn blocks_of(offset: u64, len: u64) -> Range<u64> {
    if len == 0 { 0..0 } else { offset / BLOCK_LEN..(offset + len).div_ceil(BLOCK_LEN) }
}

/// A file's bytes behind their checks. What is read borrows only from the file, so it
/// may outlive the checks.
#[derive(Clone, Copy)]
pub(crate) struct CheckedBytes<'file, 'checks> {
    pub(crate) file: &'file [u8],
    pub(crate) checks: &'checks BlockChecks,
}

impl<'file> ByteSource<'file> for CheckedBytes<'file, '_> {
    #[inline(always)]
    fn read(self, offset: u64, len: u64) -> Result<&'file [u8], Damage> {
        let bytes = self.file.read(offset, len)?;
        // Nearly every read lies within one block that has passed before.
        let is_known_good = offset % BLOCK_LEN + len <= BLOCK_LEN
            && offset + len <= self.checks.checksums.start
            && self.checks.has_passed(offset / BLOCK_LEN);
        if !is_known_good {
            self.checks.check_range(self.file, offset, len)?;
        }
        Ok(bytes)
    }

    #[inline(always)]
    fn unchecked(self) -> &'file [u8] {
        self.file
    }
}
