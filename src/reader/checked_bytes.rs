//! A source of bytes that checks each block's checksum before first use.

#[cfg(feature = "std")]
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::error::Damage;
use crate::format::checksum::{self, BLOCK_LEN};
use crate::format::header::Header;
use crate::format::section::{ByteSource, Section, SectionKind};

pub(crate) struct CheckedBytes<'a> {
    file: &'a [u8],
    checksums: Section,
    /// A bit for each block that has passed. Without an allocator a block is
    /// checked at every read.
    #[cfg(feature = "std")]
    passed: Box<[AtomicU32]>,
}

impl<'a> CheckedBytes<'a> {
    pub(crate) fn new(file: &'a [u8], header: &Header) -> Self {
        Self {
            file,
            checksums: header.sections[SectionKind::Checksums],
            // Zeroed by the allocator, so a huge file's untouched bits cost nothing.
            #[cfg(feature = "std")]
            passed: bytemuck::zeroed_slice_box(file.len().div_ceil(32 * BLOCK_LEN as usize)),
        }
    }

    pub(crate) fn file(&self) -> &'a [u8] {
        self.file
    }

    #[inline]
    fn check(&self, block: u64) -> Result<(), Damage> {
        #[cfg(feature = "std")]
        let (word, bit) = (&self.passed[block as usize / 32], 1 << (block % 32));
        // The bit guards no other memory, so it needs no ordering.
        #[cfg(feature = "std")]
        if word.load(Relaxed) & bit != 0 {
            return Ok(());
        }
        checksum::check_block(self.file, self.checksums, block)?;
        #[cfg(feature = "std")]
        word.fetch_or(bit, Relaxed);
        Ok(())
    }
}

impl<'a> ByteSource<'a> for &'a CheckedBytes<'a> {
    #[inline]
    fn read(self, offset: u64, len: u64) -> Result<&'a [u8], Damage> {
        let bytes = self.file.read(offset, len)?;
        if offset + len > self.checksums.start {
            return Err(Damage::at(offset, "a field lies among the checksums"));
        }
        if len > 0 {
            (offset / BLOCK_LEN..(offset + len).div_ceil(BLOCK_LEN))
                .try_for_each(|block| self.check(block))?;
        }
        Ok(bytes)
    }
}
