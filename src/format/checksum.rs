//! One checksum for each block of the file.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::section::{ByteSource, Section};
use crate::error::Damage;

/// A page, so that checking what a lookup reads touches no other.
pub(crate) const BLOCK_LEN: u64 = 4096;

/// The length of the checksums of `covered` bytes.
pub(crate) const fn section_len(covered: u64) -> u64 {
    covered.div_ceil(BLOCK_LEN) * 8
}

/// Seeding with the index exposes blocks that changed places.
pub(crate) fn of_block(index: u64, block: &[u8]) -> u64 {
    xxh3_64_with_seed(block, index)
}

/// Checks block `index`, which must start before `checksums` does.
pub(crate) fn check_block(file: &[u8], checksums: Section, index: u64) -> Result<(), Damage> {
    let start = index * BLOCK_LEN;
    let block = file.read(start, BLOCK_LEN.min(checksums.start.saturating_sub(start)))?;
    if checksums.words(file, index)? == [of_block(index, block)] {
        Ok(())
    } else {
        Err(Damage::at(
            start,
            "the block of 4096 bytes that starts here does not match its checksum",
        ))
    }
}

pub(crate) fn check_all(file: &[u8], checksums: Section) -> Result<(), Damage> {
    (0..checksums.len / 8).try_for_each(|index| check_block(file, checksums, index))
}

/// One number for a whole file. The block checksums cover every byte before them.
#[cfg(feature = "std")]
pub(crate) fn of_file(file: &[u8], checksums: Section) -> u64 {
    of_section(checksums.read_all(file).unwrap_or_default())
}

/// The same number, from the bytes of the block checksums alone.
#[cfg(feature = "std")]
pub(crate) fn of_section(checksums: &[u8]) -> u64 {
    xxh3_64_with_seed(checksums, 0)
}
