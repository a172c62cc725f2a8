//! A source of bytes that checks each block's checksum before first use.

use core::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

use crate::error::Damage;
use crate::format::checksum::{self, BLOCK_LEN};
use crate::format::header::Header;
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
    pub(crate) fast_path_passed: AtomicBool,
}

impl BlockChecks {
    pub(crate) fn new(file: &[u8], header: &Header) -> Self {
        #[cfg(not(feature = "std"))]
        let _ = file;
        Self {
            checksums: header.sections[SectionKind::Checksums],
            // Zeroed by the allocator, so the flags of a huge file cost nothing until they are set.
            #[cfg(feature = "std")]
            passed: bytemuck::zeroed_slice_box(file.len().div_ceil(BLOCK_LEN as usize)),
            fast_path_passed: AtomicBool::new(false),
        }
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
        let blocks = offset / BLOCK_LEN..(offset + len).div_ceil(BLOCK_LEN);
        for block in blocks.filter(|&block| len > 0 && !self.has_passed(block)) {
            checksum::check_block(file, self.checksums, block)?;
            if let Some(flag) = self.flags().get(block as usize) {
                flag.store(1, Relaxed);
            }
        }
        Ok(())
    }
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
