//! A source of bytes that checks each block's checksum before first use.

#[cfg(feature = "std")]
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::error::Damage;
use crate::format::checksum::{self, BLOCK_LEN};
use crate::format::header::Header;
use crate::format::section::{ByteSource, Section, SectionKind};

/// Which blocks of one file have passed their checksums. Without `std` there is no
/// allocator to remember that with, and a block is checked at every read.
pub(crate) struct BlockChecks {
    checksums: Section,
    /// A bit for each block. The bits guard no other memory, so they need no ordering.
    #[cfg(feature = "std")]
    passed: Box<[AtomicU32]>,
}

impl BlockChecks {
    pub(crate) fn new(file: &[u8], header: &Header) -> Self {
        #[cfg(not(feature = "std"))]
        let _ = file;
        Self {
            checksums: header.sections[SectionKind::Checksums],
            // Zeroed by the allocator, so a huge file's untouched bits cost nothing.
            #[cfg(feature = "std")]
            passed: bytemuck::zeroed_slice_box(file.len().div_ceil(32 * BLOCK_LEN as usize)),
        }
    }

    #[inline]
    fn check(&self, file: &[u8], block: u64) -> Result<(), Damage> {
        #[cfg(feature = "std")]
        let (word, bit) = (&self.passed[block as usize / 32], 1 << (block % 32));
        #[cfg(feature = "std")]
        if word.load(Relaxed) & bit != 0 {
            return Ok(());
        }
        checksum::check_block(file, self.checksums, block)?;
        #[cfg(feature = "std")]
        word.fetch_or(bit, Relaxed);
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
    #[inline]
    fn read(self, offset: u64, len: u64) -> Result<&'file [u8], Damage> {
        let bytes = self.file.read(offset, len)?;
        if offset + len > self.checks.checksums.start {
            return Err(Damage::at(offset, "a field lies among the checksums"));
        }
        if len > 0 {
            (offset / BLOCK_LEN..(offset + len).div_ceil(BLOCK_LEN))
                .try_for_each(|block| self.checks.check(self.file, block))?;
        }
        Ok(bytes)
    }
}
